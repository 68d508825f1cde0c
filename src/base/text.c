/* Bounded string building. */
#include "base/base.h"

#include <stdio.h>

Text text_in(char *buffer, size_t capacity)
{
    buffer[0] = '\0';
    return (Text){.chars = buffer, .capacity = capacity};
}

void text_add(Text *text, const char *format, ...)
{
    size_t room = text->capacity - text->length;
    va_list arguments;
    va_start(arguments, format);
    int wanted = vsnprintf(text->chars + text->length, room, format, arguments);
    va_end(arguments);
    if (wanted > 0)
        text->length += MIN((size_t)wanted, room - 1);
}

void text_add_quoted(Text *text, const void *bytes, size_t length)
{
    text_add(text, "\"");
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = ((const uint8_t *)bytes)[i];
        if (byte == '\n')
            text_add(text, "\\n");
        else if (byte == '\r')
            text_add(text, "\\r");
        else if (byte == '"' || byte == '\\')
            text_add(text, "\\%c", byte);
        else if (byte < ' ' || byte > '~')
            text_add(text, "\\x%02x", byte);
        else
            text_add(text, "%c", byte);
    }
    text_add(text, "\"");
}

void sink_line(LineSink sink, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    sink.take(sink.owner, line);
}
