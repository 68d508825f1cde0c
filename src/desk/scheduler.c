/*
 * Shares one thread among the machines. Busy processes take slices in turn. One that has been
 * resting goes first when it wakes, for a moment, so typing is prompt however long the slices are.
 */
#include "desk/state.h"

#include <stdlib.h>

/* The desk looks at the user between turns. */
#define LONGEST_TURN (4 * MILLISECOND)
/* For this long after input, a busy program in front has every other turn, to answer it. */
#define ANSWERING_TIME (250 * MILLISECOND)
/* A program that never leaves its critical region must not stop the others for good. */
#define LONGEST_CRITICAL_REGION SECOND
/* Waking costs more than what an idle program then does, so longer rests all end together. */
#define SHORTEST_ROUNDED_REST (20 * MILLISECOND)

static bool can_run(const Desk *desk, const Process *process)
{
    return process && process->machine && !process->is_frozen &&
           (process == desk->foreground || !process->file.runs_only_in_foreground);
}

static bool is_critical(const Process *process, Nanoseconds now)
{
    return process->is_busy && process->current && process->current->critical_depth > 0 &&
           now - process->critical_since < LONGEST_CRITICAL_REGION;
}

static Process *choose(Desk *desk, Nanoseconds now)
{
    Process *woken = NULL;
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        Process *process = desk->processes[i];
        if (!can_run(desk, process))
            continue;
        if (is_critical(process, now))
            return process;
        bool is_due = !process->is_busy && process->wakes <= now;
        if (is_due && (!woken || process->last_turn < woken->last_turn))
            woken = process;
    }
    /* Processes that keep waking one another must leave the busy ones their share. */
    Process *holder = desk->slice_holder;
    if (woken && desk->time_of_the_woken < LONGEST_TURN)
        return woken;
    desk->time_of_the_woken = 0;
    Process *front = desk->foreground;
    if (can_run(desk, front) && front->is_busy && front != desk->last_runner && desk->last_input &&
        now - desk->last_input < ANSWERING_TIME)
        return front;
    if (can_run(desk, holder) && holder->is_busy && now < desk->slice_ends)
        return holder;
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        Process *next = desk->processes[(i + (holder ? holder->number : 0)) % MOST_PROCESSES];
        if (!can_run(desk, next) || !next->is_busy)
            continue;
        const DeskOptions *options = &desk->options;
        desk->slice_holder = next;
        desk->slice_ends = now + TICK * (next == desk->foreground ? options->foreground_ticks
                                                                  : options->background_ticks);
        return next;
    }
    return woken;
}

static void feed_events(Process *process)
{
    EventList *typed = &process->typed;
    while (typed->first < typed->count &&
           pc_send_event(process->machine->pc, typed->events[typed->first]))
        typed->first++;
}

/* Only one machine runs at a time, so common memory is shared by passing it along. */
static void pass_common_memory(Process *process, bool to_machine)
{
    Desk *desk = process->desk;
    if (!process->uses_api || !desk->common.used_bytes)
        return;
    if (!desk->common_bytes && !(desk->common_bytes = calloc(1, COMMON_BYTES)))
        return;
    if (to_machine)
        memory_write(process->machine->memory, COMMON_MEMORY, desk->common_bytes,
                     desk->common.used_bytes);
    else
        memory_read(process->machine->memory, COMMON_MEMORY, desk->common_bytes,
                    desk->common.used_bytes);
}

void process_join_api(Process *process)
{
    if (process->uses_api)
        return;
    process->uses_api = true;
    pass_common_memory(process, true);
}

/* Returns when the process wants its next turn, or 0 if it is still busy. */
static Nanoseconds run_machine(Process *process, Nanoseconds until)
{
    Desk *desk = process->desk;
    Extdos *machine = process->machine;
    Nanoseconds now = desk_now(desk);
    do {
        if (!tasks_prepare_turn(process, now))
            return NEVER;
        feed_events(process);
        Nanoseconds rest = machine_take_turn(machine);
        if (desk->clock->repeatable)
            desk->clock->advanced = ++machine->clock.advanced;
        now = desk_now(desk);
        if (!machine->is_running)
            return NEVER;
        Nanoseconds wakes = rest == MACHINE_BUSY ? now : tasks_rest(process, now, rest);
        if (wakes > now)
            return wakes;
    } while (now < until && !process->yields);
    return 0;
}

static void give_turn(Desk *desk, Process *process, Nanoseconds now)
{
    Extdos *machine = process->machine;
    bool was_busy = process->is_busy;
    machine->clock.advanced = desk->clock->advanced;
    process->last_turn = ++desk->serial;
    desk->last_runner = process;
    pass_common_memory(process, true);
    if (!was_busy && process != desk->foreground)
        services_expect_idleness(machine->services);
    Nanoseconds wakes = run_machine(process, now + LONGEST_TURN);
    pass_common_memory(process, false);
    desk->may_have_changed = true;
    if (!machine->is_running) {
        process_finish(process);
        return;
    }
    /* The others must see what it has written. */
    dos_flush(machine->dos);
    console_flush(machine->console);
    machine_flush_printer(machine);

    Nanoseconds end = desk_now(desk);
    if (wakes != NEVER && wakes - end > SHORTEST_ROUNDED_REST && process != desk->foreground)
        wakes += TICK - wakes % TICK;
    process->wakes = wakes;
    process->is_busy = wakes == 0;
    desk->time_of_the_woken += was_busy ? 0 : end - now;
    if (process->yields && process == desk->slice_holder)
        desk->slice_ends = 0;
    uint8_t mode = pc_text_page(machine->pc).mode;
    if (mode != process->video_mode) {
        process->video_mode = mode;
        api_notify_process(process, NOTICE_VIDEO_MODE);
    }
}

Nanoseconds scheduler_step(Desk *desk)
{
    Nanoseconds now = desk_now(desk);
    Process *chosen = choose(desk, now);
    if (chosen) {
        give_turn(desk, chosen, now);
        return now;
    }
    Nanoseconds next = NEVER;
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        if (can_run(desk, desk->processes[i]))
            next = MIN(next, desk->processes[i]->wakes);
    }
    return next;
}
