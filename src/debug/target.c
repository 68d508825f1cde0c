/* Runs the machine as the CPU's observer, until there is a reason to stop. */
#include "debug/target.h"

#include <stdlib.h>

/* Extenders and overlay managers take these in their stride, thousands of times. */
#define ROUTINE_FAULTS (1U << VECTOR_DEBUG | 1U << VECTOR_NO_FPU | 1U << VECTOR_NOT_PRESENT)

CpuMode cpu_mode(const Cpu *cpu)
{
    if (cpu_uses_selectors(cpu))
        return MODE_PROTECTED;
    return cpu_in_v86_mode(cpu) || cpu->is_monitored ? MODE_V86 : MODE_REAL;
}

/* Our own services are C, behind a few bytes of ROM that are of no interest. */
static bool is_in_rom(Cpu *cpu)
{
    uint32_t physical;
    return cpu_peek_translation(cpu, cpu->regs.seg[SEG_CS].base + cpu->regs.eip, &physical) &&
           (memory_kind(cpu->memory, physical) & PAGE_ROM);
}

static bool has_arrived(Target *target)
{
    switch (target->motion) {
    case GO_ONE_STEP:
        return true;
    case GO_TO_GOAL:
        return is_at_address(target->cpu, target->goal) &&
               top_of_stack(target->cpu).offset >= target->goal_stack;
    case GO_TO_PROGRAM:
        return target->has_new_child;
    case GO_TO_SYMBOLS:
        return !target->awaits_placing;
    default:
        return false;
    }
}

static void note_symbols_changed(Target *target)
{
    target->awaits_placing = programs_await_placing(&target->programs);
    breakpoints_follow_symbols(target);
}

static bool pauses(void *owner)
{
    Target *target = owner;
    Cpu *cpu = target->cpu;
    if (cpu_work(cpu) == target->resumed_at)
        return false;
    target->passes_fault = false;
    cpu->observer.marks_everything =
        target->motion == GO_ONE_STEP || breakpoints_watch_memory(target);
    if (is_in_rom(cpu))
        return false;
    if (target->awaits_placing && programs_try_placing(&target->programs))
        note_symbols_changed(target);

    CpuMode mode = cpu_mode(cpu);
    target->hit = breakpoint_due(target, mode != target->mode);
    target->mode = mode;
    if (target->hit)
        target->stop = STOP_BREAKPOINT;
    else if (has_arrived(target))
        target->stop = STOP_ARRIVED;
    target->has_new_child = false;
    return target->stop != STOP_NONE;
}

static bool could_be(Address address, uint32_t linear, uint32_t eip)
{
    if (address.kind == ADDRESS_PROTECTED)
        return eip == address.offset;
    return linear == real_address(address.segment, 0) + address.offset;
}

/* Interrupts and mode switches need no marks: they are always interpreted. */
static bool marks(void *owner, uint32_t linear, uint32_t eip)
{
    const Target *target = owner;
    for (size_t i = 0; i < target->breakpoint_count; i++) {
        const Breakpoint *breakpoint = &target->breakpoints[i];
        if (breakpoint->kind == BREAK_AT_ADDRESS && could_be(breakpoint->address, linear, eip))
            return true;
    }
    return target->motion == GO_TO_GOAL && could_be(target->goal, linear, eip);
}

/* So are page faults under a program's own paging, and the traps of its own V86 monitor. */
static bool is_routine(const Cpu *cpu, Vector vector)
{
    return (vector == VECTOR_PAGE && (cpu->system.cr0 & CR0_PG)) ||
           (vector == VECTOR_PROTECTION && cpu_in_v86_mode(cpu));
}

static bool holds_fault(void *owner)
{
    Target *target = owner;
    Vector vector = target->cpu->faults[0].event.vector;
    bool catches_all = target->caught_faults == UINT32_MAX;
    if (target->passes_fault || !(target->caught_faults >> vector & 1) ||
        (!catches_all && is_routine(target->cpu, vector)))
        return false;
    target->stop = STOP_FAULT;
    return true;
}

static void note_start(void *owner, uint16_t psp, const char *path)
{
    Target *target = owner;
    programs_note_start(&target->programs, psp, path);
    note_symbols_changed(target);
    target->has_new_child = target->residents_to_skip == 0;
    target->residents_to_skip -= target->residents_to_skip > 0;
}

static void note_end(void *owner, uint16_t psp)
{
    Target *target = owner;
    programs_note_end(&target->programs, psp);
    note_symbols_changed(target);
}

Target *target_create(Extdos *machine)
{
    Target *target = calloc(1, sizeof *target);
    if (!target)
        return NULL;
    target->machine = machine;
    target->cpu = machine->cpu;
    target->programs.machine = machine;
    target->caught_faults = ~ROUTINE_FAULTS;
    target->residents_to_skip = machine->settings.residents.count;
    target->paused_at = host_monotonic_time();
    target->cpu->observer = (CpuObserver){pauses, marks, holds_fault, false, target};
    dos_observe(machine->dos, (DosObserver){note_start, note_end, target});
    return target;
}

void target_destroy(Target *target)
{
    target->cpu->observer = (CpuObserver){0};
    dos_observe(target->machine->dos, (DosObserver){0});
    note_marks_changed(target);
    programs_free(&target->programs);
    free(target);
}

static void resume(Target *target, Motion motion)
{
    Cpu *cpu = target->cpu;
    machine_resume(target->machine, host_monotonic_time() - target->paused_at);
    breakpoints_refresh_watches(target);
    target->awaits_placing = programs_await_placing(&target->programs);
    target->passes_fault = target->stop == STOP_FAULT;
    target->stop = STOP_NONE;
    target->motion = motion;
    target->mode = cpu_mode(cpu);
    /* The instruction that it stopped at runs first, before any interrupt. */
    target->resumed_at = cpu_work(cpu);
    cpu->observer.marks_everything = true;
    cpu->interrupt_shadow = true;
}

StopReason target_go(Target *target, Motion motion)
{
    Extdos *machine = target->machine;
    resume(target, motion);
    while (target->stop == STOP_NONE) {
        if (machine->is_running)
            machine_advance(machine, INT32_MAX);
        if (!machine->is_running)
            target->stop = STOP_ENDED;
        else if (target->stop == STOP_NONE && target->is_interrupted &&
                 target->is_interrupted(target->owner))
            target->stop = STOP_INTERRUPTED;
    }
    machine_pause(machine);
    target->paused_at = host_monotonic_time();
    return target->stop;
}

StopReason target_go_to(Target *target, Address goal, uint32_t stack)
{
    target->goal = goal;
    target->goal_stack = stack;
    note_marks_changed(target);
    return target_go(target, GO_TO_GOAL);
}

int target_end(Target *target, int status)
{
    Extdos *machine = target->machine;
    if (machine->is_running)
        machine_end(machine, status);
    target_destroy(target);
    return machine->status;
}
