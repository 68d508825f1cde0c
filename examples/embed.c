/*
 * Runs a DOS program inside this process, on a read-only C:, and then prints its screen.
 *
 *     cc embed.c $(pkg-config --cflags --libs extdos) -o embed && ./embed PROGRAM [ARG...]
 */
#include <extdos.h>

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

static void show_message(void *owner, ExtdosMessageKind kind, const char *line)
{
    (void)kind;
    fprintf(owner, "embed: %s\n", line);
}

int main(int count, char **arguments)
{
    Extdos *machine = count > 1 ? extdos_create() : NULL;
    if (!machine)
        return EXIT_FAILURE;
    int nothing = open("/dev/null", O_RDWR);
    extdos_set_streams(machine, nothing, nothing, nothing);
    extdos_on_message(machine, show_message, stderr);
    extdos_watch_screen(machine);

    if (!extdos_mount(machine, 'C', ".", true) || !extdos_set(machine, "timeout", "10") ||
        !extdos_start(machine, (const char *const *)arguments + 1))
        show_message(stderr, EXTDOS_NOTICE, extdos_error(machine));
    while (extdos_step(machine, 20000))
        continue; /* Your own work goes here, every 20 ms. */

    char *screen = extdos_screen_text(machine);
    fputs(screen ? screen : "", stdout);
    free(screen);
    int status = extdos_status(machine);
    extdos_destroy(machine);
    return status;
}
