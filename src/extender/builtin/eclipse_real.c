/* Eclipse's calls to real mode: interrupts, real procedures, and the signals that come back. */
#include "extender/builtin/builtin.h"
#include "format/format.h"

enum {
    TRANSACTION_BYTES = 4 * KIB,
    DOS_LOAD_OVERLAY = 0x4B03,
    COM_START = 0x100,
};

/* The book gives this order. */
typedef struct {
    uint16_t ax, bx, cx, dx, flags, si, di, ds, es;
} MachineState;

int eclipse_interrupt_real_mode(Program *program, Registers *regs)
{
    Client *client = program->client;
    uint32_t offset = client_offset(client, regs->edx);
    MachineState state;
    if (!client_read(client, regs->ds, offset, &state, sizeof state))
        return DOS_INVALID_DATA;
    Registers real = {.eflags = regs->eflags & ~FLAG_TF};
    real.ax = state.ax;
    real.bx = state.bx;
    real.cx = state.cx;
    real.dx = state.dx;
    real.si = state.si;
    real.di = state.di;
    real.ds = state.ds;
    real.es = state.es;
    if (!real_interrupt(client, regs->al, &real, false))
        return CALL_SETS_FLAGS;
    state = (MachineState){real.ax, real.bx, real.cx, real.dx, real.flags,
                           real.si, real.di, real.ds, real.es};
    client_write(client, regs->ds, offset, &state, MIN(regs->bx, (uint32_t)sizeof state));
    return CALL_OK;
}

/* How much memory a real-mode program needs, and where in it the image and the entry lie. */
typedef struct {
    uint16_t paragraphs;
    uint16_t image;
    FarPointer entry;
} Layout;

static DosError read_layout(Dos *dos, const char *path, Layout *layout)
{
    uint8_t bytes[FORMAT_HEAD_BYTES];
    FileHead head = {.bytes = bytes};
    uint32_t length = 0;
    uint16_t handle;
    DosError error = dos_open(dos, path, 0, &handle);
    if (error != DOS_OK)
        return error;
    dos_read_bytes(dos, handle, bytes, sizeof bytes, &length);
    dos_seek(dos, handle, DOS_SEEK_FROM_END, 0, &head.file_size);
    dos_close(dos, handle);
    head.length = length;

    MzHeader header;
    *layout = (Layout){SEGMENT_BYTES / PARAGRAPH, COM_START / PARAGRAPH, far_pointer(0, COM_START)};
    if (!mz_has_signature(head))
        return head.file_size <= COM_MAX_BYTES ? DOS_OK : DOS_INVALID_FORMAT;
    if (!mz_parse(head, &header, &(Error){0}))
        return DOS_INVALID_FORMAT;
    *layout = (Layout){(uint16_t)MIN(header.image_paragraphs + header.min_extra, UINT16_MAX), 0,
                       far_pointer(header.cs, header.ip)};
    return DOS_OK;
}

int eclipse_load_procedure(Program *program, Registers *regs)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    uint32_t handle = 0;
    while (handle < MOST_REAL_PROCEDURES && program->procedures[handle].segment)
        handle++;
    struct {
        uint16_t segment, addend;
        char path[PATH_BYTES];
    } request = {0};
    FarPointer copy;
    if (handle == MOST_REAL_PROCEDURES || !transfer_take(client, sizeof request, &copy))
        return DOS_TOO_MANY_OPEN_FILES;
    Reach name = client_reach(client, regs->ds, client_offset(client, regs->edx), false);
    memory_read_string(extender->memory, name.address, '\0', request.path, sizeof request.path);
    Layout layout;
    uint16_t segment = 0;
    DosError error = read_layout(extender->dos, request.path, &layout);
    if (error != DOS_OK ||
        (error = dos_allocate(extender->dos, &layout.paragraphs, &segment)) != DOS_OK)
        return error;

    request.segment = request.addend = segment + layout.image;
    memory_write(extender->memory, far_address(copy), &request, sizeof request);
    Registers real = real_registers_for(client, regs);
    real.ax = DOS_LOAD_OVERLAY;
    real.bx = copy.offset;
    real.dx = (uint16_t)(copy.offset + sizeof request - sizeof request.path);
    if (!real_interrupt(client, VECTOR_DOS, &real, true))
        return CALL_SETS_FLAGS;
    if (real.eflags & FLAG_CF) {
        dos_free(extender->dos, segment);
        return real.ax;
    }
    program->procedures[handle] =
        (RealProcedure){.segment = segment,
                        .entry = far_pointer(segment + layout.entry.segment, layout.entry.offset)};
    client_set_offset(client, &regs->eax, handle + 1);
    return CALL_OK;
}

