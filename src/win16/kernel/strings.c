/* Strings in the ANSI character set, which for Windows 3.0 is ISO 8859-1. */
#include "win16/kernel/kernel.h"

enum {
    CASE_BIT = 0x20,
    FIRST_ACCENTED_CAPITAL = 0xC0,
    LAST_ACCENTED_CAPITAL = 0xDE,
    MULTIPLICATION_SIGN = 0xD7,
    SHARP_S = 0xDF,
    Y_DIAERESIS = 0xFF,
    LONGEST_FORMATTED = 1024,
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

/* ---- wsprintf ---- */

typedef struct {
    bool is_left, has_prefix, has_zeros, is_long;
    int width;
    int precision;
    char type;
} Conversion;

static int take_digits(const char **format)
{
    int number = 0;
    for (; **format >= '0' && **format <= '9'; (*format)++)
        number = MIN(number * 10 + **format - '0', LONGEST_FORMATTED);
    return number;
}

static Conversion take_conversion(const char **format)
{
    size_t flags = strspn(*format, "-#0");
    Conversion conversion = {.is_left = memchr(*format, '-', flags),
                             .has_prefix = memchr(*format, '#', flags),
                             .has_zeros = memchr(*format, '0', flags),
                             .precision = -1};
    *format += flags;
    conversion.width = take_digits(format);
    if (**format == '.') {
        (*format)++;
        conversion.precision = take_digits(format);
    }
    conversion.is_long = **format == 'l';
    *format += conversion.is_long || **format == 'h';
    conversion.type = **format;
    *format += conversion.type != '\0';
    return conversion;
}

static void add_number(Text *text, Conversion conversion, Cursor *arguments)
{
    bool is_signed = strchr("di", conversion.type);
    long long value = take_number(arguments, conversion.is_long ? 4 : 2);
    if (is_signed)
        value = conversion.is_long ? (int32_t)value : (int16_t)value;
    int digits = conversion.precision;
    if (conversion.has_zeros && !conversion.is_left && digits < 0)
        digits = MAX(conversion.width - (value < 0), 1);
    if (conversion.type == 'x')
        text_add(text, "%s%.*llx", conversion.has_prefix ? "0x" : "", digits, value);
    else if (conversion.type == 'X')
        text_add(text, "%s%.*llX", conversion.has_prefix ? "0X" : "", digits, value);
    else
        text_add(text, "%.*lld", digits, value);
}

int wvsprintf(Win *win, Span buffer, const char *format, Bytes values)
{
    char result[LONGEST_FORMATTED + 1] = "";
    Text text = text_in(result, sizeof result);
    Cursor arguments = cursor_at(values, 0);
    while (*format) {
        if (*format++ != '%') {
            text_add(&text, "%c", format[-1]);
            continue;
        }
        Conversion conversion = take_conversion(&format);
        char chars[LONGEST_FORMATTED] = "";
        Text field = text_in(chars, sizeof chars);
        if (conversion.type == 's')
            text_add(&field, "%.*s", conversion.precision, far_text(win, take32(&arguments)));
        else if (conversion.type && strchr("diuxX", conversion.type))
            add_number(&field, conversion, &arguments);
        else
            text_add(&field, "%c", conversion.type == 'c' ? take16(&arguments) : conversion.type);
        text_add(&text, "%*s", conversion.is_left ? -conversion.width : conversion.width, chars);
    }
    return put_string(buffer, sizeof result, result);
}

/* The one function with C's calling convention: its arguments stay on the stack. */
int _wsprintf(Win *win)
{
    Far stack = make_far(win->regs->ss, win->regs->sp);
    return wvsprintf(win, far_span(win, far_long(win, stack)),
                     far_text(win, far_long(win, stack + sizeof(Far))),
                     far_bytes(win, stack + 2 * sizeof(Far)));
}
