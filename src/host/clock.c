/* A machine's time. */
#include "host/clock.h"

static Nanoseconds read_host_clock(clockid_t which)
{
    struct timespec now;
    clock_gettime(which, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

Nanoseconds host_monotonic_time(void)
{
    return read_host_clock(CLOCK_MONOTONIC);
}

Nanoseconds host_processor_time(void)
{
    return read_host_clock(CLOCK_THREAD_CPUTIME_ID);
}

void clock_start(Clock *clock)
{
    *clock = (Clock){.started = host_monotonic_time()};
    Nanoseconds now = read_host_clock(CLOCK_REALTIME);
    clock->local_base = clock_host_to_local(clock, now / SECOND) * SECOND + now % SECOND;
}

void clock_start_repeatable(Clock *clock, time_t local_seconds)
{
    *clock = (Clock){.repeatable = true, .local_base = local_seconds * SECOND};
}

Nanoseconds clock_elapsed(const Clock *clock)
{
    return clock->repeatable ? clock->advanced : host_monotonic_time() - clock->started;
}

void clock_advance(Clock *clock, Nanoseconds span)
{
    clock->advanced += span;
}

Nanoseconds clock_local(const Clock *clock)
{
    return clock->local_base + clock_elapsed(clock);
}

void clock_set_local(Clock *clock, Nanoseconds local)
{
    clock->local_base = local - clock_elapsed(clock);
}

time_t clock_host_to_local(const Clock *clock, time_t host_seconds)
{
    struct tm parts;
    if (clock->repeatable || !localtime_r(&host_seconds, &parts))
        return host_seconds;
    return host_seconds + parts.tm_gmtoff;
}

time_t clock_local_to_host(const Clock *clock, time_t local_seconds)
{
    struct tm parts;
    if (clock->repeatable || !gmtime_r(&local_seconds, &parts))
        return local_seconds;
    parts.tm_isdst = -1;
    return mktime(&parts);
}
