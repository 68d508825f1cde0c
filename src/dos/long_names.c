/* The long-file-name functions that have no short-name twin to share a handler with. */
#include "dos/calls.h"

#include <stdlib.h>

/* What 714Eh and 71A6h return. */
enum {
    RECORD_ATTRIBUTES = 0x00,
    RECORD_TIMES = 0x04,
    RECORD_TIME_COUNT = 3,
    FOUND_SIZE = 0x20,
    FOUND_LONG_NAME = 0x2C,
    FOUND_SHORT_NAME = 0x130,
    FOUND_BYTES = 0x13E,
    HANDLE_VOLUME = 0x1C,
    HANDLE_SIZE = 0x24,
    HANDLE_LINKS = 0x28,
    HANDLE_IDENTITY = 0x2C,
    HANDLE_RECORD_BYTES = 0x34,
};

enum {
    VOLUME_KEEPS_CASE = 0x0002,
    VOLUME_HAS_LONG_NAMES = 0x4000,
    TIMES_AS_STAMPS = 1,
    FILE_TIME_UNITS = 10000000, /* In a second. */
};

/* The sub-functions of 7143h and 7160h. */
enum {
    GET_ATTRIBUTES,
    SET_ATTRIBUTES,
    GET_SIZE,
    SET_WRITTEN,
    GET_WRITTEN,
    SET_ACCESSED,
    GET_ACCESSED,
    SET_CREATED,
    GET_CREATED
};
enum { SPELL_AS_GIVEN, SPELL_SHORT, SPELL_LONG };

#define SECONDS_FROM_1601_TO_1970 11644473600

static uint64_t to_file_time(time_t seconds)
{
    return (uint64_t)(seconds + SECONDS_FROM_1601_TO_1970) * FILE_TIME_UNITS;
}

/* The host's one time stands for all three. */
static void start_record(uint8_t *record, uint8_t attributes, uint64_t time)
{
    store32(record + RECORD_ATTRIBUTES, attributes);
    for (size_t i = 0; i < RECORD_TIME_COUNT; i++)
        store64(record + RECORD_TIMES + i * sizeof time, time);
}

static DosError find_next(Dos *dos, Registers *regs, Search *search)
{
    FileEntry entry;
    DosError error = search_next(dos, search, &entry);
    if (error)
        return error;
    uint8_t record[FOUND_BYTES] = {0};
    time_t modified = entry.status.modified;
    start_record(record, entry.status.attributes,
                 regs->si == TIMES_AS_STAMPS ? stamp_from_host(dos, modified)
                                             : to_file_time(modified));
    store32(record + FOUND_SIZE, entry.status.size);
    string_copy((char *)record + FOUND_LONG_NAME, LONG_NAME_BYTES, entry.long_name);
    if (strcmp(entry.long_name, entry.short_name) != 0)
        string_copy((char *)record + FOUND_SHORT_NAME, SHORT_NAME_BYTES, entry.short_name);
    memory_write(dos->memory, es_di(regs), record, sizeof record);
    regs->cx = 0;
    return DOS_OK;
}

static DosError start_search(Dos *dos, const Registers *regs, Search *search)
{
    Path pattern;
    DosError error = pattern_from_guest(dos, ds_dx(regs), NAMES_LONG, &pattern);
    if (error)
        return error;
    search_start(dos, search, &pattern, NAMES_LONG, regs->cl);
    search->required = regs->ch;
    search->owner = dos_current_psp(dos);
    return DOS_OK;
}

DosError call_long_find_first(Dos *dos, Registers *regs)
{
    uint16_t slot = 0;
    while (slot < MOST_LONG_SEARCHES && dos->long_searches[slot])
        slot++;
    Search *search = slot < MOST_LONG_SEARCHES ? malloc(sizeof *search) : NULL;
    if (!search)
        return DOS_TOO_MANY_OPEN_FILES;
    DosError error = start_search(dos, regs, search);
    if (!error)
        error = find_next(dos, regs, search);
    if (error) {
        free(search);
        return error == DOS_NO_MORE_FILES ? DOS_FILE_NOT_FOUND : error;
    }
    dos->long_searches[slot] = search;
    regs->ax = slot + 1;
    return DOS_OK;
}

static Search *search_of(Dos *dos, uint16_t handle)
{
    return handle >= 1 && handle <= MOST_LONG_SEARCHES ? dos->long_searches[handle - 1] : NULL;
}

DosError call_long_find_next(Dos *dos, Registers *regs)
{
    Search *search = search_of(dos, regs->bx);
    return search ? find_next(dos, regs, search) : DOS_INVALID_HANDLE;
}

DosError call_long_find_close(Dos *dos, Registers *regs)
{
    Search *search = search_of(dos, regs->bx);
    if (!search)
        return DOS_INVALID_HANDLE;
    free(search);
    dos->long_searches[regs->bx - 1] = NULL;
    return DOS_OK;
}

DosError call_long_remove(Dos *dos, Registers *regs)
{
    Path path;
    DosError error = pattern_from_guest(dos, ds_dx(regs), NAMES_LONG, &path);
    if (error || !has_wildcards(path.text))
        return error ? error : remove_file(dos, &path);
    Search search;
    FileEntry entry;
    error = DOS_FILE_NOT_FOUND;
    if (regs->si == 0 || start_search(dos, regs, &search))
        return error;
    search.allowed &= (uint8_t)~ATTRIBUTE_FOLDER;
    while (search_next(dos, &search, &entry) == DOS_OK) {
        path = search.folder;
        error = path_append(&path, entry.short_name) ? remove_file(dos, &path) : DOS_PATH_NOT_FOUND;
        if (error)
            break;
    }
    return error;
}

