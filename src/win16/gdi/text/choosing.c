/* Choosing a face for a logical font, and telling programs of the faces that there are. */
#include "win16/gdi/text/faces.h"

enum { DEFAULT_HEIGHT = 16, TEXTMETRIC_BYTES = 32 };

/* A negative height is that of the characters, without the room for accents. */
static int height_of(const Typeface *face, int wanted)
{
    return wanted < 0 ? face->height - face->internal_leading : face->height;
}

Typeface *best_face(Gdi *gdi, const char *name, int height)
{
    Typeface *best = NULL;
    int least = INT32_MAX;
    for (int i = 0; i < gdi->face_count; i++) {
        Typeface *face = &gdi->faces[i];
        int spare = abs(height) - height_of(face, height);
        int penalty = spare < 0 ? TALLEST_TEXT - spare : spare;
        if (penalty < least && !face->scaled_for && strcasecmp(face->name, name) == 0) {
            best = face;
            least = penalty;
        }
    }
    return best;
}

Lettering lettering_of(Typeface *face)
{
    return (Lettering){.face = face, .height = face->height, .average_width = face->average_width};
}

static bool is_too_small(const Typeface *face, int height)
{
    return 4 * abs(height) > 5 * height_of(face, height);
}

static Typeface *face_in_family(Win *win, const Family *family, const Font *font, int height)
{
    family_load(win, family);
    Typeface *raster = best_face(win->gdi, family->name, height);
    if (raster && !is_too_small(raster, height) && !font->escapement)
        return raster;
    Typeface *scaled = scaled_face(win, family, height, font->weight > FW_MEDIUM, font->italic);
    if (scaled || raster)
        return scaled ? scaled : raster;
    const char *stand_in = family->pitch_and_family & VARIES_IN_PITCH ? "Helv" : "Courier";
    return face_in_family(win, family_named(stand_in), font, height);
}

/* The printer has only outlines, and its own font, Courier, stands for the system's. */
static Typeface *printer_face(Win *win, const Font *font, int height)
{
    bool is_its_own = !family_for(font)->outline;
    const Family *family = is_its_own ? family_named("Courier") : family_for(font);
    Typeface *face =
        scaled_face(win, family, height, font->weight > FW_MEDIUM && !is_its_own, font->italic);
    return face ? face : face_in_family(win, family, font, height);
}

Lettering lettering_for(Dc *dc)
{
    Win *win = dc->win;
    const Font *font = &dc->state.font;
    const Object *object = object_of(win, dc->state.font_handle, OBJECT_FONT);
    bool is_stock = object && object->is_stock;
    int wanted = is_stock ? 0 : height_to_device(dc, font->height);
    if (!wanted)
        wanted = MulDiv(is_stock && font->height ? font->height : DEFAULT_HEIGHT, dots_per_inch(dc),
                        DOTS_PER_INCH);
    wanted = clamp(wanted, -TALLEST_TEXT, TALLEST_TEXT);
    Typeface *face = best_face(win->gdi, font->face, wanted);
    if (!face || !face->file[0])
        face = dc->is_for_printer ? printer_face(win, font, wanted)
                                  : face_in_family(win, family_for(font), font, wanted);
    Lettering lettering = lettering_of(face);
    /* A face is stretched only if it is far too small. */
    int size = height_of(face, wanted);
    bool is_stretched = 2 * abs(wanted) >= 3 * size && (!is_stock || dc->is_for_printer);
    if (is_stretched) {
        lettering.height = MulDiv(face->height, abs(wanted), size);
        lettering.average_width = MulDiv(face->average_width, abs(wanted), size);
    }
    if (font->width && (is_stretched || face->scaled_for))
        lettering.average_width = clamp(abs(width_to_device(dc, font->width)), 1, TALLEST_TEXT);
    lettering.overhang = font->weight > FW_MEDIUM && face->weight <= FW_MEDIUM && !is_stock;
    lettering.is_slanted = font->italic && !face->italic;
    lettering.angle = face->scaled_for ? font->escapement : 0;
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
    return put_words(
        (Span){metrics.data + rest_at, metrics.size - rest_at},
        WORDS(width_to_logical(dc, lettering.overhang), dots_per_inch(dc), dots_per_inch(dc)));
}

/* ---- Listing ---- */

static int tell_of_face(Dc *dc, Typeface *face, Far callback, uint32_t data)
{
    Win *win = dc->win;
    if (!face)
        return true;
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
        WORDS(HIGH_FIRST(font), HIGH_FIRST(metrics),
              dc->is_for_printer ? DEVICE_FONTTYPE : RASTER_FONTTYPE, HIGH_FIRST(data))));
    win->stack_top = stack_top;
    return result;
}

static bool is_listed(Win *win, const Family *family)
{
    return !family || !family->is_from_3_1 || expects_3_1(current_task(win));
}

const char *family_name_at(Win *win, size_t index)
{
    const Family *family = family_at(index);
    return family && is_listed(win, family) ? family->name : NULL;
}

/* A family that has only outlines is listed in the sizes of a raster font. */
static int tell_of_outlines(Dc *dc, const Family *family, bool is_all, Far callback, uint32_t data)
{
    static const int points[] = {10, 8, 12, 14, 18, 24};
    int result = true;
    for (size_t i = 0; result && i < (is_all ? COUNT_OF(points) : 1); i++)
        result = tell_of_face(dc,
                              scaled_face(dc->win, family,
                                          -MulDiv(points[i], dots_per_inch(dc), POINTS_PER_INCH),
                                          false, false),
                              callback, data);
    return result;
}

/* With no name, one size of each face; with one, all of its sizes. */
int EnumFonts(Dc *dc, const char *name, Far callback, uint32_t data)
{
    Win *win = dc->win;
    Gdi *gdi = win->gdi;
    const Family *family;
    for (size_t i = 0; (family = family_at(i)); i++)
        family_load(win, family);
    int result = true;
    for (int i = 0; result && !dc->is_for_printer && i < gdi->face_count; i++) {
        Typeface *face = &gdi->faces[i];
        if (!face->scaled_for && (name ? strcasecmp(face->name, name) == 0
                                       : best_face(gdi, face->name, 1) == face &&
                                             is_listed(win, family_named(face->name))))
            result = tell_of_face(dc, face, callback, data);
    }
    for (size_t i = 0; result && (family = family_at(i)); i++) {
        if (family->outline && (!family->raster || dc->is_for_printer) &&
            (name ? family == family_named(name) : is_listed(win, family)))
            result = tell_of_outlines(dc, family, name, callback, data);
    }
    return result;
}
