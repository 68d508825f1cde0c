/* The time of day, and waiting. DOS's clock is local time, in the zone that TZ gives. */
#include "runtime.h"

#include <reent.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

enum { RELEASE_TIME_SLICE = 0x1680 };

static time_t seconds_at(int year, int month, int day, int hour, int minute, int second)
{
    return mktime(&(struct tm){.tm_year = year - 1900,
                               .tm_mon = month - 1,
                               .tm_mday = day,
                               .tm_hour = hour,
                               .tm_min = minute,
                               .tm_sec = second,
                               .tm_isdst = -1});
}

time_t __time_from_dos(uint16_t date, uint16_t time)
{
    return seconds_at(1980 + (date >> 9), date >> 5 & 0xF, date & 0x1F, time >> 11,
                      time >> 5 & 0x3F, 2 * (time & 0x1F));
}

int _gettimeofday_r(struct _reent *state, struct timeval *now, void *zone)
{
    (void)state;
    (void)zone;
    RealRegisters date = {0};
    RealRegisters time = {0};
    RealRegisters date_after = {0};
    /* Midnight may come between the first two calls. */
    do {
        __dos(DOS_GET_DATE, &date);
        __dos(DOS_GET_TIME, &time);
        __dos(DOS_GET_DATE, &date_after);
    } while (date.dx != date_after.dx);
    now->tv_sec = seconds_at(date.cx, date.dh, date.dl, time.ch, time.cl, time.dh);
    now->tv_usec = time.dl * 10000;
    return 0;
}

static int64_t milliseconds_now(void)
{
    struct timeval now;
    _gettimeofday_r(_REENT, &now, NULL);
    return (int64_t)now.tv_sec * 1000 + now.tv_usec / 1000;
}

/* It counts from its first call. */
clock_t clock(void)
{
    static int64_t start;
    int64_t now = milliseconds_now();
    start = start ? start : now;
    return (clock_t)((now - start) * CLOCKS_PER_SEC / 1000);
}

clock_t _times_r(struct _reent *state, struct tms *times)
{
    (void)state;
    *times = (struct tms){.tms_utime = clock()};
    return times->tms_utime;
}

void delay(unsigned milliseconds)
{
    int64_t end = milliseconds_now() + milliseconds;
    while (milliseconds_now() < end)
        real_interrupt(INT_MULTIPLEX, &(RealRegisters){.ax = RELEASE_TIME_SLICE});
}

unsigned sleep(unsigned seconds)
{
    delay(seconds * 1000);
    return 0;
}

int usleep(useconds_t microseconds)
{
    delay(microseconds / 1000);
    return 0;
}
