/* DOS code pages. iconv is loaded only when a byte outside ASCII needs it. */
#ifndef EXTDOS_HOST_CODEPAGE_H
#define EXTDOS_HOST_CODEPAGE_H

#include "base/base.h"

enum {
    CODEPAGE_DEFAULT = 437,
    CODEPAGE_HIGH_HALF = 0x80,
    UNICODE_NO_BREAK_SPACE = 0xA0,
    UNICODE_REPLACEMENT = 0xFFFD,
    UTF8_MAX_BYTES = 4,
};

/* Set `number` and zero the rest. Only single-byte code pages are known. */
typedef struct {
    unsigned number;
    bool is_loaded;
    uint16_t high_half[CODEPAGE_HIGH_HALF];
} Codepage;

/* Whether the host knows the code page. This loads it. */
bool codepage_exists(Codepage *codepage);

/* Control characters stay as they are; a byte with no meaning gives UNICODE_REPLACEMENT. */
uint32_t codepage_to_unicode(Codepage *codepage, uint8_t byte);
/* What a PC's screen shows for a byte. It is never a control character. */
uint32_t codepage_glyph(Codepage *codepage, uint8_t byte);
bool codepage_from_unicode(Codepage *codepage, uint32_t character, uint8_t *byte);

/* Whole strings. False if a character has no counterpart, or `capacity` is too small. */
bool codepage_to_utf8(Codepage *codepage, const char *from, char *into, size_t capacity);
bool codepage_from_utf8(Codepage *codepage, const char *from, char *into, size_t capacity);

size_t utf8_encode(uint32_t character, uint8_t into[UTF8_MAX_BYTES]);
/* Returns the bytes used, or 0 if more are needed. A bad byte gives UNICODE_REPLACEMENT. */
size_t utf8_decode(const uint8_t *bytes, size_t length, uint32_t *character);
/* The letter with a combining accent on it, or 0 if no code page has such a thing. */
uint32_t unicode_add_accent(uint32_t letter, uint32_t accent);
/* Moves past a string's next character, and any accents that join it. */
uint32_t utf8_take_letter(const char **text);

#endif
