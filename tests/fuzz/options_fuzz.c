/* What a user writes: a --config file with any options' values, a --keys script, and keystrokes. */
#include "fuzz/fuzz.h"

#include "cli/cli.h"
#include "host/console_state.h"
#include "host/display/parts.h"

static void read_as_configuration(const uint8_t *data, size_t size)
{
    put_file("t.ini", NULL, data, size);
    Extdos *machine = extdos_create();
    read_configuration(machine, "t.ini");
    extdos_destroy(machine);
}

static void read_as_script(const uint8_t *data, size_t size, Codepage *codepage)
{
    char *text = strndup((const char *)data, size);
    Script script = {0};
    UserEvent event;
    if (script_parse(&script, text, codepage, &(Error){0})) {
        for (Nanoseconds now = 1; script.next < script.count; now = MAX(now, script.resumes))
            script_next_event(&script, now, true, &event);
    }
    free(script.steps);
    free(text);
}

static void read_as_keystrokes(const uint8_t *data, size_t size, Codepage *codepage)
{
    Console *console =
        console_create((ConsoleOptions){{-1, -1, -1}, .codepage = codepage}, &(Error){0});
    for (size_t at = 0, used; at < size; at += used) {
        used = decode_terminal_key(console, data + at, size - at, true, &(Key){0});
        if (used == 0 || used > size - at)
            abort();
    }
    console_destroy(console);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Codepage codepage = {.number = CODEPAGE_DEFAULT};
    read_as_configuration(data, size);
    read_as_script(data, size, &codepage);
    read_as_keystrokes(data, size, &codepage);
    return 0;
}
