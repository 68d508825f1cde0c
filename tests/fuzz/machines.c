/* Whole machines for the fuzz targets. Their C: is a scratch folder, and the current one. */
#include "fuzz/fuzz.h"

#include "host/text_file.h"
#include "support/test.h"
#include "win16/win16.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <unistd.h>

enum {
    MOST_TURNS = 1500,
    WORK_PER_TURN = 300,
    TURNS_OF_A_TARGET = 100,
    GESTURE_COUNT = 40,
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

uint8_t *read_guest_program(const char *name, size_t *size)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", getenv("EXTDOS_BUILD"), name);
    uint8_t *code = whole_file_read(path, MIB, size, &(Error){0});
    if (!code)
        abort();
    return code;
}

void put_file(const char *name, const char *guest_program, const uint8_t *data, size_t size)
{
    enter_scratch();
    FILE *file = fopen(name, "w");
    if (guest_program) {
        size_t length;
        uint8_t *code = read_guest_program(guest_program, &length);
        fwrite(code, 1, length, file);
        free(code);
    }
    if (size)
        fwrite(data, 1, size, file);
    fclose(file);
}

static void show_message(void *owner, ExtdosMessageKind kind, const char *line)
{
    (void)owner;
    (void)kind;
    fprintf(stderr, "extdos: %s\n", line);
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
        {"engine", engines[choices & USES_INTERPRETER]},
        {"cpu", models[choices >> 1 & 3]},
        {"host", hosts[choices >> 3 & 3]},
        {"clock", "1994-03-01"},
        {"memory", "8M"},
        {"max-output", "256K"},
        {"display", "none"},
        {"desktop", "320x200"},
        {"keys", "ab-c{Tab}42{Enter}{Up}{Esc}"},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (!extdos_set(machine, options[i][0], options[i][1]))
            abort();
    }
    bool is_shown = getenv("EXTDOS_FUZZ_TRACE");
    if (is_shown)
        extdos_on_message(machine, show_message, NULL);
    if (is_shown || (choices & IS_TRACED))
        extdos_set(machine, "trace", NULL);
    win16_offer(machine);
    extdos_watch_screen(machine);
    extdos_set_streams(machine, nothing, nothing, nothing);
    return machine;
}

void type_at_random(Extdos *machine, Bytes bytes, ScreenSize screen)
{
    static const char *const keys[] = {
        "F12",       "F12", "F12",  "F12",       "Enter", "Enter",      "Esc",       "Tab",
        "Shift+Tab", "Up",  "Down", "Left",      "Right", "Shift+Left", "Home",      "End",
        "PgDn",      "Ins", "Del",  "Backspace", "Space", "Alt",        "Alt+Space", "Ctrl+C"};
    static const char *const gestures[] = {"Click", "MouseDown", "MouseUp", "DoubleClick"};
    static const char letters[] = "abcdfhiklmnorstvyz12?";
    Random random = {0};
    size_t seed_bytes = MIN(bytes.size, sizeof random.state);
    for (size_t i = bytes.size - seed_bytes; i < bytes.size; i++)
        random.state = random.state << 8 | bytes.data[i];
    char script[GESTURE_COUNT * sizeof "{DoubleClick 100,100}"];
    Text text = text_in(script, sizeof script);
    for (int i = 0; i < GESTURE_COUNT; i++) {
        if (random_below(&random, 12) == 0) {
            text_add(&text, "{%s ", gestures[random_below(&random, COUNT_OF(gestures))]);
            text_add(&text, "%u,", random_below(&random, screen.width));
            text_add(&text, "%u}", random_below(&random, screen.height));
        } else if (random_below(&random, 3) == 0) {
            text_add(&text, "%c", letters[random_below(&random, sizeof letters - 1)]);
        } else {
            text_add(&text, "{%s}", keys[random_below(&random, COUNT_OF(keys))]);
        }
    }
    extdos_set(machine, "keys", script);
}

void destroy_machine(Extdos *machine)
{
    extdos_destroy(machine);
    empty_scratch();
}

void finish_machine(Extdos *machine)
{
    if (machine->is_running)
        machine_end(machine, EXIT_TIMED_OUT);
    free(extdos_screen_text(machine));
    Surface picture = {0};
    pc_draw(machine->pc, &picture);
    surface_free(&picture);
    destroy_machine(machine);
}

void run_briefly(Extdos *machine, const char *const *arguments)
{
    if (!extdos_start(machine, arguments)) {
        destroy_machine(machine);
        return;
    }
    /* Under ASan a program that keeps faulting runs a thousand times slower than others. */
    Nanoseconds deadline = host_processor_time() + SECOND / 4;
    for (int turn = 0; turn < MOST_TURNS && machine->is_running && host_processor_time() < deadline;
         turn++)
        machine_advance(machine, WORK_PER_TURN);
    finish_machine(machine);
}

Desk *make_desk(Extdos *model, const char *const *programs)
{
    extdos_set(model, "run-for", "2");
    extdos_set(model, "timeout", "1");
    extdos_set(model, "screenshot", "screen.txt");
    DeskOptions options = DESK_DEFAULT_OPTIONS;
    options.programs = programs;
    return desk_create(model, options);
}

void run_desk(Desk *desk, Extdos *model)
{
    if (desk)
        desk_run(desk);
    desk_destroy(desk);
    destroy_machine(model);
}

static bool has_run_enough(void *owner)
{
    unsigned *turns = owner;
    return ++*turns > TURNS_OF_A_TARGET;
}

Target *make_target(uint8_t choices)
{
    put_file("t.com", "guest/debug/subject.com", NULL, 0);
    Extdos *machine = make_machine(choices);
    if (!extdos_start(machine, (const char *[]){"t.com", NULL}))
        abort();
    Target *target = target_create(machine);
    target->is_interrupted = has_run_enough;
    target->owner = calloc(1, sizeof(unsigned));
    return target;
}

void destroy_target(Target *target)
{
    Extdos *machine = target->machine;
    void *turns = target->owner;
    target_end(target, EXIT_INTERRUPTED);
    free(turns);
    destroy_machine(machine);
}
