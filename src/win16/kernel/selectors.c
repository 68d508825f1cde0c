/* Selectors that a program makes or changes itself, and its questions about pointers. */
#include "win16/kernel/kernel.h"

static Segment segment_of(Win *win, unsigned selector)
{
    return selector_segment(win->extender, (uint16_t)selector);
}

static unsigned describe(Win *win, unsigned selector, Segment segment)
{
    if (!selector_record(win->extender, (uint16_t)selector))
        return 0;
    descriptor_write(win->extender, (uint16_t)selector,
                     descriptor_make(segment.base, segment.limit, segment.attributes));
    return selector;
}

static unsigned make_alias(Win *win, unsigned selector, uint16_t attributes)
{
    Segment segment = segment_of(win, selector);
    return segment.attributes
               ? selector_create(win->client, segment.base, segment.limit, attributes)
               : 0;
}

unsigned AllocDStoCSAlias(Win *win, unsigned selector)
{
    return make_alias(win, selector, CLIENT_CODE);
}

unsigned AllocCStoDSAlias(Win *win, unsigned selector)
{
    return make_alias(win, selector, CLIENT_DATA);
}

unsigned AllocSelector(Win *win, unsigned model)
{
    unsigned alias = make_alias(win, model, segment_of(win, model).attributes);
    return alias ? alias : selectors_allocate(win->client, 1);
}

unsigned AllocSelectorArray(Win *win, unsigned count)
{
    return count ? selectors_allocate(win->client, count) : 0;
}

unsigned FreeSelector(Win *win, unsigned selector)
{
    const LdtRecord *record = selector_record(win->extender, (uint16_t)selector);
    if (!record || record->use != SELECTOR_PLAIN || global_of(win, selector))
        return selector;
    selector_free(win->extender, (uint16_t)selector);
    return 0;
}

unsigned ChangeSelector(Win *win, unsigned from, unsigned to)
{
    Segment segment = segment_of(win, from);
    segment.attributes ^= SEGMENT_CODE;
    return describe(win, to, segment);
}

uint32_t GetSelectorBase(Win *win, unsigned selector)
{
    return segment_of(win, selector).base;
}

unsigned SetSelectorBase(Win *win, unsigned selector, uint32_t base)
{
    Segment segment = segment_of(win, selector);
    segment.base = base;
    return describe(win, selector, segment);
}

uint32_t GetSelectorLimit(Win *win, unsigned selector)
{
    return segment_of(win, selector).limit;
}

unsigned SetSelectorLimit(Win *win, unsigned selector, uint32_t limit)
{
    Segment segment = segment_of(win, selector);
    segment.limit = limit;
    return describe(win, selector, segment);
}

void LongPtrAdd(Win *win, Far pointer, uint32_t distance)
{
    SetSelectorBase(win, high_word(pointer), GetSelectorBase(win, high_word(pointer)) + distance);
}

uint32_t GlobalDosAlloc(Win *win, uint32_t size)
{
    uint16_t paragraphs = (uint16_t)MIN(round_up(size, PARAGRAPH) / PARAGRAPH, UINT16_MAX);
    uint16_t segment;
    uint16_t selector;
    DosError error = dos_block_allocate(win->client, &paragraphs, &segment, &selector);
    return error ? 0 : make_long(selector, segment);
}

unsigned GlobalDosFree(Win *win, unsigned selector)
{
    return dos_block_free(win->client, (uint16_t)selector) == DOS_OK ? 0 : selector;
}

bool IsBadReadPtr(Win *win, Far pointer, uint32_t size)
{
    return far_bytes(win, pointer).size < size;
}

bool IsBadWritePtr(Win *win, Far pointer, uint32_t size)
{
    return far_span(win, pointer).size < size;
}

bool IsBadCodePtr(Win *win, Far pointer)
{
    Segment segment = segment_of(win, high_word(pointer));
    return !(segment.attributes & SEGMENT_CODE) || low_word(pointer) > segment.limit;
}

bool IsBadStringPtr(Win *win, Far pointer, unsigned most)
{
    return !far_string(win, pointer) && IsBadReadPtr(win, pointer, most);
}
