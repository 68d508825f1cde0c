/* Calls from a client down to real-mode code. */
#include "extender/core.h"

enum {
    FRAME_FLAGS = 0x20,
    FRAME_ES = 0x22,
    FRAME_DS = 0x24,
    FRAME_FS = 0x26,
    FRAME_GS = 0x28,
    FRAME_IP = 0x2A,
    FRAME_CS = 0x2C,
    FRAME_SP = 0x2E,
    FRAME_SS = 0x30,

    DOS_TERMINATE = 0x00,
    DOS_STAY_RESIDENT = 0x31,
    DOS_EXEC = 0x4B,
    DOS_EXIT = 0x4C,

    MOST_STACK_WORDS = 256,
};

/* The general registers lie as PUSHAD leaves them. */
static size_t frame_offset_of(GprIndex index)
{
    return (GPR_DI - index) * sizeof(uint32_t);
}

Registers real_frame_decode(const uint8_t frame[REAL_FRAME_BYTES])
{
    Registers regs = {.eip = load16(frame + FRAME_IP), .eflags = load16(frame + FRAME_FLAGS)};
    for (GprIndex index = 0; index < GPR_COUNT; index++)
        regs.gpr[index] = load32(frame + frame_offset_of(index));
    regs.esp = load16(frame + FRAME_SP);
    regs.es = load16(frame + FRAME_ES);
    regs.ds = load16(frame + FRAME_DS);
    regs.fs = load16(frame + FRAME_FS);
    regs.gs = load16(frame + FRAME_GS);
    regs.cs = load16(frame + FRAME_CS);
    regs.ss = load16(frame + FRAME_SS);
    return regs;
}

void real_frame_encode(const Registers *regs, uint8_t frame[REAL_FRAME_BYTES])
{
    for (GprIndex index = 0; index < GPR_COUNT; index++) {
        if (index != GPR_SP)
            store32(frame + frame_offset_of(index), regs->gpr[index]);
    }
    store16(frame + FRAME_FLAGS, regs->flags | FLAG_ALWAYS_SET);
    store16(frame + FRAME_ES, regs->es);
    store16(frame + FRAME_DS, regs->ds);
    store16(frame + FRAME_FS, regs->fs);
    store16(frame + FRAME_GS, regs->gs);
    store16(frame + FRAME_IP, regs->ip);
    store16(frame + FRAME_CS, regs->cs);
    store16(frame + FRAME_SP, regs->sp);
    store16(frame + FRAME_SS, regs->ss);
}

bool is_first_hook(Extender *extender, uint8_t vector)
{
    return far_address(services_vector(extender->services, vector)) ==
           far_address(entry_address(extender, ENTRY_FIRST_PASS_UP + vector));
}

FarPointer real_vector(Extender *extender, uint8_t vector)
{
    if (is_first_hook(extender, vector))
        return extender->pass_ups[vector].next;
    return services_vector(extender->services, vector);
}

void set_real_vector(Extender *extender, uint8_t vector, FarPointer target)
{
    FarPointer hook = entry_address(extender, ENTRY_FIRST_PASS_UP + vector);
    if (is_first_hook(extender, vector) && far_address(target) != far_address(hook))
        extender->pass_ups[vector].next = target;
    else
        services_set_vector(extender->services, vector, target);
}

static bool ends_process(uint8_t vector, const Registers *regs)
{
    if (vector == VECTOR_DOS)
        return regs->ah == DOS_TERMINATE || regs->ah == DOS_STAY_RESIDENT || regs->ah == DOS_EXIT;
    return vector == VECTOR_TERMINATE || vector == VECTOR_STAY_RESIDENT;
}

static void leave_for_good(Client *client, uint8_t vector, const Registers *regs)
{
    Extender *extender = client->extender;
    Registers real = *regs;
    real.ss = client->real_stack.segment;
    real.esp = client->real_stack.offset;
    real.cs = dos_current_psp(extender->dos);
    real.eip = 0;
    resume_real_mode(extender, &real);
    cpu_deliver(extender->cpu, (CpuEvent){.kind = EVENT_SOFTWARE, .vector = vector});
}

/* The child inherits the environment that the PSP names, so that must be a segment meanwhile. */
static void run_child(Client *client, uint8_t vector, Registers *regs)
{
    Extender *extender = client->extender;
    uint32_t field = real_address(dos_current_psp(extender->dos), PSP_ENVIRONMENT);
    uint16_t selector = memory_read16(extender->memory, field);
    uint16_t segment;
    bool converts = dos_current_psp(extender->dos) == client->psp &&
                    segment_of_selector(extender, selector, &segment);
    if (converts)
        memory_write16(extender->memory, field, segment);
    services_interrupt_on_cpu(extender->services, vector, regs);
    if (converts)
        memory_write16(extender->memory, field, selector);
}

bool real_interrupt(Client *client, uint8_t vector, Registers *regs, bool needs_stack)
{
    Extender *extender = client->extender;
    Services *services = extender->services;
    PassUp *pass_up = &extender->pass_ups[vector];
    if (ends_process(vector, regs)) {
        leave_for_good(client, vector, regs);
        return false;
    }
    if (vector == VECTOR_COMMAND || (vector == VECTOR_DOS && regs->ah == DOS_EXEC)) {
        run_child(client, vector, regs);
    } else if (pass_up->owner) {
        /* A real-mode hook that passed the interrupt up has already seen it. */
        FarPointer target = pass_up->came_up ? pass_up->next : real_vector(extender, vector);
        bool was_going_down = pass_up->is_going_down;
        pass_up->is_going_down = far_address(target) != far_address(pass_up->next);
        services_call_handler(services, target, regs);
        pass_up->is_going_down = was_going_down;
    } else if (needs_stack || vector == VECTOR_READ_SECTORS || vector == VECTOR_WRITE_SECTORS) {
        services_interrupt_on_cpu(services, vector, regs);
    } else {
        services_interrupt(services, vector, regs);
    }
    /* DOS ended the client, as for Ctrl-C, and has said in `regs` where its parent goes on. */
    if (!client->is_alive)
        resume_real_mode(extender, regs);
    return client->is_alive;
}

bool pass_stack_words(Client *client, const Registers *regs, uint32_t count, Registers *real)
{
    uint8_t words[MOST_STACK_WORDS * 2];
    uint16_t length = (uint16_t)(count * 2);
    Registers source = *regs;
    if (count > MOST_STACK_WORDS || !client_pop(client, &source, words, length))
        return false;
    if (real->ss == 0 && real->sp == 0) {
        real->ss = client->real_stack.segment;
        real->sp = client->real_stack.offset;
    }
    real->sp -= length;
    memory_write(client->extender->memory, real_address(real->ss, real->sp), words, length);
    return true;
}
