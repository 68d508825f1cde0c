/* A hash set of strings with open addressing. */
#include "base/string_set.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 16 };

uint32_t string_hash(const char *string)
{
    const uint32_t fnv_prime = 16777619;
    uint32_t hash = 2166136261;
    for (; *string; string++)
        hash = (hash ^ (uint8_t)*string) * fnv_prime;
    return hash ^ hash >> 15;
}

bool string_copy(char *into, size_t capacity, const char *from)
{
    size_t length = strlen(from);
    size_t kept = MIN(length, capacity - 1);
    memmove(into, from, kept);
    into[kept] = '\0';
    return kept == length;
}

bool string_append(char *into, size_t capacity, const char *from)
{
    size_t length = strlen(into);
    return string_copy(into + length, capacity - length, from);
}

const char *string_set_get(const StringSet *set, uint32_t number)
{
    return number < set->count ? set->chars + set->starts[number] : NULL;
}

static uint32_t *slot_of(const StringSet *set, const char *string)
{
    uint32_t mask = 2 * set->capacity - 1;
    uint32_t at = string_hash(string) & mask;
    while (set->slots[at] && strcmp(set->chars + set->starts[set->slots[at] - 1], string) != 0)
        at = (at + 1) & mask;
    return &set->slots[at];
}

uint32_t string_set_find(const StringSet *set, const char *string)
{
    return set->count ? *slot_of(set, string) - 1 : STRING_SET_NONE;
}

static bool grow_table(StringSet *set)
{
    uint32_t capacity = MAX(2 * set->capacity, FIRST_CAPACITY);
    uint32_t *starts = realloc(set->starts, capacity * sizeof *starts);
    if (!starts)
        return false;
    set->starts = starts;
    uint32_t *slots = calloc(2 * (size_t)capacity, sizeof *slots);
    if (!slots)
        return false;
    free(set->slots);
    set->slots = slots;
    set->capacity = capacity;
    for (uint32_t number = 0; number < set->count; number++)
        *slot_of(set, string_set_get(set, number)) = number + 1;
    return true;
}

static bool grow_chars(StringSet *set, size_t needed)
{
    char *chars = needed <= INT32_MAX ? realloc(set->chars, 2 * needed) : NULL;
    if (!chars)
        return false;
    set->chars = chars;
    set->chars_capacity = 2 * needed;
    return true;
}

uint32_t string_set_add(StringSet *set, const char *string)
{
    if (set->count == set->capacity && !grow_table(set))
        return STRING_SET_NONE;
    uint32_t *slot = slot_of(set, string);
    if (*slot)
        return *slot - 1;

    size_t size = strlen(string) + 1;
    if (set->chars_used + size > set->chars_capacity && !grow_chars(set, set->chars_used + size))
        return STRING_SET_NONE;
    memcpy(set->chars + set->chars_used, string, size);
    set->starts[set->count] = (uint32_t)set->chars_used;
    set->chars_used += size;
    *slot = ++set->count;
    return *slot - 1;
}

void string_set_clear(StringSet *set)
{
    free(set->chars);
    free(set->starts);
    free(set->slots);
    *set = (StringSet){0};
}
