/* EXEC from protected mode: all that the child gets is copied to conventional memory. */
#include "extender/core.h"

enum {
    TAIL_BYTES = 128,
    LONGEST_PATH = 260,
    LONGEST_ENVIRONMENT = 32 * KIB,
    DOS_EXEC_AND_RUN = 0x4B00,
};

/* As it lies in guest memory. */
typedef struct {
    uint16_t environment;
    FarPointer pointers[3];
} ExecBlock;

static bool copy_to_buffer(Client *client, ProtectedPointer from, uint32_t length, FarPointer *copy)
{
    Memory *memory = client->extender->memory;
    Reach reach = client_reach(client, from.selector, from.offset, false);
    if (!transfer_take(client, length, copy))
        return false;
    memory_fill(memory, far_address(*copy), 0, length);
    memory_move(memory, far_address(*copy), reach.address, MIN(length, reach.room));
    return true;
}

/* Returns the conventional block that it made, or 0 if the environment is already low. */
static uint16_t lower_environment(Client *client, ProtectedPointer strings, uint16_t *segment)
{
    Extender *extender = client->extender;
    Reach reach = client_reach(client, strings.selector, strings.offset, false);
    *segment = 0;
    if (reach.room == 0 ||
        (strings.offset == 0 && segment_of_selector(extender, strings.selector, segment)))
        return 0;
    uint32_t length = 2;
    while (length < MIN(reach.room, LONGEST_ENVIRONMENT) &&
           memory_read16(extender->memory, reach.address + length - 2) != 0)
        length++;
    uint16_t size = (uint16_t)(length / PARAGRAPH + 1);
    if (dos_allocate(extender->dos, &size, segment) != DOS_OK)
        return *segment = 0;
    memory_move(extender->memory, real_address(*segment, 0), reach.address, length);
    return *segment;
}

bool translate_exec(Client *client, Registers *regs, ExecPointers pointers)
{
    Extender *extender = client->extender;
    static const uint32_t lengths[] = {TAIL_BYTES, FCB_BYTES, FCB_BYTES};
    ExecBlock block;
    ProtectedPointer path = {client_offset(client, regs->edx), regs->ds};
    FarPointer path_copy;
    FarPointer block_copy;
    bool fits = copy_to_buffer(client, path, LONGEST_PATH, &path_copy) &&
                transfer_take(client, sizeof block, &block_copy);
    for (size_t i = 0; fits && i < COUNT_OF(lengths); i++)
        fits = copy_to_buffer(client, pointers.tail_and_fcbs[i], lengths[i], &block.pointers[i]);
    if (!fits)
        return report_dos_error(regs, DOS_INVALID_DATA);

    if (!pointers.environment.selector)
        pointers.environment = (ProtectedPointer){
            0, memory_read16(extender->memory, real_address(client->psp, PSP_ENVIRONMENT))};
    uint16_t borrowed = lower_environment(client, pointers.environment, &block.environment);
    memory_write(extender->memory, far_address(block_copy), &block, sizeof block);
    Registers real = real_registers_for(client, regs);
    real.ax = DOS_EXEC_AND_RUN;
    real.dx = path_copy.offset;
    real.bx = block_copy.offset;
    if (!real_interrupt(client, VECTOR_DOS, &real, true))
        return false;
    if (borrowed)
        dos_free(extender->dos, borrowed);
    return report_dos_error(regs, real.eflags & FLAG_CF ? (DosError)real.ax : DOS_OK);
}

/* A 32-bit client's block has the three pointers, each padded to eight bytes, and no environment.
 */
static bool read_block_32(Client *client, const Registers *regs, ExecPointers *pointers)
{
    enum { OFFSET = 0, SELECTOR = 4, POINTER_BYTES = 6, STRIDE = 8 };
    uint8_t block[(COUNT_OF(pointers->tail_and_fcbs) - 1) * STRIDE + POINTER_BYTES];
    if (!client_read(client, regs->es, regs->ebx, block, sizeof block))
        return false;
    for (size_t i = 0; i < COUNT_OF(pointers->tail_and_fcbs); i++) {
        const uint8_t *pointer = block + i * STRIDE;
        pointers->tail_and_fcbs[i] =
            (ProtectedPointer){load32(pointer + OFFSET), load16(pointer + SELECTOR)};
    }
    return true;
}

static bool read_block_16(Client *client, const Registers *regs, ExecPointers *pointers)
{
    ExecBlock block;
    if (!client_read(client, regs->es, regs->bx, &block, sizeof block))
        return false;
    pointers->environment.selector = block.environment;
    for (size_t i = 0; i < COUNT_OF(block.pointers); i++)
        pointers->tail_and_fcbs[i] =
            (ProtectedPointer){block.pointers[i].offset, block.pointers[i].segment};
    return true;
}

bool translate_exec_call(Client *client, Registers *regs)
{
    if (regs->ax != DOS_EXEC_AND_RUN)
        return translate_client_call(client, VECTOR_DOS, "path=ds:dx:str block=es:bx:in[4]", regs);
    ExecPointers pointers = {0};
    bool is_read = client->is_32_bit ? read_block_32(client, regs, &pointers)
                                     : read_block_16(client, regs, &pointers);
    return is_read ? translate_exec(client, regs, pointers)
                   : report_dos_error(regs, DOS_INVALID_DATA);
}
