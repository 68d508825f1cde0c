/*
 * The interpreter's loop: fetch, find the decoded instruction, call its handler.
 *
 * A decoded instruction is used only if its bytes equal those in memory, so the cache needs no
 * invalidation and code may modify itself freely. For the same reason the cache can start with one
 * page and grow as misses show that it pays.
 */
#include "cpu/handlers.h"
#include "cpu/protection.h"
#include "host/pages.h"

enum {
    HEAD_BYTES = 7,
    /* A fresh page of the cache costs about as much as this many misses for each entry in it. */
    MISSES_PER_ENTRY = 4,
    ADDRESS_SPACE_286 = 16 * MIB,
};

typedef enum { UNTIL_NEXT, UNTIL_HOT, UNTIL_STOP } Until;

static Handler *choose_handler(const Instruction *in)
{
    static const Handlers *const families[FAMILY_COUNT] = {
        [FAMILY_ALU] = alu_handlers,       [FAMILY_MULTIPLY] = multiply_handlers,
        [FAMILY_BITS] = bits_handlers,     [FAMILY_MOVE] = move_handlers,
        [FAMILY_FLOW] = flow_handlers,     [FAMILY_STRING] = string_handlers,
        [FAMILY_SYSTEM] = system_handlers,
    };
    const Handlers *row = &families[in->operation / FAMILY_SIZE][in->operation % FAMILY_SIZE];
    Handler *special = row->forms[in->size / 2][in->has_memory];
    return special ? special : row->forms[0][0];
}

static void reject(Cpu *cpu, const Instruction *in)
{
    if (in->operation == OP_X87 && !in->lock)
        x87_require(cpu);
    fault_raise(cpu, VECTOR_INVALID_OPCODE, "this processor has no such instruction");
}

static void reject_length(Cpu *cpu, const Instruction *in)
{
    (void)in;
    fault_raise(cpu, VECTOR_PROTECTION, "the instruction has too many prefixes");
}

static void call_host(Cpu *cpu, const Instruction *in)
{
    uint32_t linear = cpu->regs.seg[SEG_CS].base + interpreter_of(cpu)->restart_eip;
    uint32_t physical = paging_translate(cpu, linear, false, access_is_user(cpu));
    if (!(memory_kind(cpu->memory, physical) & PAGE_ROM))
        reject(cpu, in);
    cpu->trap = (uint16_t)in->immediate;
    interpreter_of(cpu)->debug_traps = 0;
    interpreter_stop(cpu, CPU_STOP_TRAP);
}

/* Never zero, so an unused entry matches nothing. */
INLINE uint64_t code_size_tag(const Cpu *cpu)
{
    return (uint64_t)(cpu->regs.seg[SEG_CS].attributes & SEGMENT_BIG ? 4 : 2) << 8 * HEAD_BYTES;
}

INLINE Decoded *slot_for(Interpreter *state, const uint8_t *code)
{
    return &state->decoded[(uintptr_t)code & state->decoded_mask];
}

INLINE bool stands_for(const Decoded *decoded, const uint8_t *code, uint64_t tag)
{
    unsigned length = decoded->instruction.length;
    return LIKELY(((load64(code) & decoded->head_mask) | tag) == decoded->head) &&
           (LIKELY(length <= HEAD_BYTES) || load64(code + length - 8) == decoded->tail);
}

static void grow_cache(Interpreter *state)
{
    uint32_t entries = 2 * (state->decoded_mask + 1);
    state->decoded_misses = 0;
    if (entries > DECODED_MOST)
        return;
    pages_follow_growth(state->decoded, entries * sizeof(Decoded), &state->decoded_settled);
    /* Once it lies in a huge page, the rest is free. */
    state->decoded_mask = (state->decoded_settled ? DECODED_MOST : entries) - 1;
}

/* False if the instruction goes on past `available`. FETCH_BYTES can be read at `code`. */
static bool decode_into(Cpu *cpu, Decoded *decoded, const uint8_t *code, size_t available)
{
    Interpreter *state = interpreter_of(cpu);
    Instruction *in = &decoded->instruction;
    bool code32 = cpu->regs.seg[SEG_CS].attributes & SEGMENT_BIG;
    DecodeResult result = decode(code, available, cpu->model, code32, in);

    if (result == DECODE_OK) {
        decoded->handler = choose_handler(in);
    } else if (result == DECODE_TOO_LONG) {
        in->length = INSTRUCTION_MAX_BYTES;
        decoded->handler = reject_length;
    } else if (code[0] == TRAP_OPCODE && code[1] == TRAP_MODRM) {
        in->length = TRAP_BYTES;
        in->immediate = load16(code + 2);
        decoded->handler = call_host;
    } else {
        decoded->handler = reject;
    }
    if (result == DECODE_TRUNCATED || (result != DECODE_TOO_LONG && in->length > available)) {
        decoded->head = 0;
        return false;
    }

    decoded->head_mask = (UINT64_C(1) << 8 * MIN(in->length, HEAD_BYTES)) - 1;
    decoded->head = (load64(code) & decoded->head_mask) | code_size_tag(cpu);
    if (in->length > HEAD_BYTES)
        decoded->tail = load64(code + in->length - 8);

    if (++state->decoded_misses > (state->decoded_mask + 1) * MISSES_PER_ENTRY)
        grow_cache(state);
    return true;
}

/* Adds the bytes up to the end of a page or of CS. Faults if there are none. */
static unsigned fetch_more(Cpu *cpu, uint8_t *bytes, unsigned count)
{
    Interpreter *state = interpreter_of(cpu);
    const Segment *code = &cpu->regs.seg[SEG_CS];
    uint64_t offset = (uint64_t)cpu->regs.eip + count;
    if (offset > code->limit)
        transfer_past_limit(cpu, (uint32_t)offset);

    uint32_t linear = code->base + (uint32_t)offset;
    state->note = (AccessNote){ACCESS_EXECUTE, SEG_CS, (uint32_t)offset};
    uint32_t physical = paging_translate(cpu, linear, false, access_is_user(cpu));
    state->note.access = ACCESS_NONE;

    uint32_t more = MIN(FETCH_BYTES - count, PAGE_BYTES - (linear & PAGE_OFFSET_MASK));
    more = (uint32_t)MIN(more, code->limit - offset + 1);
    memory_read(cpu->memory, physical, bytes + count, more);
    return count + more;
}

/* For code at the edge of a page or segment, or outside plain memory. */
static const Decoded *fetch_slowly(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    uint32_t linear = cpu->regs.seg[SEG_CS].base + cpu->regs.eip;
    Decoded *decoded = &state->decoded[linear & state->decoded_mask];
    uint8_t bytes[FETCH_BYTES] = {0};
    unsigned count = fetch_more(cpu, bytes, 0);
    if (stands_for(decoded, bytes, code_size_tag(cpu)) && decoded->instruction.length <= count)
        return decoded;
    while (!decode_into(cpu, decoded, bytes, count))
        count = fetch_more(cpu, bytes, count);
    return decoded;
}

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

/* Counts a jump that has just been taken. */
INLINE bool reaches_hot_code(Cpu *cpu)
{
    uint8_t *heat = cpu_heat(cpu, cpu->regs.seg[SEG_CS].base + cpu->regs.eip);
    if (*heat >= cpu->engine.hot)
        return true;
    ++*heat;
    return false;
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
    } while (until != UNTIL_NEXT && !(until == UNTIL_HOT && is_hot) && cpu->stop == CPU_RUNNING &&
             cpu->budget > 0);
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
