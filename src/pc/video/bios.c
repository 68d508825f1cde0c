/* Int 10h: its dispatch, and its functions for modes, the cursor, characters and pixels. */
#include "pc/state.h"

#include <stdlib.h>

enum {
    STRING_MOVES_CURSOR = 1 << 0,
    STRING_HAS_ATTRIBUTES = 1 << 1,
};

static Position position_in(uint16_t word)
{
    return (Position){.column = (uint8_t)word, .row = (uint8_t)(word >> 8)};
}

static void set_mode(Pc *pc, Registers *regs)
{
    if (!video_set_mode(pc, regs->al))
        call_unknown(pc->services, video_calls.service, regs);
}

static void get_mode(Pc *pc, Registers *regs)
{
    regs->al = memory_read8(pc->memory, BDA_VIDEO_MODE);
    regs->al |= memory_read8(pc->memory, BDA_VIDEO_CONTROL) & MODE_KEEP_MEMORY;
    regs->ah = memory_read8(pc->memory, BDA_COLUMNS);
    regs->bh = memory_read8(pc->memory, BDA_ACTIVE_PAGE);
}

/* ---- Cursor and text ---- */

static void set_cursor_shape(Pc *pc, Registers *regs)
{
    video_shape_cursor(pc, regs->cx);
}

static void set_cursor(Pc *pc, Registers *regs)
{
    Screen screen = screen_of_page(pc, regs->bh);
    screen_set_cursor(pc, &screen, position_in(regs->dx));
}

static void get_cursor(Pc *pc, Registers *regs)
{
    regs->dx = memory_read16(pc->memory, BDA_CURSORS + regs->bh % VIDEO_PAGES * 2U);
    regs->cx = memory_read16(pc->memory, BDA_CURSOR_SHAPE);
}

static void read_light_pen(Pc *pc, Registers *regs)
{
    (void)pc;
    regs->ah = 0;
}

static void select_page(Pc *pc, Registers *regs)
{
    video_show_page(pc, regs->al);
}

static void scroll(Pc *pc, const Registers *regs, int lines)
{
    Screen screen = screen_active(pc);
    screen_scroll(pc, &screen, position_in(regs->cx), position_in(regs->dx), lines, regs->bh);
}

static void scroll_up(Pc *pc, Registers *regs)
{
    scroll(pc, regs, regs->al);
}

static void scroll_down(Pc *pc, Registers *regs)
{
    scroll(pc, regs, -regs->al);
}

static void read_cell(Pc *pc, Registers *regs)
{
    Screen screen = screen_of_page(pc, regs->bh);
    Cell cell = screen_read(pc, &screen, screen_cursor(pc, &screen));
    regs->al = cell.character;
    regs->ah = cell.attribute;
}

static void write_cells(Pc *pc, Registers *regs)
{
    const uint8_t write_characters = 0x0A;
    Screen screen = screen_of_page(pc, regs->bh);
    bool keeps_attribute = regs->ah == write_characters && screen.is_text;
    screen_fill(pc, &screen, screen_cursor(pc, &screen), regs->cx, regs->al,
                keeps_attribute ? KEEP_ATTRIBUTE : regs->bl);
}

static void write_teletype(Pc *pc, Registers *regs)
{
    video_teletype(pc, &regs->al, 1, video_shows_text(&pc->video) ? KEEP_ATTRIBUTE : regs->bl);
    pc_emit_teletype(pc, &regs->al, 1);
}

static void write_string(Pc *pc, Registers *regs)
{
    Screen screen = screen_of_page(pc, regs->bh);
    Position at = position_in(regs->dx);
    uint16_t offset = regs->bp;
    for (unsigned i = 0; i < regs->cx; i++) {
        uint8_t character = memory_read8(pc->memory, real_address(regs->es, offset++));
        uint8_t attribute = regs->bl;
        if (regs->al & STRING_HAS_ATTRIBUTES)
            attribute = memory_read8(pc->memory, real_address(regs->es, offset++));
        at = screen_type(pc, &screen, at, character, attribute);
        pc_emit_teletype(pc, &character, 1);
    }
    if (regs->al & STRING_MOVES_CURSOR)
        screen_set_cursor(pc, &screen, at);
}

/* ---- Graphics ---- */

