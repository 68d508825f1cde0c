/* The BIOS's own drawing in graphics modes: pixels, glyphs and scrolling. */
#include "pc/state.h"

enum {
    GLYPH_WIDTH = 8,
    COLOUR_XOR = 0x80,
};

static unsigned pixel_bytes(const Canvas *canvas)
{
    return (canvas->bits + 7) / 8;
}

static uint32_t cga_address(const Canvas *canvas, unsigned x, unsigned y)
{
    return COLOUR_TEXT + y % 2 * CGA_BANK_BYTES + y / 2 * canvas->pitch + x * canvas->bits / 8;
}

static unsigned cga_shift(const Canvas *canvas, unsigned x)
{
    return 8 - canvas->bits - x * canvas->bits % 8;
}

static uint32_t *planar_word(Video *video, const Screen *screen, unsigned x, unsigned y)
{
    return &video->planes[(screen->offset + y * video->canvas.pitch + x / 8) % PLANE_BYTES];
}

static uint32_t packed_address(const Video *video, unsigned x, unsigned y, unsigned byte)
{
    return video_packed_address(video,
                                y * video->canvas.pitch + x * pixel_bytes(&video->canvas) + byte);
}

static bool is_on_canvas(const Video *video, unsigned x, unsigned y)
{
    return video->canvas.layout != PIXELS_NONE && x < video->canvas.width &&
           y < video->canvas.height && (video->planes || video->canvas.layout == PIXELS_CGA);
}

uint32_t canvas_read(Pc *pc, const Screen *screen, unsigned x, unsigned y)
{
    Video *video = &pc->video;
    const Canvas *canvas = &video->canvas;
    if (!is_on_canvas(video, x, y))
        return 0;
    if (canvas->layout == PIXELS_CGA)
        return memory_read8(pc->memory, cga_address(canvas, x, y)) >> cga_shift(canvas, x) &
               ((1U << canvas->bits) - 1);
    uint32_t pixel = 0;
    for (unsigned i = 0; canvas->layout == PIXELS_PLANAR && i < PLANE_COUNT; i++)
        pixel |= (plane_byte(*planar_word(video, screen, x, y), i) >> (7 - x % 8) & 1U) << i;
    for (unsigned i = 0; canvas->layout == PIXELS_PACKED && i < pixel_bytes(canvas); i++)
        pixel |= (uint32_t)memory_read8(pc->memory, packed_address(video, x, y, i)) << 8 * i;
    return pixel;
}

static void write_pixel(Pc *pc, const Screen *screen, unsigned x, unsigned y, uint32_t pixel)
{
    Video *video = &pc->video;
    const Canvas *canvas = &video->canvas;
    if (!is_on_canvas(video, x, y))
        return;
    if (canvas->layout == PIXELS_CGA) {
        uint8_t mask = (uint8_t)(((1U << canvas->bits) - 1) << cga_shift(canvas, x));
        bios_change_bits(pc, cga_address(canvas, x, y), mask,
                         (uint8_t)(pixel << cga_shift(canvas, x)) & mask);
    }
    for (unsigned i = 0; canvas->layout == PIXELS_PLANAR && i < PLANE_COUNT; i++) {
        uint32_t *word = planar_word(video, screen, x, y);
        uint32_t bit = 0x80U >> x % 8 << 8 * i;
        *word = pixel >> i & 1 ? *word | bit : *word & ~bit;
    }
    for (unsigned i = 0; canvas->layout == PIXELS_PACKED && i < pixel_bytes(canvas); i++)
        memory_write8(pc->memory, packed_address(video, x, y, i), (uint8_t)(pixel >> 8 * i));
}

