/* wsprintf, which is a small printf. */
#include "win16/kernel/kernel.h"

enum { LONGEST_FORMATTED = 1024 };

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
