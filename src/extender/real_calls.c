/* Calls between a client and real-mode code: interrupts down, and interrupts and callbacks up. */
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

    VECTOR_TERMINATE = 0x20,
    VECTOR_DISK_READ = 0x25,
    VECTOR_STAY_RESIDENT = 0x27,
    VECTOR_COMMAND = 0x2E,
    DOS_TERMINATE = 0x00,
    DOS_STAY_RESIDENT = 0x31,
    DOS_EXEC = 0x4B,
    DOS_EXIT = 0x4C,

    /* The caller's nine registers and its own frame, which DOS leaves for Int 24h. */
    CRITICAL_ERROR_WORDS = 12,
    /* A callback may push a little on the real-mode stack. */
    REAL_STACK_GAP = 32,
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

/* ---- Down ---- */

static bool is_first_hook(Extender *extender, uint8_t vector)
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
    } else if (needs_stack || vector == VECTOR_DISK_READ || vector == VECTOR_DISK_READ + 1) {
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

/* ---- Up ---- */

/* What a call from real mode must put back. */
typedef struct {
    Client *client;
    Client *interrupted;
    FarPointer real_stack;
} Ascent;

static Ascent ascend(Client *client, const Registers *real)
{
    Ascent ascent = {client, client->extender->client, client->real_stack};
    client->extender->client = client;
    client->real_stack = far_pointer(real->ss, (uint16_t)(real->sp - REAL_STACK_GAP));
    return ascent;
}

static void descend(Ascent ascent, const Registers *real)
{
    Extender *extender = ascent.client->extender;
    resume_real_mode(extender, real);
    ascent.client->real_stack = ascent.real_stack;
    if (ascent.interrupted->is_alive)
        extender->client = ascent.interrupted;
}

static Registers protected_registers_for(const Registers *real)
{
    Registers regs = *real;
    memset(regs.selectors, 0, sizeof regs.selectors);
    return regs;
}

void call_up(Client *client, ProtectedPointer procedure, Registers regs, Registers *real,
             Bytes arguments)
{
    Ascent ascent = ascend(client, real);
    client_call_procedure(client, procedure, &regs, arguments.data, (uint32_t)arguments.size);
    take_real_results(real, &regs);
    descend(ascent, real);
}

void pass_up_vector(Client *client, uint8_t vector, bool wanted)
{
    Extender *extender = client->extender;
    PassUp *pass_up = &extender->pass_ups[vector];
    bool is_first = is_first_hook(extender, vector);
    /* DOS puts these two back as each process ends. */
    bool is_per_process = vector == VECTOR_CTRL_C || vector == VECTOR_CRITICAL_ERROR;
    if (wanted && !is_first && (!pass_up->owner || is_per_process)) {
        *pass_up = (PassUp){.owner = client, .next = services_vector(extender->services, vector)};
        services_set_vector(extender->services, vector,
                            entry_address(extender, ENTRY_FIRST_PASS_UP + vector));
    } else if (!wanted && is_first && pass_up->owner == client) {
        services_set_vector(extender->services, vector, pass_up->next);
        pass_up->owner = NULL;
    }
}

static void call_critical_error_handler(Client *client, const Registers *real, Registers *regs)
{
    uint8_t frame[CRITICAL_ERROR_WORDS * 2];
    memory_read(client->extender->memory, real_address(real->ss, real->sp), frame, sizeof frame);
    regs->ebp = selector_of_segment(client, real->bp);
    client_call_handler(client, client->vectors[VECTOR_CRITICAL_ERROR], regs, frame, sizeof frame);
}

void serve_pass_up(Extender *extender, uint8_t vector)
{
    Client *client = extender->client;
    PassUp *pass_up = &extender->pass_ups[vector];
    Registers real = services_registers(extender->services);
    if (!client || !client->vectors[vector].selector || pass_up->is_going_down) {
        real.cs = pass_up->next.segment;
        real.ip = pass_up->next.offset;
        services_set_registers(extender->services, &real);
        return;
    }
    Ascent ascent = ascend(client, &real);
    real.ip = real_pop(extender->memory, &real);
    real.cs = real_pop(extender->memory, &real);
    real.flags = real_pop(extender->memory, &real);

    Registers regs = protected_registers_for(&real);
    bool had_come_up = pass_up->came_up;
    pass_up->came_up = true;
    if (vector == VECTOR_CRITICAL_ERROR) {
        call_critical_error_handler(client, &real, &regs);
        real.al = regs.al;
    } else {
        client_call_handler(client, client->vectors[vector], &regs, NULL, 0);
        if (!is_hardware_vector(extender, vector) && vector != VECTOR_CTRL_C &&
            vector != VECTOR_USER_TICK)
            take_real_results(&real, &regs);
    }
    pass_up->came_up = had_come_up;
    descend(ascent, &real);
}

bool callback_allocate(Client *client, ProtectedPointer procedure, ProtectedPointer frame,
                       FarPointer *address)
{
    Extender *extender = client->extender;
    unsigned index = 0;
    while (index < MAX_CALLBACKS && extender->callbacks[index].owner)
        index++;
    uint16_t stack_selector = index < MAX_CALLBACKS ? selectors_allocate(client, 1) : 0;
    if (!stack_selector)
        return false;
    extender->callbacks[index] = (Callback){client, procedure, frame, stack_selector};
    *address = entry_address(extender, ENTRY_FIRST_CALLBACK + index);
    return true;
}

bool callback_free(Client *client, FarPointer address)
{
    Extender *extender = client->extender;
    uint32_t distance =
        far_address(address) - far_address(entry_address(extender, ENTRY_FIRST_CALLBACK));
    uint32_t index = distance / TRAP_BYTES;
    if (distance % TRAP_BYTES != 0 || index >= MAX_CALLBACKS || !extender->callbacks[index].owner)
        return false;
    selector_free(extender, extender->callbacks[index].stack_selector);
    extender->callbacks[index].owner = NULL;
    return true;
}

void serve_callback(Extender *extender, Callback *callback)
{
    Client *client = callback->owner;
    Registers real = services_registers(extender->services);
    uint8_t frame[REAL_FRAME_BYTES] = {0};
    real.ip -= TRAP_BYTES;
    real_frame_encode(&real, frame);
    Ascent ascent = client ? ascend(client, &real) : (Ascent){0};
    if (!client || !client_write(client, callback->frame.selector, callback->frame.offset, frame,
                                 sizeof frame)) {
        services_fail(
            extender->services, EXIT_FAULTED,
            "real-mode code used a DPMI callback that has been freed, or whose registers have");
        return;
    }
    Registers regs = protected_registers_for(&real);
    regs.ds = callback->stack_selector;
    regs.esi = real.sp;
    regs.es = callback->frame.selector;
    regs.edi = callback->frame.offset;
    uint64_t outer_stack = descriptor_read(extender, regs.ds);
    descriptor_write(extender, regs.ds,
                     descriptor_make(real_address(real.ss, 0), SEGMENT_BYTES - 1, CLIENT_DATA));
    client_call_handler(client, callback->procedure, &regs, NULL, 0);

    if (!client_read(client, regs.es, client_offset(client, regs.edi), frame, sizeof frame)) {
        services_fail(extender->services, EXIT_FAULTED,
                      "a DPMI callback returned with ES:EDI at %04X:%X, and not at its registers",
                      regs.es, regs.edi);
        return;
    }
    if (callback->owner == client)
        descriptor_write(extender, callback->stack_selector, outer_stack);
    real = real_frame_decode(frame);
    descend(ascent, &real);
}

bool set_mouse_handler(Client *client, Registers *regs)
{
    Extender *extender = client->extender;
    ProtectedPointer previous = extender->mouse_handler.procedure;
    extender->mouse_handler = (Callback){
        .owner = regs->es ? client : NULL,
        .procedure = {client_offset(client, regs->edx), regs->es},
    };
    Registers real = real_registers_for(client, regs);
    real.es = entry_address(extender, ENTRY_MOUSE_EVENT).segment;
    real.dx = entry_address(extender, ENTRY_MOUSE_EVENT).offset;
    if (!real_interrupt(client, VECTOR_MOUSE, &real, false))
        return false;
    if (regs->ax == MOUSE_EXCHANGE_HANDLERS) {
        regs->cx = real.cx;
        regs->es = previous.selector;
        client_set_offset(client, &regs->edx, previous.offset);
    }
    return true;
}

void serve_mouse_event(Extender *extender)
{
    Callback handler = extender->mouse_handler;
    Registers real = services_registers(extender->services);
    real.ip = real_pop(extender->memory, &real);
    real.cs = real_pop(extender->memory, &real);
    if (!handler.owner) {
        services_set_registers(extender->services, &real);
        return;
    }
    Ascent ascent = ascend(handler.owner, &real);
    Registers regs = protected_registers_for(&real);
    client_call_procedure(handler.owner, handler.procedure, &regs, NULL, 0);
    descend(ascent, &real);
}

void real_calls_leave_client(Client *client)
{
    if (client->extender->mouse_handler.owner == client)
        client->extender->mouse_handler = (Callback){0};
    Extender *extender = client->extender;
    for (unsigned vector = 0; vector < VECTOR_COUNT; vector++) {
        PassUp *pass_up = &extender->pass_ups[vector];
        if (pass_up->owner == client) {
            pass_up_vector(client, (uint8_t)vector, false);
            *pass_up = (PassUp){.next = pass_up->next};
        }
    }
    for (size_t i = 0; i < MAX_CALLBACKS; i++) {
        if (extender->callbacks[i].owner == client)
            extender->callbacks[i].owner = NULL;
    }
}
