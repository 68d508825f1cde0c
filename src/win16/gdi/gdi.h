/*
 * GDI: device contexts and what they draw with. Every bitmap, the screen among them, holds 24-bit
 * pixels on the host. Device coordinates count from a context's corner, and not its bitmap's.
 */
#ifndef EXTDOS_WIN16_GDI_GDI_H
#define EXTDOS_WIN16_GDI_GDI_H

#include "win16/kernel/kernel.h"

enum {
    BLACK = 0x000000,
    WHITE = 0xFFFFFF,
    MOST_OBJECTS = 8192,
    MOST_PORTS = 16,
    PATTERN_SIDE = 8,
    DOTS_PER_INCH = 96,
    PRINTER_DOTS_PER_INCH = 300,
    POINTS_PER_INCH = 72,
    PAPER_WIDTH = 612, /* US Letter, in points. */
    PAPER_LENGTH = 792,
    COLOUR_BITS = 24,
    MOST_PALETTE_ENTRIES = 256,
    STOCK_COUNT = SYSTEM_FIXED_FONT + 1,
    FACE_NAME_BYTES = 32,
    LOGFONT_BYTES = 18 + FACE_NAME_BYTES,
};

/* As a program writes a colour: 0xBBGGRR, or an index into a palette. */
typedef uint32_t ColourRef;

/* Rectangles in bands from the top down, and from left to right within a band. Start with zeros. */
struct Region {
    Rect *rects;
    int count;
    Rect bounds;
};

typedef struct {
    int width, height;
    bool is_mono; /* Its pixels are all BLACK or WHITE. */
    Colour *pixels;
    Point dimension;
    int selections;
} Bitmap;

typedef struct {
    unsigned style;
    int width;
    ColourRef colour;
} Pen;

typedef struct {
    unsigned style;
    ColourRef colour;
    unsigned hatch;
    bool is_mono;
    Colour pattern[PATTERN_SIDE * PATTERN_SIDE];
} Brush;

typedef struct {
    int height, width, escapement, orientation, weight;
    uint8_t italic, underline, strike_out, character_set;
    uint8_t precision, clip_precision, quality, pitch_and_family;
    char face[FACE_NAME_BYTES];
} Font;

typedef struct {
    int count;
    uint32_t *entries;
} Palette;

/* What SaveDC saves. The pen, brush and font are copies, so deleting theirs does no harm. */
typedef struct {
    Handle pen_handle, brush_handle, font_handle, palette;
    Pen pen;
    Brush brush;
    Font font;
    ColourRef text_colour, background;
    int background_mode, rop2, fill_mode, stretch_mode, map_mode, text_align;
    int character_extra, break_extra, break_count;
    uint32_t mapper_flags;
    Point position, brush_origin;
    Point window_origin, window_extent, viewport_origin, viewport_extent;
    bool has_clip;
    Region clip;
} DcState;

typedef struct Recording Recording;
typedef struct Printer Printer;

struct Dc {
    Win *win;
    Handle handle;
    DcState state;
    DcState *saved;
    int saved_count;

    Bitmap *bitmap;
    Handle bitmap_handle; /* 0 for the screen. */
    Recording *recording;
    Printer *printer;
    bool is_for_printer; /* A memory context may be, too. */

    /* USER sets these two from `window` when the layout has changed. */
    Point origin;
    Region visible;
    Handle window;
    unsigned window_flags;
    unsigned layout;
    uint64_t *last_use; /* Where the window keeps the count of `screen_uses`, or NULL. */
    bool is_painting;
    Region painted;

    bool has_reach;
    Region reach; /* What it may touch, in device coordinates. */
};

typedef enum {
    OBJECT_NONE,
    OBJECT_PEN,
    OBJECT_BRUSH,
    OBJECT_FONT,
    OBJECT_BITMAP,
    OBJECT_REGION,
    OBJECT_PALETTE,
    OBJECT_DC,
    OBJECT_DELETED_BITMAP, /* It goes when it is no longer selected. */
} ObjectType;

typedef struct {
    ObjectType type;
    Handle handle;
    bool is_stock;
    union {
        Pen pen;
        Brush brush;
        Font font;
        Bitmap bitmap;
        Region region;
        Palette palette;
        Dc dc;
    };
} Object;

/* One size of a raster font. Each glyph is columns of 8 dots, a byte a row. */
typedef struct {
    char name[FACE_NAME_BYTES];
    int height, ascent, internal_leading, external_leading, average_width, most_width, weight;
    uint8_t first, last, fallback, word_break, pitch_and_family, character_set, italic;
    uint16_t widths[GLYPH_COUNT];
    uint32_t glyphs[GLYPH_COUNT]; /* Offsets in `bytes`. */
    uint8_t *bytes;
    int margin;     /* Dots that each glyph has on both sides, beyond its width. */
    int scaled_for; /* The height that was asked for, if it was drawn from outlines. */
    char file[LONGEST_PATH_NAME]; /* If a program added it. */
} Typeface;

