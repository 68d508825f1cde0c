/* DOS code pages, and UTF-8. */
#include "host/codepage.h"

#include <iconv.h>
#include <stdio.h>

enum {
    FIRST_PRINTABLE = 0x20,
    ASCII_DELETE = 0x7F,
    LAST_C1_CONTROL = 0x9F,
    HOUSE_GLYPH = 0x2302,
    FIRST_SURROGATE = 0xD800,
    LAST_SURROGATE = 0xDFFF,
    LAST_CHARACTER = 0x10FFFF,
    UTF8_CONTINUATION = 0x80,
    UTF8_PAYLOAD_BITS = 6,
    UTF8_PAYLOAD = (1 << UTF8_PAYLOAD_BITS) - 1,
};

static const uint16_t control_glyphs[FIRST_PRINTABLE] = {
    0x0020, 0x263A, 0x263B, 0x2665, 0x2666, 0x2663, 0x2660, 0x2022, 0x25D8, 0x25CB, 0x25D9,
    0x2642, 0x2640, 0x266A, 0x266B, 0x263C, 0x25BA, 0x25C4, 0x2195, 0x203C, 0x00B6, 0x00A7,
    0x25AC, 0x21A8, 0x2191, 0x2193, 0x2192, 0x2190, 0x221F, 0x2194, 0x25B2, 0x25BC,
};

/* The smallest character that needs each length of UTF-8. */
static const uint32_t utf8_minimum[UTF8_MAX_BYTES + 1] = {0, 0, 0x80, 0x800, 0x10000};

static uint16_t convert_byte(iconv_t converter, uint8_t byte)
{
    uint8_t utf8[UTF8_MAX_BYTES];
    char *from = (char *)&byte;
    char *into = (char *)utf8;
    size_t from_left = 1;
    size_t into_left = sizeof utf8;
    uint32_t character = UNICODE_REPLACEMENT;
    if (iconv(converter, &from, &from_left, &into, &into_left) != (size_t)-1) {
        iconv(converter, NULL, NULL, &into, &into_left);
        utf8_decode(utf8, sizeof utf8 - into_left, &character);
    }
    return character <= UINT16_MAX ? (uint16_t)character : UNICODE_REPLACEMENT;
}

static void load(Codepage *codepage)
{
    if (codepage->is_loaded)
        return;
    codepage->is_loaded = true;
    char name[16];
    snprintf(name, sizeof name, "CP%03u", codepage->number);
    iconv_t converter = iconv_open("UTF-8", name);
    bool is_open = (intptr_t)converter != -1;
    /* The host also knows EBCDIC pages by such names. */
    bool is_usable = is_open && convert_byte(converter, 'A') == 'A';
    for (unsigned i = 0; i < CODEPAGE_HIGH_HALF; i++) {
        uint8_t byte = (uint8_t)(CODEPAGE_HIGH_HALF + i);
        codepage->high_half[i] = is_usable ? convert_byte(converter, byte) : UNICODE_REPLACEMENT;
    }
    if (is_open)
        iconv_close(converter);
}

bool codepage_exists(Codepage *codepage)
{
    load(codepage);
    /* A double-byte page spends more than half of these on lead bytes. */
    unsigned known = 0;
    for (unsigned i = 0; i < CODEPAGE_HIGH_HALF; i++)
        known += codepage->high_half[i] != UNICODE_REPLACEMENT;
    return known > CODEPAGE_HIGH_HALF / 2;
}

uint32_t codepage_to_unicode(Codepage *codepage, uint8_t byte)
{
    if (byte < CODEPAGE_HIGH_HALF)
        return byte;
    load(codepage);
    return codepage->high_half[byte - CODEPAGE_HIGH_HALF];
}

uint32_t codepage_glyph(Codepage *codepage, uint8_t byte)
{
    if (byte < FIRST_PRINTABLE)
        return control_glyphs[byte];
    if (byte == ASCII_DELETE)
        return HOUSE_GLYPH;
    uint32_t character = codepage_to_unicode(codepage, byte);
    bool is_control = character >= ASCII_DELETE && character <= LAST_C1_CONTROL;
    return is_control ? UNICODE_REPLACEMENT : character;
}

bool codepage_from_unicode(Codepage *codepage, uint32_t character, uint8_t *byte)
{
    if (character < CODEPAGE_HIGH_HALF) {
        *byte = (uint8_t)character;
        return true;
    }
    load(codepage);
    for (unsigned i = 0; i < CODEPAGE_HIGH_HALF && character != UNICODE_REPLACEMENT; i++) {
        if (codepage->high_half[i] == character) {
            *byte = (uint8_t)(CODEPAGE_HIGH_HALF + i);
            return true;
        }
    }
    return false;
}

bool codepage_to_utf8(Codepage *codepage, const char *from, char *into, size_t capacity)
{
    size_t used = 0;
    for (; *from; from++) {
        uint8_t utf8[UTF8_MAX_BYTES];
        uint32_t character = codepage_to_unicode(codepage, (uint8_t)*from);
        size_t length = utf8_encode(character, utf8);
        if (character == UNICODE_REPLACEMENT || used + length >= capacity)
            return false;
        memcpy(into + used, utf8, length);
        used += length;
    }
    if (used < capacity)
        into[used] = '\0';
    return used < capacity;
}

bool codepage_from_utf8(Codepage *codepage, const char *from, char *into, size_t capacity)
{
    size_t used = 0;
    for (; *from; used++) {
        if (used + 1 >= capacity ||
            !codepage_from_unicode(codepage, utf8_take_letter(&from), (uint8_t *)into + used))
            return false;
    }
    if (used < capacity)
        into[used] = '\0';
    return used < capacity;
}

size_t utf8_encode(uint32_t character, uint8_t into[UTF8_MAX_BYTES])
{
    size_t length = 1;
    while (length < UTF8_MAX_BYTES && character >= utf8_minimum[length + 1])
        length++;
    for (size_t i = length - 1; i > 0; i--) {
        into[i] = UTF8_CONTINUATION | (character & UTF8_PAYLOAD);
        character >>= UTF8_PAYLOAD_BITS;
    }
    into[0] = (uint8_t)(length == 1 ? character : 0xFF00U >> length | character);
    return length;
}

size_t utf8_decode(const uint8_t *bytes, size_t length, uint32_t *character)
{
    if (length == 0)
        return 0;
    size_t leading_ones = (size_t)__builtin_clz(~((uint32_t)bytes[0] << 24));
    *character = leading_ones == 0 ? bytes[0] : UNICODE_REPLACEMENT;
    if (leading_ones < 2 || leading_ones > UTF8_MAX_BYTES)
        return 1;

    uint32_t value = bytes[0] & (0x7FU >> leading_ones);
    for (size_t i = 1; i < leading_ones; i++) {
        if (i == length)
            return 0;
        if ((bytes[i] & ~UTF8_PAYLOAD) != UTF8_CONTINUATION)
            return i;
        value = value << UTF8_PAYLOAD_BITS | (bytes[i] & UTF8_PAYLOAD);
    }
    bool is_surrogate = value >= FIRST_SURROGATE && value <= LAST_SURROGATE;
    if (value >= utf8_minimum[leading_ones] && value <= LAST_CHARACTER && !is_surrogate)
        *character = value;
    return leading_ones;
}
