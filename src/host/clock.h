/* A machine's time: the host's, or a repeatable one that advances with the work done. */
#ifndef EXTDOS_HOST_CLOCK_H
#define EXTDOS_HOST_CLOCK_H

#include "base/base.h"

#include <time.h>

typedef int64_t Nanoseconds;

#define MICROSECOND ((Nanoseconds)1000)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)
#define NEVER INT64_MAX

/* A repeatable clock runs as on a CPU that does 100 million instructions a second. */
#define CLOCK_TIME_PER_WORK ((Nanoseconds)10)

typedef struct {
    bool repeatable;
    Nanoseconds started;    /* The host's monotonic time at the start. */
    Nanoseconds advanced;   /* How far a repeatable clock has come. */
    Nanoseconds local_base; /* The machine's local time at the start, since 1970. */
} Clock;

void clock_start(Clock *clock);
void clock_start_repeatable(Clock *clock, time_t local_seconds);

/* Time since the start. */
Nanoseconds clock_elapsed(const Clock *clock);
/* Moves a repeatable clock on, for work done or a wait skipped. The host's moves by itself. */
void clock_advance(Clock *clock, Nanoseconds span);

/* The machine's wall clock, as local time since 1970. Setting it leaves the host's alone. */
Nanoseconds clock_local(const Clock *clock);
void clock_set_local(Clock *clock, Nanoseconds local);

/* File times. A repeatable clock takes local time to be UTC, so the zone changes no output. */
time_t clock_host_to_local(const Clock *clock, time_t host_seconds);
time_t clock_local_to_host(const Clock *clock, time_t local_seconds);

Nanoseconds host_monotonic_time(void);
/* What this thread has used. */
Nanoseconds host_processor_time(void);

#endif
