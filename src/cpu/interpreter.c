/* The interpreter's loop: find the decoded instruction, call its handler, take interrupts. */
#include "cpu/fetch.h"
#include "cpu/protection.h"

enum { ADDRESS_SPACE_286 = 16 * MIB };

typedef enum { UNTIL_NEXT, UNTIL_HOT, UNTIL_STOP } Until;

INLINE bool is_plain_code(const Interpreter *state, uint32_t linear)
{
    return linear < state->direct_limit &&
           !(state->page_kinds[linear >> PAGE_SHIFT] & PAGE_SLOW_READ);
}

/* Opens the window on the page that holds CS:EIP. False if it cannot include EIP. */
INLINE bool open_window(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    const Segment *code = &cpu->regs.seg[SEG_CS];
    uint32_t eip = cpu->regs.eip;
    uint32_t linear = code->base + eip;
    uint32_t in_page = linear & PAGE_OFFSET_MASK;
    uint32_t physical = linear;
    int64_t ahead = PAGE_BYTES - in_page;

    if (LIKELY(is_plain_code(state, linear))) {
        if (is_plain_code(state, linear + PAGE_BYTES))
            ahead += PAGE_BYTES;
    } else if (eip > code->limit || !cpu_translate(cpu, linear, ACCESS_EXECUTE, &physical) ||
               !memory_reads_directly(cpu->memory, physical, 1)) {
        return false;
    }
    ahead = MIN(ahead, (int64_t)code->limit - eip + 1) - (DECODE_READ_AHEAD - 1);
    if (ahead <= 0)
        return false;

    uint32_t behind = MIN(in_page, eip);
    state->window =
        (CodeWindow){state->ram + physical - behind, eip - behind, behind + (uint32_t)ahead};
    return true;
}

INLINE void execute(Cpu *cpu, const Decoded *decoded, uint32_t eip)
{
    interpreter_of(cpu)->restart_eip = eip;
    cpu->regs.eip = eip + decoded->instruction.length;
    decoded->handler(cpu, &decoded->instruction);
}

uint8_t *cpu_heat(Cpu *cpu, uint32_t linear)
{
    return &interpreter_of(cpu)->heat[linear / BYTES_PER_COUNTER % HEAT_COUNTERS];
}

void cpu_forget_heat(Cpu *cpu)
{
    memset(interpreter_of(cpu)->heat, 0, HEAT_COUNTERS);
}

/* Counts a jump that has just been taken. */
INLINE bool reaches_hot_code(Cpu *cpu)
{
    uint8_t *heat = cpu_heat(cpu, cpu->regs.seg[SEG_CS].base + cpu->regs.eip);
    if (*heat >= cpu->engine.hot)
        return true;
    ++*heat;
    return false;
}

bool cpu_reaches_hot_code(Cpu *cpu)
{
    return reaches_hot_code(cpu);
}

/* Runs while EIP stays in the window. True if it ended with a jump to hot code. */
INLINE bool run_in_window(Cpu *cpu, Until until)
{
    Interpreter *state = interpreter_of(cpu);
    const uint64_t tag = code_size_tag(cpu);
    const uint8_t *const bytes = state->window.bytes;
    const uint32_t first = state->window.first;
    uint32_t eip = cpu->regs.eip;
    do {
        const uint8_t *code = bytes + (eip - first);
        Decoded *decoded = slot_for(state, code);
        if (UNLIKELY(!stands_for(decoded, code, tag)))
            decode_into(cpu, decoded, code, DECODE_READ_AHEAD);

        uint32_t next = eip + decoded->instruction.length;
        cpu->budget--;
        execute(cpu, decoded, eip);
        eip = cpu->regs.eip;
        if (until == UNTIL_NEXT)
            return false;
        if (until == UNTIL_HOT && eip != next && reaches_hot_code(cpu))
            return true;
    } while (LIKELY(eip - first < state->window.length) && LIKELY(cpu->budget > 0));
    return false;
}

static void deliver_debug_traps(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    uint32_t traps = state->debug_traps;
    state->debug_traps = 0;
    state->restart_eip = cpu->regs.eip;
    cpu->dr[6] |= traps;
    fault_trap(cpu, VECTOR_DEBUG, traps & DR6_SINGLE_STEP ? "single step" : "a breakpoint was hit");
}

