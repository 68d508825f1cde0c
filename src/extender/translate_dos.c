/* Int 21h from protected mode. Most functions need only their shapes; the rest are listed here. */
#include "extender/core.h"

enum {
    DOS_READ = 0x3F,
    DOS_FIND_FIRST = 0x4E,
    DOS_READ_LINE = 0x0A,
    COUNTRY_SET = 0xFFFF,
    FCB_FAILED = 1,

    FIND_RECORD_BYTES = 43,
    FCB_FIND_RECORD_BYTES = 40,
};

/* Each returns as translate_client_call does. */
typedef bool Translator(Client *client, Registers *regs);

typedef struct {
    CallInfo info;
    Translator *translator;
} Translation;

static const CallInfo *dos_row(const Registers *regs)
{
    return call_find(dos_calls(), regs->ax);
}

static bool translate_by_shape(Client *client, Registers *regs)
{
    const CallInfo *info = dos_row(regs);
    return translate_client_call(client, VECTOR_DOS, info ? info->shape : "", regs);
}

bool report_dos_error(Registers *regs, DosError error)
{
    if (error != DOS_OK)
        regs->ax = (uint16_t)error;
    set_flag(regs, FLAG_CF, error != DOS_OK);
    return true;
}

/* ---- Reading and writing ---- */

static bool transfer_directly(Client *client, Registers *regs, Reach buffer)
{
    Extender *extender = client->extender;
    uint32_t done = 0;
    Call call;
    call_begin(extender->services, &call, dos_calls(), dos_row(regs), regs);
    DosError error = (regs->ah == DOS_READ ? dos_read : dos_write)(
        extender->dos, regs->bx, buffer.address, buffer.room, &done);
    client_set_offset(client, &regs->eax, done);
    report_dos_error(regs, error);
    call_end(extender->services, &call, regs, error == DOS_OK ? NULL : dos_error_name(error));
    return client->is_alive;
}

/* A real-mode hook must see the data, so it goes through the buffer a piece at a time. */
static bool transfer_in_pieces(Client *client, Registers *regs, Reach buffer, FarPointer copy,
                               uint32_t capacity)
{
    Memory *memory = client->extender->memory;
    uint32_t done = 0;
    for (bool has_more = true; has_more;) {
        uint16_t length = (uint16_t)MIN(buffer.room - done, capacity);
        Registers real = real_registers_for(client, regs);
        real.ecx = length;
        real.edx = copy.offset;
        if (regs->ah != DOS_READ)
            memory_move(memory, far_address(copy), buffer.address + done, length);
        if (!real_interrupt(client, VECTOR_DOS, &real, false))
            return false;
        if (real.eflags & FLAG_CF)
            return report_dos_error(regs, (DosError)real.ax);
        if (regs->ah == DOS_READ)
            memory_move(memory, buffer.address + done, far_address(copy), MIN(real.ax, length));
        done += MIN(real.ax, length);
        has_more = real.ax == length && done < buffer.room;
    }
    client_set_offset(client, &regs->eax, done);
    return report_dos_error(regs, DOS_OK);
}

static bool read_or_write(Client *client, Registers *regs)
{
    bool reads = regs->ah == DOS_READ;
    uint32_t length = client_offset(client, regs->ecx);
    Reach buffer = client_reach(client, regs->ds, client_offset(client, regs->edx), reads);
    /* Programs ask for more than they have room for when they know that the file is short. */
    if (buffer.room < length && (!reads || buffer.room == 0))
        return report_dos_error(regs, DOS_ACCESS_DENIED);
    buffer.room = MIN(buffer.room, length);
    if (!services_is_hooked(client->extender->services, VECTOR_DOS))
        return transfer_directly(client, regs, buffer);

    /* A quarter is left for calls made by the client's interrupt handlers. */
    uint32_t capacity = transfer_room(client) / 4 * 3;
    FarPointer copy;
    if (capacity == 0 || !transfer_take(client, capacity, &copy))
        return report_dos_error(regs, DOS_OUT_OF_MEMORY);
    return transfer_in_pieces(client, regs, buffer, copy, capacity);
}

static bool read_line(Client *client, Registers *regs)
{
    bool has_buffer = regs->ah == DOS_READ_LINE || regs->al == DOS_READ_LINE;
    return translate_client_call(client, VECTOR_DOS, has_buffer ? "line=ds:dx:inout[257]" : "",
                                 regs);
}

