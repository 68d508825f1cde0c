/* Handles: each process's table of them, and the functions that take one. */
#include "dos/calls.h"

#include <stdio.h>

static uint16_t handle_count(Dos *dos, uint16_t psp)
{
    return memory_read16(dos->memory, real_address(psp, PSP_HANDLE_COUNT));
}

static FarPointer handle_table(Dos *dos, uint16_t psp)
{
    return memory_read_far(dos->memory, real_address(psp, PSP_HANDLE_TABLE));
}

uint32_t handle_slot(Dos *dos, uint16_t psp, uint16_t handle)
{
    return handle < handle_count(dos, psp) ? far_address(handle_table(dos, psp)) + handle : 0;
}

OpenFile *handle_file(Dos *dos, uint16_t handle)
{
    uint32_t slot = handle_slot(dos, dos_current_psp(dos), handle);
    uint8_t index = slot ? memory_read8(dos->memory, slot) : HANDLE_UNUSED;
    return index != HANDLE_UNUSED && dos->files[index].operations ? &dos->files[index] : NULL;
}

OpenFile *handle_exchange(Dos *dos, uint16_t handle, OpenFile *file)
{
    OpenFile *old = handle_file(dos, handle);
    uint32_t slot = handle_slot(dos, dos_current_psp(dos), handle);
    if (slot)
        memory_write8(dos->memory, slot, file ? (uint8_t)(file - dos->files) : HANDLE_UNUSED);
    return old;
}

static DosError find_free_handle(Dos *dos, uint16_t *handle)
{
    uint16_t psp = dos_current_psp(dos);
    for (*handle = 0; *handle < handle_count(dos, psp); ++*handle) {
        if (memory_read8(dos->memory, handle_slot(dos, psp, *handle)) == HANDLE_UNUSED)
            return DOS_OK;
    }
    return DOS_TOO_MANY_OPEN_FILES;
}

DosError handle_open(Dos *dos, const Path *path, Opening *opening, uint16_t *handle)
{
    OpenFile *file;
    DosError error = find_free_handle(dos, handle);
    if (!error)
        error = sft_open(dos, path, opening, &file);
    if (!error)
        handle_exchange(dos, *handle, file);
    return error;
}

void handles_inherit(Dos *dos, uint16_t child, bool counts)
{
    for (uint16_t handle = 0; handle < DEFAULT_HANDLE_COUNT; handle++) {
        OpenFile *file = handle_file(dos, handle);
        if (!file || (counts && sft_info(dos, file) & INFO_PRIVATE))
            continue;
        memory_write8(dos->memory, handle_slot(dos, child, handle), (uint8_t)(file - dos->files));
        if (counts)
            sft_retain(dos, file);
    }
}

void handles_close_all(Dos *dos)
{
    for (uint16_t handle = handle_count(dos, dos_current_psp(dos)); handle-- > 0;) {
        if (handle_file(dos, handle))
            dos_close(dos, handle);
    }
}

DosError dos_open(Dos *dos, const char *path, uint8_t mode, uint16_t *handle)
{
    Path resolved;
    Opening opening = {.mode = mode, .action = OPEN_EXISTING};
    DosError error = path_resolve(dos, path, NAMES_SHORT, &resolved);
    return record_error(dos, error ? error : handle_open(dos, &resolved, &opening, handle));
}

DosError dos_close(Dos *dos, uint16_t handle)
{
    OpenFile *file = handle_exchange(dos, handle, NULL);
    return record_error(dos, file ? sft_release(dos, file) : DOS_INVALID_HANDLE);
}

DosError dos_seek(Dos *dos, uint16_t handle, DosSeek origin, uint32_t offset, uint32_t *position)
{
    OpenFile *file = handle_file(dos, handle);
    if (!file || origin > DOS_SEEK_FROM_END)
        return record_error(dos, file ? DOS_INVALID_FUNCTION : DOS_INVALID_HANDLE);
    *position = sft_seek(dos, file, origin, offset);
    return DOS_OK;
}

/* For callers from above, which cannot start their call again after Ctrl-C. */
static bool survives_ctrl_c(Dos *dos, DosError error)
{
    if (error == DOS_INTERRUPTED)
        handle_ctrl_c(dos, &(Registers){0});
    return error == DOS_INTERRUPTED;
}

