/* The ROM's fonts, which are built when first wanted, and Int 10h's function 11h. */
#include "pc/state.h"

enum {
    ROM_FONTS_OFFSET = 0x1000,
    /* The lists of glyphs to replace in 9-dot modes, which are empty. */
    NO_ALTERNATES_OFFSET = ROM_FONTS_OFFSET - 1,
    PC_BIOS_FONT = 0xFFA6E,
    HALF_FONT_BYTES = GLYPH_COUNT / 2 * 8,
    RECALCULATES = 0x10,
};

FarPointer video_rom_font(unsigned height)
{
    unsigned rows_before = height == 8 ? 0 : height == 14 ? 8 : 8 + 14;
    return far_pointer(PC_VIDEO_ROM_SEGMENT,
                       (uint16_t)(ROM_FONTS_OFFSET + rows_before * GLYPH_COUNT));
}

void video_write_rom_fonts(Pc *pc)
{
    static const unsigned heights[] = {16, 14, 8};
    if (pc->video.has_rom_fonts)
        return;
    pc->video.has_rom_fonts = true;
    uint8_t glyphs[FONT_BYTES];
    for (size_t i = 0; i < COUNT_OF(heights); i++) {
        font_build(console_codepage(pc->console), heights[i], heights[i], glyphs);
        memory_write_rom(pc->memory, far_address(video_rom_font(heights[i])), glyphs,
                         GLYPH_COUNT * heights[i]);
    }
    memory_write_rom(pc->memory, PC_BIOS_FONT, glyphs, HALF_FONT_BYTES);
}

uint32_t video_font_offset(unsigned block)
{
    return (block % 4 * 2 + block / 4 % 2) * FONT_BYTES;
}

static void load_glyphs(Pc *pc, uint32_t address, unsigned height, unsigned block, unsigned first,
                        unsigned count)
{
    uint8_t *planes = (uint8_t *)video_planes(pc);
    for (unsigned glyph = first; planes && glyph < MIN(first + count, GLYPH_COUNT); glyph++) {
        uint32_t at = video_font_offset(block) + glyph * GLYPH_STRIDE;
        for (unsigned line = 0; line < height; line++)
            planes[(at + line) * PLANE_COUNT + FONT_PLANE] = memory_read8(pc->memory, address++);
    }
}

void video_load_rom_font(Pc *pc, unsigned height, unsigned block)
{
    if (!pc->video.planes && block == 0) {
        pc->video.pending_font_height = height;
        return;
    }
    video_write_rom_fonts(pc);
    load_glyphs(pc, far_address(video_rom_font(height)), height, block, 0, GLYPH_COUNT);
}

static void use_own_font(Pc *pc, Registers *regs)
{
    if (regs->bh == 0 || regs->bh > GLYPH_STRIDE || !video_shows_text(&pc->video))
        return;
    load_glyphs(pc, real_address(regs->es, regs->bp), regs->bh, regs->bl, regs->dx, regs->cx);
    if (regs->al & RECALCULATES)
        video_set_glyph_height(pc, regs->bh);
}

static void use_rom_font(Pc *pc, Registers *regs)
{
    static const uint8_t heights[] = {[1] = 14, [2] = 8, [4] = 16};
    if (!video_shows_text(&pc->video))
        return;
    video_load_rom_font(pc, heights[regs->al & 0xF], regs->bl);
    if (regs->al & RECALCULATES)
        video_set_glyph_height(pc, heights[regs->al & 0xF]);
}

static void select_fonts(Pc *pc, Registers *regs)
{
    pc->video.regs.sequencer.values[SEQUENCER_FONTS] = regs->bl;
}

static void set_high_glyphs(Pc *pc, Registers *regs)
{
    services_set_vector(pc->services, VECTOR_HIGH_GLYPHS, far_pointer(regs->es, regs->bp));
}

static void set_graphics_font(Pc *pc, const Registers *regs, FarPointer font, unsigned height)
{
    const uint8_t rows[] = {regs->dl, 14, 25, 43};
    services_set_vector(pc->services, VECTOR_GLYPHS, font);
    video_set_grid(pc, memory_read16(pc->memory, BDA_COLUMNS),
                   regs->bl < sizeof rows ? rows[regs->bl] : 25, height);
}

static void draw_with_own_font(Pc *pc, Registers *regs)
{
    set_graphics_font(pc, regs, far_pointer(regs->es, regs->bp), regs->cx);
}

static void draw_with_rom_font(Pc *pc, Registers *regs)
{
    static const uint8_t heights[] = {[2] = 14, [3] = 8, [4] = 16};
    unsigned height = heights[regs->al & 0xF];
    video_write_rom_fonts(pc);
    set_graphics_font(pc, regs, video_rom_font(height), height);
}

static void get_font(Pc *pc, Registers *regs)
{
    enum { FIRST_ROM_FONT = 2 };
    FarPointer small = video_rom_font(8);
    FarPointer none = far_pointer(PC_VIDEO_ROM_SEGMENT, NO_ALTERNATES_OFFSET);
    const FarPointer fonts[] = {
        services_vector(pc->services, VECTOR_HIGH_GLYPHS),
        services_vector(pc->services, VECTOR_GLYPHS),
        video_rom_font(14),
        small,
        far_pointer(small.segment, small.offset + HALF_FONT_BYTES),
        none,
        video_rom_font(16),
        none,
    };
    /* Most callers want only the count of rows. */
    if (regs->bh >= FIRST_ROM_FONT)
        video_write_rom_fonts(pc);
    regs->es = fonts[regs->bh % COUNT_OF(fonts)].segment;
    regs->bp = fonts[regs->bh % COUNT_OF(fonts)].offset;
    regs->cx = memory_read16(pc->memory, BDA_CHARACTER_HEIGHT);
    regs->dl = memory_read8(pc->memory, BDA_LAST_ROW);
}

#define OWN_FONT "height=bh block=bl first=dx count=cx glyphs=es:bp:in[4096]"

static const BiosFunction functions[] = {
    {{AX(0x1100), "load font", OWN_FONT}, use_own_font},
    {{AX(0x1101), "load 8x14 font", "block=bl"}, use_rom_font},
    {{AX(0x1102), "load 8x8 font", "block=bl"}, use_rom_font},
    {{AX(0x1103), "select fonts", "blocks=bl"}, select_fonts},
    {{AX(0x1104), "load 8x16 font", "block=bl"}, use_rom_font},
    {{AX(0x1110), "use font", OWN_FONT}, use_own_font},
    {{AX(0x1111), "use 8x14 font", "block=bl"}, use_rom_font},
    {{AX(0x1112), "use 8x8 font", "block=bl"}, use_rom_font},
    {{AX(0x1114), "use 8x16 font", "block=bl"}, use_rom_font},
    {{AX(0x1120), "set high glyphs", "glyphs=es:bp:ptr"}, set_high_glyphs},
    {{AX(0x1121), "draw with font", "height=cx rows=bl glyphs=es:bp:ptr"}, draw_with_own_font},
    {{AX(0x1122), "draw with 8x14 font", "rows=bl"}, draw_with_rom_font},
    {{AX(0x1123), "draw with 8x8 font", "rows=bl"}, draw_with_rom_font},
    {{AX(0x1124), "draw with 8x16 font", "rows=bl"}, draw_with_rom_font},
    {{AX(0x1130), "get font", "which=bh -> font=es:bp:ptr height=cx last_row=dl"}, get_font},
};

const CallTable font_calls = CALL_TABLE("video", "Video fonts (Int 10h)", functions);