/* The CGA's background and its two palettes, by way of the VGA's. */
static void set_cga_colours(Pc *pc, Registers *regs)
{
    enum { BACKGROUND_BITS = 0x1F, IS_BRIGHT = 0x10, SECOND_PALETTE = 0x20, CGA_COLOURS = 4 };
    uint8_t *palette = pc->video.regs.attributes.values;
    if (regs->bh == 0) {
        bios_change_bits(pc, BDA_COLOUR_SELECT, BACKGROUND_BITS, regs->bl & BACKGROUND_BITS);
        palette[ATTRIBUTE_BORDER] = (regs->bl & 7) | (regs->bl & 8 ? IS_BRIGHT : 0);
        if (!video_shows_text(&pc->video))
            palette[0] = palette[ATTRIBUTE_BORDER];
    } else {
        bios_change_bits(pc, BDA_COLOUR_SELECT, SECOND_PALETTE, regs->bl & 1 ? SECOND_PALETTE : 0);
    }
    uint8_t choice = memory_read8(pc->memory, BDA_COLOUR_SELECT);
    for (unsigned i = 1; pc->video.canvas.bits == 2 && i < CGA_COLOURS; i++)
        palette[i] = (uint8_t)(2 * i | (choice & SECOND_PALETTE ? 1 : 0) | (choice & IS_BRIGHT));
}

static void write_pixel(Pc *pc, Registers *regs)
{
    Screen screen = screen_of_page(pc, regs->bh);
    canvas_plot(pc, &screen, regs->cx, regs->dx, regs->al);
}

static void read_pixel(Pc *pc, Registers *regs)
{
    Screen screen = screen_of_page(pc, regs->bh);
    regs->al = (uint8_t)canvas_read(pc, &screen, regs->cx, regs->dx);
}

static void save_or_restore(Pc *pc, Registers *regs)
{
    video_save_or_restore(pc, regs->al, regs);
    regs->al = regs->ah;
}

static const BiosFunction functions[] = {
    {{AH(0x00), "set mode", "mode=al"}, set_mode},
    {{AH(0x01), "set cursor shape", "start=ch end=cl"}, set_cursor_shape},
    {{AH(0x02), "set cursor", "page=bh row=dh column=dl"}, set_cursor},
    {{AH(0x03), "get cursor", "page=bh -> row=dh column=dl shape=cx"}, get_cursor},
    {{AH(0x04), "read light pen", "-> triggered=ah"}, read_light_pen},
    {{AH(0x05), "select page", "page=al"}, select_page},
    {{AH(0x06), "scroll up", "lines=al attribute=bh from=cx to=dx"}, scroll_up},
    {{AH(0x07), "scroll down", "lines=al attribute=bh from=cx to=dx"}, scroll_down},
    {{AH(0x08), "read cell", "page=bh -> character=al attribute=ah"}, read_cell},
    {{AH(0x09), "write cells", "character=al page=bh attribute=bl count=cx"}, write_cells},
    {{AH(0x0A), "write characters", "character=al page=bh count=cx"}, write_cells},
    {{AH(0x0B), "set CGA colours", "what=bh colour=bl"}, set_cga_colours},
    {{AH(0x0C), "write pixel", "colour=al page=bh x=cx y=dx"}, write_pixel},
    {{AH(0x0D), "read pixel", "page=bh x=cx y=dx -> colour=al"}, read_pixel},
    {{AH(0x0E), "teletype", "character=al"}, write_teletype},
    {{AH(0x0F), "get mode", "-> mode=al columns=ah page=bh"}, get_mode},
    {{AH(0x12), "configure", "what=bl value=al"}, video_configure},
    {{AH(0x13), "write string", "mode=al page=bh attribute=bl at=dx text=es:bp:in[cx]"},
     write_string},
    {{AX(0x1A00), "get display", "-> active=bl"}, video_get_display},
    {{AH(0x1B), "get state", "state=es:di:out[64]"}, video_get_state},
    {{AX(0x1C00), "get size of saved state", "parts=cx -> blocks=bx"}, save_or_restore},
    {{AX(0x1C01), "save state", "parts=cx state=es:bx:out[960]"}, save_or_restore},
    {{AX(0x1C02), "restore state", "parts=cx state=es:bx:in[960]"}, save_or_restore},
};

const CallTable video_calls = CALL_TABLE("video", "Video (Int 10h)", functions);

static bool serve_video(void *owner, Registers *regs)
{
    return bios_dispatch(owner, pc_calls_of_vector(VECTOR_VIDEO, regs->ax), regs);
}

void video_install(Pc *pc)
{
    video_install_adapter(pc);
    video_enter_first_mode(pc);
    video_claim_ports(pc);
    vesa_claim_ports(pc);
    ansi_install(pc);
    services_on_interrupt(pc->services, VECTOR_VIDEO, serve_video, pc);
}

void video_destroy(Pc *pc)
{
    free(pc->video.planes);
    free(pc->video.shown_font);
}
