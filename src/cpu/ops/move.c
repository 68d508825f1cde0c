/* Moves between registers, segment registers, memory and the stack. */
#include "cpu/ops/handlers.h"
#include "cpu/protection.h"

enum {
    OPCODE_LES = 0xC4,
    OPCODE_LDS = 0xC5,
    ENTER_LEVEL_MASK = 31,
};

INLINE void move_extended(Cpu *cpu, const Instruction *in, Form form, unsigned from, bool is_signed)
{
    uint32_t value = read_operand(cpu, in, (Form){from, form.memory});
    write_register(cpu, in->reg, form.size, is_signed ? (uint32_t)sign_extend(value, from) : value);
}

INLINE void move_on_condition(Cpu *cpu, const Instruction *in, Form form)
{
    uint32_t value = read_operand(cpu, in, form);
    uint32_t old = cpu->regs.gpr[in->reg];
    write_register(cpu, in->reg, form.size, opcode_condition_holds(cpu, in) ? value : old);
}

INLINE void exchange(Cpu *cpu, const Instruction *in, Form form)
{
    Target target = open_target(cpu, in, form);
    write_target(cpu, in, form, target, read_register(cpu, in->reg, form.size));
    write_register(cpu, in->reg, form.size, target.value);
}

static void widen_accumulator(Cpu *cpu, const Instruction *in)
{
    write_register(cpu, GPR_AX, in->size, sign_extend(cpu->regs.eax, in->size / 2));
}

static void spread_sign(Cpu *cpu, const Instruction *in)
{
    write_register(cpu, GPR_DX, in->size, top_bit(cpu->regs.eax, in->size) ? UINT32_MAX : 0);
}

static void translate_byte(Cpu *cpu, const Instruction *in)
{
    uint32_t offset = (cpu->regs.ebx + cpu->regs.al) & in->address_mask;
    write_register(cpu, GPR_AX, 1, access_read(cpu, in->segment, offset, 1));
}

static void do_nothing(Cpu *cpu, const Instruction *in)
{
    (void)cpu;
    (void)in;
}

static void compare_and_exchange8(Cpu *cpu, const Instruction *in)
{
    CpuRegisters *regs = &cpu->regs;
    uint32_t offset = operand_offset(cpu, in);
    uint32_t found[2];
    access_probe(cpu, in->segment, offset, sizeof found, ACCESS_WRITE);
    access_read_block(cpu, in->segment, offset, found, sizeof found);

    bool equal = found[0] == regs->eax && found[1] == regs->edx;
    if (equal)
        access_write_block(cpu, in->segment, offset, (uint32_t[]){regs->ebx, regs->ecx}, 8);
    regs->eax = found[0];
    regs->edx = found[1];
    set_flags(cpu, FLAG_ZF, flag_if(equal, FLAG_ZF));
}

/* ---- Segment registers ---- */

/* Nothing may come between a load of SS and the load of SP that follows it. */
static void load_with_shadow(Cpu *cpu, SegmentIndex index, uint16_t selector)
{
    segment_load(cpu, index, selector);
    if (index == SEG_SS) {
        cpu->interrupt_shadow = true;
        interpreter_of(cpu)->loaded_ss = true;
        interpreter_recheck(cpu);
    }
}

static void move_from_segment(Cpu *cpu, const Instruction *in)
{
    write_selector_operand(cpu, in, cpu->regs.seg[in->reg].selector);
}

static void move_to_segment(Cpu *cpu, const Instruction *in)
{
    load_with_shadow(cpu, in->reg, read_selector_operand(cpu, in));
}

static void load_pointer(Cpu *cpu, const Instruction *in)
{
    SegmentIndex index = in->opcode & 7;
    if (in->opcode == OPCODE_LES || in->opcode == OPCODE_LDS)
        index = in->opcode == OPCODE_LES ? SEG_ES : SEG_DS;
    uint32_t offset = read_operand(cpu, in, form_of(in));
    segment_load(cpu, index, (uint16_t)read_second_part(cpu, in, 2));
    write_register(cpu, in->reg, in->size, offset);
}

