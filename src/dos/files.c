/* The system file table: what is open, whichever handles or FCBs name it. */
#include "dos/kernel.h"

#include <stdio.h>

enum {
    SHARING_COMPATIBLE,
    SHARING_DENY_ALL,
    SHARING_DENY_WRITE,
    SHARING_DENY_READ,
    SHARING_DENY_NONE,

    MODE_READ_KEEPING_DATE = 4,
    BOUNCE_BYTES = 4 * KIB,
    UNIQUE_NAME_ATTEMPTS = 10000,
};

uint32_t sft_address(unsigned index)
{
    if (index < FIRST_TABLE_FILES)
        return data_address(DATA_FIRST_SFT + SFT_TABLE_HEADER_BYTES + index * SFT_BYTES);
    return data_address(DATA_SECOND_SFT + SFT_TABLE_HEADER_BYTES +
                        (index - FIRST_TABLE_FILES) * SFT_BYTES);
}

void files_create(Dos *dos)
{
    Memory *memory = dos->memory;
    memory_write_far(memory, data_address(DATA_FIRST_SFT), data_pointer(DATA_SECOND_SFT));
    memory_write16(memory, data_address(DATA_FIRST_SFT + SFT_TABLE_COUNT), FIRST_TABLE_FILES);
    memory_write32(memory, data_address(DATA_SECOND_SFT), UINT32_MAX);
    memory_write16(memory, data_address(DATA_SECOND_SFT + SFT_TABLE_COUNT),
                   FILE_COUNT - FIRST_TABLE_FILES);
}

static OpenFile *free_entry(Dos *dos)
{
    for (unsigned index = 0; index < FILE_COUNT; index++) {
        if (!dos->files[index].operations) {
            dos->files[index] = (OpenFile){.entry = sft_address(index)};
            return &dos->files[index];
        }
    }
    return NULL;
}

static void fill_entry(Dos *dos, OpenFile *file, const char *name, uint16_t mode, uint16_t info,
                       FileStatus status)
{
    uint8_t entry[SFT_BYTES] = {0};
    FarPointer driver = file->device ? file->device->header
                                     : data_pointer(DATA_DPBS + (info & INFO_DRIVE) * DPB_BYTES);
    store16(entry + SFT_USERS, 1);
    store16(entry + SFT_MODE, mode & ~MODE_PRIVATE);
    entry[SFT_ATTRIBUTES] = status.attributes;
    store16(entry + SFT_INFO, info | (mode & MODE_PRIVATE ? INFO_PRIVATE : 0));
    memcpy(entry + SFT_DRIVER, &driver, sizeof driver);
    store32(entry + SFT_STAMP, stamp_from_host(dos, status.modified));
    store32(entry + SFT_SIZE, status.size);
    name_pad(dos, name, (char *)entry + SFT_NAME);
    store16(entry + SFT_OWNER, dos_current_psp(dos));
    memory_write(dos->memory, file->entry, entry, sizeof entry);
    file->identity = status.identity;
}

static void note_use(Dos *dos, OpenFile *file, bool starts)
{
    if (file->operations && file->operations->note_use)
        file->operations->note_use(dos, file, starts);
}

OpenFile *sft_open_device(Dos *dos, const Device *device, uint16_t mode)
{
    OpenFile *file = free_entry(dos);
    if (!file)
        return NULL;
    char name[NAME_STEM_LENGTH + 1] = {0};
    uint32_t header = far_address(device->header);
    memory_read(dos->memory, header + DRIVER_NAME, name, NAME_STEM_LENGTH);
    uint8_t traits = memory_read8(dos->memory, header + DRIVER_ATTRIBUTES) & (INFO_RAW - 1);
    file->operations = device->operations;
    file->device = device;
    fill_entry(dos, file, name, mode, INFO_DEVICE | INFO_NOT_AT_END | traits,
               (FileStatus){.modified = host_time_now(dos)});
    note_use(dos, file, true);
    return file;
}

