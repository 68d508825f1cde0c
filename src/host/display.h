/*
 * What the user sees and does: a surface of text cells or pixels goes out to a terminal, a window
 * or a screenshot, and keys and the pointer come in from those or from a script.
 */
#ifndef EXTDOS_HOST_DISPLAY_H
#define EXTDOS_HOST_DISPLAY_H

#include "host/console.h"

/* ---- Surfaces ---- */

enum {
    TEXT_COLOURS = 16,
    GLYPH_COUNT = 256,
    GLYPH_STRIDE = 32, /* Bytes from one glyph to the next; each byte is a row of 8 dots. */
    FONT_BYTES = GLYPH_COUNT * GLYPH_STRIDE,
    SURFACE_LONGEST_SIDE = 4096,
};

/* 0xRRGGBB. */
typedef uint32_t Colour;

/* As in a PC's video memory: the attribute's low half is the ink, and its high half the paper. */
typedef struct {
    uint8_t character;
    uint8_t attribute;
} Cell;

typedef struct {
    bool is_visible;
    unsigned column;
    unsigned row;
    unsigned first_line;
    unsigned last_line;
} TextCursor;

/* Start with all zeros. */
typedef struct {
    bool is_text;
    bool wants_pointer; /* Otherwise a terminal keeps the mouse for selecting text. */
    bool hides_pointer; /* The picture has its own, or should have none. */
    uint64_t revision;  /* Pixels with the same one are the same, unless it is 0. */
    unsigned width;     /* In cells or pixels. Rows follow one another with no gap. */
    unsigned height;
    union {
        Cell *cells;
        Colour *pixels;
    };
    size_t capacity;

    /* The rest is for text. */
    Colour palette[TEXT_COLOURS];
    bool blinks;     /* The attribute's top bit means that, and not a bright paper. */
    bool underlines; /* Blue on black means that, as on a monochrome screen. */
    TextCursor cursor;
    const uint8_t *font; /* FONT_BYTES, or NULL for the code page's own glyphs. */
    unsigned glyph_width;
    unsigned glyph_height;
} Surface;

/* These leave the contents undefined. Text gets a VGA's colours and glyphs, and no cursor. */
bool surface_make_text(Surface *surface, unsigned columns, unsigned rows);
bool surface_make_pixels(Surface *surface, unsigned width, unsigned height);
void surface_free(Surface *surface);
/* Compares the cells and the cursor's place. False if either holds pixels. */
bool surface_has_same_text(const Surface *a, const Surface *b);
/* Draws text as a VGA would. What blinks is drawn as it is at `time`. */
bool surface_draw_text(Surface *pixels, const Surface *text, Codepage *codepage, Nanoseconds time);
/* Writes a PNG file, or UTF-8 text, as the name ends in .png or .txt. */
bool surface_save(const Surface *surface, Codepage *codepage, const char *path, Error *error);
/* A text surface as lines of UTF-8, for the caller to free. NULL if memory runs out. */
char *surface_as_utf8(const Surface *text, Codepage *codepage);
bool screenshot_name_is_valid(const char *path, Error *error);

/* The CGA's sixteen. */
Colour standard_colour(unsigned index);
/* Fills in the code page's glyphs, `stride` bytes apart. The fonts are 8, 14 and 16 rows high. */
void font_build(Codepage *codepage, unsigned height, size_t stride, uint8_t *glyphs);

/* ---- Events ---- */

typedef enum {
    USER_TYPES,    /* A key is pressed and released, with its modifiers. */
    USER_PRESSES,  /* A window also reports the shift keys, with KEY_NONE. */
    USER_RELEASES, /* `key` may be KEY_NONE if `scan` is known. */
    USER_POINTS,
    USER_NUDGES, /* A captured mouse has moved by `x` and `y`. */
    USER_CLOSES,
} UserAction;

enum {
    BUTTON_LEFT = 1 << 0,
    BUTTON_RIGHT = 1 << 1,
    BUTTON_MIDDLE = 1 << 2,
    SCAN_IS_GREY = 1 << 7,
};

typedef struct {
    UserAction action;
    Key key;
    uint8_t scan; /* The key's place, as a PC's scan code and SCAN_IS_GREY; 0 if unknown. */
    uint8_t buttons;
    int x; /* In the surface's cells or pixels, from 0. */
    int y;
} UserEvent;

/* ---- Displays ---- */

typedef enum {
    DISPLAY_AUTO, /* Text in the terminal if there is one, and pixels in a window if possible. */
    DISPLAY_STREAM,
    DISPLAY_TERMINAL,
    DISPLAY_WINDOW,
    DISPLAY_NONE,
} DisplayKind;

typedef struct Display Display;

typedef struct {
    DisplayKind kind;
    bool is_headless; /* DISPLAY_AUTO is to open no window. */
    const char *keys; /* A script, or NULL. The strings and these two must outlive the display. */
    const char *title;
    Console *console;
    Codepage *codepage;
} DisplayOptions;

/* Whether the environment names a place for windows. */
bool host_has_desktop(void);

/* Fails for a bad script, or if the terminal or window that was asked for cannot be had. */
Display *display_create(DisplayOptions options, Error *error);
void display_destroy(Display *display);

/* Whether display_show has anywhere to put such a surface. */
bool display_can_show(Display *display, bool is_text);
/* Takes the terminal over, or opens the window, and sends what has changed. */
void display_show(Display *display, const Surface *surface);
/* Gives the terminal back, and closes the window. */
void display_hide(Display *display);
/* Adds the rows of a text surface from `first_row` to the terminal's stream, up to its cursor. */
void display_print(Display *display, const Surface *surface, unsigned first_row);
bool display_has_window(const Display *display);
/* The host's clipboard, in UTF-8, while there is a window. The text is to be freed, or NULL. */
char *display_clipboard(Display *display);
void display_set_clipboard(Display *display, const char *text);
/* What the user should be told once the terminal is given back, or NULL. Asking clears it. */
const char *display_take_complaint(Display *display);

/*
 * The next event from the window, or from the terminal once it is raw. A script goes on only while
 * the program `is_ready` for more, and waits by `now`, which is on the program's clock.
 */
bool display_next_event(Display *display, Nanoseconds now, bool is_ready, UserEvent *event);
/* When the script can next go on: at once (0), after a wait, or NEVER if it is over. */
Nanoseconds display_script_time(const Display *display);

#endif