static SegmentIndex segment_in_opcode(const Instruction *in)
{
    return in->opcode >> 3 & 7;
}

static void push_segment(Cpu *cpu, const Instruction *in)
{
    push(cpu, in->size, cpu->regs.seg[segment_in_opcode(in)].selector);
}

static void pop_segment(Cpu *cpu, const Instruction *in)
{
    uint32_t esp = moved_esp(cpu, in->size);
    load_with_shadow(cpu, segment_in_opcode(in), (uint16_t)peek(cpu, 0, 2));
    cpu->regs.esp = esp;
}

/* ---- The stack ---- */

INLINE void pop_operand(Cpu *cpu, const Instruction *in, Form form)
{
    uint32_t value = peek(cpu, 0, form.size);
    uint32_t esp = moved_esp(cpu, form.size);
    if (form.memory) {
        /* An address based on ESP sees it after the pop. */
        uint32_t ahead = in->base == GPR_SP ? esp - cpu->regs.esp : 0;
        access_write(cpu, in->segment, operand_offset(cpu, in) + ahead, form.size, value);
    }
    cpu->regs.esp = esp;
    if (!form.memory)
        write_register(cpu, in->rm, form.size, value);
}

static void push_all(Cpu *cpu, const Instruction *in)
{
    Stack stack = stack_current(cpu);
    for (unsigned i = 0; i < GPR_COUNT; i++)
        stack_push(cpu, &stack, in->size, cpu->regs.gpr[i]);
    cpu->regs.esp = stack.pointer;
}

static void pop_all(Cpu *cpu, const Instruction *in)
{
    uint32_t values[GPR_COUNT];
    Stack stack = stack_current(cpu);
    for (unsigned i = GPR_COUNT; i-- > 0;)
        values[i] = stack_pop(cpu, &stack, in->size);
    for (unsigned i = 0; i < GPR_COUNT; i++)
        write_register(cpu, i, in->size, values[i]);
    cpu->regs.esp = stack.pointer;
}

static void push_flags(Cpu *cpu, const Instruction *in)
{
    require_v86_privilege(cpu);
    push(cpu, in->size, cpu->regs.eflags & ~(uint32_t)(FLAG_VM | FLAG_RF));
}

static void pop_flags(Cpu *cpu, const Instruction *in)
{
    require_v86_privilege(cpu);
    eflags_load(cpu, peek(cpu, 0, in->size) & ~(uint32_t)FLAG_RF, eflags_writable(cpu, in->size));
    cpu->regs.esp = moved_esp(cpu, in->size);
}

static void enter_frame(Cpu *cpu, const Instruction *in)
{
    unsigned size = in->size;
    unsigned level = in->second_immediate & ENTER_LEVEL_MASK;
    Stack stack = stack_current(cpu);
    uint32_t mask = stack_mask(stack.segment);
    stack_push(cpu, &stack, size, cpu->regs.ebp);

    uint32_t frame = stack.pointer;
    for (unsigned i = 1; i < level; i++) {
        uint32_t outer = access_read(cpu, SEG_SS, (cpu->regs.ebp - i * size) & mask, size);
        stack_push(cpu, &stack, size, outer);
    }
    if (level > 0)
        stack_push(cpu, &stack, size, frame);
    stack_move(&stack, -in->immediate);
    if (cpu->model != CPU_286)
        access_probe(cpu, SEG_SS, stack.pointer & mask, size, ACCESS_WRITE);

    write_register(cpu, GPR_BP, size, frame);
    cpu->regs.esp = stack.pointer;
}

