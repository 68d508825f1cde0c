/*
 * Reaching guest memory: offset, limit check, segment base, page tables. No step changes the
 * flags, and a check that fails hands the whole instruction to the interpreter.
 */
#include "jit/translate/translator.h"

static bool is_constant(Operand sum)
{
    return sum.base == NO_REGISTER && sum.index == NO_REGISTER;
}

static bool is_one_register(Operand sum)
{
    return sum.base != NO_REGISTER && sum.index == NO_REGISTER && sum.displacement == 0;
}

/* The register that holds a segment's base, if one does. */
static HostRegister base_register(SegmentIndex segment)
{
    return segment == SEG_DS ? HOST_DS : segment == SEG_SS ? HOST_SS : NO_REGISTER;
}

static bool is_flat(const Translator *t, SegmentIndex segment)
{
    return (segment == SEG_DS && has_mode(t, MODE_FLAT_DS)) ||
           (segment == SEG_SS && has_mode(t, MODE_FLAT_SS));
}

static bool is_real(const Translator *t, SegmentIndex segment)
{
    if (segment == SEG_CS)
        return has_mode(t, MODE_REAL_CODE) && !has_mode(t, MODE_EXPAND_DOWN);
    return has_mode(t, MODE_REAL_DATA) && segment != SEG_FS && segment != SEG_GS;
}

/* Returns a register that holds the offset, wrapped to its size. */
static HostRegister emit_offset(Translator *t, Operand sum, unsigned address_size)
{
    Emitter *code = t->code;
    if (is_constant(sum)) {
        uint32_t offset = (uint32_t)sum.displacement;
        emit_constant(code, HOST_ADDRESS, address_size == 2 ? (uint16_t)offset : offset);
        return HOST_ADDRESS;
    }
    HostRegister whole = sum.base;
    if (!is_one_register(sum)) {
        emit_lea(code, 4, HOST_ADDRESS, sum);
        whole = HOST_ADDRESS;
    }
    if (address_size == 4)
        return whole;
    emit_load_extended(code, 2, HOST_ADDRESS, in_register(whole));
    return HOST_ADDRESS;
}

void emit_step_unless_negative(Translator *t, bool is_wide)
{
    emit_rotate_right(t->code, 8, RCX, in_register(RCX), is_wide ? 48 : 32);
    if (is_wide)
        emit_load_extended(t->code, 2, RCX, in_register(RCX));
    add_detour(t, emit_jump_if_rcx_zero(t->code, 4), EXIT_STEP);
}

/* As segment_allows. Returns the register that holds the offset afterwards. */
static HostRegister emit_limit_check(Translator *t, SegmentIndex segment, HostRegister offset,
                                     bool is_wide, unsigned size, Access access)
{
    Emitter *code = t->code;
    bool may_expand_down = has_mode(t, MODE_EXPAND_DOWN);
    if (may_expand_down) {
        emit_load(code, 4, RCX, IN_SEGMENT(segment, first));
        emit_modrm(code, 4, X86_UNARY, UNARY_NOT, in_register(RCX));
        emit_lea(code, 4, HOST_ADDRESS, at_sum(RCX, offset, 0, 1));
        offset = HOST_ADDRESS;
    }
    emit_load(code, 8, RCX,
              access == ACCESS_WRITE ? IN_SEGMENT(segment, write_bound)
                                     : IN_SEGMENT(segment, read_bound));
    emit_lea(code, 8, RCX, at_sum(RCX, offset, 0, size - 1));
    emit_step_unless_negative(t, is_wide || may_expand_down);
    if (may_expand_down) {
        emit_load(code, 4, RCX, IN_SEGMENT(segment, first));
        emit_lea(code, 4, HOST_ADDRESS, at_sum(RCX, HOST_ADDRESS, 0, 0));
    }
    return offset;
}

/* Checks an offset if it needs it, and returns it as a register, a constant, or a sum of both. */
static Operand emit_checked_offset(Translator *t, SegmentIndex segment, Operand sum,
                                   unsigned address_size, unsigned size, Access access)
{
    bool is_flat_sum = is_flat(t, segment) && address_size == 4 && !(t->line->hints & HINT_WRAPS);
    if (is_flat_sum && sum.index == NO_REGISTER)
        return sum;

    bool is_real_word = is_real(t, segment) && address_size == 2;
    if (is_real_word && is_constant(sum) && (uint16_t)sum.displacement + size <= WORD_VALUES)
        return at(NO_REGISTER, (uint16_t)sum.displacement);

    HostRegister offset = emit_offset(t, sum, address_size);
    if (is_real_word && size == 2) {
        emit_lea(t->code, 4, RCX, at(offset, (uint32_t)-UINT16_MAX));
        add_detour(t, emit_jump_if_rcx_zero(t->code, 8), EXIT_STEP);
    } else if (!is_flat(t, segment) && !(is_real_word && size == 1)) {
        offset = emit_limit_check(t, segment, offset, address_size == 4, size, access);
    }
    return at(offset, 0);
}

static Operand plus(Operand offset, HostRegister base)
{
    return at_sum(base, offset.base, 0, (uint32_t)offset.displacement);
}

