/* The code that all blocks share: the way in from C, the ways out, and indirect jumps. */
#include "jit/state.h"

enum { STACK_ALIGNMENT = 16 };

static const HostRegister callee_saved[] = {RBX, RBP, R12, R13, R14, R15};

uint16_t lookup_slot(bool code32, uint32_t target)
{
    return (uint16_t)(code32 ? target : target + (target >> 16) * 8);
}

void emit_lookup(Emitter *code, bool code32, Operand table, unsigned call_or_jump)
{
    if (code32) {
        emit_load_extended(code, 2, RCX, in_register(HOST_ADDRESS));
    } else {
        emit_rotate_right(code, 4, RCX, in_register(HOST_ADDRESS), 16);
        emit_lea(code, 4, RCX, at_sum(HOST_ADDRESS, RCX, 3, 0));
        emit_load_extended(code, 2, RCX, in_register(RCX));
    }
    emit_load(code, 4, RCX, at_sum(table.base, RCX, 2, (uint32_t)table.displacement));
    emit_lea_code(code, HOST_VALUE, 0);
    emit_lea(code, 8, RCX, at_sum(RCX, HOST_VALUE, 0, 0));
    emit_modrm(code, 4, X86_INDIRECT, call_or_jump, in_register(RCX));
}

static Operand saved_register(unsigned gpr)
{
    return displaced(IN_CPU(regs.gpr), gpr * (uint32_t)sizeof(uint32_t));
}

void emit_flags_to_ax(Emitter *code)
{
    emit_byte(code, X86_LAHF);
    emit_modrm(code, 1, X86_SETCC + CONDITION_OVERFLOW, 0, in_register(RAX));
}

/* POPF is slow. Adding 7Fh to 1 overflows, and SAHF sets the rest. */
void emit_flags_from_ax(Emitter *code)
{
    emit_byte(code, X86_ADD_AL);
    emit_byte(code, INT8_MAX);
    emit_byte(code, X86_SAHF);
}

static void emit_save_guest(Emitter *code)
{
    for (unsigned gpr = 0; gpr < GPR_COUNT; gpr++)
        emit_store(code, 4, saved_register(gpr), host_register(gpr));
    emit_flags_to_ax(code);
    emit_store(code, 2, IN_RUNTIME(overflow), RAX);
    emit_store(code, 4, IN_RUNTIME(ticks), HOST_TICKS);
}

/* Takes up the guest's state and jumps to RAX. */
static void emit_resume_guest(Emitter *code)
{
    emit_load(code, 8, HOST_VALUE, in_register(RAX));
    emit_load(code, 4, HOST_TICKS, IN_RUNTIME(ticks));
    emit_load(code, 8, HOST_DS, IN_RUNTIME(ds_base));
    emit_load(code, 8, HOST_SS, IN_RUNTIME(ss_base));
    emit_load_extended(code, 2, RAX, IN_RUNTIME(overflow));
    emit_flags_from_ax(code);
    for (unsigned gpr = 0; gpr < GPR_COUNT; gpr++)
        emit_load(code, 4, host_register(gpr), saved_register(gpr));
    emit_modrm(code, 4, X86_INDIRECT, INDIRECT_JMP, in_register(HOST_VALUE));
}

/* The guest's calls stay on the host's stack, which RBX remembers. */
static void emit_call_with_jit(Jit *jit, uintptr_t function)
{
    Emitter *code = &jit->code;
    emit_load(code, 8, RBX, in_register(RSP));
    emit_modrm(code, 8, X86_ALU_SHORT_IMMEDIATE, ALU_AND, in_register(RSP));
    emit_byte(code, (uint8_t)-STACK_ALIGNMENT);
    emit_constant(code, RDI, (uintptr_t)jit);
    emit_constant(code, RAX, function);
    emit_modrm(code, 4, X86_INDIRECT, INDIRECT_CALL, in_register(RAX));
    emit_load(code, 8, RSP, in_register(RBX));
}

/* With the Exit in ECX. */
static void emit_call_handler(Jit *jit)
{
    Emitter *code = &jit->code;
    emit_load(code, 4, RSI, in_register(RCX));
    emit_load(code, 8, RDX, in_register(HOST_ADDRESS));
    emit_load(code, 4, RCX, in_register(HOST_VALUE));
    emit_call_with_jit(jit, (uintptr_t)handle_exit);
}