DosError dos_read(Dos *dos, uint16_t handle, uint32_t address, uint32_t length, uint32_t *done)
{
    DosError error;
    do {
        OpenFile *file = handle_file(dos, handle);
        error = file ? sft_read_guest(dos, file, address, length, done) : DOS_INVALID_HANDLE;
    } while (survives_ctrl_c(dos, error));
    return record_error(dos, error);
}

DosError dos_write(Dos *dos, uint16_t handle, uint32_t address, uint32_t length, uint32_t *done)
{
    DosError error;
    do {
        OpenFile *file = handle_file(dos, handle);
        error = file ? sft_write_guest(dos, file, address, length, done) : DOS_INVALID_HANDLE;
    } while (survives_ctrl_c(dos, error));
    return record_error(dos, error);
}

DosError dos_read_bytes(Dos *dos, uint16_t handle, void *into, uint32_t length, uint32_t *done)
{
    DosError error;
    do {
        OpenFile *file = handle_file(dos, handle);
        error = file ? sft_read(dos, file, into, length, done) : DOS_INVALID_HANDLE;
    } while (survives_ctrl_c(dos, error));
    return record_error(dos, error);
}

DosError dos_write_bytes(Dos *dos, uint16_t handle, const void *from, uint32_t length,
                         uint32_t *done)
{
    DosError error;
    do {
        OpenFile *file = handle_file(dos, handle);
        error = file ? sft_write(dos, file, from, length, done) : DOS_INVALID_HANDLE;
    } while (survives_ctrl_c(dos, error));
    return record_error(dos, error);
}

static DosError open_named(Dos *dos, Registers *regs, uint32_t name, Opening *opening)
{
    Path path;
    DosError error = path_from_guest(dos, name, opening->style, &path);
    if (error)
        return opening->action & OPEN_CREATE ? DOS_PATH_NOT_FOUND : error;
    return handle_open(dos, &path, opening, &regs->ax);
}

DosError call_open(Dos *dos, Registers *regs)
{
    return open_named(dos, regs, ds_dx(regs), &(Opening){regs->al, .action = OPEN_EXISTING});
}

DosError call_create(Dos *dos, Registers *regs)
{
    Opening opening = {MODE_UPDATE, OPEN_CREATE | OPEN_REPLACE, .attributes = regs->cl};
    return open_named(dos, regs, ds_dx(regs), &opening);
}

DosError call_create_new(Dos *dos, Registers *regs)
{
    Opening opening = {MODE_UPDATE, OPEN_CREATE, .attributes = regs->cl};
    return open_named(dos, regs, ds_dx(regs), &opening);
}

DosError call_open_extended(Dos *dos, Registers *regs)
{
    const unsigned if_present = OPEN_EXISTING | OPEN_REPLACE;
    Opening opening = {regs->bx & (UINT8_MAX | MODE_COMMITS), regs->dl, regs->cl,
                       .style = name_style(regs)};
    if (!regs->dl || regs->dl & ~(if_present | OPEN_CREATE) ||
        (regs->dl & if_present) == if_present)
        return DOS_INVALID_FUNCTION;
    DosError error = open_named(dos, regs, ds_si(regs), &opening);
    if (!error)
        regs->cx = opening.result;
    return error;
}

DosError call_create_unique(Dos *dos, Registers *regs)
{
    char typed[DOS_PATH_BYTES];
    Path path;
    OpenFile *file;
    memory_read_string(dos->memory, ds_dx(regs), '\0', typed, sizeof typed);
    size_t length = strlen(typed);
    if (length && !strchr("\\/:", typed[length - 1]))
        string_append(typed, sizeof typed, "\\");
    if (path_resolve(dos, length ? typed : ".", NAMES_SHORT, &path))
        return DOS_PATH_NOT_FOUND;
    /* Extenders put their swap files beside the program. The caller reads the path back. */
    if (drives_is_read_only(dos->drives, path_drive(&path))) {
        snprintf(typed, sizeof typed, "%.*s", PATH_ROOT_LENGTH, dos->temporary_folder.text);
        if (path_resolve(dos, typed, NAMES_SHORT, &path))
            return DOS_PATH_NOT_FOUND;
    }
    DosError error = find_free_handle(dos, &regs->ax);
    if (!error)
        error = sft_open_unique(dos, &path, regs->cl, &file);
    if (error)
        return error;
    handle_exchange(dos, regs->ax, file);
    string_append(typed, sizeof typed, path_name(&path));
    write_string(dos, ds_dx(regs), typed);
    return DOS_OK;
}