/* Leaves the index of the TLB entry for the linear address in ECX. */
static void emit_tlb_index(Translator *t, unsigned size)
{
    Emitter *code = t->code;
    HostRegister first_page = t->holds_value ? HOST_ADDRESS : HOST_VALUE;
    if (size == 1) {
        emit_rotate_right(code, 8, RCX, in_register(HOST_ADDRESS), PAGE_SHIFT);
        emit_lea(code, 4, RCX, at_sum(RCX, RCX, 0, 0));
        return;
    }
    emit_lea(code, 8, RCX, at(HOST_ADDRESS, size - 1));
    emit_rotate_right(code, 8, RCX, in_register(RCX), PAGE_SHIFT);
    emit_rotate_right(code, 8, first_page, in_register(HOST_ADDRESS), PAGE_SHIFT);
    emit_lea(code, 4, RCX, at_sum(RCX, first_page, 0, 0));
    if (first_page == HOST_ADDRESS)
        emit_rotate_right(code, 8, HOST_ADDRESS, in_register(HOST_ADDRESS), 64 - PAGE_SHIFT);
}

static Operand emit_tlb_lookup(Translator *t, unsigned size, Access access)
{
    bool writes = access == ACCESS_WRITE;
    emit_tlb_index(t, size);
    uint32_t tlb = writes ? RUNTIME_OFFSET(write_tlb) : RUNTIME_OFFSET(read_tlb);
    emit_load(t->code, 8, RCX, at_sum(HOST_CPU, RCX, 3, tlb));
    add_detour(t, emit_jump_if_rcx_zero(t->code, 8), writes ? EXIT_WRITE_MISS : EXIT_READ_MISS);
    return at_sum(RCX, HOST_ADDRESS, 0, 0);
}

static Operand locate(Translator *t, SegmentIndex segment, Operand offset, unsigned address_size,
                      unsigned size, Access access)
{
    Emitter *code = t->code;
    offset = emit_checked_offset(t, segment, offset, address_size, size, access);
    HostRegister base = base_register(segment);
    bool is_paged = has_mode(t, MODE_PAGING);
    /* The sum is not wrapped here: where that matters it lands in a guard, and we learn of it. */
    if (base != NO_REGISTER && !is_paged && !(t->line->hints & HINT_WRAPS))
        return plus(offset, base);

    if (base == NO_REGISTER || !is_paged) {
        emit_load(code, 4, RCX, IN_SEGMENT(segment, base));
        base = RCX;
    }
    emit_lea(code, 4, HOST_ADDRESS, plus(offset, base));
    if (is_paged)
        return emit_tlb_lookup(t, size, access);
    emit_load(code, 8, RCX, IN_RUNTIME(memory));
    return at_sum(RCX, HOST_ADDRESS, 0, 0);
}

Operand access_memory(Translator *t, SegmentIndex segment, Operand offset, unsigned address_size,
                      unsigned size, Access access)
{
    Operand memory = locate(t, segment, offset, address_size, size, access);
    return t->line->hints & HINT_DEVICE ? access_through_bus(t, memory, size, access) : memory;
}

/* Loads, sign-extended, a field that ends `from_end` bytes before the instruction does. */
void emit_load_patched(Translator *t, HostRegister to, unsigned from_end, unsigned size)
{
    emit_constant(t->code, to, (uintptr_t)guest_code_at(t, next_eip(t) - from_end - size));
    if (size == 1)
        emit_modrm(t->code, 4, X86_MOVSX_BYTE, to, at(to, 0));
    else
        emit_load_extended(t->code, size, to, at(to, 0));
}

Operand effective_address(Translator *t)
{
    const Instruction *instruction = t->instruction;
    Operand sum = at_sum(host_register(instruction->base), host_register(instruction->index),
                         instruction->scale, instruction->displacement);
    if (sum.base == NO_REGISTER && sum.scale == 0)
        sum = at(sum.index, instruction->displacement);
    uint32_t owed = instruction->base == GPR_SP ? (uint32_t)t->owed_to_stack : 0;
    if (!(t->line->hints & HINT_PATCHED_DISPLACEMENT) || displacement_size(instruction) == 0)
        return displaced(sum, owed);

    sum.displacement = (int32_t)owed;
    emit_lea(t->code, 4, HOST_ADDRESS, sum);
    emit_load_patched(t, RCX, instruction->immediate_size, displacement_size(instruction));
    return at_sum(HOST_ADDRESS, RCX, 0, 0);
}

Operand access_operand(Translator *t, unsigned size, Access access)
{
    return access_memory(t, t->instruction->segment, effective_address(t),
                         t->instruction->address_size, size, access);
}

Operand access_stack(Translator *t, int offset, unsigned size, Access access)
{
    Operand slot = at(HOST_ESP, (uint32_t)(t->owed_to_stack + offset));
    return access_memory(t, SEG_SS, slot, stack_size(t), size, access);
}

Operand access_rm(Translator *t, unsigned size, Access access)
{
    if (t->instruction->has_memory)
        return access_operand(t, size, access);
    return in_register(host_register(t->instruction->rm));
}

Operand free_rcx(Translator *t, Operand memory)
{
    if (!memory.is_memory || memory.base != RCX)
        return memory;
    emit_lea(t->code, 8, HOST_ADDRESS, memory);
    return at(HOST_ADDRESS, 0);
}
