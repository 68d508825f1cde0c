/* Logical fonts: what a program asks for, before a face is chosen. */
#include "win16/gdi/gdi.h"

Handle font_create(Win *win, Font font)
{
    Object *object = object_add(win, OBJECT_FONT);
    if (!object)
        return 0;
    object->font = font;
    return object->handle;
}

Font take_font(Cursor *cursor)
{
    Font font = {0};
    int *const numbers[] = {&font.height, &font.width, &font.escapement, &font.orientation,
                            &font.weight};
    uint8_t *const bytes[] = {&font.italic,        &font.underline,       &font.strike_out,
                              &font.character_set, &font.precision,       &font.clip_precision,
                              &font.quality,       &font.pitch_and_family};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        *numbers[i] = take_int(cursor);
    for (size_t i = 0; i < COUNT_OF(bytes); i++)
        *bytes[i] = take8(cursor);
    for (size_t i = 0; i + 1 < FACE_NAME_BYTES && (i == 0 || font.face[i - 1]); i++)
        font.face[i] = (char)take8(cursor);
    return font;
}

Handle CreateFontIndirect(Win *win, Bytes description)
{
    Cursor cursor = cursor_at(description, 0);
    return font_create(win, take_font(&cursor));
}

Handle CreateFont(Win *win, int height, int width, int escapement, int orientation, int weight,
                  unsigned italic, unsigned underline, unsigned strike_out, unsigned character_set,
                  unsigned precision, unsigned clip_precision, unsigned quality, unsigned pitch,
                  const char *face)
{
    Font font = {height,
                 width,
                 escapement,
                 orientation,
                 weight,
                 (uint8_t)italic,
                 (uint8_t)underline,
                 (uint8_t)strike_out,
                 (uint8_t)character_set,
                 (uint8_t)precision,
                 (uint8_t)clip_precision,
                 (uint8_t)quality,
                 (uint8_t)pitch,
                 ""};
    snprintf(font.face, sizeof font.face, "%s", face ? face : "");
    return font_create(win, font);
}

void font_describe(const Font *font, Span span)
{
    put_words(span, WORDS(font->height, font->width, font->escapement, font->orientation,
                          font->weight, font->italic | font->underline << 8,
                          font->strike_out | font->character_set << 8,
                          font->precision | font->clip_precision << 8,
                          font->quality | font->pitch_and_family << 8));
    memcpy(span.data + LOGFONT_BYTES - FACE_NAME_BYTES, font->face, FACE_NAME_BYTES);
}
