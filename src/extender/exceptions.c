/*
 * Exceptions in protected mode. A handler gets DPMI 0.9's frame with 1.0's above it, and the one
 * that it returns through is the one that counts.
 */
#include "extender/core.h"

enum {
    EXTENDED_FRAME_OFFSET = 0x20,
    PAGE_ENTRY_USER = 1 << 2,
    PAGE_ENTRY_PRESENT = 1 << 0,

    OPCODE_HLT = 0xF4,
    OPCODE_INT = 0xCD,
    OPCODE_ESCAPE = 0x0F,
    OPCODE_CLTS = 0x06,
    OPCODE_READ_CONTROL = 0x20,
    OPCODE_WRITE_CONTROL = 0x22,
    MODRM_REGISTER_SHIFT = 3,
    MODRM_FIELD = 7,
};

/* The words of 0.9's frame. */
typedef enum {
    FRAME_RETURN_OFFSET,
    FRAME_RETURN_SELECTOR,
    FRAME_ERROR_CODE,
    FRAME_EIP,
    FRAME_CS,
    FRAME_EFLAGS,
    FRAME_ESP,
    FRAME_SS,
    FRAME_WORDS,
} FrameWord;

typedef struct {
    uint32_t return_address[2];
    uint32_t error_code;
    uint32_t eip, cs, eflags, esp, ss;
    uint32_t es, ds, fs, gs;
    uint32_t cr2, page_entry;
} ExtendedFrame;

ProtectedPointer client_exception_handler(const Client *client, uint8_t vector)
{
    if (client->exceptions[vector].selector)
        return client->exceptions[vector];
    return entry_pointer(client, ENTRY_FIRST_EXCEPTION + vector);
}

void fail_for_bad_stack(Client *client, const Registers *regs)
{
    services_fail(client->extender->services, EXIT_FAULTED,
                  "the program's stack at %04X:%X cannot hold an interrupt's frame", regs->ss,
                  regs->esp);
}

/* ---- Privileged instructions that hosts let their clients get away with ---- */

static void set_coprocessor_bits(Cpu *cpu, uint32_t cr0)
{
    const uint32_t bits = CR0_MP | CR0_EM | CR0_TS;
    CpuSystem system = cpu->system;
    system.cr0 = (system.cr0 & ~bits) | (cr0 & bits);
    cpu_set_system(cpu, &system);
}

static bool emulate_privileged(Client *client)
{
    Cpu *cpu = client->extender->cpu;
    uint8_t code[3] = {0};
    if (cpu->faults[0].access != ACCESS_NONE)
        return false;
    memory_read(cpu->memory, cpu->regs.seg[SEG_CS].base + cpu->regs.eip, code, sizeof code);
    uint32_t *gpr = &cpu->regs.gpr[code[2] & MODRM_FIELD];
    bool names_cr0 = (code[2] >> MODRM_REGISTER_SHIFT & MODRM_FIELD) == 0;

    if (code[0] == OPCODE_HLT && (cpu->regs.eflags & FLAG_IF) &&
        !client->exceptions[VECTOR_PROTECTION].selector) {
        cpu->regs.eip += 1;
        services_wait(client->extender->services);
    } else if (code[0] == OPCODE_ESCAPE && code[1] == OPCODE_CLTS) {
        cpu->regs.eip += 2;
        set_coprocessor_bits(cpu, cpu->system.cr0 & ~(uint32_t)CR0_TS);
    } else if (code[0] == OPCODE_ESCAPE && code[1] == OPCODE_READ_CONTROL && names_cr0) {
        cpu->regs.eip += 3;
        Registers regs = client_registers(client);
        if (gpr == &cpu->regs.eax && client->kind->trap_cr0 &&
            client->kind->trap_cr0(client, &regs))
            client_resume(client, &regs);
        else
            *gpr = cpu->system.cr0;
    } else if (code[0] == OPCODE_ESCAPE && code[1] == OPCODE_WRITE_CONTROL && names_cr0 &&
               (*gpr & CR0_PE)) {
        cpu->regs.eip += 3;
        set_coprocessor_bits(cpu, *gpr);
    } else {
        return false;
    }
    return true;
}

/* ---- Frames ---- */

static bool push_frames(Client *client, Registers *entry, const Registers *at, uint32_t error_code)
{
    const Cpu *cpu = client->extender->cpu;
    uint32_t back = services_return_address(client->extender->services).offset;
    bool is_absent = cpu->system.cr2 >= cpu->memory->ram_size ||
                     (memory_kind(cpu->memory, cpu->system.cr2) & PAGE_ABSENT);
    uint16_t rom = client_selector(client, SELECTOR_ROM);
    uint16_t alias = client_selector(client, SELECTOR_ROM_ALIAS);
    ExtendedFrame extended = {
        {back, alias},
        error_code,
        at->eip,
        at->cs,
        at->eflags,
        at->esp,
        at->ss,
        at->es,
        at->ds,
        at->fs,
        at->gs,
        cpu->system.cr2,
        PAGE_ENTRY_USER | (is_absent ? 0 : PAGE_ENTRY_PRESENT),
    };
    if (!client->is_32_bit) {
        extended.return_address[0] |= (uint32_t)alias << 16;
        extended.return_address[1] = 0;
    }
    const uint32_t plain[LONGEST_FRAME_WORDS] = {back,   rom,        error_code, at->eip,
                                                 at->cs, at->eflags, at->esp,    at->ss};
    return client_push(client, entry, &extended, sizeof extended) &&
           client_push_words(client, entry, plain,
                             EXTENDED_FRAME_OFFSET / client_word_bytes(client));
}

