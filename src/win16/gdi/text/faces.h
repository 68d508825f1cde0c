/* Where typefaces come from. */
#ifndef EXTDOS_WIN16_GDI_TEXT_FACES_H
#define EXTDOS_WIN16_GDI_TEXT_FACES_H

#include "win16/gdi/gdi.h"

enum { VARIES_IN_PITCH = 1, FAMILY_MASK = 0xF0, PITCH_MASK = 0x03, TALLEST_TEXT = 2048 };

/* A name that Windows knows, and the host's files that stand for it. */
typedef struct {
    const char *name;
    const char *raster;  /* For the sizes that it has. */
    const char *outline; /* For the rest. One that ends with a dash has a file for each style. */
    uint8_t pitch_and_family;
    uint8_t character_set;
    bool is_from_3_1;
} Family;

/* ---- Families (families.c) ---- */

/* NULL past the last. */
const Family *family_at(size_t index);
const Family *family_named(const char *name);
/* The nearest to a logical font. */
const Family *family_for(const Font *font);
/* Adds its raster faces, if it has any and they are not there yet. */
void family_load(Win *win, const Family *family);
/* False if the host has no font file of that name. */
bool host_font_path(const char *file, char *path, size_t size);

/* ---- Raster faces (raster_faces.c) ---- */

/* Returns how many faces it added. They take `name` if there is one. */
int add_faces(Win *win, Bytes file, const char *name, const char *path);
/* The VGA's own glyphs, which also stand in for a font file that is missing. */
void add_vga_face(Win *win, const char *name, bool is_oem);

/* ---- Scaled faces (scaled_faces.c) ---- */

/* `height` is as a logical font gives it. NULL if the family has no outlines here. */
Typeface *scaled_face(Win *win, const Family *family, int height, bool is_bold, bool is_italic);

/* ---- Choosing (choosing.c) ---- */

/* Among raster faces, the tallest that is not too tall; or else the shortest. */
Typeface *best_face(Gdi *gdi, const char *name, int height);
Lettering lettering_of(Typeface *face);

#endif
