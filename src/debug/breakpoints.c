/* The list of breakpoints, and telling when one is due. Guest memory is never patched. */
#include "debug/expression.h"
#include "debug/target.h"

enum {
    OPCODE_INT = 0xCD,
    DPMI_SIMULATE_INTERRUPT = 0x0300,
    REAL_CALL_EAX = 0x1C,
};

void note_marks_changed(Target *target)
{
    const CpuEngine *engine = &target->cpu->engine;
    if (engine->marks_changed)
        engine->marks_changed(engine->owner);
}

static bool is_watchable(Target *target, Breakpoint *watch, Error *error)
{
    if (watch->size == 0 || watch->size > MOST_WATCHED_BYTES)
        return error_set(error, EXIT_FAILED, "a watch covers from 1 to %d bytes",
                         MOST_WATCHED_BYTES);
    return address_read(target->cpu, watch->address, watch->now, watch->size) == watch->size ||
           error_set(error, EXIT_FAILED, "there is no memory to watch there");
}

Breakpoint *breakpoint_add(Target *target, Breakpoint wanted, Error *error)
{
    if (target->breakpoint_count == MOST_BREAKPOINTS) {
        error_set(error, EXIT_FAILED, "there can be at most %d breakpoints", MOST_BREAKPOINTS);
        return NULL;
    }
    if (wanted.kind == BREAK_ON_CHANGE && !is_watchable(target, &wanted, error))
        return NULL;
    wanted.number = ++target->last_number;
    target->breakpoints[target->breakpoint_count] = wanted;
    note_marks_changed(target);
    return &target->breakpoints[target->breakpoint_count++];
}

/* A mark that is no longer needed only costs a little time, so translated code is kept. */
void breakpoint_remove(Target *target, const Breakpoint *breakpoint)
{
    size_t index = (size_t)(breakpoint - target->breakpoints);
    target->breakpoint_count--;
    memmove(&target->breakpoints[index], &target->breakpoints[index + 1],
            (target->breakpoint_count - index) * sizeof *breakpoint);
}

void breakpoints_follow_symbols(Target *target)
{
    bool has_moved = false;
    for (size_t i = 0; i < target->breakpoint_count; i++) {
        Breakpoint *breakpoint = &target->breakpoints[i];
        Error ignored;
        if (!breakpoint->follows_symbols)
            continue;
        breakpoint->is_pending =
            !expression_value(&target->programs, breakpoint->text, &breakpoint->address, &ignored);
        has_moved |= !breakpoint->is_pending;
    }
    if (has_moved)
        note_marks_changed(target);
}

/* While it cannot be read, as in another mode, it counts as unchanged. */
static bool has_changed(Target *target, Breakpoint *watch)
{
    uint8_t bytes[MOST_WATCHED_BYTES];
    if (address_read(target->cpu, watch->address, bytes, watch->size) < watch->size ||
        memcmp(bytes, watch->now, watch->size) == 0)
        return false;
    memcpy(watch->before, watch->now, watch->size);
    memcpy(watch->now, bytes, watch->size);
    return true;
}

void breakpoints_refresh_watches(Target *target)
{
    for (size_t i = 0; i < target->breakpoint_count; i++) {
        if (target->breakpoints[i].kind == BREAK_ON_CHANGE)
            has_changed(target, &target->breakpoints[i]);
    }
}

bool breakpoints_watch_memory(const Target *target)
{
    for (size_t i = 0; i < target->breakpoint_count; i++) {
        if (target->breakpoints[i].kind == BREAK_ON_CHANGE)
            return true;
    }
    return false;
}

bool is_at_address(const Cpu *cpu, Address address)
{
    const Segment *code = &cpu->regs.seg[SEG_CS];
    if (address.kind == ADDRESS_PROTECTED)
        return cpu->regs.eip == address.offset && cpu_uses_selectors(cpu) &&
               (code->selector | SELECTOR_RPL) == (address.segment | SELECTOR_RPL);
    return code->base + cpu->regs.eip == real_address(address.segment, 0) + address.offset;
}

static bool is_function(const Breakpoint *breakpoint, uint16_t ax)
{
    return breakpoint->function == ANY_FUNCTION ||
           breakpoint->function == (breakpoint->function > UINT8_MAX ? ax : ax >> 8);
}

/* A DPMI client may also ask its host to make the call for it. */
static bool is_at_interrupt(Cpu *cpu, const Breakpoint *breakpoint)
{
    const CpuRegisters *regs = &cpu->regs;
    uint8_t code[2];
    if (!cpu_peek_linear(cpu, regs->seg[SEG_CS].base + regs->eip, code, sizeof code) ||
        code[0] != OPCODE_INT)
        return false;
    if (code[1] == breakpoint->vector)
        return is_function(breakpoint, regs->ax);
    if (code[1] != VECTOR_DPMI || !cpu_uses_selectors(cpu) || regs->ax != DPMI_SIMULATE_INTERRUPT ||
        regs->bl != breakpoint->vector)
        return false;
    uint32_t call = regs->seg[SEG_CS].attributes & SEGMENT_BIG ? regs->edi : regs->di;
    uint16_t ax;
    return address_read(cpu, address_in(cpu, SEG_ES, call + REAL_CALL_EAX), &ax, sizeof ax) ==
               sizeof ax &&
           is_function(breakpoint, ax);
}

static bool has_come(Target *target, Breakpoint *breakpoint, bool mode_changed)
{
    switch (breakpoint->kind) {
    case BREAK_AT_ADDRESS:
        return !breakpoint->is_pending && is_at_address(target->cpu, breakpoint->address);
    case BREAK_ON_INTERRUPT:
        return is_at_interrupt(target->cpu, breakpoint);
    case BREAK_ON_MODE_SWITCH:
        return mode_changed;
    case BREAK_ON_CHILD:
        return target->has_new_child;
    default:
        return has_changed(target, breakpoint);
    }
}

/* One that cannot be worked out stops the program, so that the user gets to see why. */
static bool condition_is_met(Target *target, const Breakpoint *breakpoint)
{
    Address value;
    Error ignored;
    return !breakpoint->condition[0] ||
           !expression_value(&target->programs, breakpoint->condition, &value, &ignored) ||
           value.offset != 0;
}

const Breakpoint *breakpoint_due(Target *target, bool mode_changed)
{
    for (size_t i = 0; i < target->breakpoint_count; i++) {
        Breakpoint *breakpoint = &target->breakpoints[i];
        if (has_come(target, breakpoint, mode_changed) && condition_is_met(target, breakpoint)) {
            breakpoint->hits++;
            return breakpoint;
        }
    }
    return NULL;
}
