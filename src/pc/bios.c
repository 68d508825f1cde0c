/* The BIOS's frame: its ROM and data, the default handlers, absent hardware, and reset. */
#include "pc/state.h"

enum {
    EQUIPMENT_FPU = 1 << 1,
    EQUIPMENT_COLOUR_80_COLUMNS = 2 << 4,
    DISK_GET_PARAMETERS = 0x08,
    DISK_GET_TYPE = 0x15,
    DISK_BAD_COMMAND = 0x01,
    SERIAL_TIMED_OUT = 0x8000,

    RESET_VECTOR = 0xFFFF0,
    OPCODE_JUMP_FAR = 0xEA,
};

/* What the BIOS does after a reset, by the byte at CMOS_SHUTDOWN_CODE. */
typedef enum {
    SHUTDOWN_END_INTERRUPT_AND_JUMP = 0x05,
    SHUTDOWN_END_BLOCK_MOVE = 0x09,
    SHUTDOWN_JUMP = 0x0A,
    SHUTDOWN_IRET = 0x0B,
    SHUTDOWN_RETF = 0x0C,
} ShutdownCode;

bool bios_dispatch(Pc *pc, const CallTable *table, Registers *regs)
{
    const BiosFunction *function = call_find(table, regs->ax);
    if (!function)
        return false;
    Call call;
    call_begin(pc->services, &call, table, &function->info, regs);
    function->handler(pc, regs);
    call_end(pc->services, &call, regs, NULL);
    return true;
}

void bios_change_bits(Pc *pc, uint32_t address, uint8_t mask, uint8_t bits)
{
    memory_write8(pc->memory, address, (memory_read8(pc->memory, address) & ~mask) | bits);
}

void pc_admit_interrupts(Pc *pc)
{
    if (pc->cpu->interrupt_line)
        services_call_far(pc->services, pc->interrupt_window, &(Registers){0});
}

/* ---- Default handlers ---- */

static bool ignore(void *owner, Registers *regs)
{
    (void)owner;
    (void)regs;
    return true;
}

/* Returning would only repeat the fault. An INT instruction or an IRQ is let through. */
static bool serve_fault(void *owner, Registers *regs)
{
    Pc *pc = owner;
    const CpuRegisters *at = &pc->cpu->faults[0].regs;
    bool is_fault =
        pc->cpu->fault_count > 0 && at->seg[SEG_CS].selector == regs->cs && at->ip == regs->ip;
    if (is_fault)
        services_die_of_fault(pc->services);
    return is_fault;
}

/* The handler of all IRQs that have no device. */
static bool end_stray_interrupt(void *owner, Registers *regs)
{
    (void)regs;
    for (unsigned irq = IRQ_COUNT - 1; irq > IRQ_CASCADE; irq--) {
        if (pic_is_in_service(owner, irq)) {
            pic_end_interrupt(owner, irq);
            break;
        }
    }
    return true;
}

/* The PC wired its 8087 to NMI, so the AT's BIOS passes IRQ 13 on. */
static bool serve_fpu_error(void *owner, Registers *regs)
{
    Pc *pc = owner;
    pic_end_interrupt(pc, IRQ_FPU);
    Registers nested = *regs;
    services_interrupt(pc->services, VECTOR_NMI, &nested);
    return true;
}

static bool get_equipment(void *owner, Registers *regs)
{
    const Pc *pc = owner;
    regs->ax = memory_read16(pc->memory, BDA_EQUIPMENT);
    return true;
}

static bool get_memory_size(void *owner, Registers *regs)
{
    const Pc *pc = owner;
    regs->ax = memory_read16(pc->memory, BDA_MEMORY_KIB);
    return true;
}

static bool refuse_disk(void *owner, Registers *regs)
{
    const Pc *pc = owner;
    call_unknown(pc->services, "disk", regs);
    bool asks_for_type = regs->ah == DISK_GET_TYPE;
    if (regs->ah == DISK_GET_PARAMETERS)
        regs->dl = 0;
    regs->ah = asks_for_type ? 0 : DISK_BAD_COMMAND;
    set_flag(regs, FLAG_CF, !asks_for_type);
    return true;
}

static bool refuse_serial(void *owner, Registers *regs)
{
    const Pc *pc = owner;
    call_unknown(pc->services, "serial", regs);
    regs->ax = SERIAL_TIMED_OUT;
    return true;
}

/* ---- Reset ---- */

static bool reboot(void *owner, Registers *regs)
{
    (void)regs;
    Pc *pc = owner;
    pc->cmos.bytes[CMOS_SHUTDOWN_CODE] = 0;
    pc_request_reset(pc);
    return true;
}

static void serve_reset_vector(void *owner)
{
    pc_request_reset(owner);
}

static void pop_block_move_frame(Memory *memory, Registers *regs)
{
    regs->ds = real_pop(memory, regs);
    regs->es = real_pop(memory, regs);
    for (int index = GPR_DI; index >= GPR_AX; index--) {
        uint16_t value = real_pop(memory, regs);
        if (index != GPR_SP)
            regs->gpr[index] = value;
    }
    regs->ah = 0;
}

