/* Reading whole host files, and text in the forms that editors give it. */
#include "host/text_file.h"

#include "host/codepage.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    CTRL_Z = 0x1A,
    FIRST_CAPACITY = 64 * KIB,
};

static uint8_t *read_all(FILE *file, size_t most, size_t *length)
{
    uint8_t *bytes = NULL;
    *length = 0;
    for (size_t capacity = FIRST_CAPACITY;; capacity *= 2) {
        capacity = MIN(capacity, most + 1);
        uint8_t *larger = realloc(bytes, capacity + 1);
        if (!larger)
            break;
        bytes = larger;
        *length += fread(bytes + *length, 1, capacity - *length, file);
        if (ferror(file))
            break;
        bytes[*length] = '\0';
        if (*length < capacity || *length > most)
            return bytes;
    }
    free(bytes);
    return NULL;
}

uint8_t *whole_file_read(const char *path, size_t most, size_t *length, Error *error)
{
    FILE *file = fopen(path, "rbe");
    uint8_t *bytes = file ? read_all(file, most, length) : NULL;
    if (!bytes)
        error_set(error, EXIT_FAILED, "cannot read %s: %s", path, strerror(errno));
    if (file)
        fclose(file);
    if (!bytes || *length <= most)
        return bytes;
    free(bytes);
    error_set(error, EXIT_FAILED, "%s is larger than the limit of %zu KiB", path, most / KIB);
    return NULL;
}

/* Without a mark, ASCII's zero high bytes give UTF-16 away. */
static const char *wide_encoding(const uint8_t *bytes, size_t length)
{
    if (length < 2)
        return NULL;
    if (memcmp(bytes, "\xFF\xFE", 2) == 0 || bytes[1] == 0)
        return "UTF-16LE";
    return memcmp(bytes, "\xFE\xFF", 2) == 0 || bytes[0] == 0 ? "UTF-16BE" : NULL;
}

static char *to_utf8(const char *encoding, char *wide, size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 2 * *length;
    char *text = calloc(room + 1, 1);
    char *end = text;
    if (text && iconv(converter, &wide, length, &end, &room) == (size_t)-1) {
        free(text);
        text = NULL;
    }
    iconv_close(converter);
    *length = text ? (size_t)(end - text) : 0;
    return text;
}

static void tidy(char *text)
{
    static const char mark[] = UTF8_MARK;
    static const char no_break_space[] = "\xC2\xA0";
    const char *from = text;
    while (strncmp(from, mark, strlen(mark)) == 0)
        from += strlen(mark);
    for (; *from && *from != CTRL_Z; from++) {
        if (strncmp(from, no_break_space, strlen(no_break_space)) == 0) {
            *text++ = ' ';
            from++;
        } else if (*from != '\r') {
            *text++ = *from;
        } else if (from[1] != '\n') {
            *text++ = '\n';
        }
    }
    *text = '\0';
}

bool text_is_wide(const char *text, size_t length)
{
    return wide_encoding((const uint8_t *)text, length) != NULL;
}

bool text_looks_like_utf8(const char *text)
{
    bool is_beyond_ascii = false;
    for (uint32_t letter = 0; *text; is_beyond_ascii |= letter >= CODEPAGE_HIGH_HALF) {
        letter = utf8_take_letter(&text);
        if (letter == UNICODE_REPLACEMENT)
            return false;
    }
    return is_beyond_ascii;
}

char *text_file_read(const char *path, size_t most, Error *error)
{
    size_t length;
    char *text = (char *)whole_file_read(path, most, &length, error);
    return text ? text_from_bytes(text, length, path, error) : NULL;
}

char *text_from_bytes(char *text, size_t length, const char *path, Error *error)
{
    const char *encoding = wide_encoding((const uint8_t *)text, length);
    if (encoding) {
        char *wide = text;
        text = to_utf8(encoding, wide, &length);
        free(wide);
    }
    if (!text || (strlen(text) < length && !strchr(text, CTRL_Z))) {
        free(text);
        error_set(error, EXIT_FAILED, "%s is not text in UTF-8 or UTF-16", path);
        return NULL;
    }
    tidy(text);
    return text;
}
