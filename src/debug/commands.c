/* The table of commands, and the reading of their arguments. */
#include "debug/commands.h"

static DebugCommand debug_help, debug_quit;

typedef enum {
    REPEATS = 1 << 0,
    NEEDS_PROGRAM = 1 << 1,
    MOVES = REPEATS | NEEDS_PROGRAM,
} CommandTrait;

typedef struct {
    const char *name;
    const char *short_name;
    const char *arguments;
    const char *help;
    DebugCommand *run;
    unsigned traits;
} CommandRow;

/* clang-format off */
static const CommandRow commands[] = {
    {"step", "s", "[COUNT]", "run one instruction", debug_step, MOVES},
    {"next", "n", "[COUNT]", "step over calls and interrupts", debug_next, MOVES},
    {"finish", "f", "", "run until this function returns", debug_finish, MOVES},
    {"continue", "c", "", "run on; Ctrl-C stops it", debug_continue, MOVES},
    {"until", NULL, "ADDRESS", "run to there", debug_until, NEEDS_PROGRAM},
    {"break", "b", "[PLACE [if CONDITION]]",
     "stop at an ADDRESS, on `int NUMBER [AH|AX]`, `mode` or `exec`; alone, list them", debug_break, 0},
    {"watch", "w", "ADDRESS [BYTES] [if CONDITION]", "stop when memory changes", debug_watch, 0},
    {"delete", NULL, "NUMBER|all", "remove a breakpoint or a watch", debug_delete, 0},
    {"catch", NULL, "VECTOR|all on|off", "whether to stop at a fault", debug_catch, 0},
    {"registers", "r", "", "show the registers", debug_registers, 0},
    {"x87", NULL, "", "show the coprocessor's", debug_x87, 0},
    {"set", NULL, "REGISTER VALUE", "change a register", debug_set, 0},
    {"print", "p", "EXPRESSION", "show a value", debug_print, 0},
    {"disassemble", "u", "[ADDRESS [COUNT]]", "list instructions", debug_list, REPEATS},
    {"dump", "d", "[ADDRESS [BYTES]]", "show memory", debug_dump, REPEATS},
    {"edit", "e", "ADDRESS BYTE|\"TEXT\"...", "change memory", debug_edit, 0},
    {"search", NULL, "ADDRESS BYTES BYTE|\"TEXT\"...", "look through memory", debug_search, 0},
    {"backtrace", "bt", "", "show who called whom", debug_backtrace, 0},
    {"symbols", NULL, "[FILE]", "read an ELF, COFF or map file; alone, list the programs", debug_symbols, 0},
    {"selector", NULL, "NUMBER", "show a descriptor", debug_selector, 0},
    {"gdt", NULL, "", "list the global descriptors", debug_gdt, 0},
    {"ldt", NULL, "", "list the local descriptors", debug_ldt, 0},
    {"idt", NULL, "", "list the interrupt gates or vectors", debug_idt, 0},
    {"pages", NULL, "", "list the page tables' mappings", debug_pages, 0},
    {"arena", NULL, "", "list DOS's memory blocks", debug_arena, 0},
    {"files", NULL, "", "list the open files", debug_files, 0},
    {"ems", NULL, "", "list the EMS handles", debug_ems, 0},
    {"xms", NULL, "", "list the XMS blocks", debug_xms, 0},
    {"dpmi", NULL, "", "list the DPMI blocks", debug_dpmi, 0},
    {"help", "h", "[COMMAND]", "show this", debug_help, 0},
    {"quit", "q", "", "end the program, and leave", debug_quit, 0},
};
/* clang-format on */

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

bool next_keyword(const char **arguments, const char *keyword)
{
    size_t length = strcspn(*arguments, " \t");
    if (!keyword || length != strlen(keyword) || strncmp(*arguments, keyword, length) != 0)
        return false;
    *arguments = skip_blanks(*arguments + length);
    return true;
}

static const CommandRow *take_command(const char **line)
{
    *line = skip_blanks(*line);
    for (const CommandRow *row = commands; row < commands + COUNT_OF(commands); row++) {
        if (next_keyword(line, row->name) || next_keyword(line, row->short_name))
            return row;
    }
    return NULL;
}

bool refuse_command(Debugger *debugger, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&debugger->error, EXIT_FAILED, format, arguments);
    va_end(arguments);
    return false;
}

bool expect_no_more(Debugger *debugger, const char *arguments)
{
    return !*arguments || refuse_command(debugger, "did not expect '%s'", arguments);
}

bool next_number(Debugger *debugger, const char **arguments, uint32_t *number)
{
    Address value = {0};
    bool is_taken = expression_take(debugger->programs, arguments, &value, &debugger->error);
    *number = value.offset;
    return is_taken;
}

bool next_optional_number(Debugger *debugger, const char **arguments, uint32_t *number)
{
    return !**arguments || next_number(debugger, arguments, number);
}

bool next_address(Debugger *debugger, const char **arguments, SegmentIndex usual, Address *address)
{
    if (!expression_take(debugger->programs, arguments, address, &debugger->error))
        return false;
    if (address->kind == ADDRESS_NUMBER)
        *address = address_in(debugger->cpu, usual, address->offset);
    return true;
}

static bool refuse_unknown(Debugger *debugger, const char *line)
{
    return refuse_command(debugger, "there is no command '%.*s'; try help",
                          (int)strcspn(line, " \t"), line);
}

static void show_help(Debugger *debugger, const CommandRow *row)
{
    sink_line(debugger->out, "%-2s %s %s", row->short_name ? row->short_name : "", row->name,
              row->arguments);
    sink_line(debugger->out, "       %s", row->help);
}

static bool debug_help(Debugger *debugger, const char *arguments)
{
    if (*arguments) {
        const CommandRow *row = take_command(&arguments);
        if (row)
            show_help(debugger, row);
        return row || refuse_unknown(debugger, arguments);
    }
    for (const CommandRow *row = commands; row < commands + COUNT_OF(commands); row++)
        sink_line(debugger->out, "%-2s %-11s  %s", row->short_name ? row->short_name : "",
                  row->name, row->help);
    sink_line(debugger->out, "Numbers are hexadecimal; 0n10 is decimal. An address is OFFSET, "
                             "SEGMENT:OFFSET, %%LINEAR or a symbol.");
    sink_line(debugger->out, "`help COMMAND` shows its arguments.");
    return true;
}

static bool debug_quit(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    debugger->has_quit = true;
    return true;
}

bool debugger_obey(Debugger *debugger, const char *line)
{
    const CommandRow *row = take_command(&line);
    if (!row)
        return !*line || *line == ';' || refuse_unknown(debugger, line);
    if ((row->traits & NEEDS_PROGRAM) && !debugger->target->machine->is_running)
        return refuse_command(debugger, "the program has ended");
    return (row->arguments[0] || expect_no_more(debugger, line)) && row->run(debugger, line);
}

bool debugger_repeats(const char *line)
{
    const CommandRow *row = take_command(&line);
    return row && (row->traits & REPEATS);
}

void debugger_offer_words(void *debugger, const char *before, LineSink words)
{
    const CommandRow *command = take_command(&before);
    if (!command || command->run == debug_help) {
        for (const CommandRow *row = commands; row < commands + COUNT_OF(commands); row++)
            words.take(words.owner, row->name);
        return;
    }
    const Programs *programs = ((Debugger *)debugger)->programs;
    for (size_t i = 0; i < programs->count; i++) {
        const StringSet *names = &programs->items[i].table.names;
        for (uint32_t number = 0; number < names->count; number++)
            words.take(words.owner, string_set_get(names, number));
    }
}
