/* A TCP connection on 127.0.0.1. */
#include "host/loopback.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

static void turn_on(int socket, int level, int option)
{
    const int on = 1;
    setsockopt(socket, level, option, &on, sizeof on);
}

int loopback_listen(uint16_t *port, Error *error)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons(*port),
        .sin_addr.s_addr = htonl(INADDR_LOOPBACK),
    };
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    turn_on(listener, SOL_SOCKET, SO_REUSEADDR);
    if (listener < 0 || bind(listener, (struct sockaddr *)&address, size) != 0 ||
        listen(listener, 1) != 0 ||
        getsockname(listener, (struct sockaddr *)&address, &size) != 0) {
        error_set(error, EXIT_FAILED, "cannot listen on port %u: %s; port 0 picks a free one",
                  *port, strerror(errno));
        loopback_close(listener);
        return -1;
    }
    *port = ntohs(address.sin_port);
    return listener;
}

int loopback_accept(int listener)
{
    int connection = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    close(listener);
    turn_on(connection, IPPROTO_TCP, TCP_NODELAY);
    return connection;
}

bool loopback_send(int connection, const void *bytes, size_t length)
{
    return send(connection, bytes, length, MSG_NOSIGNAL) == (ssize_t)length;
}

size_t loopback_receive(int connection, void *into, size_t capacity)
{
    ssize_t count = recv(connection, into, capacity, 0);
    return count > 0 ? (size_t)count : 0;
}

bool loopback_has_input(int connection)
{
    return poll(&(struct pollfd){.fd = connection, .events = POLLIN}, 1, 0) > 0;
}

void loopback_close(int connection)
{
    if (connection >= 0)
        close(connection);
}
