/*
 * Keeps a display up to date. With DISPLAY_AUTO a terminal gets a stream of text for as long as the
 * screen holds nothing but what the teletype put there, and the whole screen when it holds more.
 */
#include "pc/state.h"

#include <stdlib.h>

enum {
    STREAM_COLUMNS = 80,
    STREAM_ROWS = 25,
    ROW_BYTES = STREAM_COLUMNS * CELL_BYTES,
    SCREEN_BYTES = STREAM_ROWS * ROW_BYTES,
    MOST_KEPT_ROWS = SURFACE_LONGEST_SIDE - STREAM_ROWS,
    /* Showing may take a quarter of the host's time, at most. */
    REST_PER_SHOWING = 3,
};

#define LEAST_REST MILLISECOND
#define FRAME_TIME (SECOND / 60)
#define TERMINAL_PICTURE_TIME (SECOND / 15)
/* Text that has not changed is shown again this often, for a cursor's blink or a new size. */
#define STILL_TIME (200 * MILLISECOND)
/* A program that is over sooner leaves its last screen, with no flicker before it. */
#define TAKE_OVER_DELAY (40 * MILLISECOND)
#define WINDOW_POLL_TIME (10 * MILLISECOND)
#define IDLE_WINDOW_POLL_TIME (60 * MILLISECOND)

struct StreamWatch {
    /* What the screen holds if only the teletype has written to it. */
    uint8_t expected[SCREEN_BYTES];
    Position cursor;
    unsigned plain_rows; /* Scrolled by the teletype since anything else was drawn. */
    bool is_in_teletype;

    /* What the terminal already had when the stream stopped, and what has scrolled off since. */
    uint8_t streamed[SCREEN_BYTES];
    unsigned streamed_rows;
    uint8_t (*kept)[ROW_BYTES];
    unsigned kept_rows;
};

bool pc_draw(Pc *pc, Surface *surface)
{
    const ScreenClient *client = &pc->monitor.client;
    if (client->draw)
        return client->draw(client->owner, surface);
    if (!video_draw(pc, surface))
        return false;
    mouse_draw(pc, surface);
    return true;
}

static bool has_stream_shape(Pc *pc)
{
    const uint8_t *crtc = pc->video.regs.crtc.values;
    Screen screen = screen_active(pc);
    return video_shows_text(&pc->video) && screen.address == COLOUR_TEXT &&
           screen.columns == STREAM_COLUMNS && screen.rows == STREAM_ROWS &&
           load16(crtc + CRTC_START_ADDRESS) == 0 && !pc->monitor.client.draw;
}

static bool is_as_expected(Pc *pc)
{
    const uint8_t *text = memory_readable_span(pc->memory, COLOUR_TEXT, SCREEN_BYTES);
    return text && has_stream_shape(pc) &&
           memcmp(text, pc->monitor.watch->expected, SCREEN_BYTES) == 0;
}

static void expect_present_screen(Pc *pc)
{
    Screen screen = screen_active(pc);
    memory_read(pc->memory, COLOUR_TEXT, pc->monitor.watch->expected, SCREEN_BYTES);
    pc->monitor.watch->cursor = screen_cursor(pc, &screen);
}

static void stop_streaming(Pc *pc)
{
    Monitor *monitor = &pc->monitor;
    StreamWatch *watch = monitor->watch;
    watch->plain_rows = 0;
    if (monitor->is_whole)
        return;
    monitor->is_whole = true;
    monitor->next_refresh = host_monotonic_time() + TAKE_OVER_DELAY;
    memcpy(watch->streamed, watch->expected, SCREEN_BYTES);
    watch->streamed_rows = MIN(watch->cursor.row, STREAM_ROWS);
}

static void pass_on_complaint(Pc *pc)
{
    const char *complaint = display_take_complaint(pc->monitor.display);
    if (complaint)
        services_notice(pc->services, "%s", complaint);
}