static void leave_frame(Cpu *cpu, const Instruction *in)
{
    uint32_t mask = stack_mask(&cpu->regs.seg[SEG_SS]);
    uint32_t outer = access_read(cpu, SEG_SS, cpu->regs.ebp & mask, in->size);
    cpu->regs.esp = merge_bits(cpu->regs.esp, cpu->regs.ebp + in->size, mask);
    write_register(cpu, GPR_BP, in->size, outer);
}

SPECIALISE(mov, write_operand(cpu, in, form, read_register(cpu, in->reg, form.size)))
SPECIALISE(mov_to_reg, write_register(cpu, in->reg, form.size, read_operand(cpu, in, form)))
SPECIALISE(mov_imm, write_operand(cpu, in, form, in->immediate))
SPECIALISE(xchg, exchange(cpu, in, form))
SPECIALISE_WIDE(cmov, move_on_condition(cpu, in, form))
SPECIALISE_WIDE(movzx_byte, move_extended(cpu, in, form, 1, false))
SPECIALISE_WIDE(movzx_word, move_extended(cpu, in, form, 2, false))
SPECIALISE_WIDE(movsx_byte, move_extended(cpu, in, form, 1, true))
SPECIALISE_WIDE(movsx_word, move_extended(cpu, in, form, 2, true))
SPECIALISE_WIDE(push, push(cpu, form.size, read_operand(cpu, in, form)))
SPECIALISE_WIDE(pop, pop_operand(cpu, in, form))
SPECIALISE_SIZES(push_imm, push(cpu, form.size, in->immediate))
SPECIALISE_SIZES(lea, write_register(cpu, in->reg, form.size, operand_offset(cpu, in)))

// clang-format off
const Handlers move_handlers[] = {
    ROW(OP_MOV) = ALL_FORMS(mov),
    ROW(OP_MOV_TO_REG) = ALL_FORMS(mov_to_reg),
    ROW(OP_MOV_IMM) = ALL_FORMS(mov_imm),
    ROW(OP_CMOV) = WIDE_FORMS(cmov),
    ROW(OP_LEA) = EACH_SIZE(lea),
    ROW(OP_XCHG) = ALL_FORMS(xchg),
    ROW(OP_MOVZX_BYTE) = WIDE_FORMS(movzx_byte),
    ROW(OP_MOVZX_WORD) = WIDE_FORMS(movzx_word),
    ROW(OP_MOVSX_BYTE) = WIDE_FORMS(movsx_byte),
    ROW(OP_MOVSX_WORD) = WIDE_FORMS(movsx_word),
    ROW(OP_CBW) = ONE_FORM(widen_accumulator),
    ROW(OP_CWD) = ONE_FORM(spread_sign),
    ROW(OP_XLAT) = ONE_FORM(translate_byte),
    ROW(OP_NOP) = ONE_FORM(do_nothing),
    ROW(OP_CMPXCHG8B) = ONE_FORM(compare_and_exchange8),
    ROW(OP_FROM_SEGMENT) = ONE_FORM(move_from_segment),
    ROW(OP_TO_SEGMENT) = ONE_FORM(move_to_segment),
    ROW(OP_LOAD_POINTER) = ONE_FORM(load_pointer),
    ROW(OP_PUSH) = WIDE_FORMS(push),
    ROW(OP_PUSH_IMM) = EACH_SIZE(push_imm),
    ROW(OP_PUSH_SEGMENT) = ONE_FORM(push_segment),
    ROW(OP_PUSHA) = ONE_FORM(push_all),
    ROW(OP_PUSHF) = ONE_FORM(push_flags),
    ROW(OP_POP) = WIDE_FORMS(pop),
    ROW(OP_POP_SEGMENT) = ONE_FORM(pop_segment),
    ROW(OP_POPA) = ONE_FORM(pop_all),
    ROW(OP_POPF) = ONE_FORM(pop_flags),
    ROW(OP_ENTER) = ONE_FORM(enter_frame),
    ROW(OP_LEAVE) = ONE_FORM(leave_frame),
};
// clang-format on