/* With no palette, the BIOS's colours are the standard ones. */
static uint32_t pixel_of(const Canvas *canvas, uint8_t colour)
{
    Colour rgb = standard_colour(colour);
    if (canvas->bits <= 8 || canvas->bits > 16)
        return canvas->bits <= 8 ? colour : rgb;
    unsigned green_bits = canvas->bits - 10;
    return (rgb >> 19 << green_bits | (rgb >> 8 & UINT8_MAX) >> (8 - green_bits)) << 5 |
           (rgb & UINT8_MAX) >> 3;
}

static bool is_xor(const Canvas *canvas, uint8_t colour)
{
    return canvas->bits < 8 && (colour & COLOUR_XOR);
}

void canvas_plot(Pc *pc, const Screen *screen, unsigned x, unsigned y, uint8_t colour)
{
    uint32_t pixel = pixel_of(&pc->video.canvas, colour);
    if (is_xor(&pc->video.canvas, colour))
        pixel ^= canvas_read(pc, screen, x, y);
    write_pixel(pc, screen, x, y, pixel);
}

static unsigned glyph_height(Pc *pc)
{
    return MIN(memory_read8(pc->memory, BDA_CHARACTER_HEIGHT), GLYPH_STRIDE);
}

static uint32_t glyph_address(Pc *pc, uint8_t character)
{
    bool is_high = pc->video.canvas.layout == PIXELS_CGA && character >= GLYPH_COUNT / 2;
    FarPointer font = services_vector(pc->services, is_high ? VECTOR_HIGH_GLYPHS : VECTOR_GLYPHS);
    return far_address(font) + (character - (is_high ? GLYPH_COUNT / 2U : 0)) * glyph_height(pc);
}

void canvas_write_glyph(Pc *pc, const Screen *screen, Position at, uint8_t character,
                        uint8_t colour)
{
    unsigned height = glyph_height(pc);
    uint32_t glyph = glyph_address(pc, character);
    uint8_t paper = is_xor(&pc->video.canvas, colour) ? COLOUR_XOR : 0;
    for (unsigned line = 0; line < height; line++) {
        uint8_t dots = memory_read8(pc->memory, glyph + line);
        for (unsigned dot = 0; dot < GLYPH_WIDTH; dot++)
            canvas_plot(pc, screen, at.column * GLYPH_WIDTH + dot, at.row * height + line,
                        dots << dot & 0x80 ? colour : paper);
    }
}

uint8_t canvas_read_glyph(Pc *pc, const Screen *screen, Position at)
{
    unsigned height = glyph_height(pc);
    uint8_t seen[GLYPH_STRIDE] = {0};
    for (unsigned i = 0; i < height * GLYPH_WIDTH; i++) {
        unsigned line = i / GLYPH_WIDTH;
        bool is_set = canvas_read(pc, screen, at.column * GLYPH_WIDTH + i % GLYPH_WIDTH,
                                  at.row * height + line);
        seen[line] = (uint8_t)(seen[line] << 1 | is_set);
    }
    for (unsigned character = 0; character < GLYPH_COUNT; character++) {
        uint8_t glyph[GLYPH_STRIDE];
        memory_read(pc->memory, glyph_address(pc, (uint8_t)character), glyph, height);
        if (memcmp(glyph, seen, height) == 0)
            return (uint8_t)character;
    }
    return 0;
}

void canvas_scroll(Pc *pc, const Screen *screen, Area area, int distance, uint8_t colour)
{
    unsigned height = glyph_height(pc);
    unsigned lines = area.height * height;
    unsigned kept = lines - (unsigned)MAX(distance, -distance) * height;
    uint32_t blank = pixel_of(&pc->video.canvas, colour);
    for (unsigned i = 0; i < lines; i++) {
        unsigned y = area.top * height + (distance < 0 ? lines - 1 - i : i);
        for (unsigned x = area.left * GLYPH_WIDTH; x < (area.left + area.width) * GLYPH_WIDTH; x++)
            write_pixel(pc, screen, x, y,
                        i < kept ? canvas_read(pc, screen, x, y + distance * height) : blank);
    }
}