static uint32_t emit_bus_gate(Jit *jit, uintptr_t function)
{
    static const HostRegister kept[] = {RAX, RBX, RDX, RSI, RDI, R8, R9, R10, R11};
    Emitter *code = &jit->code;
    uint32_t start = code->size;
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        emit_plain(code, 4, X86_PUSH_REGISTER, kept[i]);
    emit_flags_to_ax(code);
    emit_plain(code, 4, X86_PUSH_REGISTER, RAX);
    emit_load(code, 8, RSI, in_register(HOST_ADDRESS));
    emit_load(code, 4, RDX, in_register(RCX));
    emit_call_with_jit(jit, function);
    emit_load(code, 4, RCX, in_register(RAX));
    emit_plain(code, 4, X86_POP_REGISTER, RAX);
    emit_flags_from_ax(code);
    for (size_t i = COUNT_OF(kept); i-- > 0;)
        emit_plain(code, 4, X86_POP_REGISTER, kept[i]);
    emit_byte(code, X86_RET);
    return start;
}

static void emit_return_to_c(Emitter *code)
{
    emit_load(code, 8, RSP, IN_RUNTIME(entry_stack));
    for (size_t i = COUNT_OF(callee_saved); i-- > 0;)
        emit_plain(code, 4, X86_POP_REGISTER, callee_saved[i]);
    emit_byte(code, X86_RET);
}

/* Returns the place of the code that resumes the guest. */
static uint32_t emit_exits(Jit *jit)
{
    Emitter *code = &jit->code;
    uint32_t jumps[EXIT_COUNT];
    for (Exit exit = 0; exit < EXIT_COUNT; exit++) {
        jit->gates.exits[exit] = code->size;
        emit_constant(code, RCX, exit);
        jumps[exit] = emit_jump(code, X86_JMP, 0);
    }
    for (Exit exit = 0; exit < EXIT_COUNT; exit++)
        aim_jump(code, jumps[exit], code->size);

    emit_save_guest(code);
    emit_call_handler(jit);
    emit_modrm(code, 8, X86_TEST, RAX, in_register(RAX));
    uint32_t leave = emit_jump(code, X86_JCC + CONDITION_EQUAL, 0);
    uint32_t resume = code->size;
    emit_resume_guest(code);
    aim_jump(code, leave, code->size);
    emit_return_to_c(code);
    return resume;
}

/*
 * A guest's RET is a host RET. When it has no CALL on the host's stack, it reaches this floor,
 * which puts itself back and looks the target up.
 */
static void emit_floor_and_lookup(Jit *jit, bool code32)
{
    Emitter *code = &jit->code;
    jit->gates.floor[code32] = code->size;
    emit_lea(code, 8, RSP, at(RSP, (uint32_t) - (int)sizeof(void *)));
    jit->gates.lookup[code32] = code->size;
    emit_load(code, 8, HOST_VALUE, IN_RUNTIME(lookup_table));
    emit_lookup(code, code32, at(HOST_VALUE, 0), INDIRECT_JMP);
}

/* void enter(Cpu *cpu, const void *entry, const void *floor) */
static void emit_enter(Jit *jit, uint32_t resume)
{
    Emitter *code = &jit->code;
    jit->gates.enter = code->size;
    for (size_t i = 0; i < COUNT_OF(callee_saved); i++)
        emit_plain(code, 4, X86_PUSH_REGISTER, callee_saved[i]);
    emit_load(code, 8, HOST_CPU, in_register(RDI));
    emit_store(code, 8, IN_RUNTIME(entry_stack), RSP);
    emit_plain(code, 4, X86_PUSH_REGISTER, RDX);
    emit_load(code, 8, RAX, in_register(RSI));
    emit_jump(code, X86_JMP, resume);
}

void emit_gates(Jit *jit)
{
    _Static_assert(EXIT_LOOKUP == 0, "an empty lookup entry leads to place 0");
    uint32_t resume = emit_exits(jit);
    emit_floor_and_lookup(jit, false);
    emit_floor_and_lookup(jit, true);
    emit_enter(jit, resume);
    jit->gates.read_bus = emit_bus_gate(jit, (uintptr_t)read_bus);
    jit->gates.write_bus = emit_bus_gate(jit, (uintptr_t)write_bus);
    jit->gates.end = jit->code.size;
}