OpenFile *sft_open_stream(Dos *dos, Stream stream)
{
    static const char *const names[] = {"STDIN", "STDOUT", "STDERR"};
    OpenFile *file = free_entry(dos);
    file->operations = &stream_operations;
    file->stream = stream;
    FileStatus status = {ATTRIBUTE_ARCHIVE, .modified = host_time_now(dos), .identity = stream + 1};
    fill_entry(dos, file, names[stream], MODE_UPDATE, INFO_UNWRITTEN | DRIVE_C, status);
    return file;
}

static DosError make_request(const Opening *opening, OpenRequest *request)
{
    static const unsigned accesses[MODE_ACCESS + 1] = {
        [MODE_READ] = FILE_READS,
        [MODE_WRITE] = FILE_WRITES,
        [MODE_UPDATE] = FILE_READS | FILE_WRITES,
        [MODE_READ_KEEPING_DATE] = FILE_READS,
    };
    static const unsigned denials[SHARING_DENY_NONE + 1] = {
        [SHARING_DENY_ALL] = FILE_READS | FILE_WRITES,
        [SHARING_DENY_WRITE] = FILE_WRITES,
        [SHARING_DENY_READ] = FILE_READS,
    };
    unsigned sharing = (opening->mode & MODE_SHARING) >> MODE_SHARING_SHIFT;
    if (!accesses[opening->mode & MODE_ACCESS] || sharing > SHARING_DENY_NONE)
        return DOS_INVALID_ACCESS;
    *request = (OpenRequest){
        .access = accesses[opening->mode & MODE_ACCESS],
        .denied = denials[sharing],
        .is_shared = sharing >= SHARING_DENY_READ,
        .creates = opening->action & OPEN_CREATE,
        .truncates = opening->action & OPEN_REPLACE,
        .must_be_new = !(opening->action & (OPEN_EXISTING | OPEN_REPLACE)),
        .attributes = opening->attributes,
    };
    bool is_special = opening->attributes & (ATTRIBUTE_LABEL | ATTRIBUTE_FOLDER);
    return request->creates && is_special ? DOS_ACCESS_DENIED : DOS_OK;
}

/* A device is in every folder that exists, and in \DEV. */
static DosError open_device_path(Dos *dos, const Path *path, const Device *device, uint16_t mode,
                                 OpenFile **opened)
{
    Path folder = path_folder(path);
    if (strcasecmp(folder.text + PATH_ROOT_LENGTH, "DEV") != 0 && !path_is_folder(dos, &folder))
        return DOS_PATH_NOT_FOUND;
    *opened = sft_open_device(dos, device, mode);
    return *opened ? DOS_OK : DOS_TOO_MANY_OPEN_FILES;
}

DosError sft_open(Dos *dos, const Path *path, Opening *opening, OpenFile **opened)
{
    OpenRequest request;
    DosError error = make_request(opening, &request);
    if (error)
        return error;
    opening->result = WAS_OPENED;
    const Device *device = device_named(dos, path);
    if (device)
        return open_device_path(dos, path, device, opening->mode, opened);
    OpenFile *file = free_entry(dos);
    if (!file)
        return DOS_TOO_MANY_OPEN_FILES;

    Path spelled = request.creates ? path_for_creation(dos, path, opening->style) : *path;
    FileStatus status;
    bool was_created;
    error = volume_of(dos, path)->open(dos, &spelled, request, file, &status, &was_created);
    if (error)
        return error;
    if (was_created || request.truncates)
        opening->result = was_created ? WAS_CREATED : WAS_REPLACED;
    fill_entry(dos, file, path_name(path), opening->mode,
               (uint16_t)(INFO_UNWRITTEN | path_drive(path)), status);
    *opened = file;
    return DOS_OK;
}

DosError sft_open_unique(Dos *dos, Path *path, uint8_t attributes, OpenFile **file)
{
    Opening opening = {.mode = MODE_UPDATE, .action = OPEN_CREATE, .attributes = attributes};
    const Path folder = *path;
    uint32_t seed = (uint32_t)(clock_local(dos->services->clock) / MICROSECOND);
    DosError error = DOS_FILE_EXISTS;
    for (int attempt = 0; error == DOS_FILE_EXISTS && attempt < UNIQUE_NAME_ATTEMPTS; attempt++) {
        char name[SHORT_NAME_BYTES];
        snprintf(name, sizeof name, "%08X", seed + dos->temporary_names++);
        *path = folder;
        error = path_append(path, name) ? sft_open(dos, path, &opening, file) : DOS_PATH_NOT_FOUND;
    }
    return error;
}

