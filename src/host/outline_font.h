/* Scalable fonts, drawn in one bit to the dot by FreeType, which is loaded only when one is opened.
 */
#ifndef EXTDOS_HOST_OUTLINE_FONT_H
#define EXTDOS_HOST_OUTLINE_FONT_H

#include "base/base.h"

typedef struct OutlineFont OutlineFont;

/* The top bit of a row's first byte is its leftmost dot. */
typedef struct {
    int advance;
    int left, top; /* From the pen to the first dot, rightwards and upwards. */
    int width, height;
    int row_bytes;
    const uint8_t *rows; /* Good until the next glyph is drawn. */
} OutlineGlyph;

typedef struct {
    int ascent, descent;
} OutlineHeights;

/* NULL if the file or FreeType is missing. */
OutlineFont *outline_font_open(const char *path);
void outline_font_close(OutlineFont *font);
/* Sets the size of the em, in dots. */
OutlineHeights outline_font_scale(OutlineFont *font, int em);
/* A font of symbols takes its own byte codes in place of Unicode's. */
OutlineGlyph outline_font_draw(OutlineFont *font, uint32_t code);

#endif
