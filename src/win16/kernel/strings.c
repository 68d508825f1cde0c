/* Strings in the ANSI character set, which for Windows 3.0 is ISO 8859-1. */
#include "win16/kernel/kernel.h"

enum {
    CASE_BIT = 0x20,
    FIRST_ACCENTED_CAPITAL = 0xC0,
    LAST_ACCENTED_CAPITAL = 0xDE,
    MULTIPLICATION_SIGN = 0xD7,
    SHARP_S = 0xDF,
    Y_DIAERESIS = 0xFF,
};

bool IsCharUpper(unsigned word)
{
    uint8_t character = (uint8_t)word;
    return (character >= 'A' && character <= 'Z') ||
           (character >= FIRST_ACCENTED_CAPITAL && character <= LAST_ACCENTED_CAPITAL &&
            character != MULTIPLICATION_SIGN);
}

uint8_t ansi_upper(uint8_t character)
{
    return IsCharUpper(character ^ CASE_BIT) ? character ^ CASE_BIT : character;
}

uint8_t ansi_lower(uint8_t character)
{
    return IsCharUpper(character) ? character ^ CASE_BIT : character;
}

bool IsCharLower(unsigned word)
{
    uint8_t character = (uint8_t)word;
    return ansi_upper(character) != character || character == SHARP_S || character == Y_DIAERESIS;
}

bool IsCharAlpha(unsigned character)
{
    return IsCharUpper(character) || IsCharLower(character);
}

bool IsCharAlphaNumeric(unsigned character)
{
    return IsCharAlpha(character) || ((uint8_t)character >= '0' && (uint8_t)character <= '9');
}

uint8_t ansi_from_oem(Win *win, uint8_t character)
{
    uint32_t unicode = codepage_to_unicode(win->codepage, character);
    return unicode <= UINT8_MAX ? (uint8_t)unicode : '_';
}

uint8_t oem_from_ansi(Win *win, uint8_t character)
{
    uint8_t byte;
    return codepage_from_unicode(win->codepage, character, &byte) ? byte : '_';
}

static unsigned change_case(Span text, size_t length, uint8_t (*change)(uint8_t))
{
    length = MIN(length, text.size);
    for (size_t i = 0; i < length; i++)
        text.data[i] = change(text.data[i]);
    return (unsigned)length;
}

unsigned AnsiUpperBuff(Span text, unsigned length)
{
    return change_case(text, length ? length : SEGMENT_BYTES, ansi_upper);
}

unsigned AnsiLowerBuff(Span text, unsigned length)
{
    return change_case(text, length ? length : SEGMENT_BYTES, ansi_lower);
}

/* The pointer may be a single character. */
static Far change_string(Win *win, Far text, uint8_t (*change)(uint8_t))
{
    if (!high_word(text))
        return change((uint8_t)text);
    change_case(far_span(win, text), strlen(far_text(win, text)), change);
    return text;
}

Far AnsiUpper(Win *win, Far text)
{
    return change_string(win, text, ansi_upper);
}

Far AnsiLower(Win *win, Far text)
{
    return change_string(win, text, ansi_lower);
}

Far AnsiNext(Win *win, Far text)
{
    Bytes bytes = far_bytes(win, text);
    return text + (bytes.size && bytes.data[0]);
}

Far AnsiPrev(Far start, Far text)
{
    return text - (low_word(text) > low_word(start));
}

int lstrlen(const char *text)
{
    return (int)strlen(text);
}

Far lstrcpyn(Win *win, Far to, const char *from, int capacity)
{
    put_string(far_span(win, to), capacity, from);
    return to;
}

Far lstrcpy(Win *win, Far to, const char *from)
{
    return lstrcpyn(win, to, from, UINT16_MAX);
}

Far lstrcat(Win *win, Far to, const char *from)
{
    lstrcpy(win, to + lstrlen(far_text(win, to)), from);
    return to;
}

int lstrcmpi(const char *a, const char *b)
{
    while (*a && ansi_lower((uint8_t)*a) == ansi_lower((uint8_t)*b)) {
        a++;
        b++;
    }
    return clamp(ansi_lower((uint8_t)*a) - ansi_lower((uint8_t)*b), -1, 1);
}

/* As in a dictionary: case only settles a tie. */
int lstrcmp(const char *a, const char *b)
{
    int order = lstrcmpi(a, b);
    return order ? order : clamp(strcmp(a, b), -1, 1);
}
