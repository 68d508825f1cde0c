/* The display, the screenshot and the printer, as the settings ask for them. */
#include "machine/machine.h"

#include <errno.h>

enum { MOST_HELD_MESSAGES = 100 };

/* Keys from a script or a window must reach a program that reads handle 0, too. */
static void choose_keyboard(Extdos *machine)
{
    const Settings *settings = &machine->settings;
    Console *console = machine->console;
    if (machine->is_windowed) {
        for (Stream stream = 0; stream < STREAM_COUNT; stream++)
            console_detach(console, stream, machine->descriptors[stream] >= 0);
    } else if ((settings->keys || (settings->display == DISPLAY_WINDOW &&
                                   !console_is_redirected(console, STREAM_INPUT))) &&
               !console_is_terminal(console, STREAM_INPUT)) {
        console_detach(console, STREAM_INPUT, false);
    }
}

bool machine_add_display(Extdos *machine)
{
    const Settings *settings = &machine->settings;
    choose_keyboard(machine);
    if (machine->is_windowed)
        return pc_connect_display(machine->pc, NULL, (MonitorOptions){DISPLAY_NONE, true, true},
                                  &machine->error);
    if (settings->screenshot && !screenshot_name_is_valid(settings->screenshot, &machine->error))
        return false;
    const char *program = machine->arguments.count ? machine->arguments.items[0] : "extdos";
    DisplayOptions options = {
        .kind = (DisplayKind)settings->display,
        .is_headless = settings->screenshot != NULL,
        .keys = settings->keys,
        .title = strrchr(program, '/') ? strrchr(program, '/') + 1 : program,
        .console = machine->console,
        .codepage = &machine->codepage,
    };
    machine->display = display_create(options, &machine->error);
    MonitorOptions monitor = {
        .kind = options.kind,
        .is_watched = machine->is_watched || settings->screenshot || options.kind == DISPLAY_WINDOW,
        .keys_never_end = settings_await_screenshot(settings),
    };
    return machine->display &&
           pc_connect_display(machine->pc, machine->display, monitor, &machine->error);
}

static bool print_byte(void *owner, uint8_t byte)
{
    Extdos *machine = owner;
    if (machine->settings.max_output != NO_LIMIT && !quota_take(&machine->quota, 1))
        return false;
    return fputc(byte, machine->printer) != EOF;
}

bool machine_add_printer(Extdos *machine)
{
    const char *path = machine->settings.printer;
    if (!path)
        return true;
    machine->printer = fopen(path, "ae");
    if (!machine->printer)
        return error_set(&machine->error, EXIT_FAILED, "cannot write %s: %s", path,
                         strerror(errno));
    pc_connect_printer(machine->pc, print_byte, machine);
    return true;
}

bool machine_flush_printer(Extdos *machine)
{
    return !machine->printer || (fflush(machine->printer) == 0 && !ferror(machine->printer));
}

bool machine_hold_message(Extdos *machine, const char *line)
{
    if (!machine->console || !console_is_covered(machine->console, STREAM_ERROR))
        return false;
    if (machine->held_messages.count < MOST_HELD_MESSAGES)
        string_list_add(&machine->held_messages, line);
    return true;
}

static bool save_screenshot(Extdos *machine)
{
    Surface surface = {0};
    Error error;
    bool is_saved =
        pc_draw(machine->pc, &surface)
            ? surface_save(&surface, &machine->codepage, machine->settings.screenshot, &error)
            : error_out_of_memory(&error);
    surface_free(&surface);
    if (!is_saved)
        machine_say(machine, "%s", error.message);
    return is_saved;
}

void extdos_watch_screen(Extdos *machine)
{
    machine->is_watched = true;
}

char *extdos_screen_text(Extdos *machine)
{
    Surface surface = {0};
    bool has_text = machine->is_watched && machine->display && pc_draw(machine->pc, &surface) &&
                    surface.is_text;
    char *text = has_text ? surface_as_utf8(&surface, &machine->codepage) : NULL;
    surface_free(&surface);
    return text;
}

bool machine_finish_peripherals(Extdos *machine)
{
    pc_release_display(machine->pc);
    pc_finish_transcript(machine->pc);
    for (size_t i = 0; i < machine->held_messages.count; i++)
        machine_say(machine, "%s", machine->held_messages.items[i]);
    bool is_printed = machine_flush_printer(machine);
    if (!is_printed)
        machine_say(machine, "cannot write %s: %s", machine->settings.printer, strerror(errno));
    return (!machine->settings.screenshot || save_screenshot(machine)) && is_printed;
}

void machine_remove_peripherals(Extdos *machine)
{
    display_destroy(machine->display);
    if (machine->printer)
        fclose(machine->printer);
    string_list_free(&machine->held_messages);
}
