/*
 * File control blocks. Programs copy them, leave them open, and use them after closing them, so
 * an FCB only hints at an open file, which is opened again by name when the hint is stale.
 */
#include "dos/calls.h"

enum {
    FCB_BLOCK = 0x0C,
    FCB_RECORD_BYTES = 0x0E,
    FCB_SIZE = 0x10,
    FCB_NEW_NAME = 0x11,
    FCB_DATE = 0x14,
    FCB_TIME = 0x16,
    FCB_FILE_INDEX = 0x18,
    FCB_SERIAL = 0x19,
    FCB_SEARCH_MARK = 0x0D,
    FCB_RECORD = 0x20,
    FCB_RANDOM_RECORD = 0x21,

    EXTENDED_FCB_FLAG = 0xFF,
    EXTENDED_FCB_BYTES = 7,
    RECORDS_PER_BLOCK = 128,
    DEFAULT_RECORD_BYTES = 128,
    /* From this record size on, the random record number has only three bytes. */
    LARGE_RECORD_BYTES = 64,
    MOST_OPEN_FCBS = 64,

    PARSED_WILDCARDS = 1,
    PARSED_BAD_DRIVE = 0xFF,
};

typedef enum {
    TRANSFER_DONE,
    TRANSFER_NO_DATA, /* Or the disk is full. */
    TRANSFER_WRAPS,
    TRANSFER_PARTIAL,
} TransferResult;

typedef struct {
    uint32_t at; /* Past the extended prefix. */
    bool is_extended;
    uint8_t attributes;
} Fcb;

static Fcb find_fcb(Dos *dos, const Registers *regs)
{
    uint32_t at = ds_dx(regs);
    if (memory_read8(dos->memory, at) != EXTENDED_FCB_FLAG)
        return (Fcb){.at = at};
    at += EXTENDED_FCB_BYTES;
    return (Fcb){at, true, memory_read8(dos->memory, at - 1)};
}

static DosError padded_path(Dos *dos, Fcb fcb, const char padded[PADDED_NAME_BYTES], Path *path)
{
    int drive = drive_from_number(dos, memory_read8(dos->memory, fcb.at + FCB_DRIVE));
    if (drive == DRIVE_NONE)
        return DOS_INVALID_DRIVE;
    char typed[2 + SHORT_NAME_BYTES] = {(char)('A' + drive), ':'};
    name_unpad(padded, typed + 2);
    if (!typed[2] || typed[2] == '.' || strpbrk(typed + 2, "\\/"))
        return DOS_FILE_NOT_FOUND;
    return pattern_resolve(dos, typed, NAMES_SHORT, path);
}

static DosError fcb_path(Dos *dos, Fcb fcb, Path *path)
{
    char padded[PADDED_NAME_BYTES];
    memory_read(dos->memory, fcb.at + FCB_NAME, padded, sizeof padded);
    return padded_path(dos, fcb, padded, path);
}

static DosError start_search(Dos *dos, Fcb fcb, Search *search)
{
    Path pattern;
    DosError error = fcb_path(dos, fcb, &pattern);
    if (!error)
        search_start(dos, search, &pattern, NAMES_SHORT, fcb.attributes);
    return error;
}

static bool next_path(Dos *dos, Search *search, FileEntry *entry, Path *path)
{
    *path = search->folder;
    return search_next(dos, search, entry) == DOS_OK && path_append(path, entry->short_name);
}

static void close_oldest_if_many(Dos *dos)
{
    OpenFile *oldest = NULL;
    unsigned count = 0;
    for (OpenFile *file = dos->files; file < dos->files + FILE_COUNT; file++) {
        count += file->fcb_serial != 0;
        if (file->fcb_serial && (!oldest || file->fcb_serial < oldest->fcb_serial))
            oldest = file;
    }
    if (count >= MOST_OPEN_FCBS)
        sft_release(dos, oldest);
}

void fcbs_close_all(Dos *dos, uint16_t owner)
{
    for (OpenFile *file = dos->files; dos->last_fcb_serial && file < dos->files + FILE_COUNT;
         file++) {
        if (file->fcb_serial && memory_read16(dos->memory, file->entry + SFT_OWNER) == owner)
            sft_release(dos, file);
    }
}