DosError call_long_attributes(Dos *dos, Registers *regs)
{
    Path path;
    FileStatus status;
    DosError error = path_from_guest(dos, ds_dx(regs), NAMES_LONG, &path);
    if (!error)
        error = path_status(dos, &path, &status);
    if (error)
        return error;
    const Volume *volume = volume_of(dos, &path);
    Stamp stamp = stamp_from_host(dos, status.modified);
    switch (regs->bl) {
    case GET_ATTRIBUTES:
        regs->cx = status.attributes;
        return DOS_OK;
    case SET_ATTRIBUTES:
        return set_attributes(dos, &path, regs->cx & ~ATTRIBUTE_FOLDER);
    case GET_SIZE:
        regs->dx = (uint16_t)(status.size >> 16);
        regs->ax = (uint16_t)status.size;
        return DOS_OK;
    case SET_WRITTEN:
        if (!volume->set_time)
            return DOS_ACCESS_DENIED;
        return volume->set_time(dos, &path, stamp_to_host(dos, join16(regs->di, regs->cx)));
    case SET_ACCESSED:
    case SET_CREATED:
        return DOS_OK;
    case GET_CREATED:
        regs->si = 0;
        /* fall through */
    case GET_WRITTEN:
    case GET_ACCESSED:
        regs->di = (uint16_t)(stamp >> 16);
        regs->cx = (uint16_t)stamp;
        return DOS_OK;
    default:
        return DOS_UNKNOWN_CALL;
    }
}

DosError call_long_true_name(Dos *dos, Registers *regs)
{
    Path path;
    if (regs->cl > SPELL_LONG)
        return DOS_INVALID_FUNCTION;
    DosError error = pattern_from_guest(dos, ds_si(regs), NAMES_LONG, &path);
    if (!error && regs->cl != SPELL_AS_GIVEN)
        error = path_respell(dos, &path, regs->cl == SPELL_SHORT ? NAMES_SHORT : NAMES_LONG);
    if (!error)
        write_string(dos, es_di(regs), path.text);
    return error;
}

DosError call_get_volume_info(Dos *dos, Registers *regs)
{
    static const char file_system[] = "FAT";
    Path root;
    if (path_from_guest(dos, ds_dx(regs), NAMES_LONG, &root))
        return DOS_INVALID_DRIVE;
    if (regs->cx >= sizeof file_system)
        write_string(dos, es_di(regs), file_system);
    regs->ax = 0;
    regs->bx = VOLUME_KEEPS_CASE | VOLUME_HAS_LONG_NAMES;
    regs->cx = LONG_NAME_BYTES - 1;
    regs->dx = DOS_PATH_BYTES - 1;
    return DOS_OK;
}

DosError call_get_handle_info(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    if (!file || file->device)
        return DOS_INVALID_HANDLE;
    uint8_t record[HANDLE_RECORD_BYTES] = {0};
    start_record(record, memory_read8(dos->memory, file->entry + SFT_ATTRIBUTES),
                 to_file_time(stamp_to_host(dos, sft_stamp(dos, file))));
    store32(record + HANDLE_VOLUME, sft_info(dos, file) & INFO_DRIVE);
    store32(record + HANDLE_SIZE, sft_size(dos, file));
    store32(record + HANDLE_LINKS, 1);
    store32(record + HANDLE_IDENTITY, (uint32_t)(file->identity >> 32));
    store32(record + HANDLE_IDENTITY + sizeof(uint32_t), (uint32_t)file->identity);
    memory_write(dos->memory, ds_dx(regs), record, sizeof record);
    return DOS_OK;
}

DosError call_convert_time(Dos *dos, Registers *regs)
{
    const uint64_t hundredth = FILE_TIME_UNITS / 100;
    uint64_t time;
    if (regs->bl > 1)
        return DOS_INVALID_FUNCTION;
    if (regs->bl == 1) {
        time = to_file_time(stamp_to_host(dos, join16(regs->dx, regs->cx))) + regs->bh * hundredth;
        memory_write(dos->memory, es_di(regs), &time, sizeof time);
        return DOS_OK;
    }
    memory_read(dos->memory, ds_si(regs), &time, sizeof time);
    Stamp stamp =
        stamp_from_host(dos, (time_t)(time / FILE_TIME_UNITS) - SECONDS_FROM_1601_TO_1970);
    regs->dx = (uint16_t)(stamp >> 16);
    regs->cx = (uint16_t)stamp;
    regs->bh = (uint8_t)(time / hundredth % 200);
    return DOS_OK;
}

DosError call_make_short_name(Dos *dos, Registers *regs)
{
    char name[LONG_NAME_BYTES];
    char padded[PADDED_NAME_BYTES];
    char alias[SHORT_NAME_BYTES];
    memory_read_string(dos->memory, ds_si(regs), '\0', name, sizeof name);
    name_make_alias(name, 0, alias);
    name_pad(dos, name_is_short(name) ? name : alias, padded);
    name_unpad(padded, alias);
    if (regs->dh == 0)
        memory_write(dos->memory, es_di(regs), padded, sizeof padded);
    else
        write_string(dos, es_di(regs), alias);
    return DOS_OK;
}