DosError call_close(Dos *dos, Registers *regs)
{
    return dos_close(dos, regs->bx);
}

DosError call_read(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    uint32_t done = 0;
    DosError error =
        file ? sft_read_guest(dos, file, ds_dx(regs), regs->cx, &done) : DOS_INVALID_HANDLE;
    regs->ax = (uint16_t)done;
    return error;
}

DosError call_write(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    uint32_t done = 0;
    DosError error =
        file ? sft_write_guest(dos, file, ds_dx(regs), regs->cx, &done) : DOS_INVALID_HANDLE;
    regs->ax = (uint16_t)done;
    return error;
}

DosError call_seek(Dos *dos, Registers *regs)
{
    uint32_t position;
    DosError error = dos_seek(dos, regs->bx, regs->al, join16(regs->cx, regs->dx), &position);
    if (!error) {
        regs->dx = (uint16_t)(position >> 16);
        regs->ax = (uint16_t)position;
    }
    return error;
}

static DosError duplicate(Dos *dos, uint16_t from, uint16_t to)
{
    OpenFile *file = handle_file(dos, from);
    if (!file || !handle_slot(dos, dos_current_psp(dos), to))
        return DOS_INVALID_HANDLE;
    sft_retain(dos, file);
    OpenFile *replaced = handle_exchange(dos, to, file);
    if (replaced)
        sft_release(dos, replaced);
    return DOS_OK;
}

DosError call_duplicate(Dos *dos, Registers *regs)
{
    DosError error = find_free_handle(dos, &regs->ax);
    return error ? error : duplicate(dos, regs->bx, regs->ax);
}

DosError call_force_duplicate(Dos *dos, Registers *regs)
{
    return duplicate(dos, regs->bx, regs->cx);
}

DosError call_get_file_time(Dos *dos, Registers *regs)
{
    const OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    Stamp stamp = sft_stamp(dos, file);
    regs->dx = (uint16_t)(stamp >> 16);
    regs->cx = (uint16_t)stamp;
    return DOS_OK;
}

DosError call_set_file_time(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    return file ? sft_set_stamp(dos, file, join16(regs->dx, regs->cx)) : DOS_INVALID_HANDLE;
}

/* A file has one time, that of its last write. DJGPP's utime fails unless the others are taken. */
DosError call_set_lesser_time(Dos *dos, Registers *regs)
{
    return handle_file(dos, regs->bx) ? DOS_OK : DOS_INVALID_HANDLE;
}

DosError call_lock(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    if (!file)
        return DOS_INVALID_HANDLE;
    if (regs->al > 1)
        return DOS_INVALID_FUNCTION;
    /* No other run can reach such a file, and an error would say that SHARE is absent. */
    if (!file->operations->lock)
        return DOS_OK;
    return file->operations->lock(file, regs->al == 0, join16(regs->cx, regs->dx),
                                  join16(regs->si, regs->di));
}

DosError call_commit(Dos *dos, Registers *regs)
{
    OpenFile *file = handle_file(dos, regs->bx);
    return file ? sft_commit(dos, file) : DOS_INVALID_HANDLE;
}

DosError call_set_handle_count(Dos *dos, Registers *regs)
{
    Memory *memory = dos->memory;
    uint16_t psp = dos_current_psp(dos);
    uint16_t count = MAX(regs->bx, DEFAULT_HANDLE_COUNT);
    uint16_t old_count = handle_count(dos, psp);
    FarPointer old = handle_table(dos, psp);
    for (uint16_t handle = count; handle < old_count; handle++) {
        if (handle_file(dos, handle))
            return DOS_TOO_MANY_OPEN_FILES;
    }
    FarPointer table = far_pointer(psp, PSP_HANDLES);
    if (count > DEFAULT_HANDLE_COUNT) {
        table.offset = 0;
        DosError error = arena_allocate_low(dos, (uint16_t)paragraphs_for(count), &table.segment);
        if (error)
            return error;
        memory_fill(memory, far_address(table), HANDLE_UNUSED, count);
    }
    memory_move(memory, far_address(table), far_address(old), MIN(count, old_count));
    if (old.offset == 0)
        dos_free(dos, old.segment);
    memory_write_far(memory, real_address(psp, PSP_HANDLE_TABLE), table);
    memory_write16(memory, real_address(psp, PSP_HANDLE_COUNT), count);
    return DOS_OK;
}