static DosError attach(Dos *dos, Fcb fcb, unsigned action, OpenFile **file)
{
    Path path;
    DosError error = fcb_path(dos, fcb, &path);
    if (error)
        return error;
    if (has_wildcards(path.text)) {
        Search search;
        FileEntry entry;
        start_search(dos, fcb, &search);
        if (action != OPEN_EXISTING || !next_path(dos, &search, &entry, &path))
            return DOS_FILE_NOT_FOUND;
    }
    close_oldest_if_many(dos);
    Opening opening = {MODE_FCB | MODE_UPDATE, action, .attributes = fcb.attributes};
    error = sft_open(dos, &path, &opening, file);
    if (error == DOS_ACCESS_DENIED && action == OPEN_EXISTING) {
        opening.mode = MODE_FCB | MODE_READ;
        error = sft_open(dos, &path, &opening, file);
    }
    if (error)
        return error;
    (*file)->fcb_serial = ++dos->last_fcb_serial;
    memory_write8(dos->memory, fcb.at + FCB_DRIVE, (uint8_t)(path_drive(&path) + 1));
    memory_write8(dos->memory, fcb.at + FCB_FILE_INDEX, (uint8_t)(*file - dos->files));
    memory_write32(dos->memory, fcb.at + FCB_SERIAL, (*file)->fcb_serial);
    return DOS_OK;
}

static OpenFile *hinted_file(Dos *dos, Fcb fcb)
{
    uint8_t index = memory_read8(dos->memory, fcb.at + FCB_FILE_INDEX);
    uint32_t serial = memory_read32(dos->memory, fcb.at + FCB_SERIAL);
    return index < FILE_COUNT && serial && dos->files[index].fcb_serial == serial
               ? &dos->files[index]
               : NULL;
}

static void show_size_and_time(Dos *dos, Fcb fcb, const OpenFile *file)
{
    Stamp stamp = sft_stamp(dos, file);
    memory_write32(dos->memory, fcb.at + FCB_SIZE,
                   memory_read32(dos->memory, file->entry + SFT_SIZE));
    memory_write16(dos->memory, fcb.at + FCB_DATE, (uint16_t)(stamp >> 16));
    memory_write16(dos->memory, fcb.at + FCB_TIME, (uint16_t)stamp);
}

static DosError open_fcb(Dos *dos, Fcb fcb, unsigned action)
{
    OpenFile *file;
    DosError error = attach(dos, fcb, action, &file);
    if (error)
        return error;
    memory_write16(dos->memory, fcb.at + FCB_BLOCK, 0);
    memory_write16(dos->memory, fcb.at + FCB_RECORD_BYTES, DEFAULT_RECORD_BYTES);
    show_size_and_time(dos, fcb, file);
    return DOS_OK;
}

DosError call_fcb_open(Dos *dos, Registers *regs)
{
    return open_fcb(dos, find_fcb(dos, regs), OPEN_EXISTING);
}

DosError call_fcb_create(Dos *dos, Registers *regs)
{
    return open_fcb(dos, find_fcb(dos, regs), OPEN_CREATE | OPEN_REPLACE);
}

DosError call_fcb_close(Dos *dos, Registers *regs)
{
    Fcb fcb = find_fcb(dos, regs);
    OpenFile *file = hinted_file(dos, fcb);
    DosError error = file ? DOS_OK : attach(dos, fcb, OPEN_EXISTING, &file);
    if (error)
        return error;
    /* The directory gets the FCB's size, which programs lower to trim their last record. */
    uint32_t size = memory_read32(dos->memory, fcb.at + FCB_SIZE);
    if (!file->device && !(sft_info(dos, file) & INFO_UNWRITTEN) && size < sft_size(dos, file))
        file->operations->set_size(dos, file, size);
    return sft_release(dos, file);
}

static uint16_t record_bytes(Dos *dos, Fcb fcb)
{
    if (memory_read16(dos->memory, fcb.at + FCB_RECORD_BYTES) == 0)
        memory_write16(dos->memory, fcb.at + FCB_RECORD_BYTES, DEFAULT_RECORD_BYTES);
    return memory_read16(dos->memory, fcb.at + FCB_RECORD_BYTES);
}

static uint32_t current_record(Dos *dos, Fcb fcb)
{
    return memory_read16(dos->memory, fcb.at + FCB_BLOCK) * (uint32_t)RECORDS_PER_BLOCK +
           memory_read8(dos->memory, fcb.at + FCB_RECORD);
}

static void set_current_record(Dos *dos, Fcb fcb, uint32_t record)
{
    memory_write16(dos->memory, fcb.at + FCB_BLOCK, (uint16_t)(record / RECORDS_PER_BLOCK));
    memory_write8(dos->memory, fcb.at + FCB_RECORD, record % RECORDS_PER_BLOCK);
}

