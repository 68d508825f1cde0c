/* The library, through its public header alone. */
#include "extdos.h"
#include "support/test.h"

#include <dirent.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { THREADS = 8 };

typedef struct {
    pthread_t thread;
    int number;
    int status;
    char output[256];
} Job;

static Extdos *make_machine(FILE *output)
{
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/guest", getenv("EXTDOS_BUILD"));
    Extdos *machine = extdos_create();
    extdos_mount(machine, 'C', folder, true);
    extdos_set(machine, "timeout", "120");
    extdos_set_streams(machine, -1, fileno(output), fileno(output));
    return machine;
}

static void *run_job(void *argument)
{
    Job *job = argument;
    char variable[32];
    snprintf(variable, sizeof variable, "JOB=%d", job->number);
    FILE *output = tmpfile();
    Extdos *machine = make_machine(output);
    extdos_set(machine, "env", variable);
    extdos_set(machine, "cwd", "T:\\TMP");
    /* The program makes the JIT take host faults, whose handler all threads share. */
    extdos_start_shell(machine, "for %c in (c:\\jit\\changing_code_test.com echo) do %c %JOB%");
    job->status = extdos_run(machine);
    extdos_destroy(machine);
    rewind(output);
    job->output[fread(job->output, 1, sizeof job->output - 1, output)] = '\0';
    fclose(output);
    return NULL;
}

static size_t count_descriptors(void)
{
    size_t count = 0;
    DIR *listing = opendir("/proc/self/fd");
    while (readdir(listing))
        count++;
    closedir(listing);
    return count;
}

static void machines_run_on_several_threads_and_leave_nothing_open(void **state)
{
    (void)state;
    size_t descriptors = count_descriptors();
    Job jobs[THREADS];
    for (int i = 0; i < THREADS; i++) {
        jobs[i].number = i;
        assert_int_equal(pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]), 0);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(jobs[i].thread, NULL);
    for (int i = 0; i < THREADS; i++) {
        char expected[64];
        snprintf(expected, sizeof expected, "\n%d\r\n", i);
        assert_non_null(strstr(jobs[i].output, "all checks passed"));
        assert_non_null(strstr(jobs[i].output, expected));
        assert_int_equal(jobs[i].status, 0);
    }
    assert_int_equal(count_descriptors(), descriptors);
}

static void *stop_with_7(void *machine)
{
    extdos_stop(machine, 7);
    return NULL;
}

static void a_spinning_program_is_stepped_seen_and_stopped(void **state)
{
    (void)state;
    FILE *output = tmpfile();
    Extdos *machine = make_machine(output);
    extdos_watch_screen(machine);
    assert_true(extdos_start_shell(machine, "\\cli\\spin"));
    for (bool has_printed = false; !has_printed;) {
        assert_true(extdos_step(machine, 1000));
        char *screen = extdos_screen_text(machine);
        has_printed = strncmp(screen, "started\n", strlen("started\n")) == 0;
        free(screen);
    }
    pthread_t thread;
    pthread_create(&thread, NULL, stop_with_7, machine);
    assert_int_equal(extdos_run(machine), 7);
    pthread_join(thread, NULL);
    assert_false(extdos_step(machine, 1000));
    extdos_destroy(machine);
    fclose(output);
}

static void a_mistake_is_returned_and_not_printed(void **state)
{
    (void)state;
    FILE *output = tmpfile();
    Extdos *machine = make_machine(output);
    assert_false(extdos_set(machine, "cpu", "z80"));
    assert_non_null(strstr(extdos_error(machine), "z80"));
    assert_true(extdos_mount(machine, 'D', "no such folder", false));
    assert_false(extdos_start_shell(machine, "ver"));
    assert_non_null(strstr(extdos_error(machine), "no such folder"));
    assert_null(extdos_screen_text(machine));
    assert_int_equal(extdos_run(machine), 125);
    extdos_destroy(machine);
    assert_int_equal(lseek(fileno(output), 0, SEEK_END), 0);
    fclose(output);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(machines_run_on_several_threads_and_leave_nothing_open),
        cmocka_unit_test(a_spinning_program_is_stepped_seen_and_stopped),
        cmocka_unit_test(a_mistake_is_returned_and_not_printed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