void sft_retain(Dos *dos, OpenFile *file)
{
    note_use(dos, file, true);
    uint32_t users = file->entry + SFT_USERS;
    memory_write16(dos->memory, users, memory_read16(dos->memory, users) + 1);
}

DosError sft_release(Dos *dos, OpenFile *file)
{
    note_use(dos, file, false);
    if (!file->operations)
        return DOS_INVALID_HANDLE;
    uint16_t users = memory_read16(dos->memory, file->entry + SFT_USERS);
    memory_write16(dos->memory, file->entry + SFT_USERS, users ? users - 1 : 0);
    if (users > 1)
        return sft_commit(dos, file);
    DosError error = file->operations->close ? file->operations->close(dos, file) : DOS_OK;
    file->operations = NULL;
    file->fcb_serial = 0;
    return error;
}

uint16_t sft_info(Dos *dos, const OpenFile *file)
{
    return memory_read16(dos->memory, file->entry + SFT_INFO);
}

static uint32_t position_of(Dos *dos, const OpenFile *file)
{
    return memory_read32(dos->memory, file->entry + SFT_POSITION);
}

static uint16_t mode_of(Dos *dos, const OpenFile *file)
{
    return memory_read16(dos->memory, file->entry + SFT_MODE);
}

/* Whether to try again after what may be a critical error. If not, the call fails. */
static bool should_retry(Dos *dos, OpenFile *file, DosError *error, bool was_writing)
{
    if (*error < DOS_WRITE_PROTECTED || *error > DOS_GENERAL_FAILURE)
        return false;
    int drive = sft_info(dos, file) & INFO_DRIVE;
    if (critical_error(dos, *error, file->device, drive, was_writing) && file->operations)
        return true;
    *error = DOS_FAILED_BY_HANDLER;
    return false;
}

DosError sft_read(Dos *dos, OpenFile *file, void *into, uint32_t length, uint32_t *done)
{
    *done = 0;
    if (!file->operations || (mode_of(dos, file) & MODE_ACCESS) == MODE_WRITE)
        return DOS_ACCESS_DENIED;
    uint32_t at = position_of(dos, file);
    DosError error = DOS_OK;
    while (length) {
        error = file->operations->read(dos, file, at, into, length, done);
        if (!should_retry(dos, file, &error, false))
            break;
    }
    memory_write32(dos->memory, file->entry + SFT_POSITION, at + *done);
    return error;
}

static void note_change(Dos *dos, OpenFile *file, uint32_t end, bool is_new_size)
{
    Memory *memory = dos->memory;
    if (is_new_size || end > memory_read32(memory, file->entry + SFT_SIZE))
        memory_write32(memory, file->entry + SFT_SIZE, end);
    memory_write16(memory, file->entry + SFT_INFO, sft_info(dos, file) & ~INFO_UNWRITTEN);
    if (mode_of(dos, file) & MODE_COMMITS)
        sft_commit(dos, file);
}

DosError sft_write(Dos *dos, OpenFile *file, const void *from, uint32_t length, uint32_t *done)
{
    const FileOperations *operations = file->operations;
    *done = 0;
    if (!operations || !operations->write || !(mode_of(dos, file) & (MODE_WRITE | MODE_UPDATE)))
        return DOS_ACCESS_DENIED;
    services_note_activity(dos->services);
    uint32_t at = position_of(dos, file);
    DosError error = DOS_OK;
    do {
        if (length)
            error = operations->write(dos, file, at, from, length, done);
        else if (operations->set_size)
            error = operations->set_size(dos, file, at);
    } while (should_retry(dos, file, &error, true));

    /* A short count is all that DOS says of a full disk. */
    if (error == DOS_DISK_FULL)
        error = DOS_OK;
    memory_write32(dos->memory, file->entry + SFT_POSITION, at + *done);
    if (!error && !file->device)
        note_change(dos, file, at + *done, length == 0);
    return error;
}

