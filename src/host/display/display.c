/* Chooses between the terminal and the window, and merges their events with the script's. */
#include "host/display/parts.h"

#include <stdlib.h>

/* Asking the host costs a system call, and a busy program comes here after each of its own. */
#define TIME_BETWEEN_POLLS (4 * MILLISECOND)

struct Display {
    DisplayOptions options;
    Script script;
    Terminal terminal;
    HostWindow *window;
    bool has_no_window; /* One was tried for. */
    Nanoseconds next_poll;
    Error complaint;
};

static bool open_window(Display *display, Error *error)
{
    if (!display->window && !display->has_no_window)
        display->window =
            host_window_open(display->options.title, display->options.codepage, error);
    display->has_no_window = !display->window;
    return display->window != NULL;
}

static bool has_terminal(const Display *display)
{
    DisplayKind kind = display->options.kind;
    const char *type = getenv("TERM");
    bool is_dumb = type && strcmp(type, "dumb") == 0;
    return (kind == DISPLAY_TERMINAL || (kind == DISPLAY_AUTO && !is_dumb)) &&
           console_has_screen(display->options.console);
}

static bool prepare(Display *display, Error *error)
{
    const DisplayOptions *options = &display->options;
    if (options->keys && !script_parse(&display->script, options->keys, options->codepage, error))
        return false;
    if (options->kind == DISPLAY_TERMINAL && !has_terminal(display))
        return error_set(error, EXIT_FAILED,
                         "--display terminal needs stdout to be a terminal; use --display window, "
                         "or --screenshot FILE with --display none");
    return options->kind != DISPLAY_WINDOW || open_window(display, error);
}

Display *display_create(DisplayOptions options, Error *error)
{
    Display *display = calloc(1, sizeof *display);
    if (!display) {
        error_out_of_memory(error);
        return NULL;
    }
    const char *colours = getenv("COLORTERM");
    display->options = options;
    display->terminal = (Terminal){
        .console = options.console,
        .codepage = options.codepage,
        .has_true_colour = colours && (!strcmp(colours, "truecolor") || !strcmp(colours, "24bit")),
    };
    if (prepare(display, error))
        return display;
    display_destroy(display);
    return NULL;
}

void display_destroy(Display *display)
{
    if (!display)
        return;
    display_hide(display);
    free(display->script.steps);
    free(display);
}

static bool uses_window(Display *display, bool is_text)
{
    const DisplayOptions *options = &display->options;
    bool is_wanted = options->kind == DISPLAY_WINDOW ||
                     (options->kind == DISPLAY_AUTO && !is_text && !options->is_headless);
    return is_wanted && open_window(display, &display->complaint);
}

bool display_can_show(Display *display, bool is_text)
{
    return uses_window(display, is_text) || has_terminal(display);
}

static void close_window(Display *display)
{
    host_window_close(display->window);
    display->window = NULL;
}

void display_show(Display *display, const Surface *surface)
{
    if (uses_window(display, surface->is_text)) {
        host_window_show(display->window, surface);
        return;
    }
    close_window(display);
    if (!has_terminal(display))
        return;
    /* The terminal's rough picture says enough. */
    display->complaint.message[0] = '\0';
    terminal_show(&display->terminal, surface);
}

void display_hide(Display *display)
{
    close_window(display);
    terminal_hide(&display->terminal);
    if (display->terminal.warning[0])
        error_set(&display->complaint, EXIT_FAILED, "%s", display->terminal.warning);
    display->terminal.warning[0] = '\0';
}

void display_print(Display *display, const Surface *surface, unsigned first_row)
{
    if (has_terminal(display))
        terminal_print(&display->terminal, surface, first_row);
}

char *display_clipboard(Display *display)
{
    return display && display->window ? host_window_clipboard(display->window) : NULL;
}

void display_set_clipboard(Display *display, const char *text)
{
    if (display && display->window)
        host_window_set_clipboard(display->window, text);
}

bool display_has_window(const Display *display)
{
    return display->window != NULL;
}

const char *display_take_complaint(Display *display)
{
    bool is_new = display->complaint.status != 0 && display->complaint.message[0];
    display->complaint.status = 0;
    return is_new ? display->complaint.message : NULL;
}

bool display_next_event(Display *display, Nanoseconds now, bool is_ready, UserEvent *event)
{
    if (script_next_event(&display->script, now, is_ready, event))
        return true;
    Console *console = display->options.console;
    bool is_due = now >= display->next_poll;
    if (console_is_raw(console) && (is_due || console_may_have_input(console)) &&
        terminal_next_event(&display->terminal, event))
        return true;
    if (display->window && is_due && host_window_next_event(display->window, event))
        return true;
    if (is_due)
        display->next_poll = now + TIME_BETWEEN_POLLS;
    return false;
}

Nanoseconds display_script_time(const Display *display)
{
    const Script *script = &display->script;
    return script->next < script->count ? script->resumes : NEVER;
}
