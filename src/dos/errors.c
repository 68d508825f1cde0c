/* Error codes and their details, and the program's own handlers for Ctrl-C and critical errors. */
#include "dos/calls.h"

enum {
    CLASS_RESOURCE = 1,
    CLASS_TEMPORARY = 2,
    CLASS_AUTHORITY = 3,
    CLASS_HARDWARE = 5,
    CLASS_PROGRAM = 7,
    CLASS_NOT_FOUND = 8,
    CLASS_FORMAT = 9,
    CLASS_LOCKED = 10,
    CLASS_MEDIA = 11,
    CLASS_EXISTS = 12,
    CLASS_UNKNOWN = 13,

    ACTION_DELAY = 2,
    ACTION_ASK = 3,
    ACTION_ABORT = 4,
    ACTION_PANIC = 5,
    ACTION_INTERVENE = 7,

    LOCUS_UNKNOWN = 1,
    LOCUS_DISK = 2,
    LOCUS_SERIAL = 4,
    LOCUS_MEMORY = 5,
};

/* Int 24h's AH, and its answers. */
enum {
    CRITICAL_WRITING = 0x01,
    CRITICAL_DATA_AREA = 0x06,
    CRITICAL_MAY_FAIL = 0x08,
    CRITICAL_MAY_RETRY = 0x10,
    CRITICAL_NOT_DISK = 0x80,
    ANSWER_RETRY = 1,
    ANSWER_ABORT = 2,
};

typedef struct {
    DosError error;
    uint8_t class;
    uint8_t action;
    uint8_t locus;
    const char *name;
} ErrorDetails;

