/* Checked reading of a file's bytes, for the parsers. */
#ifndef EXTDOS_FORMAT_READER_H
#define EXTDOS_FORMAT_READER_H

#include "base/base.h"

/* A parser's description points into the bytes that it was given, which must outlive it. */
typedef struct {
    const uint8_t *data;
    size_t size;
} Bytes;

/* Print one with "%.*s". */
typedef struct {
    const char *chars;
    uint8_t length;
} CountedName;

/* Reads past the end give 0 and set `has_overrun`, so a whole record needs only one check. */
typedef struct {
    Bytes bytes;
    uint64_t at;
    bool has_overrun;
} Cursor;

static inline bool bytes_have(Bytes bytes, uint64_t at, uint64_t length)
{
    return at <= bytes.size && length <= bytes.size - at;
}

static inline Cursor cursor_at(Bytes bytes, uint64_t at)
{
    return (Cursor){.bytes = bytes, .at = at};
}

/* NULL past the end. */
const uint8_t *take_bytes(Cursor *cursor, size_t length);
/* `size` is 1, 2 or 4. */
uint32_t take_number(Cursor *cursor, unsigned size);
CountedName take_name(Cursor *cursor);

static inline uint8_t take8(Cursor *cursor)
{
    return (uint8_t)take_number(cursor, 1);
}

static inline uint16_t take16(Cursor *cursor)
{
    return (uint16_t)take_number(cursor, 2);
}

static inline uint32_t take32(Cursor *cursor)
{
    return take_number(cursor, 4);
}

/* These fail with EXIT_NOT_RUNNABLE, in words that name a field and its offset in the file. */
bool refuse_field(Error *error, const char *field, uint64_t field_at, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* The field at `field_at` says that `what` takes `length` bytes from `at`. */
bool check_extent(Bytes file, uint64_t at, uint64_t length, const char *what, uint64_t field_at,
                  Error *error);

/* Adds a zeroed item to an array that starts as NULL. `items` points at the array's pointer. */
void *array_append(void *items, size_t *count, size_t item_size, Error *error);
#define APPEND(items, count, error) array_append(&(items), &(count), sizeof *(items), error)

#endif
