/* Calling real-mode code from a handler. */
#include "service/state.h"

enum {
    /* What a real-mode frame may change. IOPL is not among them, as in V86 mode. */
    FRAME_FLAGS = FLAGS_ARITHMETIC | FLAG_TF | FLAG_IF | FLAG_DF,
    /* A handler that only calls other handlers must still let time-outs and the timer run. */
    DIRECT_CALLS_IN_A_ROW = 4096,
};

typedef enum {
    ENDS_IN_RETF,
    ENDS_IN_IRET,
} Ending;

typedef struct {
    Services *services;
    FarPointer target;
    Ending ending;
    Registers *regs;
} RealCall;

Registers services_registers(const Services *services)
{
    const CpuRegisters *cpu_regs = &services->cpu->regs;
    Registers regs = {.eip = cpu_regs->eip, .eflags = cpu_regs->eflags};
    memcpy(regs.gpr, cpu_regs->gpr, sizeof regs.gpr);
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        regs.selectors[index] = cpu_regs->seg[index].selector;
    if (cpu_uses_selectors(services->cpu))
        regs.addressing =
            cpu_regs->seg[SEG_CS].attributes & SEGMENT_BIG ? ADDRESSING_32 : ADDRESSING_16;
    return regs;
}

void services_set_registers(Services *services, const Registers *regs)
{
    Cpu *cpu = services->cpu;
    memcpy(cpu->regs.gpr, regs->gpr, sizeof regs->gpr);
    cpu->regs.eip = regs->ip;
    cpu->regs.eflags = (cpu->regs.eflags & ~FRAME_FLAGS) | (regs->eflags & FRAME_FLAGS);
    /* Leaving an unchanged register alone keeps the large limits of unreal mode. */
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        if (cpu->regs.seg[index].selector != regs->selectors[index])
            cpu_load_segment(cpu, index, regs->selectors[index]);
    }
}

void real_push(Memory *memory, Registers *regs, uint16_t value)
{
    regs->sp -= 2;
    memory_write16(memory, real_address(regs->ss, regs->sp), value);
}

uint16_t real_pop(Memory *memory, Registers *regs)
{
    uint16_t value = memory_read16(memory, real_address(regs->ss, regs->sp));
    regs->sp += 2;
    return value;
}

static Registers entry_state(const RealCall *call)
{
    Services *services = call->services;
    Registers entry = *call->regs;
    if (entry.ss == 0 && entry.sp == 0) {
        entry.ss = services->cpu->regs.seg[SEG_SS].selector;
        entry.esp = services->cpu->regs.esp;
    }
    if (call->ending == ENDS_IN_IRET) {
        uint32_t kept = services->cpu->regs.eflags & ~FRAME_FLAGS;
        real_push(services->memory, &entry, (uint16_t)(kept | (entry.flags & FRAME_FLAGS)));
        set_flag(&entry, FLAG_IF | FLAG_TF, false);
    }
    FarPointer back = services_return_address(services);
    real_push(services->memory, &entry, back.segment);
    real_push(services->memory, &entry, back.offset);
    entry.cs = call->target.segment;
    entry.eip = call->target.offset;
    return entry;
}

static void call_in_real_mode(void *argument)
{
    const RealCall *call = argument;
    Services *services = call->services;
    Registers interrupted = services_registers(services);
    Registers entry = entry_state(call);
    services_set_registers(services, &entry);
    services_run_guest(services, GUEST_RETURNS);

    Registers result = services_registers(services);
    result.cs = call->regs->cs;
    result.eip = call->regs->eip;
    result.ss = call->regs->ss;
    result.esp = call->regs->esp;
    *call->regs = result;
    services_set_registers(services, &interrupted);
}

static void call_real(Services *services, FarPointer target, Ending ending, Registers *regs)
{
    RealCall call = {.services = services, .target = target, .ending = ending, .regs = regs};
    const Supervisor *supervisor = &state_of(services)->supervisor;
    if (cpu_uses_selectors(services->cpu) && supervisor->visit_real_mode)
        supervisor->visit_real_mode(supervisor->owner, call_in_real_mode, &call);
    else
        call_in_real_mode(&call);
}

void services_call_far(Services *services, FarPointer target, Registers *regs)
{
    call_real(services, target, ENDS_IN_RETF, regs);
}

void services_call_handler(Services *services, FarPointer target, Registers *regs)
{
    call_real(services, target, ENDS_IN_IRET, regs);
}

void services_interrupt_on_cpu(Services *services, uint8_t vector, Registers *regs)
{
    bool is_hooked = services_is_hooked(services, vector);
    FarPointer target = is_hooked ? services_vector(services, vector) : services_stub(vector);
    services_call_handler(services, target, regs);
}

void services_yield(Services *services)
{
    services_call_far(services, state_of(services)->empty_routine, &(Registers){0});
}

void services_breathe(Services *services)
{
    ServiceState *state = state_of(services);
    if (state->outcome.finished || ++state->direct_calls > DIRECT_CALLS_IN_A_ROW)
        services_yield(services);
}

void services_interrupt(Services *services, uint8_t vector, Registers *regs)
{
    if (services_is_hooked(services, vector)) {
        services_interrupt_on_cpu(services, vector, regs);
        return;
    }
    services_breathe(services);
    regs->addressing = ADDRESSING_REAL;
    run_interrupt_handlers(services, vector, regs);
}

void services_wait(Services *services)
{
    services_call_far(services, state_of(services)->wait_routine, &(Registers){0});
}
