/* One TCP connection from this host, as for a debugger. A signal ends any wait, as a failure. */
#ifndef EXTDOS_HOST_LOOPBACK_H
#define EXTDOS_HOST_LOOPBACK_H

#include "base/base.h"

/* Returns a listener, or -1. A `*port` of 0 becomes a free one. */
int loopback_listen(uint16_t *port, Error *error);
/* Waits for the connection, and closes the listener. Returns -1 if none came. */
int loopback_accept(int listener);
bool loopback_send(int connection, const void *bytes, size_t length);
/* Returns 0 once the other end has gone. */
size_t loopback_receive(int connection, void *into, size_t capacity);
bool loopback_has_input(int connection);
void loopback_close(int connection);

#endif