/* Leaves in the terminal what DOS would leave on the screen, less the rows that it already has. */
static void print_last_screen(Pc *pc, Surface *screen)
{
    StreamWatch *watch = pc->monitor.watch;
    unsigned kept =
        screen->width == STREAM_COLUMNS && screen->height == STREAM_ROWS ? watch->kept_rows : 0;
    Surface all = *screen;
    all.height += kept;
    all.cursor.row += kept;
    all.cells = malloc((size_t)all.width * all.height * sizeof(Cell));
    if (!all.cells)
        return;
    if (kept)
        memcpy(all.cells, watch->kept, (size_t)kept * ROW_BYTES);
    memcpy(all.cells + kept * all.width, screen->cells,
           screen->width * screen->height * sizeof(Cell));
    unsigned first = 0;
    while (all.width == STREAM_COLUMNS && first < MIN(watch->streamed_rows, all.height) &&
           memcmp(all.cells + first * all.width, watch->streamed + first * ROW_BYTES, ROW_BYTES) ==
               0)
        first++;
    display_print(pc->monitor.display, &all, first);
    free(all.cells);
}

void pc_release_display(Pc *pc)
{
    Monitor *monitor = &pc->monitor;
    if (!monitor->display)
        return;
    if (monitor->watch && !is_as_expected(pc))
        stop_streaming(pc);
    display_hide(monitor->display);
    if (monitor->watch && monitor->is_whole) {
        if (!monitor->client.draw && video_shows_text(&pc->video) &&
            video_draw(pc, &monitor->surface))
            print_last_screen(pc, &monitor->surface);
        monitor->watch->kept_rows = 0;
        expect_present_screen(pc);
    }
    monitor->is_whole = false;
    pass_on_complaint(pc);
}

void monitor_before_teletype(Pc *pc)
{
    StreamWatch *watch = pc->monitor.watch;
    if (!watch)
        return;
    Screen screen = screen_active(pc);
    Position cursor = screen_cursor(pc, &screen);
    if (!is_as_expected(pc) || memcmp(&cursor, &watch->cursor, sizeof cursor) != 0)
        stop_streaming(pc);
    else if (pc->monitor.is_whole && pc->monitor.kind == DISPLAY_AUTO &&
             watch->plain_rows >= STREAM_ROWS)
        pc_release_display(pc);
    watch->is_in_teletype = true;
}

void monitor_after_teletype(Pc *pc)
{
    if (!pc->monitor.watch)
        return;
    pc->monitor.watch->is_in_teletype = false;
    expect_present_screen(pc);
}

void monitor_keep_rows(Pc *pc, const Screen *screen, unsigned count)
{
    StreamWatch *watch = pc->monitor.watch;
    if (!watch || !has_stream_shape(pc))
        return;
    if (watch->is_in_teletype)
        watch->plain_rows += count;
    else
        stop_streaming(pc);
    if (pc->monitor.is_whole && !watch->kept)
        watch->kept = malloc((size_t)MOST_KEPT_ROWS * ROW_BYTES);
    if (!pc->monitor.is_whole || !watch->kept)
        return;
    if (watch->kept_rows + count > MOST_KEPT_ROWS) {
        watch->kept_rows /= 2;
        memmove(watch->kept, watch->kept + watch->kept_rows,
                (size_t)(watch->kept_rows + 1) * ROW_BYTES);
    }
    memory_read(pc->memory, screen->address, watch->kept + watch->kept_rows,
                (size_t)count * ROW_BYTES);
    watch->kept_rows += count;
}

bool monitor_streams(Pc *pc, Stream stream)
{
    Monitor *monitor = &pc->monitor;
    if (!monitor->watch || !console_is_terminal(pc->console, stream))
        return true;
    if (!is_as_expected(pc))
        stop_streaming(pc);
    return !monitor->is_whole;
}

static void refresh(Pc *pc, Nanoseconds host_now)
{
    Monitor *monitor = &pc->monitor;
    monitor->next_refresh = host_now + LEAST_REST;
    monitor->next_busy_refresh = host_now + FRAME_TIME;
    monitor->work_when_refreshed = cpu_work(pc->cpu);
    Surface previous = monitor->surface;
    monitor->surface = monitor->spare;
    monitor->spare = previous;
    if (!pc_draw(pc, &monitor->surface) || (surface_has_same_text(&monitor->surface, &previous) &&
                                            host_now - monitor->last_shown < STILL_TIME))
        return;
    display_show(monitor->display, &monitor->surface);
    monitor->last_shown = host_monotonic_time();
    Nanoseconds period = display_has_window(monitor->display) ? FRAME_TIME
                         : monitor->surface.is_text           ? LEAST_REST
                                                              : TERMINAL_PICTURE_TIME;
    monitor->next_refresh =
        MAX(host_now + period,
            monitor->last_shown + (monitor->last_shown - host_now) * REST_PER_SHOWING);
}

