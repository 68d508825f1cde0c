/* `extdos cc`: the host's C compiler, aimed at the SDK, and then `bind`. */
#include "cli/cli.h"
#include "cli/sdk.h"
#include "format/elf.h"
#include "host/text_file.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* The user's own options come after these, and so win. */
static const char *const target_options[] = {"-m32",
                                             "-march=i386",
                                             "-mtune=generic",
                                             "-fno-pie",
                                             "-fno-stack-protector",
                                             "-fcf-protection=none",
                                             "-fno-asynchronous-unwind-tables",
                                             "-U__linux__",
                                             "-U__linux",
                                             "-Ulinux",
                                             "-U__gnu_linux__",
                                             "-U__unix__",
                                             "-U__unix",
                                             "-Uunix",
                                             "-U_FORTIFY_SOURCE",
                                             "-D__MSDOS__",
                                             "-DMSDOS",
                                             "-D__EXTDOS__",
                                             NULL};
static const char *const link_options[] = {
    "-static", "-nostdlib", "-Wl,-N,--gc-sections,--build-id=none,--no-warn-rwx-segments", "-lc",
    NULL};

static const char *const stop_options[] = {"-c", "-S", "-E", "-M", "-MM", "-r", "-fsyntax-only",
                                           NULL};
static const char *const options_with_values[] = {
    "-I", "-D", "-U", "-L", "-x", "-MF", "-MT", "-MQ", "-include", "-isystem", "-Xlinker", NULL};

typedef struct {
    StringList words;
    bool is_whole;
    const char *output;
    bool has_input;
    bool stops_early;
    bool debugs;
} Job;

static void add(Job *job, const char *format, ...) PRINTF_LIKE(2, 3);

static void add(Job *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *word = NULL;
    job->is_whole &= vasprintf(&word, format, arguments) >= 0 && string_list_add(&job->words, word);
    va_end(arguments);
    free(word);
}

static void add_all(Job *job, const char *const *words)
{
    while (*words)
        add(job, "%s", *words++);
}

static void add_users_arguments(Job *job, char **arguments)
{
    for (; *arguments; arguments++) {
        const char *word = *arguments;
        if (strncmp(word, "-o", 2) == 0 && (word[2] || arguments[1])) {
            job->output = word[2] ? word + 2 : *++arguments;
            continue;
        }
        add(job, "%s", word);
        if (is_among(word, options_with_values) && arguments[1])
            add(job, "%s", *++arguments);
        job->has_input |= word[0] != '-' || !word[1];
        job->stops_early |= is_among(word, stop_options);
        if (strncmp(word, "-g", 2) == 0)
            job->debugs = strcmp(word, "-g0") != 0;
    }
}

static int run_compiler(Job *job)
{
    const char *chosen = getenv("EXTDOS_CC");
    const char *const usual[] = {"gcc", "clang"};
    char *placeholder = job->words.items[0];
    int failure = ENOENT;
    pid_t child;
    for (size_t i = 0; failure == ENOENT && i < (chosen ? 1 : COUNT_OF(usual)); i++) {
        job->words.items[0] = (char *)(chosen ? chosen : usual[i]);
        failure = posix_spawnp(&child, job->words.items[0], NULL, NULL, job->words.items, environ);
    }
    job->words.items[0] = placeholder;
    if (failure)
        return complain(EXIT_NOT_FOUND, "cannot run %s: %s; install the package gcc or clang",
                        chosen ? chosen : "gcc or clang", strerror(failure));
    int status;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_FAILED;
}

/* With -g, GDB gets the ELF file beside the program. */
static bool deliver(const Job *job, const char *linked, Error *error)
{
    const char *output = job->output ? job->output : "a.exe";
    Bytes program;
    program.data = whole_file_read(linked, MOST_PROGRAM_BYTES, &program.size, error);
    bool is_done = program.data && elf_check_program(program, error);
    bool stays_elf = strcasecmp(extension_of(output), ".elf") == 0;
    if (is_done && !stays_elf)
        is_done = write_bound_program(output, "extender386.exe", program, error);
    if (is_done && (stays_elf || (job->debugs && strncmp(output, "/dev/", strlen("/dev/")) != 0))) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s.elf", (int)(extension_of(output) - output), output);
        is_done = write_whole_file(stays_elf ? output : path, &program, 1, error);
    }
    free((void *)program.data);
    return is_done;
}

static int link_and_bind(Job *job, const char *sdk, Error *error)
{
    char linked[PATH_MAX];
    snprintf(linked, sizeof linked, "%s/extdos-XXXXXX",
             getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    int descriptor = mkstemp(linked);
    if (descriptor < 0)
        return complain(EXIT_FAILED, "cannot make %s: %s", linked, strerror(errno));
    close(descriptor);
    add_all(job, link_options);
    add(job, "-L%s/lib", sdk);
    add(job, "-Wl,-T,%s/program.ld", sdk);
    add_all(job, (const char *[]){"-o", linked, NULL});
    int status =
        job->is_whole ? run_compiler(job) : complain(EXIT_FAILED, "the host is out of memory");
    if (status == 0 && !deliver(job, linked, error))
        status = complain((int)error->status, "%s", error->message);
    unlink(linked);
    return status;
}

int command_cc(Extdos *machine, char **arguments)
{
    char sdk[PATH_MAX];
    if (!*arguments)
        return complain(EXIT_FAILED, "name the files to compile: extdos cc hello.c -o hello.exe");
    if (!sdk_find(sdk, &machine->error))
        return complain_of(machine);
    Job job = {.is_whole = true};
    add(&job, "cc");
    add_all(&job, target_options);
    add_users_arguments(&job, arguments);
    add(&job, "-isystem%s/include", sdk);
    add(&job, "-isystem%s/newlib", sdk);
    /* This hides the host's headers and libraries, and keeps the compiler's own. */
    add(&job, "--sysroot=%s", sdk);

    int status;
    if (job.has_input && !job.stops_early) {
        status = link_and_bind(&job, sdk, &machine->error);
    } else {
        if (job.output)
            add_all(&job, (const char *[]){"-o", job.output, NULL});
        status =
            job.is_whole ? run_compiler(&job) : complain(EXIT_FAILED, "the host is out of memory");
    }
    string_list_free(&job.words);
    return status;
}
