/* Arithmetic and moves. Nearly all are the same instruction on the host, with other operands. */
#include "jit/translate/translator.h"

enum {
    FIRST_HIGH_BYTE = 4, /* AH; then CH, DH and BH. */
    BYTE_CL = 1,
    BYTE_CH = 5,
    BIT_TEST_ONLY = 4,
    TEST_ALIAS = 1,
};

/* An instruction with a ModRM byte, as it is to be emitted. */
typedef struct {
    unsigned opcode;
    unsigned size;
    unsigned traits;
    unsigned reg; /* A guest register, unless IS_GROUP. */
    unsigned rm;  /* A guest register, unless the instruction has a memory operand. */
    unsigned immediate_size;
    bool counts_by_cl;
} Form;

static Form form_of(const Translator *t)
{
    const Instruction *instruction = t->instruction;
    unsigned traits = t->line->rule->traits;
    return (Form){
        .opcode = instruction->opcode,
        .size = traits & BYTE_FORM ? 1 : instruction->operand_size,
        .traits = traits,
        .reg = instruction->reg,
        .rm = instruction->rm,
        .immediate_size = instruction->immediate_size,
    };
}

static bool is_high_byte(unsigned size, unsigned reg)
{
    return size == 1 && reg >= FIRST_HIGH_BYTE;
}

/* AH to BH cannot be named beside our registers, so they are worked on in a rotated copy. */
static HostRegister open_register(Translator *t, unsigned size, unsigned reg)
{
    if (!is_high_byte(size, reg))
        return host_register(reg);
    Operand whole = in_register(host_register(reg - FIRST_HIGH_BYTE));
    emit_rotate_right(t->code, 4, HOST_VALUE, whole, 8);
    return HOST_VALUE;
}

static void close_register(Translator *t, unsigned size, unsigned reg)
{
    if (is_high_byte(size, reg))
        emit_rotate_right(t->code, 4, host_register(reg - FIRST_HIGH_BYTE), in_register(HOST_VALUE),
                          24);
}

static void emit_form(Translator *t, const Form *form, unsigned reg, Operand rm)
{
    emit_modrm(t->code, form->size, form->opcode, reg, rm);
    emit_value(t->code, form->immediate_size, t->instruction->immediate);
}

/* With ECX lent to RCX, two byte registers have the same numbers on both sides. */
static void emit_between_bytes(Translator *t, const Form *form)
{
    bool uses_ecx = form->reg % 4 == BYTE_CL || form->rm % 4 == BYTE_CL;
    if (uses_ecx)
        emit_load(t->code, 4, RCX, in_register(HOST_ECX));
    emit_form(t, form, form->reg, in_register((HostRegister)form->rm));
    if (uses_ecx)
        emit_load(t->code, 4, HOST_ECX, in_register(RCX));
}

static Operand open_rm(Translator *t, const Form *form)
{
    if (t->instruction->has_memory)
        return access_operand(t, form->size, form->traits & WRITES_RM ? ACCESS_WRITE : ACCESS_READ);
    return in_register(open_register(t, form->size, form->rm));
}

static void close_rm(Translator *t, const Form *form)
{
    if (!t->instruction->has_memory && form->traits & WRITES_RM)
        close_register(t, form->size, form->rm);
}

static bool reencode(Translator *t, const Form *form)
{
    bool has_reg = !(form->traits & IS_GROUP);
    bool has_memory = t->instruction->has_memory;
    if (has_reg && !has_memory &&
        (is_high_byte(form->size, form->reg) || is_high_byte(form->size, form->rm))) {
        emit_between_bytes(t, form);
        return true;
    }
    if (!has_memory && !form->counts_by_cl && is_high_byte(form->size, form->rm) &&
        form->rm != BYTE_CH) {
        emit_form(t, form, form->reg, in_register((HostRegister)form->rm));
        return true;
    }

    Operand rm = open_rm(t, form);
    if (form->counts_by_cl) {
        rm = free_rcx(t, rm);
        emit_load(t->code, 4, RCX, in_register(HOST_ECX));
    }
    emit_form(t, form, has_reg ? open_register(t, form->size, form->reg) : form->reg, rm);
    if (has_reg && form->traits & WRITES_REG)
        close_register(t, form->size, form->reg);
    close_rm(t, form);
    return true;
}

/* `register_opcode` is the word form that takes its source from a register instead. */
static bool reencode_with_immediate(Translator *t, const Form *form, unsigned register_opcode)
{
    if (!(t->line->hints & HINT_PATCHED_IMMEDIATE))
        return reencode(t, form);
    Operand rm = free_rcx(t, open_rm(t, form));
    emit_load_patched(t, RCX, 0, form->immediate_size);
    emit_modrm(t->code, form->size, register_opcode - (form->size == 1), RCX, rm);
    close_rm(t, form);
    return true;
}

static unsigned alu_register_opcode(unsigned operation)
{
    return operation << 3 | 1;
}

bool translate_modrm(Translator *t)
{
    Form form = form_of(t);
    return reencode(t, &form);
}