static const ErrorDetails details[] = {
    {DOS_INVALID_FUNCTION, CLASS_PROGRAM, ACTION_ABORT, LOCUS_UNKNOWN, "invalid function"},
    {DOS_FILE_NOT_FOUND, CLASS_NOT_FOUND, ACTION_ASK, LOCUS_DISK, "file not found"},
    {DOS_PATH_NOT_FOUND, CLASS_NOT_FOUND, ACTION_ASK, LOCUS_DISK, "path not found"},
    {DOS_TOO_MANY_OPEN_FILES, CLASS_RESOURCE, ACTION_ABORT, LOCUS_UNKNOWN, "too many open files"},
    {DOS_ACCESS_DENIED, CLASS_AUTHORITY, ACTION_ASK, LOCUS_DISK, "access denied"},
    {DOS_INVALID_HANDLE, CLASS_PROGRAM, ACTION_ABORT, LOCUS_UNKNOWN, "invalid handle"},
    {DOS_ARENA_DAMAGED, CLASS_PROGRAM, ACTION_PANIC, LOCUS_MEMORY, "memory blocks damaged"},
    {DOS_OUT_OF_MEMORY, CLASS_RESOURCE, ACTION_ABORT, LOCUS_MEMORY, "not enough memory"},
    {DOS_INVALID_BLOCK, CLASS_PROGRAM, ACTION_ABORT, LOCUS_MEMORY, "invalid memory block"},
    {DOS_INVALID_ENVIRONMENT, CLASS_PROGRAM, ACTION_ABORT, LOCUS_MEMORY, "invalid environment"},
    {DOS_INVALID_FORMAT, CLASS_FORMAT, ACTION_ASK, LOCUS_UNKNOWN, "invalid format"},
    {DOS_INVALID_ACCESS, CLASS_PROGRAM, ACTION_ABORT, LOCUS_UNKNOWN, "invalid access code"},
    {DOS_INVALID_DATA, CLASS_FORMAT, ACTION_ABORT, LOCUS_UNKNOWN, "invalid data"},
    {DOS_INVALID_DRIVE, CLASS_NOT_FOUND, ACTION_ASK, LOCUS_DISK, "invalid drive"},
    {DOS_CURRENT_DIRECTORY, CLASS_AUTHORITY, ACTION_ASK, LOCUS_DISK, "it is the current directory"},
    {DOS_NOT_SAME_DEVICE, CLASS_UNKNOWN, ACTION_ASK, LOCUS_DISK, "not the same drive"},
    {DOS_NO_MORE_FILES, CLASS_NOT_FOUND, ACTION_ASK, LOCUS_DISK, "no more files"},
    {DOS_WRITE_PROTECTED, CLASS_MEDIA, ACTION_INTERVENE, LOCUS_DISK, "write-protected"},
    {DOS_NOT_READY, CLASS_HARDWARE, ACTION_INTERVENE, LOCUS_UNKNOWN, "not ready"},
    {DOS_SEEK_ERROR, CLASS_HARDWARE, ACTION_ABORT, LOCUS_DISK, "seek error"},
    {DOS_UNKNOWN_MEDIA, CLASS_MEDIA, ACTION_INTERVENE, LOCUS_DISK, "unknown media"},
    {DOS_SECTOR_NOT_FOUND, CLASS_MEDIA, ACTION_ABORT, LOCUS_DISK, "sector not found"},
    {DOS_OUT_OF_PAPER, CLASS_TEMPORARY, ACTION_INTERVENE, LOCUS_SERIAL, "out of paper"},
    {DOS_WRITE_FAULT, CLASS_HARDWARE, ACTION_ABORT, LOCUS_UNKNOWN, "write fault"},
    {DOS_READ_FAULT, CLASS_HARDWARE, ACTION_ABORT, LOCUS_UNKNOWN, "read fault"},
    {DOS_SHARING_VIOLATION, CLASS_LOCKED, ACTION_DELAY, LOCUS_DISK, "sharing violation"},
    {DOS_LOCK_VIOLATION, CLASS_LOCKED, ACTION_DELAY, LOCUS_DISK, "lock violation"},
    {DOS_DISK_FULL, CLASS_RESOURCE, ACTION_ABORT, LOCUS_DISK, "disk full"},
    {DOS_FILE_EXISTS, CLASS_EXISTS, ACTION_ASK, LOCUS_DISK, "file exists"},
    {DOS_FAILED_BY_HANDLER, CLASS_UNKNOWN, ACTION_ABORT, LOCUS_UNKNOWN, "failed by Int 24h"},
    {DOS_INVALID_PARAMETER, CLASS_FORMAT, ACTION_ASK, LOCUS_UNKNOWN, "invalid parameter"},
    {DOS_INTERRUPTED, CLASS_UNKNOWN, ACTION_ABORT, LOCUS_UNKNOWN, "interrupted by Ctrl-C"},
    {DOS_UNKNOWN_CALL, CLASS_PROGRAM, ACTION_ABORT, LOCUS_UNKNOWN, "not implemented"},
    {DOS_GENERAL_FAILURE, CLASS_UNKNOWN, ACTION_ABORT, LOCUS_UNKNOWN, "general failure"},
};

static const ErrorDetails *details_of(DosError error)
{
    const ErrorDetails *row = details;
    while (row->error != error && row->error != DOS_GENERAL_FAILURE)
        row++;
    return row;
}

bool dos_error_is_known(DosError error)
{
    return details_of(error)->error == error;
}

const char *dos_error_name(DosError error)
{
    return error ? details_of(error)->name : NULL;
}

DosError record_error(Dos *dos, DosError error)
{
    if (error) {
        const ErrorDetails *row = details_of(error);
        memory_write16(dos->memory, data_address(SDA_ERROR), (uint16_t)error);
        memory_write8(dos->memory, data_address(SDA_ERROR_CLASS), row->class);
        memory_write8(dos->memory, data_address(SDA_ERROR_ACTION), row->action);
        memory_write8(dos->memory, data_address(SDA_ERROR_LOCUS), row->locus);
    }
    return error;
}

DosError call_get_error(Dos *dos, Registers *regs)
{
    regs->ax = memory_read16(dos->memory, data_address(SDA_ERROR));
    regs->bh = memory_read8(dos->memory, data_address(SDA_ERROR_CLASS));
    regs->bl = memory_read8(dos->memory, data_address(SDA_ERROR_ACTION));
    regs->ch = memory_read8(dos->memory, data_address(SDA_ERROR_LOCUS));
    return DOS_OK;
}

