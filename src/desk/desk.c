/* The desk's loop: take the user's events, give a turn, show the picture, and sleep. */
#include "desk/state.h"

#include <stdlib.h>

enum {
    /* With no terminal to go by: 4 by 3 in a VGA's cells, with room round a screen of 80 by 25. */
    DEFAULT_COLUMNS = 100,
    DEFAULT_ROWS = 37,
    FEWEST_COLUMNS = 20,
    FEWEST_ROWS = 6,
};

#define FRAME_TIME (SECOND / 60)
#define STILL_TIME (200 * MILLISECOND)
#define LONGEST_SLEEP (100 * MILLISECOND)
#define WINDOW_POLL_TIME (15 * MILLISECOND)
/* Programs that have all waited this long for input that cannot come will wait for ever. */
#define LONGEST_HOPELESS_WAIT (5 * SECOND)

static void measure(Desk *desk)
{
    unsigned columns = DEFAULT_COLUMNS, rows = DEFAULT_ROWS;
    if (desk->is_in_terminal)
        console_size(desk->console, &columns, &rows);
    desk->size = pair(clamp((int)rows, FEWEST_ROWS, LONGEST_SIDE),
                      clamp((int)columns, FEWEST_COLUMNS, LONGEST_SIDE));
}

static bool add_display(Desk *desk)
{
    Extdos *model = desk->model;
    const Settings *settings = &model->settings;
    if (!machine_add_clock_and_console(model) ||
        (settings->screenshot && !screenshot_name_is_valid(settings->screenshot, &model->error)))
        return false;
    desk->clock = &model->clock;
    desk->console = model->console;
    DisplayOptions options = {
        .kind = (DisplayKind)settings->display,
        .is_headless = settings->screenshot != NULL,
        .keys = settings->keys,
        .title = "extdos desk",
        .console = model->console,
        .codepage = &model->codepage,
    };
    desk->display = display_create(options, &model->error);
    desk->is_in_terminal = desk->display && !display_has_window(desk->display) &&
                           display_can_show(desk->display, true);
    return desk->display != NULL;
}

static bool open_programs(Desk *desk)
{
    unsigned count = 0;
    while (desk->options.programs[count])
        count++;
    if (count > MOST_PROCESSES)
        return error_set(&desk->model->error, EXIT_FAILED, "a desk has room for %d programs",
                         MOST_PROCESSES);
    for (unsigned i = 0; i < MAX(count, 1); i++) {
        Process *process = count ? desk_open_argument(desk, desk->options.programs[i])
                                 : desk_open_command(desk, "");
        if (!process)
            return error_out_of_memory(&desk->model->error);
        if (count > 1 && !process->file.has_place && !process->file.window_rows)
            window_arrange(&process->main->window, i, count);
    }
    return true;
}

Desk *desk_create(Extdos *model, DeskOptions options)
{
    Desk *desk = calloc(1, sizeof *desk);
    if (!desk) {
        error_out_of_memory(&model->error);
        return NULL;
    }
    desk->model = model;
    desk->options = options;
    desk->common = (Heap){.base = COMMON_MEMORY, .bytes = COMMON_BYTES};
    desk->idle_since = NEVER;
    desk->controls.pointer = pair(-1, -1);
    if (add_display(desk)) {
        measure(desk);
        if (open_programs(desk))
            return desk;
    }
    desk_destroy(desk);
    return NULL;
}

void desk_destroy(Desk *desk)
{
    if (!desk)
        return;
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        if (desk->processes[i])
            process_close(desk->processes[i]);
    }
    for (size_t i = 0; i < desk->object_count; i++)
        free(desk->objects[i]);
    display_destroy(desk->display);
    controls_destroy(&desk->controls);
    surface_free(&desk->surface);
    surface_free(&desk->shown);
    string_list_free(&desk->messages);
    free(desk->common.blocks);
    free(desk->common_bytes);
    free(desk);
}

const Extdos *desk_next_machine(const Desk *desk, size_t *cursor)
{
    while (*cursor < MOST_PROCESSES) {
        const Process *process = desk->processes[(*cursor)++];
        if (process && process->machine)
            return process->machine;
    }
    return NULL;
}

/* ---- Input ---- */

static bool is_ready_for_script(Desk *desk)
{
    const Process *front = desk->foreground;
    if (desk->controls.mode != MODE_PROGRAM || !front || !front->machine || front->is_frozen)
        return true;
    return front->typed.first == front->typed.count && pc_wants_input(front->machine->pc);
}

static bool reads_pipe(Desk *desk)
{
    return !desk->model->settings.keys && !console_is_terminal(desk->console, STREAM_INPUT) &&
           !console_has_hung_up(desk->console);
}

static void take_events(Desk *desk)
{
    bool has_script = display_script_time(desk->display) != NEVER;
    UserEvent event = {.action = USER_TYPES};
    if (reads_pipe(desk) && is_ready_for_script(desk) &&
        console_take_key(desk->console, &event.key) == INPUT_READY)
        controls_take_event(desk, event);
    while (!desk->is_over && display_next_event(desk->display, desk_now(desk),
                                                has_script && is_ready_for_script(desk), &event))
        controls_take_event(desk, event);
}

static bool may_get_input(Desk *desk)
{
    const Settings *settings = &desk->model->settings;
    return display_has_window(desk->display) || display_script_time(desk->display) != NEVER ||
           reads_pipe(desk) ||
           (console_is_terminal(desk->console, STREAM_INPUT) &&
            !console_has_hung_up(desk->console)) ||
           settings_await_screenshot(settings);
}

