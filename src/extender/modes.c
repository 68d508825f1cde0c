/* Moving the CPU between real mode and a client, and the client's stacks. */
#include "extender/core.h"

enum {
    /* What real-mode code may use of a stack before a nested call to real mode starts on it. */
    REAL_STACK_PER_VISIT = 0x200,
    LOCKED_STACK_PER_LEVEL = 8 * KIB,
    LOCKED_STACK_LEVELS = SEGMENT_BYTES / LOCKED_STACK_PER_LEVEL,
    LOCKED_STACK_MARGIN = 16,
    MODE_FLAGS = FLAG_IOPL | FLAG_VM | FLAG_NT,
    COPROCESSOR_BITS = CR0_MP | CR0_EM | CR0_TS,
};

Registers client_registers(const Client *client)
{
    Registers regs = services_registers(client->extender->services);
    regs.addressing = client->is_32_bit ? ADDRESSING_32 : ADDRESSING_16;
    return regs;
}

static void enter_protected_mode(Client *client)
{
    Extender *extender = client->extender;
    Cpu *cpu = extender->cpu;
    extender->real_system = cpu->system;
    extender->real_flags = cpu->regs.eflags & MODE_FLAGS & ~FLAG_NT;
    cpu->regs.eflags = (cpu->regs.eflags & ~MODE_FLAGS) | FLAG_IOPL;

    CpuSystem system = {.supervised = true, .cr4 = cpu->system.cr4};
    system.cr0 = (cpu->system.cr0 & ~(CR0_PG | COPROCESSOR_BITS)) | CR0_PE;
    system.cr0 |= client->cr0 & COPROCESSOR_BITS;
    tables_install(client, &system);
    cpu_set_system(cpu, &system);
    extender->descriptors_changed = true;
}

bool client_resume(Client *client, const Registers *regs)
{
    Extender *extender = client->extender;
    Cpu *cpu = extender->cpu;
    extender->client = client;
    if (!cpu_uses_selectors(cpu))
        enter_protected_mode(client);

    memcpy(cpu->regs.gpr, regs->gpr, sizeof regs->gpr);
    cpu->regs.eip = regs->eip;
    cpu->regs.eflags = (cpu->regs.eflags & ~CLIENT_FLAGS) | (regs->eflags & CLIENT_FLAGS);
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        uint16_t selector = regs->selectors[index];
        if (selector == cpu->regs.seg[index].selector && !extender->descriptors_changed)
            continue;
        if (cpu_load_segment(cpu, index,
                             index == SEG_CS ? client_selector(client, selector) : selector))
            continue;
        if (index == SEG_CS || index == SEG_SS) {
            services_die_of_fault(extender->services);
            return false;
        }
        cpu_load_segment(cpu, index, 0);
    }
    extender->descriptors_changed = false;
    return true;
}

void resume_real_mode(Extender *extender, const Registers *regs)
{
    Cpu *cpu = extender->cpu;
    if (cpu_uses_selectors(cpu)) {
        extender->client->cr0 = cpu->system.cr0;
        cpu->regs.eflags = (cpu->regs.eflags & ~MODE_FLAGS) | extender->real_flags;
        cpu_set_system(cpu, &extender->real_system);
        for (SegmentIndex index = 0; index < SEG_COUNT; index++)
            cpu_load_real_segment(cpu, index, regs->selectors[index]);
    }
    services_set_registers(extender->services, regs);
}

void visit_real_mode(void *owner, void (*body)(void *argument), void *argument)
{
    Extender *extender = owner;
    Client *client = extender->client;
    Registers interrupted = client_registers(client);
    FarPointer stack = client->real_stack;
    Registers real = {.cs = ROM_SEGMENT, .ss = stack.segment, .esp = stack.offset};
    if (stack.offset >= 2 * REAL_STACK_PER_VISIT)
        client->real_stack.offset -= REAL_STACK_PER_VISIT;

    resume_real_mode(extender, &real);
    body(argument);
    client->real_stack = stack;
    if (client->is_alive)
        client_resume(client, &interrupted);
}

/* ---- Raw switches ---- */

static Registers switched_registers(const Extender *extender)
{
    Registers regs = services_registers(extender->services);
    regs.ds = regs.ax;
    regs.es = regs.cx;
    regs.ss = regs.dx;
    regs.esp = regs.ebx;
    regs.cs = regs.si;
    regs.eip = regs.edi;
    regs.fs = 0;
    regs.gs = 0;
    set_flag(&regs, FLAG_NT, false);
    return regs;
}

void serve_switch_to_protected(Extender *extender)
{
    Registers regs = switched_registers(extender);
    const LdtRecord *code = &extender->tables[0].records[regs.cs >> SELECTOR_INDEX_SHIFT];
    Client *client = code->owner ? &extender->clients[code->owner - 1] : extender->client;
    if (!client) {
        services_fail(extender->services, EXIT_FAULTED,
                      "the program switched to protected mode for a DPMI client that has ended");
        return;
    }
    regs.esp = client_offset(client, regs.esp);
    regs.eip = client_offset(client, regs.eip);
    client_resume(client, &regs);
}

void serve_switch_to_real(Client *client)
{
    Registers regs = switched_registers(client->extender);
    regs.esp = regs.sp;
    resume_real_mode(client->extender, &regs);
}

/* ---- Stacks ---- */