bool translate_as_is(Translator *t)
{
    Form form = form_of(t);
    emit_plain(t->code, form.size, form.opcode, RAX);
    emit_value(t->code, form.immediate_size, t->instruction->immediate);
    return true;
}

bool translate_nothing(Translator *t)
{
    (void)t;
    return true;
}

bool translate_alu_immediate(Translator *t)
{
    Form form = form_of(t);
    /* Opcode 82 is a second 80, which x86-64 has dropped. */
    if (form.size == 1)
        form.opcode = X86_ALU_IMMEDIATE - 1;
    if (form.reg == ALU_CMP)
        form.traits &= ~WRITES_RM;
    return reencode_with_immediate(t, &form, alu_register_opcode(form.reg));
}

bool translate_accumulator(Translator *t)
{
    if (!(t->line->hints & HINT_PATCHED_IMMEDIATE))
        return translate_as_is(t);
    Form form = form_of(t);
    form.rm = GPR_AX;
    return reencode_with_immediate(t, &form, alu_register_opcode(form.opcode >> 3));
}

bool translate_move_immediate(Translator *t)
{
    Form form = form_of(t);
    if (!(form.traits & IS_GROUP)) {
        form.rm = form.opcode & 7;
        form.reg = 0;
        form.traits |= IS_GROUP | WRITES_RM;
        form.opcode = X86_STORE_IMMEDIATE - (form.size == 1);
    }
    return reencode_with_immediate(t, &form, X86_STORE);
}

bool translate_unary(Translator *t)
{
    Form form = form_of(t);
    if (form.reg == TEST_ALIAS)
        form.reg = UNARY_TEST;
    if (form.reg != UNARY_NOT && form.reg != UNARY_NEG)
        form.traits &= ~WRITES_RM;
    return reencode(t, &form);
}

bool translate_shift_by_cl(Translator *t)
{
    Form form = form_of(t);
    form.counts_by_cl = true;
    return reencode(t, &form);
}

/* A bit number in a register reaches beyond the operand; the interpreter checks where. */
bool translate_bit_test(Translator *t)
{
    Form form = form_of(t);
    if (!(form.traits & IS_GROUP) && t->instruction->has_memory)
        return false;
    if (form.traits & IS_GROUP && form.reg == BIT_TEST_ONLY)
        form.traits &= ~WRITES_RM;
    return reencode(t, &form);
}

/* x86-64 has given the one-byte forms to its REX prefix. */
bool translate_increment(Translator *t)
{
    unsigned opcode = t->instruction->opcode;
    emit_modrm(t->code, t->instruction->operand_size, X86_INDIRECT, opcode >> 3 & 1,
               in_register(host_register(opcode & 7)));
    return true;
}

bool translate_move_offset(Translator *t)
{
    Form form = form_of(t);
    form.opcode = (form.traits & WRITES_RM ? X86_STORE : X86_LOAD) - (form.size == 1);
    form.reg = GPR_AX;
    form.immediate_size = 0;
    return reencode(t, &form);
}

bool translate_extend(Translator *t)
{
    Form source = form_of(t);
    source.size = source.traits & BYTE_FORM ? 1 : 2;
    emit_modrm(t->code, t->instruction->operand_size, source.opcode, host_register(source.reg),
               open_rm(t, &source));
    return true;
}

bool translate_lea(Translator *t)
{
    const Instruction *instruction = t->instruction;
    HostRegister to = host_register(instruction->reg);
    emit_lea(t->code, instruction->operand_size, to, effective_address(t));
    if (instruction->operand_size > instruction->address_size)
        emit_load_extended(t->code, 2, to, in_register(to));
    return true;
}

/* The host would lock the bus for an XCHG with memory. */
bool translate_exchange(Translator *t)
{
    Form form = form_of(t);
    if (!t->instruction->has_memory)
        return reencode(t, &form);
    Operand memory = free_rcx(t, open_rm(t, &form));
    HostRegister reg = open_register(t, form.size, form.reg);
    emit_load_extended(t->code, form.size, RCX, memory);
    emit_store(t->code, form.size, memory, reg);
    emit_load(t->code, form.size, reg, in_register(RCX));
    close_register(t, form.size, form.reg);
    return true;
}

bool translate_exchange_accumulator(Translator *t)
{
    unsigned other = t->instruction->opcode & 7;
    if (other != GPR_AX)
        emit_plain(t->code, t->instruction->operand_size, X86_NOP, host_register(other));
    return true;
}

bool translate_bswap(Translator *t)
{
    if (t->instruction->operand_size != 4)
        return false;
    emit_plain(t->code, 4, X86_BSWAP, host_register(t->instruction->opcode & 7));
    return true;
}

bool translate_xlat(Translator *t)
{
    const Instruction *instruction = t->instruction;
    emit_load_extended(t->code, 1, HOST_ADDRESS, in_register(RAX));
    Operand entry = access_memory(t, instruction->segment, at_sum(RBX, HOST_ADDRESS, 0, 0),
                                  instruction->address_size, 1, ACCESS_READ);
    emit_load(t->code, 1, RAX, entry);
    return true;
}
