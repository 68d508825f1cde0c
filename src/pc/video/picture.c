/* What the monitor shows, worked out from the registers. A whole frame is drawn at one moment. */
#include "pc/state.h"

#include <stdlib.h>

enum {
    DOTS_PER_BYTE = 8,
};

/* How video memory is scanned. Addresses count words of the planes, or else bytes. */
typedef struct {
    unsigned width;
    unsigned height;
    uint32_t start;
    unsigned pitch;
    unsigned panning;
    unsigned split_row; /* From here on, rows come from address 0. */
} Raster;

bool video_shows_text(const Video *video)
{
    return !(video->regs.attributes.values[ATTRIBUTE_MODE] & ATTRIBUTE_MODE_GRAPHICS);
}

static unsigned with_high_bits(uint8_t low, bool bit_8, bool bit_9)
{
    return low | (unsigned)bit_8 << 8 | (unsigned)bit_9 << 9;
}

unsigned video_visible_lines(const VgaRegisters *regs)
{
    const uint8_t *crtc = regs->crtc.values;
    unsigned last = with_high_bits(crtc[CRTC_LAST_LINE], crtc[CRTC_OVERFLOW] & OVERFLOW_LAST_LINE_8,
                                   crtc[CRTC_OVERFLOW] & OVERFLOW_LAST_LINE_9);
    return (last + 1) >> (crtc[CRTC_ROW_HEIGHT] & ROW_DOUBLE_SCAN ? 1 : 0);
}

static uint16_t crtc_word(const Video *video, unsigned first)
{
    return __builtin_bswap16(load16(&video->regs.crtc.values[first]));
}

static unsigned row_height(const Video *video)
{
    return (video->regs.crtc.values[CRTC_ROW_HEIGHT] & SCAN_LINE_MASK) + 1U;
}

/* In the CRTC's own units: characters across, and rows of them down. */
static Raster crtc_raster(const Video *video, unsigned lines_per_row)
{
    const uint8_t *crtc = video->regs.crtc.values;
    unsigned split =
        with_high_bits(crtc[CRTC_LINE_COMPARE], crtc[CRTC_OVERFLOW] & OVERFLOW_LINE_COMPARE_8,
                       crtc[CRTC_ROW_HEIGHT] & ROW_LINE_COMPARE_9);
    split >>= crtc[CRTC_ROW_HEIGHT] & ROW_DOUBLE_SCAN ? 1 : 0;
    return (Raster){
        .width = crtc[CRTC_LAST_COLUMN] + 1U,
        .height = MAX(video_visible_lines(&video->regs) / lines_per_row, 1),
        .start = crtc_word(video, CRTC_START_ADDRESS),
        .pitch = crtc[CRTC_PITCH] * 2U,
        .panning = video->regs.attributes.values[ATTRIBUTE_PANNING] % DOTS_PER_BYTE,
        .split_row = split / lines_per_row + 1,
    };
}

static uint32_t row_address(const Raster *raster, unsigned row)
{
    return row < raster->split_row ? raster->start + row * raster->pitch
                                   : (row - raster->split_row) * raster->pitch;
}

/* ---- Colours ---- */

static Colour dac_colour(const Dac *dac, unsigned index)
{
    Colour colour = 0;
    for (unsigned i = 0; i < 3; i++) {
        unsigned level = dac->levels[(index & dac->mask) * 3 + i];
        colour = colour << 8 | (uint8_t)(dac->has_8_bits ? level : level << 2 | level >> 4);
    }
    return colour;
}

static void look_up_palette(const Video *video, Colour *colours)
{
    const uint8_t *attributes = video->regs.attributes.values;
    unsigned page = attributes[ATTRIBUTE_COLOUR_PAGE] << 4;
    unsigned own_bits = attributes[ATTRIBUTE_MODE] & ATTRIBUTE_MODE_SMALL_PAGES ? 0x0F : 0x3F;
    for (unsigned i = 0; i < PALETTE_REGISTERS; i++) {
        unsigned entry = attributes[i & attributes[ATTRIBUTE_PLANES]];
        colours[i] = dac_colour(&video->dac, (entry & own_bits) | (page & ~own_bits));
    }
}

/* ---- Text ---- */

static const uint8_t *gather_font(Video *video)
{
    if (video->planes && !video->shown_font)
        video->shown_font = malloc(FONT_BYTES);
    if (!video->shown_font)
        return NULL;
    uint8_t choice = video->regs.sequencer.values[SEQUENCER_FONTS];
    const uint32_t *words = video->planes + video_font_offset((choice & 3) | (choice >> 2 & 4));
    for (size_t i = 0; i < FONT_BYTES; i++)
        video->shown_font[i] = plane_byte(words[i], FONT_PLANE);
    return video->shown_font;
}

