/* Scalable fonts, through FreeType. */
#include "host/outline_font.h"

#include <dlfcn.h>
#include <stdlib.h>

#include <ft2build.h>
#include FT_FREETYPE_H

#define FREETYPE_LIBRARY "libfreetype.so.6"

enum { UNITS_PER_DOT = 64, FIRST_SYMBOL = 0xF000 };

// clang-format off
#define FREETYPE_FUNCTIONS(F) \
    F(Init_FreeType) F(Done_FreeType) F(New_Face) F(Select_Charmap) F(Set_Pixel_Sizes) F(Load_Char)
// clang-format on

struct OutlineFont {
#define DECLARE_POINTER(name) __typeof__(FT_##name) *(name);
    FREETYPE_FUNCTIONS(DECLARE_POINTER)
#undef DECLARE_POINTER
    FT_Library library;
    FT_Face face;
    bool has_symbols;
};

static bool load_freetype(OutlineFont *font)
{
    void *library = dlopen(FREETYPE_LIBRARY, RTLD_LAZY);
    bool is_whole = library != NULL;
#define LOAD(name) is_whole = is_whole && (font->name = dlsym(library, "FT_" #name));
    FREETYPE_FUNCTIONS(LOAD)
#undef LOAD
    return is_whole && font->Init_FreeType(&font->library) == 0;
}

OutlineFont *outline_font_open(const char *path)
{
    OutlineFont *font = calloc(1, sizeof *font);
    if (!font || !load_freetype(font) || font->New_Face(font->library, path, 0, &font->face) != 0) {
        outline_font_close(font);
        return NULL;
    }
    font->has_symbols = font->Select_Charmap(font->face, FT_ENCODING_MS_SYMBOL) == 0;
    return font;
}

void outline_font_close(OutlineFont *font)
{
    if (font && font->library)
        font->Done_FreeType(font->library);
    free(font);
}

static int in_dots(FT_Pos length)
{
    return (int)((length + UNITS_PER_DOT / 2) / UNITS_PER_DOT);
}

OutlineHeights outline_font_scale(OutlineFont *font, int em)
{
    font->Set_Pixel_Sizes(font->face, 0, em);
    const FT_Size_Metrics *metrics = &font->face->size->metrics;
    return (OutlineHeights){in_dots(metrics->ascender), in_dots(-metrics->descender)};
}

OutlineGlyph outline_font_draw(OutlineFont *font, uint32_t code)
{
    if (font->Load_Char(font->face, code + (font->has_symbols ? FIRST_SYMBOL : 0),
                        FT_LOAD_RENDER | FT_LOAD_TARGET_MONO | FT_LOAD_NO_BITMAP) != 0)
        return (OutlineGlyph){0};
    const FT_GlyphSlotRec *slot = font->face->glyph;
    return (OutlineGlyph){.advance = in_dots(slot->advance.x),
                          .left = slot->bitmap_left,
                          .top = slot->bitmap_top,
                          .width = (int)slot->bitmap.width,
                          .height = (int)slot->bitmap.rows,
                          .row_bytes = slot->bitmap.pitch,
                          .rows = slot->bitmap.buffer};
}
