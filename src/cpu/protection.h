/* Descriptors, and the transfers that they guard: far jumps, gates and task switches. */
#ifndef EXTDOS_CPU_PROTECTION_H
#define EXTDOS_CPU_PROTECTION_H

#include "cpu/access.h"

/* A descriptor's type, with SEGMENT_NOT_SYSTEM. */
typedef enum {
    TYPE_TSS16 = 1,
    TYPE_LDT = 2,
    TYPE_BUSY_TSS16 = 3,
    TYPE_CALL_GATE16 = 4,
    TYPE_TASK_GATE = 5,
    TYPE_INTERRUPT_GATE16 = 6,
    TYPE_TRAP_GATE16 = 7,
    TYPE_TSS32 = 9,
    TYPE_BUSY_TSS32 = 11,
    TYPE_CALL_GATE32 = 12,
    TYPE_INTERRUPT_GATE32 = 14,
    TYPE_TRAP_GATE32 = 15,

    TYPE_BIT_TRAP = 1 << 0,
    TYPE_BIT_BUSY = 1 << 1,
    TYPE_BIT_32 = 1 << 3,
} DescriptorType;

enum {
    DESCRIPTOR_RIGHTS_OFFSET = 5,
    REAL_ATTRIBUTES = SEGMENT_PRESENT | SEGMENT_NOT_SYSTEM | SEGMENT_WRITABLE | SEGMENT_ACCESSED,
};

typedef struct {
    uint16_t selector;
    uint32_t offset;
    unsigned size; /* Of what it pushes. */
    unsigned parameter_count;
} Gate;

INLINE bool selector_is_null(uint16_t selector)
{
    return (selector & ~SELECTOR_RPL) == 0;
}

INLINE unsigned segment_dpl(const Segment *segment)
{
    return (segment->attributes & SEGMENT_DPL) >> SEGMENT_DPL_SHIFT;
}

INLINE bool segment_has(const Segment *segment, unsigned attributes)
{
    return (segment->attributes & attributes) == attributes;
}

INLINE bool segment_is_code(const Segment *segment)
{
    return segment_has(segment, SEGMENT_NOT_SYSTEM | SEGMENT_CODE);
}

INLINE bool segment_conforms(const Segment *segment)
{
    return segment_has(segment, SEGMENT_NOT_SYSTEM | SEGMENT_CODE | SEGMENT_CONFORMING);
}

INLINE bool segment_is_readable(const Segment *segment)
{
    return segment_has(segment, SEGMENT_NOT_SYSTEM) &&
           (!segment_is_code(segment) || segment_has(segment, SEGMENT_READABLE));
}

INLINE bool segment_is_writable(const Segment *segment)
{
    return segment_has(segment, SEGMENT_NOT_SYSTEM | SEGMENT_WRITABLE) && !segment_is_code(segment);
}

/* ---- segments.c ---- A `vector` is the fault for a selector that will not do. */

/* The 286 knows no 32-bit types, and gets 0 for them. */
DescriptorType descriptor_type(const Cpu *cpu, const Segment *segment);
uint64_t descriptor_at(Cpu *cpu, uint32_t linear);
/* False if the selector is null or outside its table. */
bool descriptor_find(Cpu *cpu, uint16_t selector, uint64_t *descriptor);
uint64_t descriptor_fetch(Cpu *cpu, uint16_t selector, Vector vector);
void descriptor_change_rights(Cpu *cpu, uint16_t selector, uint8_t set, uint8_t clear);
Gate gate_from_descriptor(uint64_t descriptor);

Segment segment_fetch(Cpu *cpu, uint16_t selector, Vector vector);
/* Whether the current ring may name the segment with this selector. */
bool segment_is_visible(const Cpu *cpu, const Segment *segment);
void segment_require_present(Cpu *cpu, const Segment *segment);
void segment_mark_accessed(Cpu *cpu, Segment *segment);
Segment segment_for_stack(Cpu *cpu, uint16_t selector, unsigned ring, Vector vector);
/* Code that is to run in the ring of its selector's RPL. */
Segment segment_for_code(Cpu *cpu, uint16_t selector, Vector vector);
void segment_load_data(Cpu *cpu, SegmentIndex index, uint16_t selector, Vector vector);
void segment_load_null(Cpu *cpu, SegmentIndex index, uint16_t selector);
void segment_load_ldt(Cpu *cpu, uint16_t selector, Vector vector);
/* As the current mode does. CS only outside protected mode. */
void segment_load(Cpu *cpu, SegmentIndex index, uint16_t selector);

/* ---- transfers.c ---- */

_Noreturn void transfer_past_limit(Cpu *cpu, uint32_t offset);
void transfer_far(Cpu *cpu, uint16_t selector, uint32_t offset, unsigned size, bool is_call);
void transfer_return(Cpu *cpu, unsigned size, uint16_t parameter_bytes);
/* The rest of a RETF or IRET, whose frame has been popped from `stack`. */
void transfer_back(Cpu *cpu, Stack stack, uint16_t selector, uint32_t offset, unsigned size,
                   uint16_t parameter_bytes);
/* A gate's target, with the ring that it will run in as its RPL. */
Segment transfer_gate_target(Cpu *cpu, Gate gate);
/* The last check of a transfer in protected mode, and then its effect. */
void transfer_commit(Cpu *cpu, Segment code, uint32_t offset, Stack stack);

/* ---- tasks.c ---- */

typedef enum { TASK_JUMP, TASK_CALL, TASK_RETURN } TaskSwitch;

void task_switch(Cpu *cpu, uint16_t selector, TaskSwitch kind);
void task_return(Cpu *cpu);
/* The stack that the TSS holds for a ring. The result points at `segment`. */
Stack task_inner_stack(Cpu *cpu, unsigned ring, Segment *segment);
void task_require_ports(Cpu *cpu, uint16_t port, unsigned size);

#endif
