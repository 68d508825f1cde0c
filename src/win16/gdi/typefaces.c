/*
 * Raster fonts: reading FON files, and choosing a face for a logical font. The standard faces are
 * those of Debian's fonts-wine, which have the metrics of Windows' own; each is read when needed.
 */
#include "format/format.h"
#include "host/text_file.h"
#include "win16/gdi/gdi.h"

#include <limits.h>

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
    VARIES_IN_PITCH = 1,
    FAMILY_MASK = 0xF0,
    PITCH_MASK = 0x03,

    TALLEST_TEXT = 2048,
    DEFAULT_HEIGHT = 16,
    TERMINAL_HEIGHT = 14,
    LARGEST_FONT_FILE = 4 * MIB,
    TEXTMETRIC_BYTES = 32,
};

typedef enum { FAMILY_SYSTEM, FAMILY_FIXED, FAMILY_SANS, FAMILY_COURIER, FAMILY_TERMINAL } Family;

static const struct {
    const char *name;
    const char *file;
} families[] = {
    [FAMILY_SYSTEM] = {"System", "vgasys.fon"}, [FAMILY_FIXED] = {"Fixedsys", "vgafix.fon"},
    [FAMILY_SANS] = {"Helv", "sserife.fon"},    [FAMILY_COURIER] = {"Courier", "coure.fon"},
    [FAMILY_TERMINAL] = {"Terminal", NULL},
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

/* Returns how many faces it added. They take `name` if there is one. */
static int add_faces(Win *win, Bytes file, const char *name, const char *path)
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

/* The VGA's own glyphs, which also stand in for a font file that is missing. */
static void add_vga_face(Win *win, const char *name, bool is_oem)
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

static bool add_host_file(Win *win, const char *file, const char *name)
{
    static const char *const folders[] = {"/usr/share/wine/fonts", "/usr/local/share/wine/fonts"};
    const char *chosen = getenv("EXTDOS_FONTS");
    int added = 0;
    for (size_t i = 0; !added && i < COUNT_OF(folders); i++) {
        char path[PATH_MAX];
        size_t size = 0;
        Error error;
        snprintf(path, sizeof path, "%s/%s", chosen ? chosen : folders[i], file);
        uint8_t *bytes = whole_file_read(path, LARGEST_FONT_FILE, &size, &error);
        added = add_faces(win, (Bytes){bytes, size}, name, "");
        free(bytes);
    }
    return added;
}

static void load_family(Win *win, Family family)
{
    Gdi *gdi = win->gdi;
    if (gdi->families_loaded >> family & 1)
        return;
    gdi->families_loaded |= 1U << family;
    if (families[family].file && add_host_file(win, families[family].file, families[family].name))
        return;
    if (families[family].file && !gdi->lacks_fonts)
        services_notice(win->services, "Windows' fonts are missing, so text will not fit: install "
                                       "fonts-wine, or name their folder in EXTDOS_FONTS");
    gdi->lacks_fonts |= families[family].file != NULL;
    add_vga_face(win, families[family].name, family == FAMILY_TERMINAL);
}

void typefaces_destroy(Gdi *gdi)
{
    for (int i = 0; i < gdi->face_count; i++)
        free(gdi->faces[i].bytes);
    free(gdi->faces);
}

/* ---- Choosing ---- */

static Family family_for(const Font *font)
{
    bool is_fixed = (font->pitch_and_family & PITCH_MASK) == FIXED_PITCH;
    unsigned family = font->pitch_and_family & FAMILY_MASK;
    if (strcasecmp(font->face, "System") == 0)
        return is_fixed ? FAMILY_FIXED : FAMILY_SYSTEM;
    for (Family known = 0; known < COUNT_OF(families); known++) {
        if (strncasecmp(font->face, families[known].name, strlen(families[known].name)) == 0)
            return known;
    }
    if (font->character_set == OEM_CHARSET && !font->face[0] && family != FF_ROMAN &&
        family != FF_SCRIPT)
        return FAMILY_TERMINAL;
    if (is_fixed || (family == FF_MODERN && !font->face[0]))
        return font->height ? FAMILY_COURIER : FAMILY_FIXED;
    return font->face[0] || family || font->height ? FAMILY_SANS : FAMILY_SYSTEM;
}

/* A negative height is that of the characters, without the room for accents. */
static int height_of(const Typeface *face, int wanted)
{
    return wanted < 0 ? face->height - face->internal_leading : face->height;
}

/* The tallest that is not too tall; or else the shortest. */
static Typeface *best_face(Gdi *gdi, const char *name, int wanted)
{
    Typeface *best = NULL;
    int least = INT32_MAX;
    for (int i = 0; i < gdi->face_count; i++) {
        int spare = abs(wanted) - height_of(&gdi->faces[i], wanted);
        int penalty = spare < 0 ? TALLEST_TEXT - spare : spare;
        if (strcasecmp(gdi->faces[i].name, name) == 0 && penalty < least) {
            best = &gdi->faces[i];
            least = penalty;
        }
    }
    return best;
}

static Lettering lettering_of(Typeface *face)
{
    return (Lettering){.face = face, .height = face->height, .average_width = face->average_width};
}

Lettering lettering_for(Dc *dc)
{
    Win *win = dc->win;
    const Font *font = &dc->state.font;
    const Object *object = object_of(win, dc->state.font_handle, OBJECT_FONT);
    bool is_stock = object && object->is_stock;
    int wanted = is_stock ? font->height : height_to_device(dc, font->height);
    wanted = clamp(wanted ? wanted : DEFAULT_HEIGHT, -TALLEST_TEXT, TALLEST_TEXT);
    Typeface *face = best_face(win->gdi, font->face, wanted);
    if (!face || !face->file[0]) {
        Family family = family_for(font);
        load_family(win, family);
        face = best_face(win->gdi, families[family].name, wanted);
    }
    Lettering lettering = lettering_of(face);
    /* A face is stretched only if it is far too small. */
    int size = height_of(face, wanted);
    if (2 * abs(wanted) >= 3 * size && !is_stock) {
        lettering.height = MulDiv(face->height, abs(wanted), size);
        lettering.average_width =
            font->width ? clamp(abs(width_to_device(dc, font->width)), 1, TALLEST_TEXT)
                        : MulDiv(face->average_width, abs(wanted), size);
    }
    lettering.overhang = font->weight > FW_MEDIUM && face->weight <= FW_MEDIUM && !is_stock;
    lettering.is_slanted = font->italic && !face->italic;
    return lettering;
}

bool put_text_metrics(Dc *dc, Lettering lettering, const Font *font, Span metrics)
{
    const Typeface *face = lettering.face;
    int heights[] = {face->height, face->ascent, face->height - face->ascent,
                     face->internal_leading, face->external_leading};
    for (size_t i = 0; i < COUNT_OF(heights); i++)
        heights[i] = height_to_logical(dc, MulDiv(heights[i], lettering.height, face->height));
    int widest = MulDiv(face->most_width, lettering.average_width, face->average_width);
    const uint8_t traits[] = {
        font->italic,   font->underline,  font->strike_out,       face->first,        face->last,
        face->fallback, face->word_break, face->pitch_and_family, face->character_set};
    const size_t traits_at = 8 * sizeof(uint16_t);
    const size_t rest_at = traits_at + sizeof traits;
    if (metrics.size < TEXTMETRIC_BYTES - 1)
        return false;
    put_words(metrics, WORDS(heights[0], heights[1], heights[2], heights[3], heights[4],
                             width_to_logical(dc, lettering.average_width + lettering.overhang),
                             width_to_logical(dc, widest + lettering.overhang),
                             lettering.overhang ? FW_BOLD : face->weight));
    memcpy(metrics.data + traits_at, traits, sizeof traits);
    return put_words((Span){metrics.data + rest_at, metrics.size - rest_at},
                     WORDS(0, DOTS_PER_INCH, DOTS_PER_INCH));
}

static int tell_of_face(Dc *dc, Typeface *face, Far callback, uint32_t data)
{
    Win *win = dc->win;
    Object object = {.type = OBJECT_FONT};
    object.font = (Font){.height = face->height,
                         .width = face->average_width,
                         .weight = face->weight,
                         .italic = face->italic,
                         .character_set = face->character_set};
    object.font.pitch_and_family =
        (face->pitch_and_family & FAMILY_MASK) |
        (face->pitch_and_family & VARIES_IN_PITCH ? VARIABLE_PITCH : FIXED_PITCH);
    memcpy(object.font.face, face->name, FACE_NAME_BYTES);
    uint8_t bytes[LOGFONT_BYTES];
    unsigned stack_top = win->stack_top;
    Far font = stack_bytes(win, bytes, object_describe(&object, bytes));
    Far metrics = stack_bytes(win, NULL, TEXTMETRIC_BYTES);
    put_text_metrics(dc, lettering_of(face), &object.font, far_span(win, metrics));
    int result = signed_word(call_guest(
        win, callback, 0,
        WORDS(HIGH_FIRST(font), HIGH_FIRST(metrics), RASTER_FONTTYPE, HIGH_FIRST(data))));
    win->stack_top = stack_top;
    return result;
}

/* With no name, one size of each face; with one, all of its sizes. */
int EnumFonts(Dc *dc, const char *name, Far callback, uint32_t data)
{
    Gdi *gdi = dc->win->gdi;
    for (Family family = 0; family < COUNT_OF(families); family++)
        load_family(dc->win, family);
    int result = 1;
    for (int i = 0; result && i < gdi->face_count; i++) {
        Typeface *face = &gdi->faces[i];
        if (name ? strcasecmp(face->name, name) == 0 : best_face(gdi, face->name, 1) == face)
            result = tell_of_face(dc, face, callback, data);
    }
    return result;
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