static TextCursor find_cursor(const Video *video, const Raster *raster)
{
    const uint8_t *crtc = video->regs.crtc.values;
    unsigned cell = (uint16_t)(crtc_word(video, CRTC_CURSOR_ADDRESS) - raster->start);
    TextCursor cursor = {
        .column = cell % MAX(raster->pitch, 1),
        .row = cell / MAX(raster->pitch, 1),
        .first_line = crtc[CRTC_CURSOR_START] & SCAN_LINE_MASK,
        .last_line = crtc[CRTC_CURSOR_END] & SCAN_LINE_MASK,
    };
    cursor.is_visible = !(crtc[CRTC_CURSOR_START] & CURSOR_OFF) &&
                        cursor.first_line <= MIN(cursor.last_line, row_height(video) - 1) &&
                        cursor.column < raster->width && cursor.row < raster->height;
    return cursor;
}

static bool draw_text(Pc *pc, Surface *surface)
{
    Video *video = &pc->video;
    Raster raster = crtc_raster(video, row_height(video));
    if (!surface_make_text(surface, raster.width, raster.height))
        return false;
    uint8_t mode = video->regs.attributes.values[ATTRIBUTE_MODE];
    bool is_mono = !(video->regs.miscellaneous & MISCELLANEOUS_COLOUR);
    for (unsigned row = 0; row < raster.height; row++)
        memory_read(pc->memory,
                    (is_mono ? MONO_TEXT : COLOUR_TEXT) +
                        row_address(&raster, row) * CELL_BYTES % TEXT_BYTES,
                    surface->cells + row * raster.width, raster.width * sizeof(Cell));
    look_up_palette(video, surface->palette);
    surface->blinks = mode & ATTRIBUTE_MODE_BLINK;
    surface->underlines = mode & ATTRIBUTE_MODE_MONO;
    surface->cursor = find_cursor(video, &raster);
    surface->font = gather_font(video);
    surface->glyph_height = row_height(video);
    if (video->regs.sequencer.values[SEQUENCER_CLOCKING] & CLOCKING_8_DOTS)
        surface->glyph_width = DOTS_PER_BYTE;
    return true;
}

/* ---- Graphics: each kind draws one row ---- */

typedef struct {
    Pc *pc;
    Colour colours[DAC_ENTRIES];
    unsigned width;
    unsigned panning;
} Painter;

typedef void DrawRow(const Painter *painter, uint32_t address, Colour *out);

static void draw_planar_row(const Painter *painter, uint32_t address, Colour *out)
{
    const Video *video = &painter->pc->video;
    uint32_t wrap = (video->vesa.mode ? PLANE_BYTES : WINDOW_BYTES) - 1;
    for (unsigned x = painter->panning; x < painter->width + painter->panning; x++) {
        uint32_t word = video->planes[(address + x / DOTS_PER_BYTE) & wrap];
        /* The product gathers one bit from each byte in its top byte. */
        uint32_t bits = word >> (DOTS_PER_BYTE - 1 - x % DOTS_PER_BYTE) & 0x01010101U;
        *out++ = painter->colours[bits * 0x01020408U >> 24];
    }
}

static void draw_256_colour_row(const Painter *painter, uint32_t address, Colour *out)
{
    const Video *video = &painter->pc->video;
    unsigned stride = video->regs.crtc.values[CRTC_UNDERLINE] & UNDERLINE_DOUBLE_WORDS ? 4 : 1;
    const uint8_t *chained =
        video->window == WINDOW_CHAINED
            ? memory_readable_span(painter->pc->memory, GRAPHICS_WINDOW, WINDOW_BYTES)
            : NULL;
    unsigned first = painter->panning / 2;
    for (unsigned x = first; x < painter->width + first; x++) {
        uint32_t at = (address + x / PLANE_COUNT) * stride % WINDOW_BYTES;
        uint32_t word = chained && at % PLANE_COUNT == 0 ? load32(chained + at) : video->planes[at];
        *out++ = painter->colours[plane_byte(word, x % PLANE_COUNT)];
    }
}

