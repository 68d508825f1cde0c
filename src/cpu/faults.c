/* Raising exceptions, turning them into double and triple faults, and explaining them. */
#include "cpu/interpreter.h"

/* The compiler's own jump saves three words; the library's is there for other hosts. */
#ifdef __x86_64__
typedef void *JumpBuffer[5];
#define SET_JUMP(buffer) __builtin_setjmp(buffer)
#define LONG_JUMP(buffer) __builtin_longjmp(buffer, 1)
#else
#include <setjmp.h>
typedef jmp_buf JumpBuffer;
#define SET_JUMP(buffer) _setjmp(buffer)
#define LONG_JUMP(buffer) _longjmp(buffer, 1)
#endif

typedef struct Landing {
    JumpBuffer buffer;
    struct Landing *outer;
} Landing;

enum { ERROR_EXTERNAL = 1 << 0, ERROR_IN_IDT = 1 << 1 };

typedef enum { BENIGN, CONTRIBUTORY, PAGE_FAULT, DOUBLE_FAULT } Severity;

static const struct {
    char name[28];
    uint8_t severity;
    bool has_error_code;
} exceptions[] = {
    [VECTOR_DIVIDE] = {"divide error", CONTRIBUTORY, false},
    [VECTOR_DEBUG] = {"debug exception", BENIGN, false},
    [VECTOR_NMI] = {"non-maskable interrupt", BENIGN, false},
    [VECTOR_BREAKPOINT] = {"breakpoint", BENIGN, false},
    [VECTOR_OVERFLOW] = {"overflow", BENIGN, false},
    [VECTOR_BOUND] = {"bound range exceeded", BENIGN, false},
    [VECTOR_INVALID_OPCODE] = {"invalid opcode", BENIGN, false},
    [VECTOR_NO_FPU] = {"coprocessor not available", BENIGN, false},
    [VECTOR_DOUBLE_FAULT] = {"double fault", DOUBLE_FAULT, true},
    [VECTOR_FPU_OVERRUN] = {"coprocessor segment overrun", BENIGN, false},
    [VECTOR_INVALID_TSS] = {"invalid TSS", CONTRIBUTORY, true},
    [VECTOR_NOT_PRESENT] = {"segment not present", CONTRIBUTORY, true},
    [VECTOR_STACK] = {"stack fault", CONTRIBUTORY, true},
    [VECTOR_PROTECTION] = {"general protection fault", CONTRIBUTORY, true},
    [VECTOR_PAGE] = {"page fault", PAGE_FAULT, true},
    [VECTOR_FPU] = {"floating-point error", BENIGN, false},
    [VECTOR_ALIGNMENT] = {"alignment check", BENIGN, true},
};

const char fault_reason_limit[] = "past the segment's limit";

bool fault_attempt(Cpu *cpu, Attempt *body, void *argument)
{
    Interpreter *state = interpreter_of(cpu);
    Landing landing;
    landing.outer = state->landing;
    state->landing = &landing;
    state->restart_eip = cpu->regs.eip;
    if (SET_JUMP(landing.buffer)) {
        state->landing = landing.outer;
        return false;
    }
    body(cpu, argument);
    state->landing = landing.outer;
    return true;
}

static void note_exception(Cpu *cpu, Vector vector, uint32_t error_code, const char *reason)
{
    Interpreter *state = interpreter_of(cpu);
    bool has_error_code = exceptions[vector].has_error_code && (cpu->system.cr0 & CR0_PE);
    state->raised = (CpuFault){
        .event = {EVENT_EXCEPTION, (uint8_t)vector, has_error_code, error_code},
        .reason = reason,
        .access = state->note.access,
        .segment = state->note.segment,
        .offset = state->note.offset,
        .regs = cpu->regs,
    };
    state->raised.regs.eip = state->restart_eip;
    state->note.access = ACCESS_NONE;
}

void fault_raise_code(Cpu *cpu, Vector vector, uint32_t error_code, const char *reason)
{
    Interpreter *state = interpreter_of(cpu);
    if (state->external && vector >= VECTOR_INVALID_TSS && vector <= VECTOR_PROTECTION)
        error_code |= ERROR_EXTERNAL;
    note_exception(cpu, vector, error_code, reason);
    cpu->regs.eip = state->restart_eip;
    state->external = false;
    state->debug_traps = 0;
    LONG_JUMP(state->landing->buffer);
}