/* One instruction, with all that debugging asks for. True if it jumped. */
static bool step_carefully(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    CpuRegisters *regs = &cpu->regs;
    if (cpu->model == CPU_286)
        regs->eip = regs->ip;
    uint32_t eip = regs->eip;
    state->restart_eip = eip;
    cpu->budget--;

    if ((cpu->dr[7] & DR7_ENABLED) && !(regs->eflags & FLAG_RF)) {
        uint32_t hits = access_breakpoints(cpu, regs->seg[SEG_CS].base + eip, 1, ACCESS_EXECUTE);
        cpu->dr[6] |= hits;
        if (hits)
            fault_raise(cpu, VECTOR_DEBUG, "a breakpoint was hit");
    }
    regs->eflags &= ~(uint32_t)FLAG_RF;
    if (regs->eflags & FLAG_TF)
        state->debug_traps |= DR6_SINGLE_STEP;
    state->loaded_ss = false;

    const Decoded *decoded = fetch_slowly(cpu);
    uint32_t next = eip + decoded->instruction.length;
    execute(cpu, decoded, eip);
    if (state->debug_traps && !state->loaded_ss)
        deliver_debug_traps(cpu);
    return regs->eip != next;
}

static void take_interrupt(Cpu *cpu)
{
    interpreter_of(cpu)->restart_eip = cpu->regs.eip;
    uint8_t vector = cpu->bus.acknowledge_interrupt(cpu->bus.owner);
    interrupt_signal(cpu, (CpuEvent){.kind = EVENT_HARDWARE, .vector = vector});
}

INLINE void choose_direct_limit(Cpu *cpu)
{
    uint32_t limit = cpu->memory->ram_size;
    if (UNLIKELY(cpu->model == CPU_286))
        limit = MIN(limit, ADDRESS_SPACE_286);
    if ((cpu->system.cr0 & CR0_PG) || (cpu->dr[7] & DR7_ENABLED) ||
        ((cpu->regs.eflags & FLAG_AC) && access_is_scrutinised(cpu)))
        limit = 0;
    interpreter_of(cpu)->direct_limit = limit;
}

INLINE void run(Cpu *cpu, Until until)
{
    Interpreter *state = interpreter_of(cpu);
    bool is_hot;
    do {
        choose_direct_limit(cpu);
        bool shadowed = cpu->interrupt_shadow;
        if (UNLIKELY(interrupt_is_due(cpu)) && !shadowed) {
            take_interrupt(cpu);
            if (cpu->system.supervised || cpu->observer.owner)
                return;
            choose_direct_limit(cpu);
        }
        cpu->interrupt_shadow = false;

        bool debugged = (cpu->regs.eflags & (FLAG_TF | FLAG_RF)) | (cpu->dr[7] & DR7_ENABLED) |
                        state->debug_traps;
        if (UNLIKELY(debugged || !open_window(cpu))) {
            is_hot = step_carefully(cpu) && until == UNTIL_HOT && reaches_hot_code(cpu);
            continue;
        }
        if (shadowed)
            interpreter_recheck(cpu);
        is_hot = run_in_window(cpu, until);
        if (UNLIKELY(state->debug_traps))
            deliver_debug_traps(cpu);
    } while (until != UNTIL_NEXT && !is_hot && cpu->stop == CPU_RUNNING && cpu->budget > 0);
}

static void run_one(Cpu *cpu, void *unused)
{
    (void)unused;
    run(cpu, UNTIL_NEXT);
}

static void run_while_cold(Cpu *cpu, void *unused)
{
    (void)unused;
    run(cpu, UNTIL_HOT);
}

static void run_to_stop(Cpu *cpu, void *unused)
{
    (void)unused;
    run(cpu, UNTIL_STOP);
}

static bool goes_on(const Cpu *cpu)
{
    return cpu->stop == CPU_RUNNING && cpu->budget > 0;
}

void cpu_step(Cpu *cpu)
{
    if (!cpu_pauses(cpu) && !fault_attempt(cpu, run_one, NULL))
        fault_deliver(cpu);
}

static void step_to_jump_observed(Cpu *cpu)
{
    uint32_t before;
    do {
        before = cpu->regs.eip;
        cpu_step(cpu);
    } while (goes_on(cpu) && cpu->regs.eip - before - 1 < INSTRUCTION_MAX_BYTES);
}

void cpu_step_while_cold(Cpu *cpu)
{
    if (cpu->observer.owner)
        step_to_jump_observed(cpu);
    else if (!fault_attempt(cpu, run_while_cold, NULL))
        fault_deliver(cpu);
}

void interpreter_run(Cpu *cpu)
{
    while (goes_on(cpu)) {
        if (cpu->observer.owner)
            cpu_step(cpu);
        else if (!fault_attempt(cpu, run_to_stop, NULL))
            fault_deliver(cpu);
    }
}

static void deliver_for_host(Cpu *cpu, void *event)
{
    choose_direct_limit(cpu);
    interrupt_deliver(cpu, *(CpuEvent *)event);
}

/* No instruction would raise a fault of the host's again, so the observer may not hold one. */
void cpu_deliver(Cpu *cpu, CpuEvent event)
{
    void *observer = cpu->observer.owner;
    cpu->observer.owner = NULL;
    if (!fault_attempt(cpu, deliver_for_host, &event))
        fault_deliver(cpu);
    cpu->observer.owner = observer;
}
