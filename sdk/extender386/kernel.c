/* Ring 0: passes interrupts between the modes, and faults to the program. It is never interrupted.
 */
#include "kernel.h"

enum {
    FAULT_PROTECTION = 13,
    FAULT_PAGE = 14,
    FIRST_MASTER_VECTOR = 0x08,
    FIRST_SLAVE_VECTOR = 0x70,
    INT_USER_TICK = 0x1C,
    LINES_PER_CONTROLLER = 8,

    FLAGS_ARITHMETIC = 0x08D5,
    FLAG_INTERRUPTS = 0x0200,
    FLAGS_OF_CLIENT = 0x3002, /* It may use ports, and the interrupt flag. */
    RETURN_HALT = VECTOR_COUNT,

    LOCKED_STACK_WORDS = 1024,
    WORDS_PER_HANDLER = 64,
    LOADER_STACK_WORDS = 256,
};

/* What DPMI gives an exception handler. */
typedef struct {
    uint32_t return_eip, return_cs, error_code, eip, cs, eflags, esp, ss;
} ExceptionFrame;

Kernel kernel;

static uint32_t locked_stack[LOCKED_STACK_WORDS];
static unsigned locked_words_used;
static Frame *returning_frame;

RealPointer *real_vector_at(uint8_t vector)
{
    return at_linear(vector * sizeof(RealPointer));
}

int upcall_of(uint8_t vector)
{
    if (vector / LINES_PER_CONTROLLER == FIRST_MASTER_VECTOR / LINES_PER_CONTROLLER)
        return vector - FIRST_MASTER_VECTOR;
    if (vector / LINES_PER_CONTROLLER == FIRST_SLAVE_VECTOR / LINES_PER_CONTROLLER)
        return vector - FIRST_SLAVE_VECTOR + LINES_PER_CONTROLLER;
    return vector == INT_USER_TICK ? 2 * LINES_PER_CONTROLLER : -1;
}

void *client_memory(uint32_t selector, uint32_t offset)
{
    const Descriptor *descriptor = &gdt[(uint16_t)selector / sizeof *descriptor % DESCRIPTOR_COUNT];
    return at_linear(
        join_words(descriptor->base_high << 8 | descriptor->base_middle, descriptor->base_low) +
        offset);
}

void kernel_interrupt(uint8_t vector, RealRegisters *regs)
{
    int upcall = upcall_of(vector);
    bool is_hooked = upcall >= 0 && kernel.pass_ups[upcall].is_hooked;
    RealPointer handler =
        is_hooked ? kernel.pass_ups[upcall].real_handler : *real_vector_at(vector);
    regs->ip = handler.offset;
    regs->cs = handler.segment;
    if (handler.segment || handler.offset)
        visit_real_mode(regs);
}

/* Ctrl-C is for the program to see, and must not cut a page's transfer short. */
bool kernel_dos(uint8_t function, RealRegisters *regs)
{
    uint8_t was_interrupted = handover.was_interrupted;
    RealRegisters given = *regs;
    do {
        was_interrupted |= handover.was_interrupted;
        handover.was_interrupted = false;
        *regs = given;
        regs->ah = function;
        regs->ds = own_segment;
        kernel_interrupt(INT_DOS, regs);
    } while (handover.was_interrupted);
    handover.was_interrupted = was_interrupted;
    return !(regs->flags & CARRY_FLAG);
}

static _Noreturn void end_program(uint8_t status)
{
    for (unsigned vector = 0; vector < VECTOR_COUNT; vector++)
        set_protected_vector((uint8_t)vector, first_handler((uint8_t)vector));
    paging_finish();
    frames_finish();
    for (;;)
        kernel_dos(DOS_EXIT, &(RealRegisters){.al = status});
}

static void complain(const char *text)
{
    RealRegisters regs = complaint(text);
    kernel_dos(DOS_WRITE, &regs);
}

void kernel_fail(const char *reason)
{
    complain(reason);
    end_program(STATUS_FAILED);
}

static void complain_of_value(const char *name, uint32_t value)
{
    char digits[9] = "";
    for (unsigned i = 0; i < 8; i++)
        digits[i] = "0123456789ABCDEF"[value >> (28 - 4 * i) & 0xF];
    complain(name);
    complain(digits);
}

/* The C library has a fuller report. This is for programs without it. */
static _Noreturn void die_of_fault(const Frame *frame)
{
    complain_of_value("Fault ", frame->vector);
    complain_of_value(" at EIP=", frame->eip);
    complain_of_value(" ESP=", frame->esp);
    complain_of_value(" EBP=", frame->ebp);
    complain_of_value("\r\nEAX=", frame->eax);
    complain_of_value(" EBX=", frame->ebx);
    complain_of_value(" ECX=", frame->ecx);
    complain_of_value(" EDX=", frame->edx);
    complain_of_value(" ESI=", frame->esi);
    complain_of_value(" EDI=", frame->edi);
    complain("\r\n");
    end_program(STATUS_FAULTED);
}

/* Runs a handler on the locked stack, with a copy of `words` on it. Both come back changed. */
static void call_handler(FarPointer handler, Frame *frame, void *words, uint32_t bytes)
{
    if (locked_words_used + WORDS_PER_HANDLER > LOCKED_STACK_WORDS)
        kernel_fail("Interrupts are nested too deeply.\r\n");
    uint8_t *top = (uint8_t *)&locked_stack[LOCKED_STACK_WORDS - locked_words_used] - bytes;
    copy_bytes(top, words, bytes);
    frame->eip = handler.offset;
    frame->cs = handler.selector;
    frame->eflags = FLAGS_OF_CLIENT;
    frame->esp = (uint32_t)top;
    frame->ss = CLIENT_DATA;

    Frame *outer = returning_frame;
    returning_frame = frame;
    locked_words_used += WORDS_PER_HANDLER;
    enter_client(frame);
    locked_words_used -= WORDS_PER_HANDLER;
    returning_frame = outer;
    copy_bytes(words, top, bytes);
}

