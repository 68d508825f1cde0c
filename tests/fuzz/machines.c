/* Whole machines for the fuzz targets. Their C: is a scratch folder, which becomes the current one.
 */
#include "fuzz/fuzz.h"

#include "desk/desk.h"
#include "host/text_file.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <unistd.h>

enum {
    MOST_TURNS = 1500,
    WORK_PER_TURN = 300,
    OPEN_FOLDERS = 16,
};

static char scratch[PATH_MAX];

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    if (place->level > 0)
        remove(path);
    return 0;
}

static void empty_scratch(void)
{
    nftw(scratch, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static void remove_scratch(void)
{
    empty_scratch();
    rmdir(scratch);
}

static void enter_scratch(void)
{
    if (*scratch)
        return;
    const char *parent = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/extdos-fuzz-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(scratch) || chdir(scratch) != 0)
        abort();
    atexit(remove_scratch);
}

void put_file(const char *name, const char *guest_program, const uint8_t *data, size_t size)
{
    enter_scratch();
    FILE *file = fopen(name, "w");
    if (guest_program) {
        char path[PATH_MAX];
        size_t length;
        snprintf(path, sizeof path, "%s/guest/%s", getenv("EXTDOS_BUILD"), guest_program);
        uint8_t *code = whole_file_read(path, MIB, &length, &(Error){0});
        if (!code)
            abort();
        fwrite(code, 1, length, file);
        free(code);
    }
    if (size)
        fwrite(data, 1, size, file);
    fclose(file);
}

Extdos *make_machine(uint8_t choices)
{
    static const char *const engines[] = {"jit", "interp"};
    static const char *const models[] = {"686", "486", "386", "286"};
    static const char *const hosts[] = {"dpmi", "vcpi", "xms", "raw"};
    static int nothing = -1;
    if (nothing < 0)
        nothing = open("/dev/null", O_RDWR);
    enter_scratch();
    Extdos *machine = extdos_create();
    const char *const options[][2] = {
        {"engine", engines[choices & 1]},
        {"cpu", models[choices >> 1 & 3]},
        {"host", hosts[choices >> 3 & 3]},
        {"clock", "1994-03-01"},
        {"memory", "8M"},
        {"max-output", "256K"},
        {"display", "none"},
        {"keys", "ab-c{Tab}42{Enter}{Up}{Esc}"},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (!extdos_set(machine, options[i][0], options[i][1]))
            abort();
    }
    if (choices & 0x20)
        extdos_set(machine, "trace", NULL);
    extdos_watch_screen(machine);
    extdos_set_streams(machine, nothing, nothing, nothing);
    return machine;
}

void destroy_machine(Extdos *machine)
{
    extdos_destroy(machine);
    empty_scratch();
}

void run_briefly(Extdos *machine, const char *name)
{
    if (extdos_start(machine, (const char *[]){name, "one", "two.txt", NULL})) {
        /* Under ASan a program that keeps faulting runs a thousand times slower than others. */
        Nanoseconds deadline = host_processor_time() + SECOND / 2;
        for (int turn = 0;
             turn < MOST_TURNS && machine->is_running && host_processor_time() < deadline; turn++)
            machine_advance(machine, WORK_PER_TURN);
        if (machine->is_running)
            machine_end(machine, EXIT_TIMED_OUT);
        free(extdos_screen_text(machine));
    }
    destroy_machine(machine);
}

void run_on_a_desk(Extdos *model, const char *name)
{
    extdos_set(model, "timeout", "0.1");
    extdos_set(model, "screenshot", "screen.txt");
    DeskOptions options = DESK_DEFAULT_OPTIONS;
    options.programs = (const char *[]){name, NULL};
    Desk *desk = desk_create(model, options);
    if (desk)
        desk_run(desk);
    desk_destroy(desk);
    destroy_machine(model);
}
