/* The families that Windows has. Wine's raster fonts have their metrics, as have Liberation's
 * outlines. */
#include "host/drives.h"
#include "host/text_file.h"
#include "win16/gdi/text/faces.h"

#include <limits.h>

enum {
    SWISS = FF_SWISS | VARIES_IN_PITCH,
    ROMAN = FF_ROMAN | VARIES_IN_PITCH,
    DECORATIVE = FF_DECORATIVE | VARIES_IN_PITCH,
    LARGEST_FONT_FILE = 4 * MIB,
};

static const Family families[] = {
    {"System", "vgasys.fon", NULL, SWISS, ANSI_CHARSET, false},
    {"Fixedsys", "vgafix.fon", NULL, FF_MODERN, ANSI_CHARSET, false},
    {"Terminal", NULL, NULL, FF_MODERN, OEM_CHARSET, false},
    {"Helv", "sserife.fon", "LiberationSans-", SWISS, ANSI_CHARSET, false},
    {"Courier", "coure.fon", "LiberationMono-", FF_MODERN, ANSI_CHARSET, false},
    {"Tms Rmn", NULL, "LiberationSerif-", ROMAN, ANSI_CHARSET, false},
    {"Symbol", NULL, "symbol", DECORATIVE, SYMBOL_CHARSET, false},
    {"MS Sans Serif", "sserife.fon", "LiberationSans-", SWISS, ANSI_CHARSET, true},
    {"MS Serif", NULL, "LiberationSerif-", ROMAN, ANSI_CHARSET, true},
    {"Small Fonts", "smalle.fon", "LiberationSans-", SWISS, ANSI_CHARSET, true},
    {"Arial", NULL, "LiberationSans-", SWISS, ANSI_CHARSET, true},
    {"Courier New", NULL, "LiberationMono-", FF_MODERN, ANSI_CHARSET, true},
    {"Times New Roman", NULL, "LiberationSerif-", ROMAN, ANSI_CHARSET, true},
    {"Wingdings", NULL, "wingding", DECORATIVE, SYMBOL_CHARSET, true},
};

const Family *family_at(size_t index)
{
    return index < COUNT_OF(families) ? &families[index] : NULL;
}

const Family *family_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (strcasecmp(families[i].name, name) == 0)
            return &families[i];
    }
    return NULL;
}

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

static const char *nearest_name(const Font *font)
{
    bool is_fixed = (font->pitch_and_family & PITCH_MASK) == FIXED_PITCH;
    unsigned family = font->pitch_and_family & FAMILY_MASK;
    if (strcasecmp(font->face, "System") == 0 && is_fixed)
        return "Fixedsys";
    if (family_named(font->face))
        return font->face;
    if (font->character_set == SYMBOL_CHARSET)
        return "Symbol";
    if (family == FF_ROMAN || family == FF_SCRIPT || starts_with(font->face, "Tms") ||
        starts_with(font->face, "Times") || starts_with(font->face, "Roman") ||
        starts_with(font->face, "Script"))
        return "Tms Rmn";
    if (font->character_set == OEM_CHARSET && !font->face[0] && !font->escapement)
        return "Terminal";
    if (is_fixed || starts_with(font->face, "Courier") || (family == FF_MODERN && !font->face[0]))
        return font->height ? "Courier" : "Fixedsys";
    return font->face[0] || family || font->height ? "Helv" : "System";
}

const Family *family_for(const Font *font)
{
    return family_named(nearest_name(font));
}

bool host_font_path(const char *file, char *path, size_t size)
{
    static const char *const folders[] = {"/usr/share/wine/fonts", "/usr/local/share/wine/fonts",
                                          "/usr/share/fonts/truetype/liberation2",
                                          "/usr/share/fonts/truetype/liberation"};
    const char *chosen = getenv("EXTDOS_FONTS");
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        snprintf(path, size, "%s/%s", chosen ? chosen : folders[i], file);
        if (host_path_kind(path) == HOST_PATH_FILE)
            return true;
    }
    return false;
}

static bool add_raster_file(Win *win, const Family *family)
{
    char path[PATH_MAX];
    size_t size = 0;
    Error error;
    if (!host_font_path(family->raster, path, sizeof path))
        return false;
    uint8_t *bytes = whole_file_read(path, LARGEST_FONT_FILE, &size, &error);
    int added = add_faces(win, (Bytes){bytes, size}, family->name, "");
    free(bytes);
    return added;
}

void family_load(Win *win, const Family *family)
{
    Gdi *gdi = win->gdi;
    unsigned bit = 1U << (family - families);
    if ((gdi->families_loaded & bit) || (family->outline && !family->raster))
        return;
    gdi->families_loaded |= bit;
    if (family->raster && add_raster_file(win, family))
        return;
    if (family->raster && !gdi->lacks_fonts)
        services_notice(win->services, "Windows' fonts are missing, so text will not fit: install "
                                       "fonts-wine, or name their folder in EXTDOS_FONTS");
    gdi->lacks_fonts |= family->raster != NULL;
    add_vga_face(win, family->name, family->character_set == OEM_CHARSET);
}
