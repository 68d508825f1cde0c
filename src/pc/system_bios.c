/* Int 15h, but for the extended-memory functions, which belong to the memory manager. */
#include "pc/state.h"

enum {
    STATUS_UNSUPPORTED = 0x86,
    A20_BY_CONTROLLER_AND_PORT_92 = 3,
    EVENT_HAS_HAPPENED = 1 << 7,
};

static void succeed(Registers *regs)
{
    regs->ah = 0;
    set_flag(regs, FLAG_CF, false);
}

static void set_a20(Pc *pc, Registers *regs)
{
    memory_set_a20(pc->memory, regs->al);
    succeed(regs);
}

static void get_a20(Pc *pc, Registers *regs)
{
    regs->al = pc->memory->a20_enabled;
    succeed(regs);
}

static void get_a20_support(Pc *pc, Registers *regs)
{
    (void)pc;
    regs->bx = A20_BY_CONTROLLER_AND_PORT_92;
    succeed(regs);
}

static void intercept_key(Pc *pc, Registers *regs)
{
    (void)pc;
    set_flag(regs, FLAG_CF, true);
}

/* These exist for a multitasker to hook. */
static void notify(Pc *pc, Registers *regs)
{
    (void)pc;
    succeed(regs);
}

static Nanoseconds end_of_interval(const Pc *pc, const Registers *regs)
{
    return pc_now(pc) + ((uint32_t)regs->cx << 16 | regs->dx) * MICROSECOND;
}

static void set_event(Pc *pc, Registers *regs)
{
    bool is_busy = pc->event_time != NEVER;
    set_flag(regs, FLAG_CF, is_busy);
    if (is_busy)
        return;
    pc->event_time = end_of_interval(pc, regs);
    pc->event_flag_address = real_address(regs->es, regs->bx);
    cpu_yield(pc->cpu);
}

static void cancel_event(Pc *pc, Registers *regs)
{
    pc->event_time = NEVER;
    set_flag(regs, FLAG_CF, false);
}

static void wait_interval(Pc *pc, Registers *regs)
{
    Nanoseconds end = end_of_interval(pc, regs);
    while (pc_now(pc) < end) {
        pc->wake_time = end;
        services_wait(pc->services);
    }
    set_flag(regs, FLAG_CF, false);
}

Nanoseconds system_bios_update(Pc *pc, Nanoseconds now)
{
    if (now >= pc->event_time) {
        uint8_t flag = memory_read8(pc->memory, pc->event_flag_address);
        memory_write8(pc->memory, pc->event_flag_address, flag | EVENT_HAS_HAPPENED);
        pc->event_time = NEVER;
    }
    if (now >= pc->wake_time) {
        /* As on an AT, it is the real-time clock that ends the wait. */
        pc->wake_time = NEVER;
        pc_raise_irq(pc, IRQ_RTC);
    }
    return MIN(pc->event_time, pc->wake_time);
}

static void get_configuration(Pc *pc, Registers *regs)
{
    regs->es = pc->configuration.segment;
    regs->bx = pc->configuration.offset;
    succeed(regs);
}

static const BiosFunction functions[] = {
    {{AX(0x2400), "disable A20", ""}, set_a20},
    {{AX(0x2401), "enable A20", ""}, set_a20},
    {{AX(0x2402), "get A20", "-> enabled=al"}, get_a20},
    {{AX(0x2403), "get A20 support", "-> ways=bx"}, get_a20_support},
    {{AH(0x4F), "intercept key", "code=al"}, intercept_key},
    {{AH(0x80), "device open", "device=bx"}, notify},
    {{AH(0x81), "device close", "device=bx"}, notify},
    {{AH(0x82), "program end", "process=bx"}, notify},
    {{AX(0x8300), "set event", "microseconds=cx:dx flag=es:bx:ptr -> busy=cf"}, set_event},
    {{AX(0x8301), "cancel event", ""}, cancel_event},
    {{AH(0x85), "SysRq key", "released=al"}, notify},
    {{AH(0x86), "wait", "microseconds=cx:dx"}, wait_interval},
    {{AH(0x90), "device busy", "type=al"}, notify},
    {{AH(0x91), "device ready", "type=al"}, notify},
    {{AH(0xC0), "get configuration", "-> table=es:bx:ptr"}, get_configuration},
};

const CallTable system_calls = CALL_TABLE("system", "System services (Int 15h)", functions);

static bool serve_system(void *owner, Registers *regs)
{
    Pc *pc = owner;
    if (bios_dispatch(pc, &system_calls, regs))
        return true;
    call_unknown(pc->services, system_calls.service, regs);
    regs->ah = STATUS_UNSUPPORTED;
    set_flag(regs, FLAG_CF, true);
    return true;
}

void system_bios_install(Pc *pc)
{
    /* An AT with a second PIC, a real-time clock and the keyboard intercept. */
    static const uint8_t configuration[] = {8, 0, 0xFC, 0x01, 0x00, 0x70, 0, 0, 0, 0};
    pc->configuration = services_add_rom(pc->services, configuration, sizeof configuration);
    pc->wake_time = NEVER;
    pc->event_time = NEVER;
    services_on_interrupt(pc->services, VECTOR_SYSTEM, serve_system, pc);
}
