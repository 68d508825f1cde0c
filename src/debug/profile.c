/*
 * --profile. Samples are taken after even amounts of work, so that system calls do not attract
 * them, and each counts for the processor time since the one before.
 */
#include "debug/profile.h"

#include "debug/backtrace.h"
#include "debug/debug.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

enum {
    WORK_BETWEEN_CHANCES = 49999, /* A prime, so as not to fall in step with a loop. */
    MOST_FRAMES = 48,
    STACK_TEXT_BYTES = 8 * KIB,
    MOST_STACKS = 1 << 18,
    /* The program runs at least this many times as long as the samples take. */
    WORK_PER_SAMPLING = 50,
};

#define LEAST_INTERVAL (1 * MILLISECOND)

typedef struct {
    Programs programs;
    StringSet names;
    ProfiledStack *stacks; /* In the order of `names`. */
    Nanoseconds next_sample;
    Nanoseconds counted; /* Of the processor's time. */
} Profiler;

static void add_function(const Programs *programs, const Frame *frame, Text *text)
{
    uint32_t distance;
    const char *name = programs_name(programs, frame->place, &distance);
    if (name)
        text_add(text, ";%s", name);
    else if (frame->has_start)
        text_add(text, ";%04X:%04X", frame->place.segment, frame->start);
    else
        text_add(text, ";%04X:?", frame->place.segment);
}

static void take_sample(Profiler *profiler, Nanoseconds now)
{
    Nanoseconds span = host_processor_time() - profiler->counted;
    const Program *program = newest_program(&profiler->programs);
    char buffer[STACK_TEXT_BYTES];
    Text text = text_in(buffer, sizeof buffer);
    text_add(&text, "%s", program ? program->name : "DOS");
    Frame frames[MOST_FRAMES];
    for (size_t i = backtrace_walk(&profiler->programs, frames, COUNT_OF(frames)); i-- > 0;)
        add_function(&profiler->programs, &frames[i], &text);
    if (profiler->names.count == MOST_STACKS - 1 &&
        string_set_find(&profiler->names, buffer) == STRING_SET_NONE)
        string_copy(buffer, sizeof buffer, "(other stacks)");
    uint32_t number = profiler->names.count < MOST_STACKS
                          ? string_set_add(&profiler->names, buffer)
                          : string_set_find(&profiler->names, buffer);
    profiler->stacks[MIN(number, MOST_STACKS - 1)].microseconds +=
        (uint64_t)MAX(span / MICROSECOND, 1);

    Nanoseconds finished = host_monotonic_time();
    profiler->next_sample = finished + MAX(LEAST_INTERVAL, WORK_PER_SAMPLING * (finished - now));
    profiler->counted = host_processor_time();
}

/* Observing slows cold code, so it lasts only until a 32-bit program's entry point is seen. */
static bool look_for_entry(void *owner)
{
    Programs *programs = &((Profiler *)owner)->programs;
    if (programs_try_placing(programs) && !programs_await_placing(programs))
        programs->machine->cpu->observer.owner = NULL;
    return false;
}

static bool marks_nothing(void *owner, uint32_t linear, uint32_t eip)
{
    (void)owner;
    (void)linear;
    (void)eip;
    return false;
}

static bool holds_nothing(void *owner)
{
    (void)owner;
    return false;
}

static void observe_if_needed(Profiler *profiler)
{
    void *owner = programs_await_placing(&profiler->programs) ? profiler : NULL;
    profiler->programs.machine->cpu->observer =
        (CpuObserver){look_for_entry, marks_nothing, holds_nothing, false, owner};
}

static void note_start(void *owner, uint16_t psp, const char *path)
{
    programs_note_start(&((Profiler *)owner)->programs, psp, path);
    observe_if_needed(owner);
}

static void note_end(void *owner, uint16_t psp)
{
    programs_note_end(&((Profiler *)owner)->programs, psp);
    observe_if_needed(owner);
}

static void sample_the_run(Profiler *profiler, Extdos *machine)
{
    dos_observe(machine->dos, (DosObserver){note_start, note_end, profiler});
    profiler->counted = host_processor_time();
    uint64_t next_chance = WORK_BETWEEN_CHANCES;
    while (machine->is_running) {
        uint64_t work = cpu_work(machine->cpu);
        if (work >= next_chance) {
            next_chance = work + WORK_BETWEEN_CHANCES;
            Nanoseconds now = host_monotonic_time();
            if (now >= profiler->next_sample)
                take_sample(profiler, now);
        }
        machine_advance(machine, (int32_t)(next_chance - work));
    }
    dos_observe(machine->dos, (DosObserver){0});
    machine->cpu->observer = (CpuObserver){0};
}

static void write_profile(Profiler *profiler, FILE *file, const char *path)
{
    size_t count = profiler->names.count;
    for (uint32_t i = 0; i < count; i++)
        profiler->stacks[i].names = string_set_get(&profiler->names, i);
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".svg") == 0) {
        flame_graph_write(file, profiler->stacks, count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        fprintf(file, "%s %" PRIu64 "\n", profiler->stacks[i].names,
                profiler->stacks[i].microseconds);
}

int run_profiled(Extdos *machine)
{
    const char *path = machine->settings.profile;
    FILE *file = fopen(path, "we");
    Profiler profiler = {.programs.machine = machine};
    profiler.stacks = file ? calloc(MOST_STACKS, sizeof *profiler.stacks) : NULL;
    if (profiler.stacks) {
        sample_the_run(&profiler, machine);
        write_profile(&profiler, file, path);
    }
    bool is_written = profiler.stacks && !ferror(file);
    if (!file || fclose(file) != 0 || !is_written) {
        machine_say(machine, "cannot write %s: %s", path, strerror(errno));
        machine->status = machine->status ? machine->status : EXIT_FAILED;
    }
    programs_free(&profiler.programs);
    string_set_clear(&profiler.names);
    free(profiler.stacks);
    return machine->status;
}