/* The handler's RETF has taken the return address. It may have moved the frame first. */
static bool pop_plain_frame(Client *client, Registers *regs, const Registers *at)
{
    uint32_t frame[FRAME_WORDS];
    if (!client_pop_words(client, regs, frame + FRAME_ERROR_CODE, FRAME_WORDS - FRAME_ERROR_CODE))
        return false;
    regs->eip = frame[FRAME_EIP];
    regs->cs = (uint16_t)frame[FRAME_CS];
    regs->eflags = frame[FRAME_EFLAGS];
    regs->esp = at->esp;
    client_set_offset(client, &regs->esp, frame[FRAME_ESP]);
    regs->ss = (uint16_t)frame[FRAME_SS];
    return true;
}

static bool pop_extended_frame(Client *client, Registers *regs)
{
    ExtendedFrame frame;
    uint32_t taken = 2 * client_word_bytes(client);
    if (!client_pop(client, regs, (uint8_t *)&frame + taken, (uint32_t)sizeof frame - taken))
        return false;
    regs->eip = frame.eip;
    regs->cs = (uint16_t)frame.cs;
    regs->eflags = frame.eflags;
    regs->esp = frame.esp;
    regs->ss = (uint16_t)frame.ss;
    regs->es = (uint16_t)frame.es;
    regs->ds = (uint16_t)frame.ds;
    regs->fs = (uint16_t)frame.fs;
    regs->gs = (uint16_t)frame.gs;
    return true;
}

/* False if the client's handlers chained to ours. Either way, the CPU is where they said. */
static bool offer_to_client(Client *client, CpuEvent event)
{
    Extender *extender = client->extender;
    Registers at = client_registers(client);
    Registers regs = at;
    unsigned depth = enter_locked_stack(client, &regs);
    if (!push_frames(client, &regs, &at, event.has_error_code ? event.error_code : 0)) {
        services_die_of_fault(extender->services);
        return true;
    }
    regs.cs = client->exceptions[event.vector].selector;
    regs.eip = client->exceptions[event.vector].offset;
    set_flag(&regs, FLAG_IF | FLAGS_OFF_IN_HANDLERS, false);
    CpuFault fault = extender->cpu->faults[0];
    if (!client_resume(client, &regs))
        return true;
    services_run_guest(extender->services, GUEST_MAY_NOT_RETURN);
    extender->locked_depth = depth;

    bool is_declined = client->declined_exception;
    client->declined_exception = false;
    regs = client_registers(client);
    if (regs.cs == client_selector(client, SELECTOR_ROM_ALIAS)
            ? pop_extended_frame(client, &regs)
            : pop_plain_frame(client, &regs, &at))
        client_resume(client, &regs);
    else
        fail_for_bad_stack(client, &regs);
    /* Without this, an instruction breakpoint would be hit again at once. */
    extender->cpu->regs.eflags |= regs.eflags & FLAG_RF;
    if (is_declined) {
        extender->cpu->faults[0] = fault;
        extender->cpu->fault_count = 1;
    }
    return !is_declined;
}

static void offer_processor_frame(Client *client, CpuEvent event)
{
    Registers regs = client_registers(client);
    bool fits = client_push_interrupt(client, &regs, client->exceptions[event.vector]) &&
                (!event.has_error_code || client_push_words(client, &regs, &event.error_code, 1));
    set_flag(&regs, FLAG_IF, false);
    if (fits)
        client_resume(client, &regs);
    else
        services_die_of_fault(client->extender->services);
}

void serve_default_exception(Client *client)
{
    if (client->kind->has_processor_frames) {
        services_die_of_fault(client->extender->services);
        return;
    }
    Registers regs = client_registers(client);
    uint32_t back[2];
    if (!client_pop_words(client, &regs, back, COUNT_OF(back))) {
        fail_for_bad_stack(client, &regs);
        return;
    }
    regs.eip = back[FRAME_RETURN_OFFSET];
    regs.cs = (uint16_t)back[FRAME_RETURN_SELECTOR];
    client->declined_exception = true;
    client_resume(client, &regs);
}

void raise_exception(Client *client, CpuEvent event)
{
    if (event.vector == VECTOR_PROTECTION && emulate_privileged(client))
        return;
    if (client->exceptions[event.vector].selector && client->kind->has_processor_frames) {
        offer_processor_frame(client, event);
        return;
    }
    if (client->exceptions[event.vector].selector && offer_to_client(client, event))
        return;
    /* Under DPMI these become interrupts, and the rest end the client. */
    if (event.vector <= VECTOR_NO_FPU && event.vector != VECTOR_INVALID_OPCODE)
        raise_interrupt(client, event.vector);
    else
        services_die_of_fault(client->extender->services);
}

void raise_stack_fault(Client *client)
{
    Cpu *cpu = client->extender->cpu;
    const unsigned int_bytes = 2;
    uint32_t start = cpu->regs.seg[SEG_CS].base + cpu->regs.eip - int_bytes;
    if (cpu->event.kind == EVENT_SOFTWARE && memory_read8(cpu->memory, start) == OPCODE_INT)
        cpu->regs.eip -= int_bytes;
    CpuEvent event = {.kind = EVENT_EXCEPTION, .vector = VECTOR_STACK, .has_error_code = true};
    cpu->faults[0] = (CpuFault){
        .event = event, .reason = "the stack has no room for an interrupt", .regs = cpu->regs};
    cpu->fault_count = 1;
    raise_exception(client, event);
}
