/* The numbers of the DESQview API's messages, and short ways to send them. */
#ifndef EXTDOS_SDK_DVAPI_MESSAGES_H
#define EXTDOS_SDK_DVAPI_MESSAGES_H

#include "runtime.h"

#include <dvapi.h>

enum {
    HANDLE = 0x00,
    NEW = 0x01,
    FREE = 0x02,
    ADDR = 0x03,
    READ = 0x04,
    APPLY = 0x04,
    WRITE = 0x05,
    SIZEOF = 0x08,
    LEN = 0x09,
    ADDTO = 0x0A,
    SUBFROM = 0x0B,
    OPEN = 0x0C,
    CLOSE = 0x0D,
    ERASE = 0x0E,
    STATUS = 0x0F,
    AT = 0x11,
    SETNAME = 0x11,
    READN = 0x12,
    REDRAW = 0x13,
    LOCK = 0x14,
};

/* What a message goes to, or the class that NEW makes. */
enum {
    LAST_ARGUMENT = 0x00,
    ME = 0x01,
    MAILBOX_OF_TASK = 0x02,
    MY_MAILBOX = 0x03,
    MY_KEYBOARD = 0x05,
    MY_QUEUE = 0x07,
    WINDOW = 0x08,
    MAILBOX = 0x09,
    KEYBOARD = 0x0A,
    TIMER = 0x0B,
    POINTER = 0x0F,
    PANEL = 0x10,
};

#define SEND(message, alias, ...)                                                                  \
    dv_send(message, alias, (uint32_t[]){__VA_ARGS__}, COUNT_OF(((uint32_t[]){__VA_ARGS__})))
/* The object is the last argument. */
#define TELL(message, ...) SEND(message, LAST_ARGUMENT, __VA_ARGS__)

static inline uint32_t ask(int message, int alias)
{
    return dv_send(message, alias, NULL, 0).values[0];
}

/* The desk gives linear addresses. */
static inline void *from_linear(uint32_t address)
{
    return address ? (void *)(address - __handover->base) : NULL;
}

#endif
