/* For the program: it starts with the address of this in EAX, and no stack of its own. */
#ifndef EXTDOS_SDK_HANDOVER_H
#define EXTDOS_SDK_HANDOVER_H

#include <stdint.h>

enum {
    PAGE_BYTES = 4096,
    TRANSFER_BYTES = 16 * 1024,

    STATUS_FAILED = 125,
    STATUS_INTERRUPTED = 130,
    STATUS_FAULTED = 139,
};

typedef enum { HOST_DPMI, HOST_VCPI, HOST_XMS, HOST_BIOS } HostKind;

typedef struct {
    uint32_t base; /* The linear address of offset 0. Offsets wrap, and so reach all memory. */
    uint32_t end;  /* The first offset past the program's block. */
    uint16_t psp;  /* These three are real-mode segments. */
    uint16_t environment;
    uint16_t transfer_buffer;
    uint8_t host; /* A HostKind. */
    /* Set when Ctrl-C has made a DOS call return without doing anything. */
    volatile uint8_t was_interrupted;
} Handover;

static inline uint32_t join_words(uint16_t high, uint16_t low)
{
    return (uint32_t)high << 16 | low;
}

static inline uint32_t round_to_pages(uint32_t bytes)
{
    return (bytes + PAGE_BYTES - 1) & ~(uint32_t)(PAGE_BYTES - 1);
}

#endif