static RealProcedure *procedure_in_al(Program *program, const Registers *regs)
{
    bool exists = regs->al >= 1 && regs->al <= MOST_REAL_PROCEDURES &&
                  program->procedures[regs->al - 1].segment;
    return exists ? &program->procedures[regs->al - 1] : NULL;
}

static void serve_signal(void *owner)
{
    Extender *extender = owner;
    Client *client = extender->client;
    if (!client || cpu_uses_selectors(extender->cpu)) {
        services_fail(
            extender->services, EXIT_FAULTED,
            "a real procedure's signal came when its program was not waiting in real mode");
        return;
    }
    Registers real = services_registers(extender->services);
    real.ip = real_pop(extender->memory, &real);
    real.cs = real_pop(extender->memory, &real);
    Program *program = &extender->builtins->programs[client->number - 1];
    const RealProcedure *procedure = procedure_in_al(program, &real);
    Registers regs = real;
    regs.ds = regs.es = regs.fs = regs.gs = program->data_selector;
    if (procedure && procedure->signal_handler.selector)
        call_up(client, procedure->signal_handler, regs, &real, (Bytes){0});
    else
        services_set_registers(extender->services, &real);
}

/* The procedure gets its handle in AL, the buffer at DS:DX and the signal's entry at ES:DI. */
int eclipse_call_procedure(Program *program, Registers *regs)
{
    Client *client = program->client;
    Extender *extender = client->extender;
    const RealProcedure *procedure = procedure_in_al(program, regs);
    if (!procedure)
        return DOS_INVALID_HANDLE;
    Reach buffer = client_reach(client, regs->ds, client_offset(client, regs->edx), regs->bx != 0);
    FarPointer copy;
    if (MAX(regs->cx, regs->bx) > MIN(buffer.room, TRANSACTION_BYTES) ||
        !transfer_take(client, MAX(regs->cx, regs->bx), &copy))
        return DOS_INVALID_DATA;
    FarPointer *signal = &extender->builtins->signal_entry;
    if (!signal->segment)
        *signal = services_add_trap(extender->services, serve_signal, extender);

    memory_fill(extender->memory, far_address(copy), 0, regs->bx);
    memory_move(extender->memory, far_address(copy), buffer.address, regs->cx);
    Registers real = real_registers_for(client, regs);
    real.dx = copy.offset;
    real.es = signal->segment;
    real.di = signal->offset;
    services_call_far(extender->services, procedure->entry, &real);
    memory_move(extender->memory, buffer.address, far_address(copy), regs->bx);
    client_set_offset(client, &regs->eax, real.ax);
    return CALL_OK;
}

int eclipse_set_signal_handler(Program *program, Registers *regs)
{
    RealProcedure *procedure = procedure_in_al(program, regs);
    if (!procedure)
        return DOS_INVALID_HANDLE;
    procedure->signal_handler =
        (ProtectedPointer){client_offset(program->client, regs->edx), regs->ds};
    return CALL_OK;
}

int eclipse_signal(Program *program, Registers *regs)
{
    const RealProcedure *procedure = procedure_in_al(program, regs);
    if (!procedure || !procedure->signal_handler.selector)
        return DOS_INVALID_HANDLE;
    Registers given = *regs;
    client_call_procedure(program->client, procedure->signal_handler, &given, NULL, 0);
    return CALL_OK;
}