/* With no terminal, there is only a window to offer, and only for graphics. */
static void follow_graphics(Pc *pc)
{
    Monitor *monitor = &pc->monitor;
    bool has_graphics = !video_shows_text(&pc->video) || monitor->client.draw;
    if (has_graphics && !monitor->is_whole) {
        monitor->is_whole = display_can_show(monitor->display, false);
        pass_on_complaint(pc);
    } else if (!has_graphics && monitor->is_whole) {
        pc_release_display(pc);
    }
}

static void look_at_screen(Pc *pc, Nanoseconds host_now)
{
    Monitor *monitor = &pc->monitor;
    if (monitor->is_whole) {
        refresh(pc, host_now);
        return;
    }
    monitor->next_refresh = host_now + FRAME_TIME;
    if (!is_as_expected(pc))
        stop_streaming(pc);
}

void monitor_update(Pc *pc)
{
    Monitor *monitor = &pc->monitor;
    if (monitor->kind == DISPLAY_AUTO && monitor->display && !monitor->watch)
        follow_graphics(pc);
    if (!monitor->is_whole && !monitor->watch)
        return;
    /* A program that has just woken has drawn nothing yet. */
    Nanoseconds host_now = host_monotonic_time();
    if (monitor->has_slept)
        monitor->next_busy_refresh = host_now + FRAME_TIME;
    monitor->has_slept = false;
    if (host_now >= MAX(monitor->next_refresh, monitor->next_busy_refresh))
        look_at_screen(pc, host_now);
}

Nanoseconds pc_show_before_sleep(Pc *pc)
{
    Monitor *monitor = &pc->monitor;
    if (!monitor->is_whole && !monitor->watch)
        return NEVER;
    monitor->has_slept = true;
    Nanoseconds host_now = host_monotonic_time();
    if (host_now >= monitor->next_refresh || !monitor->is_whole)
        look_at_screen(pc, host_now);
    if (!monitor->is_whole)
        return NEVER;
    if (cpu_work(pc->cpu) != monitor->work_when_refreshed)
        return monitor->next_refresh;
    /* A window's events do not end a sleep. */
    bool is_in_use = pc_now(pc) - pc->input.last_event < SECOND;
    if (!display_has_window(monitor->display))
        return NEVER;
    return host_now + (is_in_use ? WINDOW_POLL_TIME : IDLE_WINDOW_POLL_TIME);
}

bool pc_connect_display(Pc *pc, Display *display, MonitorOptions options, Error *error)
{
    Monitor *monitor = &pc->monitor;
    monitor->display = display;
    monitor->kind = options.kind;
    monitor->is_watched = options.is_watched;
    monitor->keys_never_end = options.keys_never_end;
    monitor->is_whole = options.kind == DISPLAY_TERMINAL || options.kind == DISPLAY_WINDOW;
    pc->transcript.is_wanted = options.kind == DISPLAY_AUTO && !options.is_watched &&
                               !console_is_terminal(pc->console, STREAM_OUTPUT);
    if (!display || options.kind == DISPLAY_WINDOW || !display_can_show(display, true))
        return true;
    monitor->watch = calloc(1, sizeof *monitor->watch);
    if (!monitor->watch)
        return error_out_of_memory(error);
    expect_present_screen(pc);
    return true;
}

void pc_lend_screen(Pc *pc, ScreenClient client)
{
    pc->monitor.client = client;
}

bool pc_obeys_ansi(Pc *pc, Stream stream)
{
    return pc->monitor.is_watched || console_is_terminal(pc->console, stream);
}

void monitor_destroy(Pc *pc)
{
    Monitor *monitor = &pc->monitor;
    if (monitor->watch)
        free(monitor->watch->kept);
    free(monitor->watch);
    surface_free(&monitor->surface);
    surface_free(&monitor->spare);
}