static size_t random_record_width(Dos *dos, Fcb fcb)
{
    return record_bytes(dos, fcb) < LARGE_RECORD_BYTES ? 4 : 3;
}

static uint32_t random_record(Dos *dos, Fcb fcb)
{
    uint32_t record = 0;
    memory_read(dos->memory, fcb.at + FCB_RANDOM_RECORD, &record, random_record_width(dos, fcb));
    return record;
}

static void set_random_record(Dos *dos, Fcb fcb, uint32_t record)
{
    memory_write(dos->memory, fcb.at + FCB_RANDOM_RECORD, &record, random_record_width(dos, fcb));
}

/* `*count` becomes the number of records that passed, a partial one included. */
static TransferResult transfer(Dos *dos, Fcb fcb, uint32_t record, uint16_t *count, bool writes)
{
    uint32_t size = record_bytes(dos, fcb);
    FarPointer dta = dos_dta(dos);
    uint32_t records = MIN(*count, (SEGMENT_BYTES - dta.offset) / size);
    bool wraps = records < *count;
    OpenFile *file = hinted_file(dos, fcb);
    *count = 0;
    if (wraps && records == 0)
        return TRANSFER_WRAPS;
    if (!file && attach(dos, fcb, OPEN_EXISTING, &file))
        return TRANSFER_NO_DATA;

    uint32_t length = records * size;
    uint32_t done = 0;
    sft_seek(dos, file, DOS_SEEK_FROM_START, record * size);
    if (writes) {
        record_error(dos, sft_write_guest(dos, file, far_address(dta), length, &done));
        show_size_and_time(dos, fcb, file);
    } else {
        record_error(dos, sft_read_guest(dos, file, far_address(dta), length, &done));
    }
    *count = (uint16_t)(done / size);
    if (!writes && done % size) {
        memory_fill(dos->memory, far_address(dta) + done, 0, size - done % size);
        ++*count;
        return TRANSFER_PARTIAL;
    }
    if (done < length)
        return TRANSFER_NO_DATA;
    return wraps ? TRANSFER_WRAPS : TRANSFER_DONE;
}

static DosError transfer_next(Dos *dos, Registers *regs, bool writes)
{
    Fcb fcb = find_fcb(dos, regs);
    uint32_t record = current_record(dos, fcb);
    uint16_t count = 1;
    regs->al = transfer(dos, fcb, record, &count, writes);
    set_current_record(dos, fcb, record + count);
    return DOS_OK;
}

static DosError transfer_random(Dos *dos, Registers *regs, bool writes)
{
    Fcb fcb = find_fcb(dos, regs);
    uint32_t record = random_record(dos, fcb);
    uint16_t count = 1;
    regs->al = transfer(dos, fcb, record, &count, writes);
    set_current_record(dos, fcb, record);
    return DOS_OK;
}

static DosError transfer_block(Dos *dos, Registers *regs, bool writes)
{
    Fcb fcb = find_fcb(dos, regs);
    uint32_t record = random_record(dos, fcb);
    regs->al = transfer(dos, fcb, record, &regs->cx, writes);
    set_current_record(dos, fcb, record + regs->cx);
    set_random_record(dos, fcb, record + regs->cx);
    return DOS_OK;
}

DosError call_fcb_read(Dos *dos, Registers *regs)
{
    return transfer_next(dos, regs, false);
}

DosError call_fcb_write(Dos *dos, Registers *regs)
{
    return transfer_next(dos, regs, true);
}

DosError call_fcb_read_random(Dos *dos, Registers *regs)
{
    return transfer_random(dos, regs, false);
}

DosError call_fcb_write_random(Dos *dos, Registers *regs)
{
    return transfer_random(dos, regs, true);
}

DosError call_fcb_read_block(Dos *dos, Registers *regs)
{
    return transfer_block(dos, regs, false);
}

DosError call_fcb_write_block(Dos *dos, Registers *regs)
{
    return transfer_block(dos, regs, true);
}

DosError call_fcb_set_random(Dos *dos, Registers *regs)
{
    Fcb fcb = find_fcb(dos, regs);
    set_random_record(dos, fcb, current_record(dos, fcb));
    return DOS_OK;
}

DosError call_fcb_size(Dos *dos, Registers *regs)
{
    Fcb fcb = find_fcb(dos, regs);
    Search search;
    FileEntry entry;
    if (start_search(dos, fcb, &search) || search_next(dos, &search, &entry))
        return DOS_FILE_NOT_FOUND;
    uint64_t size = record_bytes(dos, fcb);
    set_random_record(dos, fcb, (uint32_t)((entry.status.size + size - 1) / size));
    return DOS_OK;
}

