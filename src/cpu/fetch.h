/*
 * The interpreter's cache of decoded instructions.
 *
 * An entry is used only if its bytes equal those in memory, so the cache needs no invalidation and
 * code may modify itself freely. For the same reason the cache can start with one page and grow as
 * misses show that it pays.
 */
#ifndef EXTDOS_CPU_FETCH_H
#define EXTDOS_CPU_FETCH_H

#include "cpu/interpreter.h"

enum { HEAD_BYTES = 7 };

/* Never zero, so an unused entry matches nothing. */
INLINE uint64_t code_size_tag(const Cpu *cpu)
{
    return (uint64_t)(cpu->regs.seg[SEG_CS].attributes & SEGMENT_BIG ? 4 : 2) << 8 * HEAD_BYTES;
}

INLINE Decoded *slot_for(Interpreter *state, const uint8_t *code)
{
    return &state->decoded[(uintptr_t)code & state->decoded_mask];
}

INLINE bool stands_for(const Decoded *decoded, const uint8_t *code, uint64_t tag)
{
    unsigned length = decoded->instruction.length;
    return LIKELY(((load64(code) & decoded->head_mask) | tag) == decoded->head) &&
           (LIKELY(length <= HEAD_BYTES) || load64(code + length - 8) == decoded->tail);
}

/* False if the instruction goes on past `available`. FETCH_BYTES can be read at `code`. */
bool decode_into(Cpu *cpu, Decoded *decoded, const uint8_t *code, size_t available);
/* For code at the edge of a page or segment, or outside plain memory. */
const Decoded *fetch_slowly(Cpu *cpu);

#endif
