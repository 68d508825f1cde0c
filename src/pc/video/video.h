/*
 * The VGA and its BIOS. Text, CGA pictures, mode 13h and VESA's packed pixels are plain guest
 * memory. Only planar modes go through a device.
 */
#ifndef EXTDOS_PC_VIDEO_VIDEO_H
#define EXTDOS_PC_VIDEO_VIDEO_H

#include "pc/pc.h"
#include "pc/video/registers.h"

#define VESA_MEMORY 0xE0000000U

enum {
    CGA_BANK_BYTES = 8 * KIB, /* Odd rows lie this far after even ones. */
    CELL_BYTES = 2,
    VESA_MEMORY_BYTES = 16 * MIB,
    PLANE_COUNT = 4,
    PLANE_BYTES = 4 * WINDOW_BYTES, /* A VGA sees the first quarter. */
    FONT_PLANE = 2,

    VIDEO_PAGES = 8,
    DAC_ENTRIES = 256,
    DAC_BYTES = DAC_ENTRIES * 3,
    KEEP_ATTRIBUTE = -1,

    MODE_COLOUR_80 = 3,
    MODE_MONO = 7,
    MODE_KEEP_MEMORY = 1 << 7,

    /* In BDA_VGA_FLAGS. */
    VGA_SUMS_TO_GREY = 1 << 1,
    VGA_KEEPS_PALETTE = 1 << 3,
    VGA_400_LINES = 1 << 4,
    VGA_200_LINES = 1 << 7,
    /* In BDA_VIDEO_CONTROL. */
    CONTROL_NO_CURSOR_EMULATION = 1 << 0,
    /* In BDA_MODE_CONTROL. */
    MODE_CONTROL_BLINK = 1 << 5,
};

/* Registers behind an index port. */
typedef struct {
    uint8_t index;
    uint8_t values[BANK_REGISTERS];
} RegisterBank;

typedef struct {
    RegisterBank crtc;
    RegisterBank sequencer;
    RegisterBank graphics;
    RegisterBank attributes;
    uint8_t miscellaneous;
} VgaRegisters;

typedef struct {
    uint8_t levels[DAC_BYTES];
    uint8_t mask;
    bool has_8_bits;
} Dac;

/* What A0000h leads to. */
typedef enum {
    WINDOW_UNUSED,
    WINDOW_PLANAR,
    WINDOW_CHAINED, /* RAM, which stands for every fourth byte of the planes. */
    WINDOW_BANKED,  /* RAM, which stands for one bank of VESA's memory. */
} WindowUse;

typedef enum {
    PIXELS_NONE,
    PIXELS_CGA,
    PIXELS_PLANAR,
    PIXELS_PACKED,
} PixelLayout;

/* What the BIOS draws on. */
typedef struct {
    PixelLayout layout;
    unsigned bits;
    unsigned width;
    unsigned height;
    unsigned pitch;
} Canvas;

typedef struct {
    uint16_t mode; /* 0 in a VGA mode. */
    bool is_linear;
    unsigned bank;
    uint32_t start; /* In bytes. */
    uint32_t used_end;
    bool has_rom;
} Vesa;

/* The graphics controller's registers, spread over the four bytes of a word of the planes. */
typedef struct {
    uint32_t planes;
    uint32_t bits;
    uint32_t forced;
    uint32_t forced_planes;
    bool is_plain; /* A write's byte goes to the planes as it is. */
} WritePath;

enum { ANSI_MOST_PARAMETERS = 16 };

typedef enum {
    ANSI_IN_TEXT,
    ANSI_AFTER_ESCAPE,
    ANSI_IN_SEQUENCE,
    ANSI_IN_STRING,
} AnsiState;

typedef struct {
    uint8_t column;
    uint8_t row;
} Position;

typedef struct {
    AnsiState state;
    uint8_t quote;
    uint8_t parameters[ANSI_MOST_PARAMETERS];
    size_t last_parameter;
    bool has_attribute;
    uint8_t attribute;
    bool never_wraps;
    Position saved;
} Ansi;

typedef struct {
    VgaRegisters regs;
    Dac dac;
    bool attribute_data_is_next;
    uint16_t dac_read_at;
    uint16_t dac_write_at;
    uint8_t status_reads;
    Nanoseconds last_status_read;

    WindowUse window;
    /* Byte n of a word is plane n's. NULL until needed: see video_planes. */
    uint32_t *planes;
    uint32_t latches;
    WritePath path;
    unsigned pending_font_height;
    bool has_rom_fonts;
    uint8_t *shown_font;

    Canvas canvas;
    Vesa vesa;
    Ansi ansi;
    FarPointer functionality_table;
} Video;

typedef struct {
    CallInfo info;
    void (*handler)(Pc *pc, Registers *regs);
} BiosFunction;

extern const CallTable video_calls, colour_calls, font_calls, vesa_calls;

