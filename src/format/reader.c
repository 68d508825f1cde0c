/* Checked reading of a file's bytes, and the parsers' common complaints. */
#include "format/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

const uint8_t *take_bytes(Cursor *cursor, size_t length)
{
    cursor->has_overrun |= !bytes_have(cursor->bytes, cursor->at, length);
    if (cursor->has_overrun)
        return NULL;
    cursor->at += length;
    return cursor->bytes.data + cursor->at - length;
}

uint32_t take_number(Cursor *cursor, unsigned size)
{
    const uint8_t *bytes = take_bytes(cursor, size);
    if (!bytes)
        return 0;
    return size == 1 ? bytes[0] : size == 2 ? load16(bytes) : load32(bytes);
}

CountedName take_name(Cursor *cursor)
{
    uint8_t length = take8(cursor);
    const char *chars = (const char *)take_bytes(cursor, length);
    return chars ? (CountedName){chars, length} : (CountedName){"", 0};
}

bool refuse_field(Error *error, const char *field, uint64_t field_at, const char *format, ...)
{
    char fault[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    return error_set(error, EXIT_NOT_RUNNABLE,
                     "its %s (at offset 0x%" PRIx64 ") %s; is it damaged or truncated?", field,
                     field_at, fault);
}

bool check_extent(Bytes file, uint64_t at, uint64_t length, const char *what, uint64_t field_at,
                  Error *error)
{
    return length == 0 || bytes_have(file, at, length) ||
           error_set(error, EXIT_NOT_RUNNABLE,
                     "its %s would end at 0x%" PRIx64 ", by the field at offset 0x%" PRIx64
                     ", but the file ends at 0x%zx; is it truncated?",
                     what, at + length, field_at, file.size);
}

void *array_append(void *items, size_t *count, size_t item_size, Error *error)
{
    char *array;
    memcpy(&array, items, sizeof array);
    bool is_full = (*count & (*count - 1)) == 0;
    if (is_full && !(array = realloc(array, MAX(*count * 2, 1) * item_size))) {
        error_out_of_memory(error);
        return NULL;
    }
    memcpy(items, &array, sizeof array);
    return memset(array + (*count)++ * item_size, 0, item_size);
}
