/* The BIOS's timekeeping: Int 08h, Int 1Ah and Int 70h. */
#include "pc/state.h"

enum {
    TICKS_PER_DAY = 0x1800B0,
};

#define DAY (SECOND * 24 * 60 * 60)

void pc_clock_changed(Pc *pc)
{
    Nanoseconds since_midnight = (clock_local(pc->services->clock) % DAY + DAY) % DAY;
    int64_t ticks = since_midnight / MILLISECOND * TICKS_PER_DAY / (DAY / MILLISECOND);
    memory_write32(pc->memory, BDA_TICKS, (uint32_t)ticks);
}

static void call_user_hook(Pc *pc, uint8_t vector, const Registers *interrupted)
{
    Registers regs = *interrupted;
    regs.ds = BDA_BASE >> 4;
    set_flag(&regs, FLAG_IF | FLAG_TF, false);
    if (services_is_hooked(pc->services, vector))
        services_interrupt(pc->services, vector, &regs);
}

static bool serve_tick(void *owner, Registers *regs)
{
    Pc *pc = owner;
    uint32_t ticks = memory_read32(pc->memory, BDA_TICKS) + 1;
    if (ticks >= TICKS_PER_DAY) {
        ticks = 0;
        memory_write8(pc->memory, BDA_PAST_MIDNIGHT, 1);
    }
    memory_write32(pc->memory, BDA_TICKS, ticks);
    call_user_hook(pc, VECTOR_USER_TICK, regs);
    pic_end_interrupt(pc, IRQ_TIMER);
    return true;
}

static bool serve_rtc(void *owner, Registers *regs)
{
    Pc *pc = owner;
    if (cmos_read(pc, CMOS_EVENTS) & cmos_read(pc, CMOS_CONTROL) & RTC_ALARM)
        call_user_hook(pc, VECTOR_USER_ALARM, regs);
    pic_end_interrupt(pc, IRQ_RTC);
    return true;
}

static bool serve_user_tick(void *owner, Registers *regs)
{
    (void)owner;
    (void)regs;
    return true;
}

/* A program that watches the time is not waiting for a key alone. */
static void note_time_poll(Pc *pc)
{
    pc->starvation.is_watching = false;
    services_note_idle_poll(pc->services);
}

static void get_ticks(Pc *pc, Registers *regs)
{
    pc_admit_interrupts(pc);
    regs->dx = memory_read16(pc->memory, BDA_TICKS);
    regs->cx = memory_read16(pc->memory, BDA_TICKS + 2);
    regs->al = memory_read8(pc->memory, BDA_PAST_MIDNIGHT);
    memory_write8(pc->memory, BDA_PAST_MIDNIGHT, 0);
    note_time_poll(pc);
}

static void set_ticks(Pc *pc, Registers *regs)
{
    memory_write32(pc->memory, BDA_TICKS, (uint32_t)regs->cx << 16 | regs->dx);
    memory_write8(pc->memory, BDA_PAST_MIDNIGHT, 0);
}

static void get_time(Pc *pc, Registers *regs)
{
    do {
        regs->dh = cmos_read(pc, CMOS_SECONDS);
        regs->cl = cmos_read(pc, CMOS_MINUTES);
        regs->ch = cmos_read(pc, CMOS_HOURS);
    } while (regs->dh != cmos_read(pc, CMOS_SECONDS));
    regs->dl = 0;
    note_time_poll(pc);
}

static void set_time(Pc *pc, Registers *regs)
{
    cmos_write(pc, CMOS_SECONDS, regs->dh);
    cmos_write(pc, CMOS_MINUTES, regs->cl);
    cmos_write(pc, CMOS_HOURS, regs->ch);
}

static void get_date(Pc *pc, Registers *regs)
{
    regs->ch = cmos_read(pc, CMOS_CENTURY);
    regs->cl = cmos_read(pc, CMOS_YEAR);
    regs->dh = cmos_read(pc, CMOS_MONTH);
    regs->dl = cmos_read(pc, CMOS_DAY);
}

static void set_date(Pc *pc, Registers *regs)
{
    /* The old day may not exist in the new month. */
    cmos_write(pc, CMOS_DAY, 1);
    cmos_write(pc, CMOS_CENTURY, regs->ch);
    cmos_write(pc, CMOS_YEAR, regs->cl);
    cmos_write(pc, CMOS_MONTH, regs->dh);
    cmos_write(pc, CMOS_DAY, regs->dl);
}

static void set_alarm(Pc *pc, Registers *regs)
{
    uint8_t control = cmos_read(pc, CMOS_CONTROL);
    if (control & RTC_ALARM) {
        set_flag(regs, FLAG_CF, true);
        return;
    }
    cmos_write(pc, CMOS_ALARM_HOURS, regs->ch);
    cmos_write(pc, CMOS_ALARM_MINUTES, regs->cl);
    cmos_write(pc, CMOS_ALARM_SECONDS, regs->dh);
    cmos_write(pc, CMOS_CONTROL, control | RTC_ALARM);
    pic_unmask(pc, IRQ_RTC);
}

static void cancel_alarm(Pc *pc, Registers *regs)
{
    (void)regs;
    cmos_write(pc, CMOS_CONTROL, cmos_read(pc, CMOS_CONTROL) & (uint8_t)~RTC_ALARM);
}

static const BiosFunction functions[] = {
    {{AH(0x00), "get ticks", "-> ticks=cx:dx midnight=al"}, get_ticks},
    {{AH(0x01), "set ticks", "ticks=cx:dx"}, set_ticks},
    {{AH(0x02), "get time", "-> hours=ch minutes=cl seconds=dh"}, get_time},
    {{AH(0x03), "set time", "hours=ch minutes=cl seconds=dh"}, set_time},
    {{AH(0x04), "get date", "-> year=cx month=dh day=dl"}, get_date},
    {{AH(0x05), "set date", "year=cx month=dh day=dl"}, set_date},
    {{AH(0x06), "set alarm", "hours=ch minutes=cl seconds=dh -> busy=cf"}, set_alarm},
    {{AH(0x07), "cancel alarm", ""}, cancel_alarm},
};

const CallTable time_calls = CALL_TABLE("time", "Time (Int 1Ah)", functions);

static bool serve_time(void *owner, Registers *regs)
{
    set_flag(regs, FLAG_CF, false);
    if (bios_dispatch(owner, &time_calls, regs))
        return true;
    set_flag(regs, FLAG_CF, true);
    return false;
}

void time_bios_install(Pc *pc)
{
    pc_clock_changed(pc);
    services_on_interrupt(pc->services, VECTOR_TIMER, serve_tick, pc);
    services_on_interrupt(pc->services, VECTOR_TIME, serve_time, pc);
    services_on_interrupt(pc->services, VECTOR_USER_TICK, serve_user_tick, pc);
    services_on_interrupt(pc->services, VECTOR_RTC, serve_rtc, pc);
}