static bool only_waits(Process *process)
{
    const Object *timer;
    for (size_t at = 0; (timer = object_next(process->desk, &at, process, CLASS_TIMER));) {
        if (timer->first)
            return false;
    }
    return process->is_frozen || process->file.runs_only_in_foreground ||
           (!process->is_busy && pc_is_waiting(process->machine->pc));
}

/* ---- Ending ---- */

static void end(Desk *desk, int status, const char *why)
{
    desk->is_over = true;
    desk->status = status;
    if (why)
        string_list_add(&desk->messages, why);
}

static void check_for_end(Desk *desk, Nanoseconds started)
{
    const Settings *settings = &desk->model->settings;
    bool is_running = false, is_stuck = !may_get_input(desk);
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        Process *process = desk->processes[i];
        is_running |= process && process->machine && !process->is_closing;
        is_stuck = is_stuck && (!process || !process->machine || only_waits(process));
    }
    for (size_t i = 0; is_running && i < MOST_PROCESSES; i++) {
        if (desk->processes[i] && desk->processes[i]->is_closing)
            process_close(desk->processes[i]);
    }
    Nanoseconds now = desk_now(desk);
    Nanoseconds elapsed = host_monotonic_time() - started;
    desk->idle_since = is_stuck ? MIN(desk->idle_since, now) : NEVER;
    int stop_status = atomic_load(&desk->model->stop_status);
    if (stop_status)
        end(desk, stop_status, NULL);
    else if (!is_running)
        desk->is_over = true;
    else if (settings->run_for && now >= settings->run_for)
        end(desk, EXIT_TIMED_OUT, "the desk was still running at the limit set by --run-for");
    else if (now >= settings_clock_limit(settings) ||
             (settings->timeout && elapsed >= settings->timeout))
        end(desk, EXIT_TIMED_OUT, "the desk was still running at the limit set by --timeout");
    else if (now - LONGEST_HOPELESS_WAIT > desk->idle_since)
        end(desk, EXIT_FAILED,
            "every program is waiting for input that cannot come; give it with --keys, or use a "
            "terminal");
}

/* ---- Output ---- */

static void show(Desk *desk, bool is_idle)
{
    Nanoseconds now = host_monotonic_time();
    bool is_stale = now - desk->last_shown > STILL_TIME;
    if (now < (is_idle ? desk->next_showing : desk->next_busy_showing) ||
        (!desk->may_have_changed && !is_stale))
        return;
    desk->may_have_changed = false;
    measure(desk);
    if (desk_compose(desk) && (is_stale || !surface_has_same_text(&desk->surface, &desk->shown))) {
        display_show(desk->display, &desk->surface);
        desk->last_shown = now;
    }
    Surface spare = desk->shown;
    desk->shown = desk->surface;
    desk->surface = spare;
    /* While programs are busy, showing may take a twentieth of the time; a quarter for graphics. */
    Nanoseconds cost = host_monotonic_time() - now;
    desk->next_showing = now + 4 * cost;
    desk->next_busy_showing = now + MAX(FRAME_TIME, cost * (desk->shown.is_text ? 20 : 4));
}

static void rest(Desk *desk, Nanoseconds until)
{
    Nanoseconds script = display_script_time(desk->display);
    Nanoseconds now = desk_now(desk);
    Nanoseconds span = MIN(MIN(until, script > now ? script : NEVER) - now, LONGEST_SLEEP);
    if (script <= now && is_ready_for_script(desk))
        return;
    if (desk->clock->repeatable && !console_awaits_input(desk->console)) {
        clock_advance(desk->clock, span);
        return;
    }
    if (desk->is_seen)
        show(desk, true);
    if (desk->is_seen && desk->may_have_changed)
        span = MIN(span, desk->next_showing - host_monotonic_time());
    if (display_has_window(desk->display))
        span = MIN(span, WINDOW_POLL_TIME);
    if (!console_wait(desk->console, MAX(span, 0)) && console_is_raw(desk->console))
        clock_advance(desk->clock, MAX(span, 0));
    desk->next_busy_showing = MAX(desk->next_busy_showing, host_monotonic_time() + FRAME_TIME);
}

/* Leaves the last picture in the terminal and in the screenshot, and says what went wrong. */
static void finish(Desk *desk)
{
    Extdos *model = desk->model;
    const char *screenshot = model->settings.screenshot;
    Error error;
    bool has_picture = desk_compose(desk) || error_out_of_memory(&error);
    display_hide(desk->display);
    if (has_picture && desk->is_in_terminal && desk->surface.is_text) {
        Surface last = desk->surface;
        last.height -= desk_has_status_line(desk);
        last.cursor = (TextCursor){0};
        display_print(desk->display, &last, 0);
    }
    if (screenshot &&
        !(has_picture && surface_save(&desk->surface, &model->codepage, screenshot, &error))) {
        string_list_add(&desk->messages, error.message);
        desk->status = desk->status ? desk->status : EXIT_FAILED;
    }
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        if (desk->processes[i])
            process_stop(desk->processes[i], 0);
    }
    for (size_t i = 0; i < desk->messages.count; i++)
        machine_say(model, "%s", desk->messages.items[i]);
}

int desk_run(Desk *desk)
{
    Nanoseconds started = host_monotonic_time();
    desk->is_seen = desk->is_in_terminal || display_has_window(desk->display);
    console_enter_raw_mode(desk->console);
    while (check_for_end(desk, started), !desk->is_over) {
        take_events(desk);
        Nanoseconds next = scheduler_step(desk);
        if (next > desk_now(desk))
            rest(desk, next);
        else if (desk->is_seen)
            show(desk, false);
    }
    finish(desk);
    return desk->status;
}