/* Guest code that runs during a transfer would spoil a span. */
static bool takes_spans(const OpenFile *file)
{
    return !file->device && file->operations && !file->operations->runs_guest_code;
}

DosError sft_read_guest(Dos *dos, OpenFile *file, uint32_t address, uint32_t length, uint32_t *done)
{
    /* A program often asks for far more than there is; what lies beyond may be its code. */
    uint64_t end = (uint64_t)position_of(dos, file) + length;
    if (takes_spans(file) && length > BOUNCE_BYTES &&
        end > memory_read32(dos->memory, file->entry + SFT_SIZE)) {
        uint32_t size = sft_size(dos, file);
        length = MIN(length, size - MIN(size, position_of(dos, file)));
    }
    uint8_t *span = takes_spans(file) ? memory_writable_span(dos->memory, address, length) : NULL;
    if (span || length == 0)
        return sft_read(dos, file, span, length, done);

    for (*done = 0; *done < length;) {
        uint8_t bounce[16 * BOUNCE_BYTES];
        uint32_t wanted = MIN(length - *done, (uint32_t)sizeof bounce);
        uint32_t count;
        DosError error = sft_read(dos, file, bounce, wanted, &count);
        memory_write(dos->memory, address + *done, bounce, count);
        *done += count;
        if (error || count < wanted)
            return error;
    }
    return DOS_OK;
}

DosError sft_write_guest(Dos *dos, OpenFile *file, uint32_t address, uint32_t length,
                         uint32_t *done)
{
    const uint8_t *span = file->device ? NULL : memory_readable_span(dos->memory, address, length);
    if (span || length == 0)
        return sft_write(dos, file, span, length, done);

    for (*done = 0; *done < length;) {
        uint8_t bounce[BOUNCE_BYTES];
        uint32_t wanted = MIN(length - *done, (uint32_t)sizeof bounce);
        uint32_t count;
        memory_read(dos->memory, address + *done, bounce, wanted);
        DosError error = sft_write(dos, file, bounce, wanted, &count);
        *done += count;
        if (error || count < wanted)
            return error;
    }
    return DOS_OK;
}

uint32_t sft_size(Dos *dos, OpenFile *file)
{
    if (file->operations->size)
        memory_write32(dos->memory, file->entry + SFT_SIZE, file->operations->size(dos, file));
    return memory_read32(dos->memory, file->entry + SFT_SIZE);
}

/* As in DOS, a seek before the start succeeds and wraps. */
uint32_t sft_seek(Dos *dos, OpenFile *file, DosSeek origin, uint32_t offset)
{
    uint32_t position = offset;
    if (file->device)
        position = 0;
    else if (file->operations->seek)
        position = file->operations->seek(dos, file, origin, offset);
    else if (origin == DOS_SEEK_FROM_HERE)
        position += position_of(dos, file);
    else if (origin == DOS_SEEK_FROM_END)
        position += sft_size(dos, file);
    memory_write32(dos->memory, file->entry + SFT_POSITION, position);
    return position;
}

bool sft_has_input(Dos *dos, OpenFile *file)
{
    if (file->operations->has_input)
        return file->operations->has_input(dos, file);
    return !file->device && position_of(dos, file) < sft_size(dos, file);
}

Stamp sft_stamp(Dos *dos, const OpenFile *file)
{
    if (!(sft_info(dos, file) & (INFO_UNWRITTEN | INFO_TIME_SET)))
        return stamp_from_host(dos, host_time_now(dos));
    return memory_read32(dos->memory, file->entry + SFT_STAMP);
}

DosError sft_set_stamp(Dos *dos, OpenFile *file, Stamp stamp)
{
    memory_write32(dos->memory, file->entry + SFT_STAMP, stamp);
    memory_write16(dos->memory, file->entry + SFT_INFO, sft_info(dos, file) | INFO_TIME_SET);
    if (!file->operations->set_time)
        return DOS_OK;
    return file->operations->set_time(dos, file, stamp_to_host(dos, stamp));
}

DosError sft_commit(Dos *dos, OpenFile *file)
{
    return file->operations->commit ? file->operations->commit(dos, file) : DOS_OK;
}
