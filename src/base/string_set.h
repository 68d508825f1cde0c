/* Distinct strings, numbered in the order of their arrival. A zeroed set is empty. */
#ifndef EXTDOS_BASE_STRING_SET_H
#define EXTDOS_BASE_STRING_SET_H

#include "base/base.h"

#define STRING_SET_NONE UINT32_MAX

typedef struct {
    char *chars;
    size_t chars_used;
    size_t chars_capacity;
    uint32_t *starts;
    uint32_t *slots; /* Each a number + 1, or 0. There are two for each string that fits. */
    uint32_t count;
    uint32_t capacity;
} StringSet;

/* The string's number, old or new; STRING_SET_NONE if the host is out of memory. */
uint32_t string_set_add(StringSet *set, const char *string);
uint32_t string_set_find(const StringSet *set, const char *string);
/* NULL if there is no such number. The pointer is good until the next addition. */
const char *string_set_get(const StringSet *set, uint32_t number);
void string_set_clear(StringSet *set);

uint32_t string_hash(const char *string);
/* False, with the copy cut short, if it does not fit. */
bool string_copy(char *into, size_t capacity, const char *from);
bool string_append(char *into, size_t capacity, const char *from);

#endif
