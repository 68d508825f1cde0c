/* GDB's packets, one to a line. */
#include "fuzz/fuzz.h"

#include "debug/gdb.h"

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
    Target *target = make_target(size & USES_INTERPRETER);
    GdbSession session = gdb_begin(target);
    char *lines = strndup((const char *)data, size);
    answer_each(&session, lines);
    free(lines);
    destroy_target(target);
    return 0;
}
