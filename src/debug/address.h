/* The guest's addresses in any mode, and reaching them without the guest noticing. */
#ifndef EXTDOS_DEBUG_ADDRESS_H
#define EXTDOS_DEBUG_ADDRESS_H

#include "cpu/cpu.h"

typedef enum {
    ADDRESS_NUMBER, /* An offset with no segment yet, or just a number. */
    ADDRESS_REAL,
    ADDRESS_PROTECTED,
    ADDRESS_LINEAR,
} AddressKind;

typedef struct {
    AddressKind kind;
    uint16_t segment;
    uint32_t offset;
} Address;

/* The segment is read as the CPU's mode would read it. */
Address address_with(const Cpu *cpu, uint16_t segment, uint32_t offset);
Address address_in(const Cpu *cpu, SegmentIndex index, uint32_t offset);
Address next_instruction(const Cpu *cpu);
Address top_of_stack(const Cpu *cpu);

/* False if there is no such segment. */
bool address_segment(Cpu *cpu, Address address, Segment *segment);
bool address_is_32_bit(Cpu *cpu, Address address);
void address_describe(Cpu *cpu, Address address, Text *text);

/* Returns how many bytes could be read. Devices cannot, since reading changes them. */
size_t address_read(Cpu *cpu, Address address, void *into, size_t length);
/* Writes all of it or none. */
bool address_write(Cpu *cpu, Address address, const void *from, size_t length);
bool address_decode(Cpu *cpu, Address address, Instruction *instruction);

static inline Address address_plus(Address address, uint32_t distance)
{
    address.offset += distance;
    return address;
}

static inline Address linear_address(uint32_t linear)
{
    return (Address){.kind = ADDRESS_LINEAR, .offset = linear};
}

#endif
