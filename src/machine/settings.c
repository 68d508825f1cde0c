/* The table of options. */
#include "extender/extender.h"
#include "host/display.h"
#include "machine/values.h"

#include <errno.h>
#include <stdlib.h>

#define FIELD(member) .field = offsetof(Settings, member)

static const Option options[] = {
    {"drive", "L=DIR[:ro]", "mount a host folder as a drive", parse_drive, FIELD(drives)},
    {"cwd", "DOSPATH", "the directory to start in (default C:\\)", parse_string, FIELD(directory)},
    {"env", "NAME=VALUE", "set a variable; the host's are not inherited", parse_variable,
     FIELD(environment)},
    {"raw-args", NULL, "don't mount and rewrite arguments that are host paths", parse_flag,
     FIELD(has_raw_arguments)},
    {"follow-links", NULL, "follow symbolic links that leave the drives", parse_flag,
     FIELD(follows_links)},
    {"crlf", "GLOB", "read matching files' LF line ends as CRLF", parse_list_item,
     FIELD(crlf_globs)},
    {"text", NULL, "convert line ends and UTF-8 on piped streams too", parse_flag,
     FIELD(converts_text)},
    {"codepage", "N", "the code page (default 437)", parse_number, FIELD(codepage)},
    {"display", "auto|stream|terminal|window|none", "where the screen goes", parse_choice,
     FIELD(display),
     .choices = {DISPLAY_AUTO, DISPLAY_STREAM, DISPLAY_TERMINAL, DISPLAY_WINDOW, DISPLAY_NONE}},
    {"desktop", "WIDTHxHEIGHT", "the size of Windows' screen (default 640x480)", parse_screen_size,
     FIELD(desktop)},
    {"keys", "TEXT", "type keys, such as 'hi{Enter}{Wait 500}{Alt+X}'", parse_string, FIELD(keys)},
    {"screenshot", "FILE", "save the last screen as .png or .txt", parse_string, FIELD(screenshot)},
    {"printer", "FILE", "add what is printed on LPT1 to a file", parse_string, FIELD(printer)},
    {"depfile", "FILE", "write a Make rule: files written depend on files read", parse_string,
     FIELD(depfile)},
    {"clock", "ISO-TIME", "start the clock there, and make the run repeat exactly", parse_clock,
     FIELD(clock_start)},
    {"timeout", "SECONDS", "stop the program after that long", parse_seconds, FIELD(timeout)},
    {"run-for", "SECONDS", "stop it when its own clock has gone that far", parse_seconds,
     FIELD(run_for)},
    {"max-output", "SIZE", "stop the program once it has written that much", parse_size,
     FIELD(max_output)},
    {"no-sandbox", NULL, "do without seccomp and Landlock", parse_flag, FIELD(has_no_sandbox)},
    {"memory", "SIZE", "extended memory, up to 2G (default 256M)", parse_memory_size,
     FIELD(extended_memory)},
    {"host", "dpmi|vcpi|xms|raw", "the highest interface to extended memory (default dpmi)",
     parse_choice, FIELD(host_level), .choices = {HOST_DPMI, HOST_VCPI, HOST_XMS, HOST_RAW}},
    {"extender", "auto|builtin|own|os286|os386|xam",
     "for a bound program, use our extender or the one that it carries", parse_choice,
     FIELD(extender),
     .choices = {EXTENDER_AUTO, EXTENDER_BUILTIN, EXTENDER_OWN, EXTENDER_OS286, EXTENDER_OS386,
                 EXTENDER_XAM}},
    {"xms-handles", "N", "how many XMS blocks there can be (default 128)", parse_number,
     FIELD(xms_handles)},
    {"hma-min", "KIB", "refuse the HMA to a driver that wants less of it", parse_number,
     FIELD(hma_minimum_kib)},
    {"cpu", "286|386|486|686", "the processor (default 686)", parse_choice, FIELD(cpu_model),
     .choices = {CPU_286, CPU_386, CPU_486, CPU_686}},
    {"engine", "jit|interp", "translate code, or only interpret it", parse_choice, FIELD(engine),
     .choices = {ENGINE_JIT, ENGINE_INTERPRETER}},
    {"dos-version", "N.NN", "the version that programs are told (default 5.00)", parse_dos_version,
     FIELD(dos_version)},
    {"device", "'FILE ARGS'", "first install a device driver", parse_list_item, FIELD(drivers)},
    {"load", "'FILE ARGS'", "first run a resident program", parse_list_item, FIELD(residents)},
    {"trace", "[SERVICES]", "list each system call, or those of some services", parse_string,
     FIELD(traced_services)},
    {"trace-file", "FILE", "write that list to a file", parse_string, FIELD(trace_file)},
    {"stats", NULL, "say where the time went", parse_flag, FIELD(reports_statistics)},
    {"profile", "FILE", "write folded stacks, or a flame graph if FILE ends in .svg", parse_string,
     FIELD(profile)},
    {"gdb", "PORT", "wait for GDB on that port of 127.0.0.1; 0 picks one", parse_number,
     FIELD(gdb_port)},
};

