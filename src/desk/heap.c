/* System and common memory, in paragraphs. The records are ours, so no program spoils them. */
#include "desk/state.h"

#include <stdlib.h>

enum { PARAGRAPH = 16 };

/* Moves `*at` to the next free run, and returns its length. 0 at the end. */
static uint32_t next_gap(const Heap *heap, uint32_t *at)
{
    uint32_t count = heap->bytes / PARAGRAPH;
    uint32_t used = heap->used_bytes / PARAGRAPH;
    while (*at < used && heap->blocks[*at].paragraphs)
        *at += heap->blocks[*at].paragraphs;
    uint32_t end = *at;
    while (end < used && !heap->blocks[end].paragraphs)
        end++;
    return (end >= used ? count : end) - *at;
}

uint32_t heap_allocate(Heap *heap, uint32_t bytes, uint16_t psp)
{
    if (!heap->blocks)
        heap->blocks = calloc(heap->bytes / PARAGRAPH, sizeof *heap->blocks);
    if (!heap->blocks || bytes > heap->bytes)
        return 0;
    uint32_t wanted = (MAX(bytes, 1) + PARAGRAPH - 1) / PARAGRAPH;
    for (uint32_t at = 0, gap; (gap = next_gap(heap, &at)); at += gap) {
        if (gap < wanted)
            continue;
        heap->blocks[at] = (HeapBlock){(uint16_t)wanted, psp};
        heap->used_bytes = MAX(heap->used_bytes, (at + wanted) * PARAGRAPH);
        return heap->base + at * PARAGRAPH;
    }
    return 0;
}

bool heap_free(Heap *heap, uint32_t address)
{
    uint32_t offset = address - heap->base;
    if (offset >= heap->used_bytes || !heap->blocks[offset / PARAGRAPH].paragraphs)
        return false;
    heap->blocks[offset / PARAGRAPH] = (HeapBlock){0};
    return true;
}

void heap_free_all_of(Heap *heap, uint16_t psp)
{
    for (uint32_t at = 0; at < heap->used_bytes / PARAGRAPH; at++) {
        if (heap->blocks[at].psp == psp)
            heap->blocks[at] = (HeapBlock){0};
    }
}

HeapUsage heap_usage(const Heap *heap)
{
    HeapUsage usage = {0};
    for (uint32_t at = 0, gap; (gap = next_gap(heap, &at)); at += gap) {
        usage.free_bytes += gap * PARAGRAPH;
        usage.largest = MAX(usage.largest, gap * PARAGRAPH);
    }
    return usage;
}