/* The DTA gets an unopened FCB of the caller's kind: a drive, and a directory entry. */
static DosError find_into_dta(Dos *dos, Fcb fcb, Search *search)
{
    FileEntry entry;
    uint8_t state[SEARCH_STATE_BYTES];
    DosError error = search_next(dos, search, &entry);
    search_save(dos, search, state);
    memory_write32(dos->memory, fcb.at + FCB_SEARCH_MARK, load32(state + FCB_SEARCH_MARK));
    if (error)
        return error;

    uint8_t found[EXTENDED_FCB_BYTES + FCB_NAME + ENTRY_BYTES] = {EXTENDED_FCB_FLAG};
    uint8_t *plain = found + EXTENDED_FCB_BYTES;
    plain[-1] = fcb.attributes;
    plain[FCB_DRIVE] = (uint8_t)(path_drive(&search->folder) + 1);
    name_pad(dos, entry.short_name, (char *)plain + FCB_NAME);
    plain[FCB_NAME + ENTRY_ATTRIBUTES] = entry.status.attributes;
    store32(plain + FCB_NAME + ENTRY_STAMP, stamp_from_host(dos, entry.status.modified));
    store32(plain + FCB_NAME + ENTRY_SIZE, entry.status.size);
    size_t skipped = fcb.is_extended ? 0 : EXTENDED_FCB_BYTES;
    memory_write(dos->memory, far_address(dos_dta(dos)), found + skipped, sizeof found - skipped);
    return DOS_OK;
}

DosError call_fcb_find_first(Dos *dos, Registers *regs)
{
    Fcb fcb = find_fcb(dos, regs);
    Search search;
    DosError error = start_search(dos, fcb, &search);
    return error ? error : find_into_dta(dos, fcb, &search);
}

/* An FCB's first bytes are laid out as a search's state is. */
DosError call_fcb_find_next(Dos *dos, Registers *regs)
{
    Fcb fcb = find_fcb(dos, regs);
    uint8_t state[SEARCH_STATE_BYTES];
    Search search;
    Search fresh;
    memory_read(dos->memory, fcb.at, state, sizeof state);
    if (!search_restore(dos, &search, state) || start_search(dos, fcb, &fresh) || fresh.is_exact)
        return DOS_NO_MORE_FILES;
    fresh.folder = search.folder;
    memcpy(fresh.last, search.last, sizeof fresh.last);
    return find_into_dta(dos, fcb, &fresh);
}

DosError call_fcb_remove(Dos *dos, Registers *regs)
{
    Search search;
    FileEntry entry;
    Path path;
    if (start_search(dos, find_fcb(dos, regs), &search))
        return DOS_FILE_NOT_FOUND;
    DosError result = DOS_FILE_NOT_FOUND;
    while (next_path(dos, &search, &entry, &path)) {
        DosError error = remove_file(dos, &path);
        result = result ? error : DOS_OK;
    }
    return result;
}

DosError call_fcb_rename(Dos *dos, Registers *regs)
{
    Fcb fcb = find_fcb(dos, regs);
    char pattern[PADDED_NAME_BYTES];
    Path from;
    memory_read(dos->memory, fcb.at + FCB_NEW_NAME, pattern, sizeof pattern);
    DosError error = fcb_path(dos, fcb, &from);
    return error ? error : rename_matching(dos, &from, fcb.attributes, pattern);
}

DosError call_parse_name(Dos *dos, Registers *regs)
{
    char text[DOS_PATH_BYTES];
    uint8_t fcb[PSP_FCB_BYTES] = {0};
    memory_read_string(dos->memory, ds_si(regs), '\0', text, sizeof text);
    memory_read(dos->memory, es_di(regs), fcb, FCB_BLOCK);
    const char *end = parse_fcb_name(dos, text, regs->al, fcb);
    memory_write(dos->memory, es_di(regs), fcb, sizeof fcb);
    regs->si += (uint16_t)(end - text);
    if (drive_from_number(dos, fcb[FCB_DRIVE]) == DRIVE_NONE)
        regs->al = PARSED_BAD_DRIVE;
    else
        regs->al = memchr(fcb + FCB_NAME, '?', PADDED_NAME_BYTES) ? PARSED_WILDCARDS : 0;
    return DOS_OK;
}