/* ---- The DTA ---- */

static Reach dta_reach(Client *client)
{
    return client_reach(client, client->dta.selector, client->dta.offset, true);
}

static bool has_high_dta(Client *client)
{
    return client->dta.selector && dta_reach(client).address >= MIB;
}

static bool set_dta(Client *client, Registers *regs)
{
    client->dta = (ProtectedPointer){client_offset(client, regs->edx), regs->ds};
    uint32_t address = dta_reach(client).address;
    if (address < MIB)
        dos_set_dta(client->extender->dos,
                    far_pointer((uint16_t)(address / PARAGRAPH), address % PARAGRAPH));
    return true;
}

static uint16_t selector_of_psp(Client *client, uint16_t psp)
{
    uint16_t segment;
    if (segment_of_selector(client->extender, client->psp_selector, &segment) && segment == psp)
        return client->psp_selector;
    return selector_of_segment(client, psp);
}

static bool get_dta(Client *client, Registers *regs)
{
    ProtectedPointer dta = client->dta;
    if (!dta.selector) {
        FarPointer real = dos_dta(client->extender->dos);
        dta = (ProtectedPointer){real.offset, selector_of_psp(client, real.segment)};
    }
    regs->es = dta.selector;
    client_set_offset(client, &regs->ebx, dta.offset);
    return true;
}

static bool find_file(Client *client, Registers *regs)
{
    Extender *extender = client->extender;
    if (!client->dta.selector)
        return translate_by_shape(client, regs);
    Reach dta = dta_reach(client);
    uint32_t length = regs->ah >= DOS_FIND_FIRST ? FIND_RECORD_BYTES : FCB_FIND_RECORD_BYTES;
    FarPointer copy;
    if (!transfer_take(client, length, &copy))
        return report_dos_error(regs, DOS_OUT_OF_MEMORY);

    FarPointer real_dta = dos_dta(extender->dos);
    memory_move(extender->memory, far_address(copy), dta.address, MIN(length, dta.room));
    dos_set_dta(extender->dos, copy);
    if (!translate_by_shape(client, regs))
        return false;
    dos_set_dta(extender->dos, real_dta);
    memory_move(extender->memory, dta.address, far_address(copy), MIN(length, dta.room));
    return true;
}

static bool transfer_records(Client *client, Registers *regs)
{
    if (!has_high_dta(client))
        return translate_by_shape(client, regs);
    call_unknown(client->extender->services, dos_calls()->service, regs);
    regs->al = FCB_FAILED;
    return true;
}

/* ---- Vectors, memory and PSPs, which are the client's and not real mode's ---- */

static bool set_vector(Client *client, Registers *regs)
{
    client_set_vector(client, regs->al,
                      (ProtectedPointer){client_offset(client, regs->edx), regs->ds});
    return true;
}

static bool get_vector(Client *client, Registers *regs)
{
    ProtectedPointer handler = client_vector(client, regs->al);
    regs->es = handler.selector;
    client_set_offset(client, &regs->ebx, handler.offset);
    return true;
}

/* As in Windows, the memory is extended, and the program gets a selector. */
static bool allocate_memory(Client *client, Registers *regs)
{
    uint32_t paragraphs = client_offset(client, regs->ebx);
    uint16_t selector = tiled_block_allocate(client, (uint64_t)paragraphs * PARAGRAPH);
    if (!selector) {
        uint32_t largest =
            pool_usage(client->extender->pool).largest_run * (PAGE_BYTES / PARAGRAPH);
        client_set_offset(client, &regs->ebx, MIN(largest, paragraphs - 1));
        return report_dos_error(regs, DOS_OUT_OF_MEMORY);
    }
    client_set_offset(client, &regs->eax, selector);
    return report_dos_error(regs, DOS_OK);
}

static bool free_memory(Client *client, Registers *regs)
{
    return report_dos_error(regs, dos_block_free(client, regs->es));
}

