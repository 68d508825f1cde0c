/* Calls from real mode up to a client: interrupts that it has hooked, callbacks and the mouse. */
#include "extender/core.h"

enum {
    /* The caller's nine registers and its own frame, which DOS leaves for Int 24h. */
    CRITICAL_ERROR_WORDS = 12,
    /* A callback may push a little on the real-mode stack. */
    REAL_STACK_GAP = 32,
};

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

void callbacks_leave_client(Client *client)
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
