/* DOS's interrupts other than 21h. */
#include "dos/calls.h"
#include "dos/drivers/drivers.h"

enum {
    INSTALLED = 0xFF,
    ANSWER_FAIL = 3,
    CONTROLLER_FAILURE = 0x2000,
    /* "Unknown command": a drive that is a folder has no sectors. */
    NO_SECTORS = CONTROLLER_FAILURE | 0x03,
    NETWORK_FIRST_HOOK = 0x80,
    NO_HMA = 0xFFFF,
};

static bool serve_exit(void *owner, Registers *regs)
{
    process_end(owner, regs, ENDED_NORMALLY, 0);
    return true;
}

static bool serve_stay_resident(void *owner, Registers *regs)
{
    process_stay_resident(owner, regs, (uint16_t)paragraphs_for(regs->dx), 0);
    return true;
}

static bool serve_ctrl_c(void *owner, Registers *regs)
{
    (void)regs;
    process_abort(owner, ENDED_BY_CTRL_C);
    return true;
}

/* Nobody may be there to answer "Abort, Retry, Fail?". */
static bool serve_critical_error(void *owner, Registers *regs)
{
    (void)owner;
    regs->al = ANSWER_FAIL;
    return true;
}

static bool serve_ctrl_break(void *owner, Registers *regs)
{
    (void)regs;
    ((Dos *)owner)->keyboard.break_pressed = true;
    return true;
}

/* These two return with the caller's flags still on its stack. */
static bool serve_sectors(Dos *dos, Registers *regs, bool writes)
{
    Disk *disk = regs->al < DRIVE_COUNT ? dos->disks[regs->al] : NULL;
    DosError error = disk ? disk_transfer_for_program(disk, regs, writes) : DOS_OK;
    if (regs->ss || regs->sp)
        real_push(dos->memory, regs, regs->flags);
    if (!disk)
        regs->ax = NO_SECTORS;
    else if (error)
        regs->ax = (uint16_t)(CONTROLLER_FAILURE | (error - DOS_WRITE_PROTECTED));
    set_flag(regs, FLAG_CF, !disk || error);
    return true;
}

static bool serve_read_sectors(void *owner, Registers *regs)
{
    return serve_sectors(owner, regs, false);
}

static bool serve_write_sectors(void *owner, Registers *regs)
{
    return serve_sectors(owner, regs, true);
}

static bool serve_idle(void *owner, Registers *regs)
{
    (void)regs;
    services_note_idle_poll(((Dos *)owner)->services);
    return true;
}

static bool serve_fast_output(void *owner, Registers *regs)
{
    pc_console_write(((Dos *)owner)->pc, STREAM_OUTPUT, &regs->al, 1);
    return true;
}

/* With no network, the installation check and the critical-section hooks have nothing to do. */
static bool serve_network(void *owner, Registers *regs)
{
    (void)owner;
    return regs->ah == 0 || regs->ah >= NETWORK_FIRST_HOOK;
}

static DosError report_installed(Dos *dos, Registers *regs)
{
    (void)dos;
    regs->al = INSTALLED;
    return DOS_OK;
}

static DosError get_data_segment(Dos *dos, Registers *regs)
{
    (void)dos;
    regs->ds = DATA_SEGMENT;
    return DOS_OK;
}

static DosError get_file_entry(Dos *dos, Registers *regs)
{
    (void)dos;
    set_flag(regs, FLAG_CF, regs->bx >= FILE_COUNT);
    if (regs->bx >= FILE_COUNT)
        return DOS_INVALID_HANDLE;
    regs->es = DATA_SEGMENT;
    regs->di = (uint16_t)(sft_address(regs->bx) - DATA_BASE);
    return DOS_OK;
}

static DosError get_handle_slot(Dos *dos, Registers *regs)
{
    uint16_t psp = dos_current_psp(dos);
    bool exists = handle_slot(dos, psp, regs->bx) != 0;
    set_flag(regs, FLAG_CF, !exists);
    if (!exists) {
        regs->al = DOS_INVALID_HANDLE;
        return DOS_INVALID_HANDLE;
    }
    FarPointer table = memory_read_far(dos->memory, real_address(psp, PSP_HANDLE_TABLE));
    regs->es = table.segment;
    regs->di = table.offset + regs->bx;
    return DOS_OK;
}