DosError call_set_error(Dos *dos, Registers *regs)
{
    /* The caller lists what 59h is to return. */
    struct {
        uint16_t ax;
        uint8_t bl, bh, cl, ch;
    } list;
    memory_read(dos->memory, ds_dx(regs), &list, sizeof list);
    memory_write16(dos->memory, data_address(SDA_ERROR), list.ax);
    memory_write8(dos->memory, data_address(SDA_ERROR_CLASS), list.bh);
    memory_write8(dos->memory, data_address(SDA_ERROR_ACTION), list.bl);
    memory_write8(dos->memory, data_address(SDA_ERROR_LOCUS), list.ch);
    return DOS_OK;
}

/*
 * Runs a handler that may never come back, with the interrupted call's frame under its own, as
 * such handlers expect. Returns whether it left by RETF, with its flags still on the stack.
 */
static bool call_program_handler(Dos *dos, uint8_t vector, Registers *regs, const Registers *caller)
{
    Services *services = dos->services;
    if (cpu_uses_selectors(services->cpu) || !services_is_hooked(services, vector)) {
        regs->ss = regs->sp = 0;
        services_interrupt(services, vector, regs);
        return true;
    }
    Registers outer = services_registers(services);
    Registers entry = *regs;
    entry.ss = outer.ss;
    entry.esp = outer.esp;
    if (caller)
        push_registers(dos, &entry, caller);
    uint16_t stack_before = entry.sp;
    FarPointer back = services_return_address(services);
    FarPointer handler = services_vector(services, vector);
    real_push(dos->memory, &entry, entry.flags);
    real_push(dos->memory, &entry, back.segment);
    real_push(dos->memory, &entry, back.offset);
    entry.cs = handler.segment;
    entry.ip = handler.offset;
    set_flag(&entry, FLAG_IF | FLAG_TF, false);
    services_set_registers(services, &entry);
    services_run_guest(services, GUEST_MAY_NOT_RETURN);

    *regs = services_registers(services);
    services_set_registers(services, &outer);
    return regs->sp != stack_before;
}

void handle_ctrl_c(Dos *dos, Registers *regs)
{
    static const char echo[] = "^C\r\n";
    pc_console_write(dos->pc, STREAM_OUTPUT, echo, sizeof echo - 1);
    Registers handled = *regs;
    set_flag(&handled, FLAG_CF, false);
    if (call_program_handler(dos, VECTOR_CTRL_C, &handled, NULL) && handled.flags & FLAG_CF)
        process_abort(dos, ENDED_BY_CTRL_C);

    /* The call starts again with the registers that the handler left. */
    handled.esp = regs->esp;
    memcpy(regs->gpr, handled.gpr, sizeof regs->gpr);
    regs->ds = handled.ds;
    regs->es = handled.es;
}

bool critical_error(Dos *dos, DosError error, const Device *device, int drive, bool was_writing)
{
    Memory *memory = dos->memory;
    record_error(dos, error);
    if (memory_read8(memory, data_address(SDA_IN_CRITICAL_ERROR)))
        return false;
    FarPointer header = device
                            ? device->header
                            : memory_read_far(memory, far_address(dpb_pointer(drive)) + DPB_DRIVER);
    Registers regs = {.di = (uint16_t)(error - DOS_WRITE_PROTECTED)};
    regs.bp = header.segment;
    regs.si = header.offset;
    regs.al = (uint8_t)drive;
    regs.ah = CRITICAL_MAY_FAIL | CRITICAL_MAY_RETRY | (was_writing ? CRITICAL_WRITING : 0) |
              (device ? CRITICAL_NOT_DISK : CRITICAL_DATA_AREA);

    const Registers caller = dos->caller;
    uint8_t in_dos = memory_read8(memory, data_address(SDA_IN_DOS));
    memory_write8(memory, data_address(SDA_IN_CRITICAL_ERROR), 1);
    memory_write8(memory, data_address(SDA_IN_DOS), 0);
    call_program_handler(dos, VECTOR_CRITICAL_ERROR, &regs, &caller);
    memory_write8(memory, data_address(SDA_IN_CRITICAL_ERROR), 0);
    memory_write8(memory, data_address(SDA_IN_DOS), in_dos);
    dos->caller = caller;

    if (regs.al == ANSWER_ABORT)
        process_abort(dos, ENDED_BY_CRITICAL_ERROR);
    return regs.al == ANSWER_RETRY;
}