static void call_interrupt_handler(FarPointer handler, Frame frame)
{
    uint32_t words[] = {(uint32_t)&halts[RETURN_HALT], CLIENT_CODE, FLAGS_OF_CLIENT};
    call_handler(handler, &frame, words, sizeof words);
}

static void deliver_fault(Frame *frame)
{
    FarPointer handler = kernel.exception_handlers[frame->vector];
    if (!handler.selector || frame->cs == KERNEL_CODE)
        die_of_fault(frame);
    ExceptionFrame words = {(uint32_t)&halts[RETURN_HALT],
                            CLIENT_CODE,
                            frame->error_code == NO_ERROR_CODE ? 0 : frame->error_code,
                            frame->eip,
                            frame->cs,
                            frame->eflags,
                            frame->esp,
                            frame->ss};
    call_handler(handler, frame, &words, sizeof words);
    frame->eip = words.eip;
    frame->cs = words.cs;
    frame->eflags = words.eflags;
    frame->esp = words.esp;
    frame->ss = words.ss;
}

static void reflect(Frame *frame, uint8_t vector)
{
    if (vector == INT_DPMI) {
        serve_dpmi(frame);
        return;
    }
    if (vector == INT_DOS && frame->ah == DOS_EXIT)
        end_program(frame->al);
    RealRegisters regs = {.flags = (uint16_t)frame->eflags};
    copy_bytes(&regs, frame, sizeof(DpmiRegisters));
    kernel_interrupt(vector, &regs);
    if (upcall_of(vector) >= 0)
        return;
    copy_bytes(frame, &regs, sizeof(DpmiRegisters));
    frame->eflags = (frame->eflags & ~FLAGS_ARITHMETIC) | (regs.flags & FLAGS_ARITHMETIC);
}

/* The program's handler has returned, or has passed its interrupt on to the first handler. */
static void serve_halt(Frame *frame, uint32_t index)
{
    if (index == RETURN_HALT) {
        *returning_frame = *frame;
        leave_client();
    }
    const uint32_t *pushed = client_memory(frame->ss, frame->esp);
    frame->eip = pushed[0];
    frame->cs = pushed[1];
    frame->eflags = pushed[2];
    frame->esp += 3 * sizeof *pushed;
    reflect(frame, (uint8_t)index);
}

static uint32_t faulting_address(void)
{
    uint32_t address;
    __asm__ volatile("mov %%cr2, %0" : "=r"(address));
    return address;
}

void on_trap(Frame *frame)
{
    uint8_t vector = (uint8_t)((frame->vector - (uint32_t)trap_entries) / TRAP_ENTRY_BYTES - 1);
    bool is_fault = frame->error_code != NO_ERROR_CODE || vector < FIRST_MASTER_VECTOR;
    uint32_t halt = frame->eip - (uint32_t)halts;
    int upcall = upcall_of(vector);
    frame->vector = vector;
    frame->cs &= UINT16_MAX;

    if (!is_fault && upcall >= 0 && kernel.pass_ups[upcall].is_hooked)
        call_interrupt_handler(kernel.pass_ups[upcall].handler, *frame);
    else if (!is_fault)
        reflect(frame, vector);
    else if (vector == FAULT_PROTECTION && frame->cs == CLIENT_CODE && halt <= RETURN_HALT)
        serve_halt(frame, halt);
    else if (vector != FAULT_PAGE || (frame->error_code & PAGE_PRESENT) ||
             !paging_bring_in(faulting_address()))
        deliver_fault(frame);
}

static void pass_up(const PassUp *interrupt, RealRegisters *regs)
{
    call_interrupt_handler(interrupt->handler, (Frame){0});
    const uint16_t *pushed = at_linear(((uint32_t)regs->ss << 4) + regs->sp);
    regs->ip = pushed[0];
    regs->cs = pushed[1];
    regs->flags = pushed[2];
    regs->sp += 3 * sizeof *pushed;
}

void on_upcall(uint32_t entry_end, RealRegisters *regs)
{
    uint32_t index = (entry_end - (uint32_t)upcall_entries) / UPCALL_ENTRY_BYTES - 1;
    if (index < PASS_UP_COUNT) {
        pass_up(&kernel.pass_ups[index], regs);
        return;
    }
    const Callback *callback = &kernel.callbacks[index - PASS_UP_COUNT];
    void *shared = client_memory(callback->registers.selector, callback->registers.offset);
    copy_bytes(shared, regs, REAL_REGISTERS_BYTES);
    call_interrupt_handler(callback->handler, (Frame){.ds = ALL_MEMORY,
                                                      .esi = ((uint32_t)regs->ss << 4) + regs->sp,
                                                      .es = callback->registers.selector,
                                                      .edi = callback->registers.offset});
    copy_bytes(regs, shared, REAL_REGISTERS_BYTES);
}

void start_kernel(void)
{
    static uint32_t loader_stack[LOADER_STACK_WORDS];
    kernel.next_selector = FIRST_FREE_SELECTOR;
    enter_client(&(Frame){.eip = (uint32_t)load_program,
                          .cs = CLIENT_CODE,
                          .eflags = FLAGS_OF_CLIENT | FLAG_INTERRUPTS,
                          .esp = (uint32_t)&loader_stack[LOADER_STACK_WORDS],
                          .ss = CLIENT_DATA,
                          .ds = CLIENT_DATA,
                          .es = CLIENT_DATA});
}
