/* What the command itself prints. */
#include "cli/cli.h"

#include <errno.h>
#include <stdio.h>

enum { HELP_COLUMN = 28 };

static const char usage[] =
    "Runs DOS and DOS-extended programs as Linux commands.\n"
    "\n"
    "Usage:\n"
    "  extdos [OPTION...] PROGRAM [ARG...]    run a COM, EXE, EXP, REX or BAT file\n"
    "  extdos shell [OPTION...] [-c COMMAND]  the DOS prompt\n"
    "  extdos inspect [--json] FILE           its format, extender and segments\n"
    "  extdos info [OPTION...] [--json]       what a program would find\n"
    "  extdos cc [CC-OPTION...] FILE -o OUT   build a 32-bit program for real DOS\n"
    "  extdos bind [--286] FILE -o OUT        join a program and our extender\n"
    "  extdos debug [OPTION...] PROGRAM ...   run it under the debugger\n"
    "  extdos desk [OPTION...] [PROGRAM...]   several programs, in windows\n"
    "\n"
    "C: is the current folder. Options come before PROGRAM:\n";

static const char epilogue[] =
    "\n"
    "The exit status is the program's own, or: 124 timed out, 125 extdos failed or was\n"
    "misused, 126 not runnable, 127 not found, 130 interrupted, 139 an unhandled fault.\n";

int complain(int status, const char *format, ...)
{
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    /* File names and guest strings can hold anything. */
    for (char *at = line; *at; at++) {
        if ((unsigned char)*at < ' ')
            *at = '?';
    }
    fprintf(stderr, "extdos: %s\n", line);
    return status;
}

int complain_of(const Extdos *machine)
{
    return complain((int)machine->error.status, "%s", extdos_error(machine));
}

int finish_printing(void)
{
    if (fflush(stdout) != 0)
        return complain(EXIT_FAILED, "cannot write to standard output: %s", strerror(errno));
    return ferror(stdout) ? complain(EXIT_FAILED, "cannot write all of standard output") : 0;
}

static void print_option(const char *name, const char *value, const char *help)
{
    int width = printf("  --%s", name);
    if (value)
        width += value[0] == '[' ? printf("[=%s", value + 1) : printf(" %s", value);
    if (width >= HELP_COLUMN) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", help);
}

void print_help(void)
{
    fputs(usage, stdout);
    const Option *option;
    for (size_t i = 0; (option = option_at(i)); i++)
        print_option(option->name, option->value_name, option->help);
    print_option("slices", "FRONT,BEHIND", "for desk: the ticks in a busy program's turn");
    print_option("input", "FILE", "for debug: the program's standard input");
    print_option("config", "FILE", "read these options from an INI file");
    print_option("help", NULL, "show this text");
    print_option("version", NULL, "show the version");
    fputs(epilogue, stdout);
}
