/* GDB's remote protocol, without the wire. */
#ifndef EXTDOS_DEBUG_GDB_H
#define EXTDOS_DEBUG_GDB_H

#include "debug/target.h"

enum { GDB_PACKET_BYTES = 4096 };

typedef enum { GDB_ATTACHED, GDB_DETACHED, GDB_KILLED } GdbState;

typedef struct {
    Target *target;
    /* What GDB's address 0 is: the start of a flat program's segment, or of memory. */
    Address origin;
    GdbState state;
    bool acknowledges;
} GdbSession;

/* Runs the program as far as the code that GDB will have symbols for. */
GdbSession gdb_begin(Target *target);
/* The reply needs room for GDB_PACKET_BYTES. An empty one means "not supported". */
void gdb_answer(GdbSession *session, const char *packet, Text *reply);

#endif