static DosError release_time_slice(Dos *dos, Registers *regs)
{
    services_note_idle_poll(dos->services);
    regs->al = 0;
    return DOS_OK;
}

static DosError query_hma(Dos *dos, Registers *regs)
{
    (void)dos;
    regs->bx = 0;
    regs->es = regs->di = NO_HMA;
    return DOS_OK;
}

static const DosFunction multiplex_functions[] = {
    {{AX(0x1000), "is SHARE installed", "-> state=al"}, report_installed, RETURNS_NOTHING},
    {{AX(0x1100), "is a redirector installed", "-> state=al"}, call_nothing, RETURNS_NOTHING},
    {{AX(0x1200), "are DOS's internals there", "-> state=al"}, report_installed, RETURNS_NOTHING},
    {{AX(0x1203), "get DOS's data segment", "-> data=ds:seg"}, get_data_segment, RETURNS_NOTHING},
    {{AX(0x1216), "get file table entry", "index=bx -> entry=es:di:ptr"},
     get_file_entry,
     RETURNS_NOTHING},
    {{AX(0x1220), "get handle table entry", "handle=bx -> entry=es:di:ptr"},
     get_handle_slot,
     RETURNS_NOTHING},
    {{AX(0x122E), "get message table", "which=dl -> table=es:di:ptr"},
     call_get_message_table,
     RETURNS_NOTHING},
    {{AX(0x1600), "is Windows running", "-> version=al"}, call_nothing, RETURNS_NOTHING},
    {{AX(0x1680), "release time slice", ""}, release_time_slice, RETURNS_NOTHING},
    {{AX(0x4A01), "get free HMA space", "-> bytes=bx"}, query_hma, RETURNS_NOTHING},
    {{AX(0x4A02), "allocate HMA space", "bytes=bx -> block=es:di:ptr"}, query_hma, RETURNS_NOTHING},
};

const CallTable multiplex_calls = CALL_TABLE("mux", "DOS multiplex (Int 2Fh)", multiplex_functions);

static bool serve_multiplex(void *owner, Registers *regs)
{
    Dos *dos = owner;
    const DosFunction *function = call_find(&multiplex_calls, regs->ax);
    if (!function)
        return false;
    Call call;
    call_begin(dos->services, &call, &multiplex_calls, &function->info, regs);
    DosError error = function->handler(dos, regs);
    call_end(dos->services, &call, regs, dos_error_name(error));
    return true;
}

/* The BIOS knows nothing of DOS's redirection, but users expect it to catch all output. */
static bool capture_teletype(void *owner, const uint8_t *bytes, size_t length)
{
    Dos *dos = owner;
    const OpenFile *output = handle_file(dos, HANDLE_OUTPUT);
    if (!output || output->operations == &stream_operations ||
        output->operations == &console_operations)
        return false;
    print_bytes(dos, bytes, length);
    return true;
}

void interrupts_create(Dos *dos)
{
    static const struct {
        uint8_t vector;
        InterruptHandler *handler;
    } handlers[] = {
        {VECTOR_BREAK, serve_ctrl_break},
        {VECTOR_TERMINATE, serve_exit},
        {VECTOR_DOS, serve_int21},
        {VECTOR_CTRL_C, serve_ctrl_c},
        {VECTOR_CRITICAL_ERROR, serve_critical_error},
        {VECTOR_READ_SECTORS, serve_read_sectors},
        {VECTOR_WRITE_SECTORS, serve_write_sectors},
        {VECTOR_STAY_RESIDENT, serve_stay_resident},
        {VECTOR_IDLE, serve_idle},
        {VECTOR_FAST_OUTPUT, serve_fast_output},
        {VECTOR_NETWORK, serve_network},
        {VECTOR_MULTIPLEX, serve_multiplex},
    };
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        services_on_interrupt(dos->services, handlers[i].vector, handlers[i].handler, dos);
    pc_capture_teletype(dos->pc, capture_teletype, dos);
}