struct Gdi {
    Bitmap screen;
    uint64_t screen_uses; /* It grows whenever the screen may be drawn on. */
    unsigned layout;      /* It changes whenever windows move. */
    void (*place)(Dc *dc);
    Handle stock[STOCK_COUNT];
    Handle stock_bitmap;
    unsigned palette_use;
    unsigned families_loaded;
    bool lacks_fonts;
    Typeface *faces;
    int face_count;
    bool prints_landscape;
    AtomTable ports;
    Handle port_settings[MOST_PORTS];
    int first_free;
    int objects_used;
    Object objects[MOST_OBJECTS];
};

/* ---- Regions (regions.c) ---- */

void region_clear(Region *region);
void region_set(Win *win, Region *region, Rect rect);
void region_copy(Win *win, Region *region, const Region *from);
/* `mode` is an RGN_ number. The result may be one of the operands. */
void region_combine(Win *win, Region *result, const Region *a, const Region *b, int mode);
void region_with_rect(Win *win, Region *region, Rect rect, int mode);
void region_move(Region *region, int x, int y);
bool region_touches(const Region *region, Rect rect);
int region_kind(const Region *region);
/* Adds a band below all the others, from pairs of edges. */
void region_add_band(Win *win, Region *region, int top, int bottom, const int *edges, int count);
/* The first rectangle that reaches below a row. */
const Rect *region_from_row(const Region *region, int y);

/* ---- Outlines (outlines.c) ---- */

void region_of_round_rect(Win *win, Region *region, Rect rect, Point corner);
/* With a limit, the rows outside it are left out. */
void region_of_polygons(Win *win, Region *region, const Point *points, const int *counts,
                        int polygons, int fill_mode, const Rect *limit);
/* Leaves what lies at least that far inside it. */
void region_erode(Win *win, Region *region, int x, int y);
/* Points along an ellipse, anticlockwise from one ray to another, with room for one more. */
Point *arc_points(Win *win, Rect rect, Point from, Point to, int *count);
/* To be freed. NULL if there are too few bytes. With a context they become device coordinates. */
Point *read_points(Win *win, Dc *dc, Bytes bytes, int count);
int *read_counts(Win *win, Bytes bytes, int count, int *total);
int64_t square_root(int64_t value);

/* ---- Objects (objects.c) ---- */

void gdi_create(Win *win, int width, int height);
void gdi_destroy(Gdi *gdi);
/* NULL if there are too many. */
Object *object_add(Win *win, ObjectType type);
Object *object_of(Win *win, Handle handle, ObjectType type);
void object_destroy(Gdi *gdi, Object *object);
Dc *dc_of(Win *win, Handle handle);
Region *region_of(Win *win, Handle handle);
Bitmap *bitmap_of(Win *win, Handle handle);
/* Takes the region's rectangles over. */
Handle region_create(Win *win, Region region);
Handle brush_of_dib(Win *win, Bytes packed, Dc *palette);
/* Writes the structure that programs know, and returns its size. */
size_t object_describe(const Object *object, uint8_t bytes[LOGFONT_BYTES]);

/* ---- Device contexts (contexts.c, mapping.c) ---- */

static inline int dots_per_inch(const Dc *dc)
{
    return dc->is_for_printer ? PRINTER_DOTS_PER_INCH : DOTS_PER_INCH;
}

/* On the screen. */
Dc *dc_create(Win *win);
void dc_reset(Dc *dc);
void dc_forget(Dc *dc);
const Region *dc_reach(Dc *dc);
Point to_device(const Dc *dc, Point point);
Point to_logical(const Dc *dc, Point point);
Rect rect_to_device(const Dc *dc, Rect rect);
Rect rect_to_logical(const Dc *dc, Rect rect);
int width_to_device(const Dc *dc, int width);
int height_to_device(const Dc *dc, int height);
int width_to_logical(const Dc *dc, int width);
int height_to_logical(const Dc *dc, int height);

/* ---- Colours (palettes.c) ---- */

static inline uint32_t swap_red_and_blue(uint32_t colour)
{
    return __builtin_bswap32(colour) >> 8;
}

int brightness(Colour colour);
Colour black_or_white(Colour colour);
Colour colour_wanted(Dc *dc, ColourRef colour);
/* What the context's bitmap can show of it. */
Colour colour_shown(Dc *dc, ColourRef colour);
Colour vga_colour(unsigned index);
unsigned nearest_colour(const Colour *colours, unsigned count, Colour colour);
Handle default_palette_create(Win *win);

/* ---- Pixels (raster.c), in device coordinates ---- */

/* A pattern and how it mixes with what is there. */
typedef struct {
    Colour pattern[PATTERN_SIDE * PATTERN_SIDE];
    uint64_t holes; /* A bit for each dot that is left alone. */
    bool is_solid;
    uint8_t operation; /* The truth table of a ternary raster operation. */
} Paint;

static inline uint8_t operation_of(uint32_t raster_operation)
{
    return (uint8_t)high_word(raster_operation);
}