static void draw_cga_row(const Painter *painter, uint32_t address, Colour *out)
{
    bool has_two_bits =
        painter->pc->video.regs.graphics.values[GRAPHICS_MODE] & GRAPHICS_TWO_BIT_PIXELS;
    unsigned bits = has_two_bits ? 2 : 1;
    for (unsigned at = 0; at < painter->width * bits; at += bits) {
        uint8_t byte =
            memory_read8(painter->pc->memory, COLOUR_TEXT + (address + at / 8) % TEXT_BYTES);
        *out++ = painter->colours[(uint8_t)(byte << at % 8) >> (8 - bits)];
    }
}

/* Widens a field of 5 or 6 bits to 8. */
static unsigned level(unsigned pixel, unsigned shift, unsigned bits)
{
    unsigned value = (pixel >> shift & ((1U << bits) - 1)) << (8 - bits);
    return value | value >> bits;
}

static Colour direct_colour(uint32_t pixel, unsigned bits)
{
    if (bits > 16)
        return pixel & 0xFFFFFF;
    unsigned green_bits = bits - 10;
    return level(pixel, 5 + green_bits, 5) << 16 | level(pixel, 5, green_bits) << 8 |
           level(pixel, 0, 5);
}

static void draw_packed_row(const Painter *painter, uint32_t address, Colour *out)
{
    const Video *video = &painter->pc->video;
    unsigned bits = video->canvas.bits;
    unsigned size = (bits + 7) / 8;
    uint8_t bytes[(SURFACE_LONGEST_SIDE + 1) * sizeof(Colour)];
    for (uint32_t done = 0, part; done < painter->width * size; done += part) {
        part = MIN(painter->width * size - done, WINDOW_BYTES - (address + done) % WINDOW_BYTES);
        memory_read(painter->pc->memory, video_packed_address(video, address + done), bytes + done,
                    part);
    }
    store32(bytes + painter->width * size, 0);
    for (unsigned x = 0; x < painter->width; x++)
        out[x] =
            size == 1 ? painter->colours[bytes[x]] : direct_colour(load32(bytes + x * size), bits);
}

static DrawRow *choose_scan(const Video *video, Raster *raster)
{
    const Canvas *canvas = &video->canvas;
    const uint8_t *graphics = video->regs.graphics.values;
    if (video->vesa.mode) {
        *raster = (Raster){canvas->width, canvas->height, video->vesa.start, canvas->pitch, 0,
                           UINT32_MAX};
        return canvas->layout == PIXELS_PLANAR ? draw_planar_row : draw_packed_row;
    }
    bool interleaves = !(video->regs.crtc.values[CRTC_MODE] & CRTC_MODE_ONE_BANK);
    *raster = crtc_raster(video, interleaves ? 1 : row_height(video));
    if (graphics[GRAPHICS_MODE] & GRAPHICS_BYTE_PIXELS) {
        raster->width *= PLANE_COUNT;
        return draw_256_colour_row;
    }
    raster->width *= DOTS_PER_BYTE;
    if (!(graphics[GRAPHICS_MAPPING] & MAPPING_ABOVE_B0000))
        return draw_planar_row;
    raster->start *= 2;
    raster->pitch *= graphics[GRAPHICS_MODE] & GRAPHICS_TWO_BIT_PIXELS ? 2 : 1;
    return draw_cga_row;
}

static bool draw_graphics(Pc *pc, Surface *surface)
{
    const Video *video = &pc->video;
    Raster raster;
    DrawRow *draw_row = choose_scan(video, &raster);
    if (!video_planes(pc) || !surface_make_pixels(surface, raster.width, raster.height))
        return false;
    Painter painter = {.pc = pc, .width = raster.width, .panning = raster.panning};
    for (unsigned i = 0; i < DAC_ENTRIES; i++)
        painter.colours[i] = dac_colour(&video->dac, i);
    if (draw_row == draw_planar_row || draw_row == draw_cga_row)
        look_up_palette(video, painter.colours);

    for (unsigned row = 0; row < raster.height; row++) {
        uint32_t address = row_address(&raster, row);
        if (draw_row == draw_cga_row)
            address = row_address(&raster, row / 2) + row % 2 * CGA_BANK_BYTES;
        if (row == raster.split_row &&
            (video->regs.attributes.values[ATTRIBUTE_MODE] & ATTRIBUTE_MODE_SPLIT_IS_FIXED))
            painter.panning = 0;
        draw_row(&painter, address, surface->pixels + (size_t)row * raster.width);
    }
    return true;
}

bool video_draw(Pc *pc, Surface *surface)
{
    return video_shows_text(&pc->video) ? draw_text(pc, surface) : draw_graphics(pc, surface);
}
