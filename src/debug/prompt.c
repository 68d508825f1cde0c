/* `extdos debug`: reads commands until the user leaves. */
#include "debug/commands.h"
#include "debug/debug.h"
#include "host/line_editor.h"

#include <stdio.h>
#include <unistd.h>

static void print_line(void *owner, const char *line)
{
    (void)owner;
    puts(line);
    fflush(stdout);
}

static bool takes_ctrl_c(void *owner)
{
    Extdos *machine = owner;
    return atomic_exchange(&machine->has_ctrl_c, false);
}

static void take_commands(Debugger *debugger, LineEditor *editor)
{
    Extdos *machine = debugger->target->machine;
    bool is_typed = isatty(STDIN_FILENO);
    char repeated[ANSWER_BYTES] = "";
    while (!debugger->has_quit && !atomic_load(&machine->stop_status)) {
        bool was_interrupted;
        const char *line = line_editor_read(editor, &was_interrupted);
        takes_ctrl_c(machine);
        if (!line && is_typed)
            print_line(NULL, "");
        if (!line && !was_interrupted)
            return;
        if (!line)
            continue;
        if (!*line && is_typed)
            line = repeated;
        else if (!debugger_repeats(line) || sscanf(line, "%15s", repeated) != 1)
            repeated[0] = '\0';
        if (!debugger_obey(debugger, line))
            machine_say(machine, "%s", debugger->error.message);
    }
}

int debug_interactively(Extdos *machine)
{
    Target *target = target_create(machine);
    Debugger debugger = {.target = target, .cpu = machine->cpu, .out = {print_line, NULL}};
    LineEditor *editor =
        target ? line_editor_create("(extdos) ", debugger_offer_words, &debugger) : NULL;
    if (!editor) {
        machine_say(machine, "the host is out of memory");
        return target ? target_end(target, EXIT_FAILED) : EXIT_FAILED;
    }
    debugger.programs = &target->programs;
    target->is_interrupted = takes_ctrl_c;
    target->owner = machine;
    if (target_go(target, GO_TO_PROGRAM) != STOP_ENDED) {
        debug_symbols(&debugger, "");
        tell_of_stop(&debugger);
        take_commands(&debugger, editor);
    }
    line_editor_destroy(editor);
    return target_end(target, atomic_load(&machine->stop_status));
}