void video_install(Pc *pc);
void video_destroy(Pc *pc);

/* ---- Ports (ports.c) and memory (planes.c) ---- */

void video_claim_ports(Pc *pc);
/* When a program that is watching the status port will next see it change, or NEVER. */
Nanoseconds video_update(Pc *pc, Nanoseconds now);
void video_wait_for_retrace(Pc *pc);
/* Makes the memory behave as the registers now say. */
void video_apply_registers(Pc *pc);
/* NULL, with the run ended, if the host is out of memory. */
uint32_t *video_planes(Pc *pc);
void video_select_bank(Pc *pc, unsigned bank);
/* Where a byte of packed pixels is now to be found. */
uint32_t video_packed_address(const Video *video, uint32_t offset);

static inline uint8_t plane_byte(uint32_t word, unsigned plane)
{
    return (uint8_t)(word >> 8 * plane);
}

/* ---- The picture (picture.c) ---- */

bool video_shows_text(const Video *video);
unsigned video_visible_lines(const VgaRegisters *regs);
bool video_draw(Pc *pc, Surface *surface);

/* ---- Modes (modes.c), colours and fonts ---- */

/* False if there is no such mode. */
bool video_set_mode(Pc *pc, uint8_t mode);
void video_enter_first_mode(Pc *pc);
void video_show_page(Pc *pc, uint8_t page);
void video_shape_cursor(Pc *pc, uint16_t shape);
/* Tells the BIOS's data of a screen of characters. */
void video_set_grid(Pc *pc, unsigned columns, unsigned rows, unsigned glyph_height);
/* Fits as many rows of that height as the text mode has room for. */
void video_set_glyph_height(Pc *pc, unsigned height);

typedef enum {
    COLOURS_CGA,
    COLOURS_EGA,
    COLOURS_MONO,
    COLOURS_256,
} ColourSet;

void video_load_colours(Pc *pc, ColourSet set);
void video_load_rom_font(Pc *pc, unsigned height, unsigned block);
/* The glyphs are there once video_write_rom_fonts has been called. */
FarPointer video_rom_font(unsigned height);
void video_write_rom_fonts(Pc *pc);
uint32_t video_font_offset(unsigned block);

/* ---- The adapter as a whole (adapter.c, vesa.c) ---- */

void video_install_adapter(Pc *pc);
void video_configure(Pc *pc, Registers *regs);
void video_get_display(Pc *pc, Registers *regs);
void video_get_state(Pc *pc, Registers *regs);
/* Int 10h's function 1Ch and VESA's 4F04h. */
void video_save_or_restore(Pc *pc, unsigned request, Registers *regs);
void vesa_claim_ports(Pc *pc);

/* ---- Characters, in any mode (screen.c), and the BIOS's pixels (canvas.c) ---- */

/* One page of characters, as the BIOS data area describes it. */
typedef struct {
    uint8_t page;
    bool is_text;
    uint32_t offset; /* In video memory. */
    uint32_t address;
    unsigned columns;
    unsigned rows;
} Screen;

/* Of cells. */
typedef struct {
    unsigned left, top, width, height;
} Area;

Screen screen_of_page(Pc *pc, uint8_t page);
Screen screen_active(Pc *pc);
Position screen_cursor(Pc *pc, const Screen *screen);
void screen_set_cursor(Pc *pc, const Screen *screen, Position position);
Cell screen_read(Pc *pc, const Screen *screen, Position at);
void screen_fill(Pc *pc, const Screen *screen, Position at, size_t cells, uint8_t character,
                 int attribute);
/* Moves a window's text up, or down if `lines` is negative. Zero lines clear it. */
void screen_scroll(Pc *pc, const Screen *screen, Position top_left, Position bottom_right,
                   int lines, uint8_t attribute);
/* Writes a character or obeys a control, and returns where the next one goes. */
Position screen_type(Pc *pc, const Screen *screen, Position at, uint8_t character, int attribute);
/* On the active page. */
void video_teletype(Pc *pc, const uint8_t *bytes, size_t length, int attribute);

uint32_t canvas_read(Pc *pc, const Screen *screen, unsigned x, unsigned y);
/* Below 256 colours, a colour's top bit asks for an exclusive or. */
void canvas_plot(Pc *pc, const Screen *screen, unsigned x, unsigned y, uint8_t colour);
void canvas_write_glyph(Pc *pc, const Screen *screen, Position at, uint8_t character,
                        uint8_t colour);
uint8_t canvas_read_glyph(Pc *pc, const Screen *screen, Position at);
void canvas_scroll(Pc *pc, const Screen *screen, Area area, int distance, uint8_t colour);

/* ---- ANSI.SYS (ansi.c) ---- */

void ansi_install(Pc *pc);
/* Obeys a byte of a sequence. False if it is text after all, as is the escape before it. */
bool ansi_take(Pc *pc, uint8_t byte);

#endif
