/* The date and time, and the packed form that files carry. */
#include "dos/calls.h"

enum {
    TM_BASE_YEAR = 1900,
    FIRST_YEAR = 1980,
    LAST_SETTABLE_YEAR = 2099,
    LAST_STAMP_YEAR = 2107,
    EARLIEST_STAMP = 0x00210000,
};

/* Where each field of a stamp starts. Seconds are counted in twos. */
enum {
    STAMP_SECONDS = 0,
    STAMP_MINUTE = 5,
    STAMP_HOUR = 11,
    STAMP_DAY = 16,
    STAMP_MONTH = 21,
    STAMP_YEAR = 25,
};

#define LATEST_STAMP 0xFF9FBF7DU
#define HUNDREDTH (10 * MILLISECOND)

Stamp stamp_from_host(Dos *dos, time_t host_seconds)
{
    struct tm parts;
    time_t local = clock_host_to_local(dos->services->clock, host_seconds);
    if (!gmtime_r(&local, &parts) || parts.tm_year + TM_BASE_YEAR < FIRST_YEAR)
        return EARLIEST_STAMP;
    if (parts.tm_year + TM_BASE_YEAR > LAST_STAMP_YEAR)
        return LATEST_STAMP;
    return (Stamp)(parts.tm_year + TM_BASE_YEAR - FIRST_YEAR) << STAMP_YEAR |
           (Stamp)((parts.tm_mon + 1) << STAMP_MONTH | parts.tm_mday << STAMP_DAY |
                   parts.tm_hour << STAMP_HOUR | parts.tm_min << STAMP_MINUTE | parts.tm_sec / 2);
}

static int field_between(Stamp stamp, unsigned start, unsigned next)
{
    return (int)(stamp % (1U << next) >> start);
}

time_t stamp_to_host(Dos *dos, Stamp stamp)
{
    struct tm parts = {
        .tm_year = (int)(stamp >> STAMP_YEAR) + FIRST_YEAR - TM_BASE_YEAR,
        .tm_mon = field_between(stamp, STAMP_MONTH, STAMP_YEAR) - 1,
        .tm_mday = field_between(stamp, STAMP_DAY, STAMP_MONTH),
        .tm_hour = field_between(stamp, STAMP_HOUR, STAMP_DAY),
        .tm_min = field_between(stamp, STAMP_MINUTE, STAMP_HOUR),
        .tm_sec = field_between(stamp, STAMP_SECONDS, STAMP_MINUTE) * 2,
    };
    return clock_local_to_host(dos->services->clock, timegm(&parts));
}

time_t host_time_now(Dos *dos)
{
    /* mktime would look at the zone's file each time. */
    const Clock *clock = dos->services->clock;
    time_t local = clock_local(clock) / SECOND;
    time_t guess = local - (clock_host_to_local(clock, local) - local);
    return local - (clock_host_to_local(clock, guess) - guess);
}

unsigned local_time_now(Dos *dos, struct tm *parts)
{
    Nanoseconds now = clock_local(dos->services->clock);
    time_t seconds = now / SECOND;
    gmtime_r(&seconds, parts);
    return (unsigned)(now % SECOND / HUNDREDTH);
}

static void set_local_time(Dos *dos, time_t seconds, unsigned hundredths)
{
    clock_set_local(dos->services->clock, seconds * SECOND + hundredths * HUNDREDTH);
    pc_clock_changed(dos->pc);
}

DosError call_get_date(Dos *dos, Registers *regs)
{
    struct tm now;
    local_time_now(dos, &now);
    regs->cx = (uint16_t)(now.tm_year + TM_BASE_YEAR);
    regs->dh = (uint8_t)(now.tm_mon + 1);
    regs->dl = (uint8_t)now.tm_mday;
    regs->al = (uint8_t)now.tm_wday;
    return DOS_OK;
}

DosError call_set_date(Dos *dos, Registers *regs)
{
    struct tm parts;
    unsigned hundredths = local_time_now(dos, &parts);
    parts.tm_year = regs->cx - TM_BASE_YEAR;
    parts.tm_mon = regs->dh - 1;
    parts.tm_mday = regs->dl;
    time_t seconds = timegm(&parts);
    /* A day that does not exist has been carried into another month. */
    if (regs->cx < FIRST_YEAR || regs->cx > LAST_SETTABLE_YEAR || parts.tm_mon != regs->dh - 1)
        return DOS_INVALID_DATA;
    set_local_time(dos, seconds, hundredths);
    return DOS_OK;
}

DosError call_get_time(Dos *dos, Registers *regs)
{
    struct tm now;
    regs->dl = (uint8_t)local_time_now(dos, &now);
    regs->ch = (uint8_t)now.tm_hour;
    regs->cl = (uint8_t)now.tm_min;
    regs->dh = (uint8_t)now.tm_sec;
    regs->al = 0;
    services_note_idle_poll(dos->services);
    return DOS_OK;
}

DosError call_set_time(Dos *dos, Registers *regs)
{
    if (regs->ch >= 24 || regs->cl >= 60 || regs->dh >= 60 || regs->dl >= 100)
        return DOS_INVALID_DATA;
    struct tm parts;
    local_time_now(dos, &parts);
    parts.tm_hour = regs->ch;
    parts.tm_min = regs->cl;
    parts.tm_sec = regs->dh;
    set_local_time(dos, timegm(&parts), regs->dl);
    return DOS_OK;
}