void fault_raise(Cpu *cpu, Vector vector, const char *reason)
{
    fault_raise_code(cpu, vector, 0, reason);
}

void fault_raise_selector(Cpu *cpu, Vector vector, uint16_t selector, const char *reason)
{
    fault_raise_code(cpu, vector, selector & ~SELECTOR_RPL, reason);
}

static void extend_chain(Cpu *cpu)
{
    if (cpu->fault_count < CPU_FAULT_CHAIN)
        cpu->faults[cpu->fault_count++] = interpreter_of(cpu)->raised;
}

void fault_record(Cpu *cpu)
{
    cpu->fault_count = 0;
    extend_chain(cpu);
}

void fault_trap(Cpu *cpu, Vector vector, const char *reason)
{
    note_exception(cpu, vector, 0, reason);
    fault_record(cpu);
    interrupt_signal(cpu, cpu->faults[0].event);
}

static void signal_event(Cpu *cpu, void *event)
{
    interrupt_signal(cpu, *(CpuEvent *)event);
}

/* The manual's table 9-4. */
static bool makes_double_fault(Severity first, Severity second)
{
    if (first == PAGE_FAULT)
        return second != BENIGN;
    return first == CONTRIBUTORY && second == CONTRIBUTORY;
}

void fault_deliver(Cpu *cpu)
{
    /* Benign faults in the delivery of one another could go on for ever. */
    enum { MOST_TRIES = 8 };
    const CpuEvent *raised = &interpreter_of(cpu)->raised.event;

    fault_record(cpu);
    if (cpu->observer.owner && cpu->observer.holds_fault(cpu->observer.owner)) {
        interpreter_stop(cpu, CPU_STOP_PAUSE);
        return;
    }
    for (unsigned tries = 0; tries < MOST_TRIES; tries++) {
        CpuEvent event = *raised;
        if (fault_attempt(cpu, signal_event, &event))
            return;
        extend_chain(cpu);

        Severity first = exceptions[event.vector].severity;
        if (first == DOUBLE_FAULT)
            break;
        if (makes_double_fault(first, exceptions[raised->vector].severity)) {
            note_exception(cpu, VECTOR_DOUBLE_FAULT, 0, "a fault could not be delivered");
            extend_chain(cpu);
        }
    }
    interpreter_stop(cpu, CPU_STOP_SHUTDOWN);
}

static void describe_access(const CpuFault *fault, Text *text)
{
    static const char verbs[][12] = {
        [ACCESS_READ] = "read", [ACCESS_WRITE] = "write", [ACCESS_EXECUTE] = "execution"};
    static const char names[SEG_COUNT][3] = {"ES", "CS", "SS", "DS", "FS", "GS"};
    const Segment *segment = &fault->regs.seg[fault->segment];
    int digits = fault->offset > UINT16_MAX || segment->limit > UINT16_MAX ? 8 : 4;

    text_add(text, ": %s at %s:%0*X", verbs[fault->access], names[fault->segment], digits,
             fault->offset);
    if (fault->event.vector == VECTOR_PAGE)
        text_add(text, " (linear %08X)", segment->base + fault->offset);
    if (fault->reason)
        text_add(text, ", %s", fault->reason);
    if (fault->reason == fault_reason_limit)
        text_add(text, " of %0*X", digits, segment->limit);
}

void cpu_describe_fault(const CpuFault *fault, Text *text)
{
    const CpuEvent *event = &fault->event;
    if (event->vector < COUNT_OF(exceptions) && exceptions[event->vector].name[0])
        text_add(text, "%s", exceptions[event->vector].name);
    else
        text_add(text, "exception %02Xh", event->vector);

    if (fault->access != ACCESS_NONE) {
        describe_access(fault, text);
        return;
    }
    if (fault->reason)
        text_add(text, ": %s", fault->reason);
    if (event->vector < VECTOR_INVALID_TSS || event->vector > VECTOR_PROTECTION)
        return;
    if (event->error_code & ERROR_IN_IDT)
        text_add(text, " (interrupt %02Xh)", event->error_code >> SELECTOR_INDEX_SHIFT);
    else if (event->error_code > SELECTOR_RPL)
        text_add(text, " (selector %04X)", event->error_code & ~SELECTOR_RPL);
}
