/* Raster faces: those in FON files, and the VGA's own. */
#include "format/format.h"
#include "win16/gdi/text/faces.h"

enum {
    /* The header of a FNT resource. */
    FNT_TYPE = 66,
    FNT_ASCENT = 74,
    FNT_PIXEL_HEIGHT = 88,
    FNT_FACE = 105,
    FNT_TABLE_2 = 118,
    FNT_TABLE_3 = 148,
    FNT_VERSION_3 = 0x0300,
    FNT_IS_VECTOR = 1,

    TERMINAL_HEIGHT = 14,
};

static bool read_glyphs(Typeface *face, Bytes bytes, bool is_version_3)
{
    Cursor cursor = cursor_at(bytes, is_version_3 ? FNT_TABLE_3 : FNT_TABLE_2);
    for (int code = face->first; code <= face->last; code++) {
        face->widths[code] = take16(&cursor);
        face->glyphs[code] = take_number(&cursor, is_version_3 ? 4 : 2);
        if (!bytes_have(bytes, face->glyphs[code],
                        round_up(face->widths[code], 8) / 8 * face->height))
            return false;
    }
    for (int code = 0; code < GLYPH_COUNT; code++) {
        if (code < face->first || code > face->last) {
            face->widths[code] = face->widths[face->fallback];
            face->glyphs[code] = face->glyphs[face->fallback];
        }
    }
    return !cursor.has_overrun;
}

static bool parse_face(Bytes bytes, Typeface *face)
{
    Cursor cursor = cursor_at(bytes, 0);
    bool is_version_3 = take16(&cursor) >= FNT_VERSION_3;
    cursor.at = FNT_TYPE;
    bool is_vector = take16(&cursor) & FNT_IS_VECTOR;
    cursor.at = FNT_ASCENT;
    face->ascent = take16(&cursor);
    face->internal_leading = take16(&cursor);
    face->external_leading = take16(&cursor);
    face->italic = take8(&cursor);
    take16(&cursor);
    face->weight = take16(&cursor);
    face->character_set = take8(&cursor);
    cursor.at = FNT_PIXEL_HEIGHT;
    face->height = take16(&cursor);
    face->pitch_and_family = take8(&cursor);
    face->average_width = take16(&cursor);
    face->most_width = take16(&cursor);
    face->first = take8(&cursor);
    face->last = take8(&cursor);
    face->fallback = face->first + take8(&cursor);
    face->word_break = face->first + take8(&cursor);
    cursor.at = FNT_FACE;
    cursor.at = take32(&cursor);
    snprintf(face->name, sizeof face->name, "%s", take_string(&cursor));
    return !cursor.has_overrun && !is_vector && face->height > face->internal_leading &&
           face->height <= TALLEST_TEXT && face->average_width > 0 &&
           read_glyphs(face, bytes, is_version_3);
}

int add_faces(Win *win, Bytes file, const char *name, const char *path)
{
    Gdi *gdi = win->gdi;
    int before = gdi->face_count;
    FileHead head = {file.data, file.size, (uint32_t)file.size};
    MzHeader mz;
    NeModule ne = {0};
    Error error;
    bool is_sound = file.data && mz_has_signature(head) && mz_parse(head, &mz, &error) &&
                    ne_parse(file, mz.new_header_at, &ne, &error);
    for (size_t i = 0; is_sound && i < ne.resource_count; i++) {
        Bytes bytes = {file.data + ne.resources[i].file_at, ne.resources[i].bytes};
        Typeface face = {0};
        if ((ne.resources[i].type.number & INT16_MAX) != RT_FONT || !parse_face(bytes, &face))
            continue;
        if (name)
            snprintf(face.name, sizeof face.name, "%s", name);
        snprintf(face.file, sizeof face.file, "%s", path);
        face.bytes = memcpy(win_allocate(win, bytes.size), bytes.data, bytes.size);
        *(Typeface *)LIST_APPEND(win, gdi->faces, gdi->face_count) = face;
    }
    ne_free(&ne);
    return gdi->face_count - before;
}

void add_vga_face(Win *win, const char *name, bool is_oem)
{
    Typeface *face = LIST_APPEND(win, win->gdi->faces, win->gdi->face_count);
    *face = (Typeface){.height = TERMINAL_HEIGHT,
                       .ascent = TERMINAL_HEIGHT - 3,
                       .average_width = 8,
                       .most_width = 8,
                       .weight = FW_NORMAL,
                       .last = UINT8_MAX,
                       .word_break = ' ',
                       .pitch_and_family = FF_MODERN,
                       .character_set = is_oem ? OEM_CHARSET : ANSI_CHARSET};
    snprintf(face->name, sizeof face->name, "%s", name);
    face->bytes = win_allocate(win, GLYPH_COUNT * TERMINAL_HEIGHT);
    font_build(win->codepage, TERMINAL_HEIGHT, TERMINAL_HEIGHT, face->bytes);
    for (int code = 0; code < GLYPH_COUNT; code++) {
        face->widths[code] = 8;
        face->glyphs[code] = (is_oem ? code : oem_from_ansi(win, (uint8_t)code)) * TERMINAL_HEIGHT;
    }
}

void typefaces_destroy(Gdi *gdi)
{
    for (int i = 0; i < gdi->face_count; i++)
        free(gdi->faces[i].bytes);
    free(gdi->faces);
}

static bool find_font_file(Win *win, const char *name, char path[LONGEST_PATH_NAME])
{
    const Module *module = module_of(win, name_number(name));
    return file_search(win, module ? module->path : name, path);
}

int AddFontResource(Win *win, const char *name)
{
    char path[LONGEST_PATH_NAME];
    size_t size = 0;
    uint8_t *bytes = find_font_file(win, name, path) ? file_load(win, path, &size) : NULL;
    int added = add_faces(win, (Bytes){bytes, size}, NULL, path);
    free(bytes);
    return added;
}

bool RemoveFontResource(Win *win, const char *name)
{
    Gdi *gdi = win->gdi;
    char path[LONGEST_PATH_NAME];
    int before = gdi->face_count;
    find_font_file(win, name, path);
    for (int i = before - 1; i >= 0; i--) {
        if (strcmp(gdi->faces[i].file, path) == 0) {
            free(gdi->faces[i].bytes);
            LIST_REMOVE(gdi->faces, gdi->face_count, i);
        }
    }
    return gdi->face_count < before;
}