static bool resize_memory(Client *client, Registers *regs)
{
    Block *block = tiled_block_find(client->extender, regs->es);
    if (!block)
        return report_dos_error(regs, dos_block_resize(client, regs->es, &regs->bx));
    if (tiled_block_resize(client, block, (uint64_t)client_offset(client, regs->ebx) * PARAGRAPH))
        return report_dos_error(regs, DOS_OK);
    client_set_offset(client, &regs->ebx, block->bytes / PARAGRAPH);
    return report_dos_error(regs, DOS_OUT_OF_MEMORY);
}

static bool get_psp(Client *client, Registers *regs)
{
    if (!translate_client_call(client, VECTOR_DOS, "", regs))
        return false;
    regs->bx = selector_of_psp(client, regs->bx);
    return true;
}

static bool set_psp(Client *client, Registers *regs)
{
    return translate_client_call(client, VECTOR_DOS, "psp=bx:seg", regs);
}

static bool create_psp(Client *client, Registers *regs)
{
    return translate_client_call(client, VECTOR_DOS, "psp=dx:seg", regs);
}

/* As in Windows, this ends a process that the client made with 55h, and then returns. */
static bool end_child_psp(Client *client, Registers *regs)
{
    Extender *extender = client->extender;
    uint16_t psp = dos_current_psp(extender->dos);
    if (psp == client->psp)
        return translate_by_shape(client, regs);
    uint16_t handles = memory_read16(extender->memory, real_address(psp, PSP_HANDLE_COUNT));
    for (uint16_t handle = 0; handle < handles; handle++)
        dos_close(extender->dos, handle);
    uint16_t parent = memory_read16(extender->memory, real_address(psp, PSP_PARENT));
    if (selector_record(extender, parent))
        segment_of_selector(extender, parent, &parent);
    dos_set_current_psp(extender->dos, parent);
    return report_dos_error(regs, DOS_OK);
}

/* ---- Functions whose pointers depend on their arguments ---- */

static bool get_or_set_country(Client *client, Registers *regs)
{
    const char *shape = regs->dx == COUNTRY_SET ? "" : "country=ds:dx:out[34]";
    return translate_client_call(client, VECTOR_DOS, shape, regs);
}

static bool parse_file_name(Client *client, Registers *regs)
{
    uint32_t start = regs->esi;
    uint16_t copy = (uint16_t)(REAL_STACK_BYTES + client->transfer_used);
    if (!translate_client_call(client, VECTOR_DOS, "text=ds:si:in[128] fcb=es:di:inout[16]", regs))
        return false;
    /* SI has moved along the copy, which was the first thing in the buffer. */
    if (regs->esi != start)
        client_set_offset(client, &regs->esi, start + (uint16_t)(regs->si - copy));
    return true;
}

#define ROW(function, translator)                                                                  \
    {                                                                                              \
        {AH(function), #translator, ""}, translator                                                \
    }

static const Translation translations[] = {
    ROW(0x00, end_child_psp),    ROW(0x0A, read_line),        ROW(0x0C, read_line),
    ROW(0x11, find_file),        ROW(0x12, find_file),        ROW(0x14, transfer_records),
    ROW(0x15, transfer_records), ROW(0x1A, set_dta),          ROW(0x21, transfer_records),
    ROW(0x22, transfer_records), ROW(0x25, set_vector),       ROW(0x26, create_psp),
    ROW(0x27, transfer_records), ROW(0x28, transfer_records), ROW(0x29, parse_file_name),
    ROW(0x2F, get_dta),          ROW(0x35, get_vector),       ROW(0x38, get_or_set_country),
    ROW(0x3F, read_or_write),    ROW(0x40, read_or_write),    ROW(0x48, allocate_memory),
    ROW(0x49, free_memory),      ROW(0x4A, resize_memory),    ROW(0x4B, translate_exec_call),
    ROW(0x4E, find_file),        ROW(0x4F, find_file),        ROW(0x50, set_psp),
    ROW(0x51, get_psp),          ROW(0x55, create_psp),       ROW(0x62, get_psp),
};

bool translate_dos_call(Client *client, Registers *regs)
{
    static const CallTable table = CALL_TABLE("dos", "Int 21h in protected mode", translations);
    const Translation *row = call_find(&table, regs->ax);
    uint16_t transfer_used = client->transfer_used;
    bool resumes = row ? row->translator(client, regs) : translate_by_shape(client, regs);
    client->transfer_used = transfer_used;
    return resumes;
}
