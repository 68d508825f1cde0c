/* GDB's packets, one to a line. */
#include "fuzz/fuzz.h"

#include "debug/gdb.h"

static bool has_run_enough(void *owner)
{
    unsigned *turns = owner;
    return ++*turns > 100;
}

static void answer_each(GdbSession *session, char *lines)
{
    for (char *packet; session->state == GDB_ATTACHED && (packet = strsep(&lines, "\n"));) {
        char chars[GDB_PACKET_BYTES];
        Text reply = text_in(chars, sizeof chars);
        char *exact = strndup(packet, GDB_PACKET_BYTES - 1);
        gdb_answer(session, exact, &reply);
        free(exact);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.com", "debug/subject.com", NULL, 0);
    Extdos *machine = make_machine(size & 1);
    if (!extdos_start(machine, (const char *[]){"t.com", NULL}))
        abort();
    unsigned turns = 0;
    Target *target = target_create(machine);
    GdbSession session = gdb_begin(target);
    target->is_interrupted = has_run_enough;
    target->owner = &turns;
    char *lines = strndup((const char *)data, size);
    answer_each(&session, lines);
    free(lines);
    target_end(target, EXIT_INTERRUPTED);
    destroy_machine(machine);
    return 0;
}