static uint32_t stack_mask(Client *client, uint16_t selector)
{
    bool is_big = selector_segment(client->extender, selector).attributes & SEGMENT_BIG;
    return is_big ? UINT32_MAX : UINT16_MAX;
}

bool client_push(Client *client, Registers *regs, const void *bytes, uint32_t length)
{
    uint32_t mask = stack_mask(client, regs->ss);
    uint32_t top = (regs->esp - length) & mask;
    if (!client_write(client, regs->ss, top, bytes, length))
        return false;
    regs->esp = (regs->esp & ~mask) | top;
    return true;
}

bool client_pop(Client *client, Registers *regs, void *bytes, uint32_t length)
{
    uint32_t mask = stack_mask(client, regs->ss);
    if (!client_read(client, regs->ss, regs->esp & mask, bytes, length))
        return false;
    regs->esp = (regs->esp & ~mask) | ((regs->esp + length) & mask);
    return true;
}

bool client_push_words(Client *client, Registers *regs, const uint32_t *words, size_t count)
{
    uint8_t bytes[LONGEST_FRAME_WORDS * sizeof *words];
    unsigned size = client_word_bytes(client);
    for (size_t i = 0; i < count; i++)
        memcpy(bytes + i * size, &words[i], size);
    return client_push(client, regs, bytes, (uint32_t)count * size);
}

bool client_pop_words(Client *client, Registers *regs, uint32_t *words, size_t count)
{
    uint8_t bytes[LONGEST_FRAME_WORDS * sizeof *words];
    unsigned size = client_word_bytes(client);
    if (!client_pop(client, regs, bytes, (uint32_t)count * size))
        return false;
    for (size_t i = 0; i < count; i++)
        words[i] = client->is_32_bit ? load32(bytes + i * size) : load16(bytes + i * size);
    return true;
}

bool client_push_interrupt(Client *client, Registers *regs, ProtectedPointer handler)
{
    const uint32_t frame[] = {regs->eip, regs->cs, regs->eflags | FLAG_IOPL | FLAG_ALWAYS_SET};
    if (!client_push_words(client, regs, frame, COUNT_OF(frame)))
        return false;
    regs->cs = handler.selector;
    regs->eip = handler.offset;
    set_flag(regs, FLAGS_OFF_IN_HANDLERS, false);
    return true;
}

bool client_pop_interrupt(Client *client, Registers *regs)
{
    uint32_t frame[3];
    if (!client_pop_words(client, regs, frame, COUNT_OF(frame)))
        return false;
    regs->eip = frame[0];
    regs->cs = (uint16_t)frame[1];
    regs->eflags = frame[2];
    return true;
}

/*
 * A handler may move to a stack of its own, or never return, so we cannot know how much of the
 * locked stack is in use. Each level of nesting therefore has its own part.
 */
unsigned enter_locked_stack(Client *client, Registers *regs)
{
    unsigned depth = client->extender->locked_depth;
    uint16_t locked = client_selector(client, client->is_32_bit ? SELECTOR_LOCKED_STACK_32
                                                                : SELECTOR_LOCKED_STACK_16);
    if (regs->ss != locked) {
        regs->ss = locked;
        regs->esp = SEGMENT_BYTES - LOCKED_STACK_MARGIN -
                    depth % LOCKED_STACK_LEVELS * LOCKED_STACK_PER_LEVEL;
        client->extender->locked_depth++;
    }
    return depth;
}

static bool push_call(Client *client, Registers *regs, ProtectedPointer procedure)
{
    const uint32_t frame[] = {regs->eip, regs->cs};
    regs->cs = procedure.selector;
    regs->eip = procedure.offset;
    return client_push_words(client, regs, frame, COUNT_OF(frame));
}

typedef bool FramePusher(Client *client, Registers *regs, ProtectedPointer target);

static void call_on_locked_stack(Client *client, FramePusher *push, ProtectedPointer target,
                                 Registers *regs, Bytes extra)
{
    Extender *extender = client->extender;
    extender->client = client;
    Registers entry = *regs;
    unsigned depth = enter_locked_stack(client, &entry);
    entry.cs = client_selector(client, SELECTOR_ROM);
    entry.eip = services_return_address(extender->services).offset;
    set_flag(&entry, FLAG_IF | FLAGS_OFF_IN_HANDLERS, false);
    if ((extra.data && !client_push(client, &entry, extra.data, (uint32_t)extra.size)) ||
        !push(client, &entry, target))
        fail_for_bad_stack(client, &entry);
    else
        client_resume(client, &entry);
    services_run_guest(extender->services, GUEST_MAY_NOT_RETURN);
    extender->locked_depth = depth;

    Registers result = client_registers(client);
    result.cs = regs->cs;
    result.eip = regs->eip;
    result.ss = regs->ss;
    result.esp = regs->esp;
    *regs = result;
}

void client_call_handler(Client *client, ProtectedPointer handler, Registers *regs,
                         const void *extra, uint32_t extra_length)
{
    call_on_locked_stack(client, client_push_interrupt, handler, regs,
                         (Bytes){extra, extra_length});
}

void client_call_procedure(Client *client, ProtectedPointer procedure, Registers *regs,
                           const void *extra, uint32_t extra_length)
{
    call_on_locked_stack(client, push_call, procedure, regs, (Bytes){extra, extra_length});
}
