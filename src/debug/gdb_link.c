/* --gdb: the connection, and the framing of packets as $DATA#CHECKSUM. */
#include "debug/debug.h"
#include "debug/gdb.h"
#include "host/loopback.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    END_OF_INPUT = -1,
    INTERRUPT_REQUEST = 0x03,
    FRAME_BYTES = sizeof "$#00",
};

#define POLL_INTERVAL (20 * MILLISECOND)

typedef struct {
    int connection;
    Nanoseconds polled_at;
    size_t taken;
    size_t length;
    uint8_t input[GDB_PACKET_BYTES];
} Link;

static int take_byte(Link *link)
{
    if (link->taken == link->length) {
        link->taken = 0;
        link->length = loopback_receive(link->connection, link->input, sizeof link->input);
    }
    return link->length ? link->input[link->taken++] : END_OF_INPUT;
}

static bool wants_attention(void *owner)
{
    Link *link = owner;
    Nanoseconds now = host_monotonic_time();
    if (now - link->polled_at < POLL_INTERVAL)
        return false;
    link->polled_at = now;
    if (link->taken == link->length && !loopback_has_input(link->connection))
        return false;
    int byte = take_byte(link);
    return byte == INTERRUPT_REQUEST || byte == END_OF_INPUT;
}

static unsigned checksum(const char *data)
{
    unsigned sum = 0;
    while (*data)
        sum += (uint8_t)*data++;
    return sum & UINT8_MAX;
}

/* False once GDB has gone. A packet that is damaged or too long is not sound. */
static bool receive(Link *link, char packet[GDB_PACKET_BYTES], bool *is_sound)
{
    int byte;
    while ((byte = take_byte(link)) != '$') {
        if (byte == END_OF_INPUT)
            return false;
    }
    size_t length = 0;
    for (*is_sound = true; (byte = take_byte(link)) != '#';) {
        if (byte == END_OF_INPUT)
            return false;
        *is_sound &= length < GDB_PACKET_BYTES - 1;
        if (*is_sound)
            packet[length++] = (char)byte;
    }
    packet[length] = '\0';
    char digits[3] = "";
    digits[0] = (char)take_byte(link);
    digits[1] = (char)take_byte(link);
    *is_sound &= strtoul(digits, NULL, 16) == checksum(packet);
    return true;
}

static void converse(Link *link, GdbSession *session)
{
    char packet[GDB_PACKET_BYTES];
    for (bool is_sound; session->state == GDB_ATTACHED && receive(link, packet, &is_sound);) {
        if (session->acknowledges)
            loopback_send(link->connection, is_sound ? "+" : "-", 1);
        if (!is_sound && session->acknowledges)
            continue;
        char data[GDB_PACKET_BYTES];
        Text reply = text_in(data, sizeof data);
        if (is_sound)
            gdb_answer(session, packet, &reply);
        else
            text_add(&reply, "E01");
        char frame[GDB_PACKET_BYTES + FRAME_BYTES];
        int length = snprintf(frame, sizeof frame, "$%s#%02x", data, checksum(data));
        loopback_send(link->connection, frame, (size_t)length);
    }
}

int debug_with_gdb(Extdos *machine)
{
    uint16_t port = (uint16_t)machine->settings.gdb_port;
    int listener = loopback_listen(&port, &machine->error);
    Target *target = listener >= 0 ? target_create(machine) : NULL;
    if (!target) {
        machine_say(machine, "%s",
                    listener < 0 ? machine->error.message : "the host is out of memory");
        loopback_close(listener);
        return EXIT_FAILED;
    }
    GdbSession session = gdb_begin(target);
    Link link = {.connection = -1};
    if (machine->is_running) {
        machine_say(machine, "waiting for GDB: target remote 127.0.0.1:%u", port);
        link.connection = loopback_accept(listener);
        target->is_interrupted = wants_attention;
        target->owner = &link;
        converse(&link, &session);
    } else {
        loopback_close(listener);
    }
    loopback_close(link.connection);
    if (session.state == GDB_DETACHED) {
        machine_resume(machine, host_monotonic_time() - target->paused_at);
        target_destroy(target);
        return extdos_run(machine);
    }
    int signalled = atomic_load(&machine->stop_status);
    return target_end(target, signalled ? signalled : EXIT_INTERRUPTED);
}