bool pc_resume_after_shutdown(Pc *pc)
{
    ShutdownCode code = pc->cmos.bytes[CMOS_SHUTDOWN_CODE];
    bool jumps = code == SHUTDOWN_JUMP || code == SHUTDOWN_END_INTERRUPT_AND_JUMP;
    if (!jumps && code != SHUTDOWN_END_BLOCK_MOVE && code != SHUTDOWN_IRET && code != SHUTDOWN_RETF)
        return false;
    pc->cmos.bytes[CMOS_SHUTDOWN_CODE] = 0;
    if (code == SHUTDOWN_END_INTERRUPT_AND_JUMP) {
        keyboard_read_data(pc);
        pic_reset(pc);
    }

    FarPointer pointer = memory_read_far(pc->memory, BDA_RESUME_POINTER);
    Registers regs = {.cs = pointer.segment, .eip = pointer.offset, .ds = BDA_BASE >> 4};
    /* Until it has memory to trust, the BIOS keeps its stack at the end of the vector table. */
    regs.sp = BDA_BASE;
    if (!jumps) {
        regs.ss = pointer.segment;
        regs.sp = pointer.offset;
        if (code == SHUTDOWN_END_BLOCK_MOVE)
            pop_block_move_frame(pc->memory, &regs);
        regs.ip = real_pop(pc->memory, &regs);
        regs.cs = real_pop(pc->memory, &regs);
        if (code != SHUTDOWN_RETF)
            regs.flags = real_pop(pc->memory, &regs);
    }

    /* Only the CPU is reset: a 286's coprocessor is another chip. */
    Fpu fpu = pc->cpu->fpu;
    bool interrupt_line = pc->cpu->interrupt_line;
    cpu_reset(pc->cpu);
    pc->cpu->fpu = fpu;
    pc->cpu->interrupt_line = interrupt_line;
    cpu_load_real_segment(pc->cpu, SEG_CS, regs.cs);
    services_set_registers(pc->services, &regs);
    return true;
}

/* ---- Installation ---- */

static void write_rom(Pc *pc)
{
    /* The reset jump, the date, and the model byte of an AT. */
    uint8_t tail[16] = {
        OPCODE_JUMP_FAR, 0, 0, 0, 0, '0', '1', '/', '0', '1', '/', '9', '2', 0, 0xFC};
    FarPointer reset = services_add_trap(pc->services, serve_reset_vector, pc);
    memcpy(tail + 1, &reset, sizeof reset);
    memory_write_rom(pc->memory, RESET_VECTOR, tail, sizeof tail);

    static const uint8_t sti_nop_retf[] = {0xFB, 0x90, 0xCB};
    pc->interrupt_window = services_add_rom(pc->services, sti_nop_retf, sizeof sti_nop_retf);
}

/*
 * Resident programs look for a null vector to call their own. Tenberry's extenders take a machine
 * whose last vectors lead to the ROM for a Hitachi, and look for its interrupt controller
 * elsewhere.
 */
static void clear_vectors(Services *services, unsigned first, unsigned last)
{
    for (unsigned vector = first; vector <= last; vector++)
        services_set_vector(services, (uint8_t)vector, far_pointer(0, 0));
}

void bios_install(Pc *pc)
{
    static const struct {
        uint8_t vector;
        InterruptHandler *handler;
    } handlers[] = {
        {VECTOR_DIVIDE, serve_fault},
        {VECTOR_DEBUG, ignore},
        {VECTOR_NMI, ignore},
        {VECTOR_BREAKPOINT, ignore},
        {VECTOR_OVERFLOW, ignore},
        {VECTOR_BOUND, serve_fault},
        {VECTOR_INVALID_OPCODE, serve_fault},
        {VECTOR_NO_FPU, serve_fault},
        {VECTOR_STACK, serve_fault},
        {VECTOR_PROTECTION, serve_fault},
        {VECTOR_EQUIPMENT, get_equipment},
        {VECTOR_MEMORY_SIZE, get_memory_size},
        {VECTOR_DISK, refuse_disk},
        {VECTOR_SERIAL, refuse_serial},
        {VECTOR_BASIC, reboot},
        {VECTOR_BOOT, reboot},
        {VECTOR_BREAK, ignore},
    };
    Services *services = pc->services;
    for (unsigned irq = IRQ_CASCADE; irq < IRQ_COUNT; irq++)
        services_on_interrupt(services, pc_irq_vector(pc, irq),
                              irq == IRQ_FPU ? serve_fpu_error : end_stray_interrupt, pc);
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        services_on_interrupt(services, handlers[i].vector, handlers[i].handler, pc);
    clear_vectors(services, VECTOR_FIRST_FREE, VECTOR_LAST_FREE);
    clear_vectors(services, VECTOR_FIRST_UNUSED, VECTOR_COUNT - 1);

    memory_write16(pc->memory, BDA_EQUIPMENT, EQUIPMENT_FPU | EQUIPMENT_COLOUR_80_COLUMNS);
    memory_write16(pc->memory, BDA_MEMORY_KIB, PC_CONVENTIONAL_END * 16 / KIB);
    write_rom(pc);
}
