/* Interrupts in protected mode: to the client's handler, or else to our default one. */
#include "extender/core.h"

enum {
    SECOND_PIC_FIRST_IRQ = 8,
    PIC_VECTOR_MASK = 0xF8,
    LAST_CPU_VECTOR = 7,
};

bool is_hardware_vector(const Extender *extender, uint8_t vector)
{
    return (vector & PIC_VECTOR_MASK) == pc_irq_vector(extender->pc, 0) ||
           (vector & PIC_VECTOR_MASK) == pc_irq_vector(extender->pc, SECOND_PIC_FIRST_IRQ);
}

ProtectedPointer client_vector(const Client *client, uint8_t vector)
{
    if (client->vectors[vector].selector)
        return client->vectors[vector];
    return entry_pointer(client, ENTRY_FIRST_INTERRUPT + vector);
}

void client_set_vector(Client *client, uint8_t vector, ProtectedPointer handler)
{
    ProtectedPointer ours = entry_pointer(client, ENTRY_FIRST_INTERRUPT + vector);
    bool is_ours = handler.selector == ours.selector && handler.offset == ours.offset;
    client->vectors[vector] = is_ours ? (ProtectedPointer){0} : handler;
    if (is_hardware_vector(client->extender, vector) || vector == VECTOR_USER_TICK ||
        vector == VECTOR_CTRL_C || vector == VECTOR_CRITICAL_ERROR)
        pass_up_vector(client, vector, client->vectors[vector].selector != 0);
}

static bool is_repeating_fault(const Client *client, uint8_t vector, const Registers *regs)
{
    const Cpu *cpu = client->extender->cpu;
    const CpuFault *fault = &cpu->faults[0];
    bool is_fault = vector == VECTOR_DIVIDE || vector == VECTOR_BOUND || vector == VECTOR_NO_FPU;
    return is_fault && cpu->fault_count > 0 && fault->event.vector == vector &&
           fault->regs.seg[SEG_CS].selector == regs->cs && fault->regs.eip == regs->eip;
}

static bool reflect_hardware_interrupt(Client *client, uint8_t vector, const Registers *regs)
{
    Registers real = real_registers_for(client, regs);
    set_flag(&real, FLAG_IF, false);
    return real_interrupt(client, vector, &real, false);
}

static bool reflect_software_interrupt(Client *client, uint8_t vector, Registers *regs)
{
    if (vector == VECTOR_DOS)
        return translate_dos_call(client, regs);
    if (vector == VECTOR_MOUSE &&
        (regs->ax == MOUSE_SET_HANDLER || regs->ax == MOUSE_EXCHANGE_HANDLERS))
        return set_mouse_handler(client, regs);
    /* In real mode this vector points at a disk's parameters. */
    if (vector == VECTOR_DEBUGGER)
        return true;
    const CallTable *table = pc_calls_of_vector(vector, regs->ax);
    const CallInfo *info = table ? call_find(table, regs->ax) : NULL;
    return translate_client_call(client, vector, info ? info->shape : "", regs);
}

static bool is_intercepted(Extender *extender, uint8_t vector, Registers *regs)
{
    return extender->interceptor.handler && extender->interceptor.vector == vector &&
           extender->interceptor.handler(extender->interceptor.owner, regs);
}

/* `regs` are the caller's, as they will be after the IRET. */
static void handle_by_default(Client *client, uint8_t vector, Registers *regs)
{
    Extender *extender = client->extender;
    bool resumes = true;
    if (is_repeating_fault(client, vector, regs))
        services_die_of_fault(extender->services);
    else if (is_intercepted(extender, vector, regs) || client->kind->services(client, vector, regs))
        resumes = client->is_alive && cpu_uses_selectors(extender->cpu);
    else if (is_hardware_vector(extender, vector))
        resumes = reflect_hardware_interrupt(client, vector, regs);
    else
        resumes = reflect_software_interrupt(client, vector, regs);
    if (resumes && !services_outcome(extender->services).finished)
        client_resume(client, regs);
}

void serve_default_interrupt(Client *client, uint8_t vector)
{
    Registers regs = client_registers(client);
    if (client_pop_interrupt(client, &regs))
        handle_by_default(client, vector, &regs);
    else
        fail_for_bad_stack(client, &regs);
}

void raise_interrupt(Client *client, uint8_t vector)
{
    Registers regs = client_registers(client);
    if (!client->vectors[vector].selector) {
        handle_by_default(client, vector, &regs);
    } else if (client_push_interrupt(client, &regs, client->vectors[vector])) {
        if (vector <= LAST_CPU_VECTOR)
            set_flag(&regs, FLAG_IF, false);
        client_resume(client, &regs);
    } else {
        raise_stack_fault(client);
    }
}

static void raise_hardware_interrupt(Client *client, uint8_t vector)
{
    Registers regs = client_registers(client);
    uint32_t flags = regs.eflags;
    if (client->vectors[vector].selector)
        client_call_handler(client, client->vectors[vector], &regs, NULL, 0);
    else if (!reflect_hardware_interrupt(client, vector, &regs))
        return;
    /* DJGPP's handlers raise a signal by shrinking the program's segment, which must take effect.
     */
    client->extender->descriptors_changed = true;
    regs.eflags = flags;
    client_resume(client, &regs);
}

void serve_event(void *owner, CpuEvent event)
{
    Client *client = ((Extender *)owner)->client;
    if (event.kind == EVENT_SOFTWARE)
        raise_interrupt(client, event.vector);
    else if (event.kind == EVENT_HARDWARE)
        raise_hardware_interrupt(client, event.vector);
    else
        raise_exception(client, event);
}