uint8_t operation_of_mix(int rop2);
Colour mix(uint8_t operation, Colour pattern, Colour source, Colour target);
Paint paint_of_colour(Colour colour, uint8_t operation);
Paint paint_of_brush(Dc *dc, const Brush *brush, uint8_t operation);
void paint_rect(Dc *dc, Rect rect, const Paint *paint);
void paint_region(Dc *dc, const Region *region, const Paint *paint);
Colour *pixel_at(const Dc *dc, int x, int y);

/* A part of a bitmap. A rectangle's edges may be the wrong way round, which mirrors it. */
typedef struct {
    const Bitmap *bitmap;
    Rect rect;
    Colour background; /* What becomes white on a monochrome bitmap. */
} Source;

void paint_source(Dc *dc, Rect rect, Source source, uint8_t operation);

/* ---- Bitmaps (bitmaps.c, dibs.c) ---- */

static inline int bitmap_depth(const Bitmap *bitmap)
{
    return bitmap->is_mono ? 1 : COLOUR_BITS;
}

/* False if it would be too large. */
bool bitmap_prepare(Win *win, Bitmap *bitmap, int width, int height, bool is_mono);
Handle bitmap_create(Win *win, int width, int height, bool is_mono);
/* A device's rows: from the top down, padded to words, with the planes of a row together. */
size_t device_row_bytes(int width, int bits);
bool is_device_format(unsigned planes, unsigned bits);
uint32_t row_value(const uint8_t *row, int x, int bits);
/* The row must have been cleared. */
void row_set_value(uint8_t *row, int x, int bits, uint32_t value);
void bitmap_unpack(Bitmap *bitmap, Bytes bits, int planes, int bits_per_pixel);
void bitmap_pack(const Bitmap *bitmap, Span bits);

typedef struct {
    int width, height, bits;
    uint32_t compression;
    size_t table_at, bits_at; /* From the start of the header. */
    unsigned entry_bytes;
    unsigned colour_count;
    Colour colours[MOST_PALETTE_ENTRIES];
} Dib;

/* `dc` is for a table of palette indexes, and NULL for one of colours. */
bool dib_parse(Bytes info, Dc *dc, Dib *dib);
size_t dib_row_bytes(int width, int bits);
bool dib_is_mono(const Dib *dib);
/* Rows count from the bottom. */
void dib_unpack(const Dib *dib, Bytes bits, int first_row, int rows, Bitmap *bitmap);
/* A header, its table and its bits, in one piece. */
bool packed_dib_load(Win *win, Bytes packed, Dc *dc, Bitmap *bitmap);
/* The other way, for a part of a bitmap, with 24 bits. The bytes are to be freed. */
Span packed_dib_of(Win *win, const Bitmap *bitmap, Rect part);

/* ---- Fonts and text (text/) ---- */

/* A typeface as a context would draw it. */
typedef struct {
    Typeface *face; /* Good until another is chosen. */
    int height;
    int average_width; /* Without the extra dot of bold. */
    int overhang;
    bool is_slanted;
    int angle; /* In tenths of a degree, anticlockwise. */
} Lettering;

static inline int height_of_points(int points)
{
    return -MulDiv(points, DOTS_PER_INCH, POINTS_PER_INCH);
}

Handle font_create(Win *win, Font font);
Font take_font(Cursor *cursor);
/* The span must have room for a LOGFONT. */
void font_describe(const Font *font, Span span);
Lettering lettering_for(Dc *dc);
/* The standard families that the running program knows. NULL past the last. */
const char *family_name_at(Win *win, size_t index);
void typefaces_destroy(Gdi *gdi);
bool put_text_metrics(Dc *dc, Lettering lettering, const Font *font, Span metrics);
int text_width(Dc *dc, const char *text, int length);
void text_advances(Dc *dc, int advances[GLYPH_COUNT]);
int text_height(Dc *dc);
int text_ascent(Dc *dc);
int text_average_width(Dc *dc);
void text_draw(Dc *dc, int x, int y, const char *text, int length);
void text_draw_in(Dc *dc, int x, int y, const char *text, int length, const Rect *clip);

/* ---- The printer (printing/). Its settings are a DEVMODE, or no bytes for the usual ones. ---- */

Dc *printer_create(Win *win, Bytes settings);
void printer_destroy(Printer *printer);
bool settings_are_landscape(Win *win, Bytes settings);

/* ---- Metafiles (recording.c) ---- */

/* For a call whose arguments are all numbers. False if it is not one that is recorded that way. */
bool metafile_record_call(Dc *dc, const Export *row, const uint8_t *stack);
/* A record of some words and then some bytes, in up to two parts. */
bool metafile_record(Dc *dc, unsigned function, const int *words, size_t count, Bytes first,
                     Bytes second);
bool metafile_record_object(Dc *dc, Handle handle);
/* For a record that names a region, or none. */
bool metafile_record_region(Dc *dc, unsigned function, const Region *region);
bool metafile_record_blit(Dc *dc, Rect rect, Source source, uint32_t operation);
void recording_destroy(Recording *recording);

#endif
