/* Input and output ports, and the interrupt flag. */
#ifndef EXTDOS_SDK_PORTS_H
#define EXTDOS_SDK_PORTS_H

#include <stdint.h>

static inline unsigned inp(unsigned port)
{
    uint8_t value;
    __asm__ volatile("inb %w1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

static inline unsigned inpw(unsigned port)
{
    uint16_t value;
    __asm__ volatile("inw %w1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

static inline void outp(unsigned port, unsigned value)
{
    __asm__ volatile("outb %b0, %w1" : : "a"(value), "Nd"(port));
}

static inline void outpw(unsigned port, unsigned value)
{
    __asm__ volatile("outw %w0, %w1" : : "a"(value), "Nd"(port));
}

static inline void _disable(void)
{
    __asm__ volatile("cli" : : : "memory");
}

static inline void _enable(void)
{
    __asm__ volatile("sti" : : : "memory");
}

#endif
