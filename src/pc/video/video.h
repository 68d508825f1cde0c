/* The VGA in its text modes, and its BIOS. The screen is plain guest memory. */
#ifndef EXTDOS_PC_VIDEO_VIDEO_H
#define EXTDOS_PC_VIDEO_VIDEO_H

#include "pc/pc.h"

enum {
    VIDEO_PAGES = 8,
    CRTC_MONO_PORT = 0x3B4,
    CRTC_COLOUR_PORT = 0x3D4,
    CRTC_CURSOR_START = 0x0A,
    CRTC_CURSOR_END = 0x0B,
    CRTC_START_ADDRESS = 0x0C,
    CRTC_CURSOR_ADDRESS = 0x0E,
    ATTRIBUTE_MODE = 0x10,
    ATTRIBUTE_BORDER = 0x11,
    PALETTE_REGISTERS = 16,
    BANK_REGISTERS = 32,
    DAC_BYTES = 256 * 3,

    NORMAL_ATTRIBUTE = 0x07,
    KEEP_ATTRIBUTE = -1,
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
    bool attribute_data_is_next;
    uint8_t miscellaneous;
    uint8_t status_reads;
    uint16_t dac_read_at;
    uint16_t dac_write_at;
    uint8_t dac[DAC_BYTES];
    FarPointer functionality_table;
} Video;

typedef struct {
    uint8_t column;
    uint8_t row;
} Position;

/* One page of text, as the BIOS data area describes it. */
typedef struct {
    uint8_t page;
    uint32_t address;
    unsigned columns;
    unsigned rows;
} Screen;

extern const CallTable video_calls;

void video_install(Pc *pc);
void video_claim_ports(Pc *pc);
/* On the active page. */
void video_teletype(Pc *pc, const uint8_t *bytes, size_t length);

Screen screen_of_page(Pc *pc, uint8_t page);
Screen screen_active(Pc *pc);
uint32_t screen_cell_address(const Screen *screen, Position position);
Position screen_cursor(Pc *pc, const Screen *screen);
void screen_set_cursor(Pc *pc, const Screen *screen, Position position);
void screen_fill(Pc *pc, uint32_t address, size_t cells, uint8_t character, int attribute);
/* Moves a window's text up, or down if `lines` is negative. Zero lines clear it. */
void screen_scroll(Pc *pc, const Screen *screen, Position top_left, Position bottom_right,
                   int lines, uint8_t attribute);
/* Writes a character or obeys a control, and returns where the next one goes. */
Position screen_type(Pc *pc, const Screen *screen, Position at, uint8_t character, int attribute);

#endif
