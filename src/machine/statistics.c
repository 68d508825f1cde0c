/* The report of --stats. */
#include "machine/machine.h"

#include <inttypes.h>
#include <sys/resource.h>

enum { MOST_CALLS = 512 };

static double milliseconds(Nanoseconds span)
{
    return (double)span / (double)MILLISECOND;
}

static double cpu_milliseconds(struct timeval span)
{
    return milliseconds(span.tv_sec * SECOND + span.tv_usec * MICROSECOND);
}

static void report_host(Extdos *machine)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    machine_say(machine, "time: %.3f ms elapsed, %.3f user, %.3f system",
                milliseconds(host_monotonic_time() - machine->started),
                cpu_milliseconds(usage.ru_utime), cpu_milliseconds(usage.ru_stime));
    machine_say(machine, "memory: %ld KiB resident at most, %ld page faults", usage.ru_maxrss,
                usage.ru_minflt + usage.ru_majflt);
}

static void report_engine(Extdos *machine)
{
    if (!machine->jit) {
        machine_say(machine, "engine: interp, %" PRIu64 " instructions", cpu_work(machine->cpu));
        return;
    }
#ifdef EXTDOS_HAS_JIT
    JitStatistics jit = jit_statistics(machine->jit);
    machine_say(machine,
                "engine: jit, %" PRIu64 " instructions in %" PRIu64 " blocks translated to %" PRIu64
                " KiB in %.3f ms",
                jit.instructions, jit.blocks, jit.code_bytes / KIB,
                milliseconds(jit.translation_time));
    machine_say(machine,
                "interpreted: %" PRIu64 " cold stretches, %" PRIu64 " single instructions, %" PRIu64
                " after host faults",
                jit.cold_runs, jit.steps, jit.host_faults);
    machine_say(machine,
                "changed code: %" PRIu64 " blocks dropped, %" PRIu64
                " self-checking pages, %" PRIu64 " cache flushes",
                jit.invalidated_blocks, jit.self_checking_pages, jit.flushes);
#endif
}

static void report_calls(Extdos *machine)
{
    CallCount counts[MOST_CALLS];
    size_t kinds = services_census(machine->services, counts, COUNT_OF(counts));
    machine_say(machine, "%10s %10s  %s", "calls", "ms", "function");
    for (size_t i = 0; i < kinds; i++)
        machine_say(machine, "%10" PRIu64 " %10.3f  %s %s", counts[i].count,
                    milliseconds(counts[i].time), counts[i].table->service, counts[i].info->name);
}

void machine_report_statistics(Extdos *machine)
{
    report_host(machine);
    report_engine(machine);
    report_calls(machine);
}