const Option *option_at(size_t index)
{
    return index < COUNT_OF(options) ? &options[index] : NULL;
}

const Option *option_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (strcmp(options[i].name, name) == 0)
            return &options[i];
    }
    return NULL;
}

bool option_needs_value(const Option *option)
{
    return option->value_name && option->value_name[0] != '[';
}

Settings settings_default(void)
{
    return (Settings){
        .extended_memory = 256 * MIB,
        .host_level = HOST_DPMI,
        .cpu_model = CPU_686,
        .engine = ENGINE_JIT,
        .desktop = {640, 480},
        .codepage = CODEPAGE_DEFAULT,
        .gdb_port = NO_PORT,
        .max_output = NO_LIMIT,
    };
}

bool settings_set(Settings *settings, const char *name, const char *value, Error *error)
{
    const Option *option = option_named(name);
    if (!option)
        return error_set(error, EXIT_FAILED, "there is no option --%s; see extdos --help", name);
    if (option_needs_value(option) && (!value || !*value))
        return error_set(error, EXIT_FAILED, "--%s needs a value: --%s %s", name, name,
                         option->value_name);
    return option->parse(option, value ? value : "", settings, error);
}

bool settings_take_source_date(Settings *settings, Error *error)
{
    const char *text = getenv("SOURCE_DATE_EPOCH");
    if (settings->has_fixed_clock || !text || !*text)
        return true;
    char *end;
    errno = 0;
    time_t seconds = strtoll(text, &end, 10);
    if (*end || errno)
        return error_set(error, EXIT_FAILED,
                         "SOURCE_DATE_EPOCH must be a count of seconds since 1970, not '%s'", text);
    /* Builds often set it to 0 or 1, which is before DOS's calendar starts. */
    settings->has_fixed_clock = true;
    settings->clock_start = MIN(MAX(seconds, FIRST_DOS_TIME), LAST_DOS_TIME);
    return true;
}

Nanoseconds settings_clock_limit(const Settings *settings)
{
    if (settings->run_for)
        return settings->run_for;
    /* A screenshot that is taken at the time-out can only repeat if this clock decides. */
    bool is_repeatable_picture = settings->has_fixed_clock && settings->screenshot;
    return is_repeatable_picture && settings->timeout ? settings->timeout : NEVER;
}

bool settings_await_screenshot(const Settings *settings)
{
    return settings->screenshot && (settings->timeout || settings->run_for);
}

void settings_free(Settings *settings)
{
    for (const Option *option = options; option < options + COUNT_OF(options); option++) {
        void *field = (char *)settings + option->field;
        if (option->parse == parse_string)
            free(*(char **)field);
        else if (option->parse == parse_list_item || option->parse == parse_drive ||
                 option->parse == parse_variable)
            string_list_free(field);
    }
}
