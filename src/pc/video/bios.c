/* Int 10h for the text modes. */
#include "pc/state.h"

enum {
    VECTOR_VIDEO = 0x10,
    VIDEO_ROM_BYTES = 32 * KIB,
    TEXT_CELLS = 16 * KIB,

    MODE_COLOUR_80 = 3,
    MODE_MONO = 7,
    MODE_KEEP_MEMORY = 1 << 7,
    CONTROL_256_KIB = 0x60,
    CONTROL_NO_CURSOR_EMULATION = 1 << 0,
    MODE_CONTROL_BLINK = 1 << 5,
    ATTRIBUTE_MODE_BLINK = 1 << 3,
    EQUIPMENT_DISPLAY = 3 << 4,
    EQUIPMENT_COLOUR = 2 << 4,
    VGA_400_LINES = 1 << 4,
    VGA_200_LINES = 1 << 7,
    VGA_FLAGS_DEFAULT = 0x51,
    SWITCHES_DEFAULT = 0x09,
    DISPLAY_COLOUR_VGA = 0x08,
    DEFAULT_CURSOR_SHAPE = 0x0607,
    DEFAULT_ROWS = 25,

    STRING_MOVES_CURSOR = 1 << 0,
    STRING_HAS_ATTRIBUTES = 1 << 1,
    STATE_BYTES = 64,
};

static Position position_in(uint16_t word)
{
    return (Position){.column = (uint8_t)word, .row = (uint8_t)(word >> 8)};
}

static void change_bits(Pc *pc, uint32_t address, uint8_t mask, uint8_t bits)
{
    memory_write8(pc->memory, address, (memory_read8(pc->memory, address) & ~mask) | bits);
}

/* ---- Modes and fonts ---- */

static unsigned scan_lines(Pc *pc)
{
    uint8_t flags = memory_read8(pc->memory, BDA_VGA_FLAGS);
    if (flags & VGA_400_LINES)
        return 400;
    return flags & VGA_200_LINES ? 200 : 350;
}

static void set_character_height(Pc *pc, unsigned height)
{
    unsigned rows = scan_lines(pc) / height;
    unsigned bytes = rows * memory_read16(pc->memory, BDA_COLUMNS) * 2;
    memory_write8(pc->memory, BDA_LAST_ROW, (uint8_t)(rows - 1));
    memory_write16(pc->memory, BDA_CHARACTER_HEIGHT, (uint16_t)height);
    memory_write16(pc->memory, BDA_PAGE_BYTES, (uint16_t)round_up(bytes, 256));
}

static void show_page(Pc *pc, uint8_t page)
{
    Screen screen = screen_of_page(pc, page);
    uint16_t start = (uint16_t)(screen.address - screen_of_page(pc, 0).address);
    memory_write8(pc->memory, BDA_ACTIVE_PAGE, screen.page);
    memory_write16(pc->memory, BDA_PAGE_START, start);
    store16(&pc->video.crtc.values[CRTC_START_ADDRESS], __builtin_bswap16(start / 2));
    screen_set_cursor(pc, &screen, screen_cursor(pc, &screen));
}

static void shape_cursor(Pc *pc, uint16_t shape)
{
    memory_write16(pc->memory, BDA_CURSOR_SHAPE, shape);
    store16(&pc->video.crtc.values[CRTC_CURSOR_START], __builtin_bswap16(shape));
}

static void enter_mode(Pc *pc, uint8_t mode, size_t cells_to_clear)
{
    static const uint8_t attributes[] = {0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x14,
                                         0x07, 0x38, 0x39, 0x3A, 0x3B, 0x3C, 0x3D,
                                         0x3E, 0x3F, 0x0C, 0x00, 0x0F, 0x08};
    Memory *memory = pc->memory;
    bool is_mono = mode == MODE_MONO;
    memcpy(pc->video.attributes.values, attributes, sizeof attributes);
    pc->video.miscellaneous = is_mono ? 0x66 : 0x67;
    memory_write8(memory, BDA_VIDEO_MODE, mode);
    memory_write16(memory, BDA_COLUMNS, mode < 2 ? 40 : 80);
    memory_write16(memory, BDA_CRTC_PORT, is_mono ? CRTC_MONO_PORT : CRTC_COLOUR_PORT);
    memory_write8(memory, BDA_MODE_CONTROL, mode < 2 ? 0x28 : 0x29);
    memory_write8(memory, BDA_COLOUR_SELECT, 0x30);
    change_bits(pc, BDA_EQUIPMENT, EQUIPMENT_DISPLAY,
                is_mono ? EQUIPMENT_DISPLAY : EQUIPMENT_COLOUR);
    memory_fill(memory, BDA_CURSORS, 0, VIDEO_PAGES * sizeof(uint16_t));
    set_character_height(pc, scan_lines(pc) / DEFAULT_ROWS);
    shape_cursor(pc, DEFAULT_CURSOR_SHAPE);
    show_page(pc, 0);
    screen_fill(pc, screen_of_page(pc, 0).address, cells_to_clear, ' ', NORMAL_ATTRIBUTE);
}

static void set_mode(Pc *pc, Registers *regs)
{
    uint8_t mode = regs->al & (uint8_t)~MODE_KEEP_MEMORY;
    if (mode > MODE_COLOUR_80 && mode != MODE_MONO) {
        call_unknown(pc->services, video_calls.service, regs);
        return;
    }
    change_bits(pc, BDA_VIDEO_CONTROL, MODE_KEEP_MEMORY, regs->al & MODE_KEEP_MEMORY);
    enter_mode(pc, mode, regs->al & MODE_KEEP_MEMORY ? 0 : TEXT_CELLS);
}

static void get_mode(Pc *pc, Registers *regs)
{
    regs->al = memory_read8(pc->memory, BDA_VIDEO_MODE);
    regs->al |= memory_read8(pc->memory, BDA_VIDEO_CONTROL) & MODE_KEEP_MEMORY;
    regs->ah = memory_read8(pc->memory, BDA_COLUMNS);
    regs->bh = memory_read8(pc->memory, BDA_ACTIVE_PAGE);
}

static void use_rom_font(Pc *pc, Registers *regs)
{
    static const uint8_t heights[] = {[1] = 14, [2] = 8, [4] = 16};
    set_character_height(pc, heights[regs->al & 0xF]);
}

static void get_font_information(Pc *pc, Registers *regs)
{
    regs->cx = memory_read16(pc->memory, BDA_CHARACTER_HEIGHT);
    regs->dl = memory_read8(pc->memory, BDA_LAST_ROW);
    regs->es = PC_VIDEO_ROM_SEGMENT;
    regs->bp = PAGE_BYTES;
}

/* ---- Cursor and text ---- */

static void set_cursor_shape(Pc *pc, Registers *regs)
{
    shape_cursor(pc, regs->cx);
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
    show_page(pc, regs->al);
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

static uint32_t cursor_cell(Pc *pc, uint8_t page)
{
    Screen screen = screen_of_page(pc, page);
    return screen_cell_address(&screen, screen_cursor(pc, &screen));
}

static void read_cell(Pc *pc, Registers *regs)
{
    regs->ax = memory_read16(pc->memory, cursor_cell(pc, regs->bh));
}

static void write_cells(Pc *pc, Registers *regs)
{
    screen_fill(pc, cursor_cell(pc, regs->bh), regs->cx, regs->al, regs->bl);
}

static void write_characters(Pc *pc, Registers *regs)
{
    screen_fill(pc, cursor_cell(pc, regs->bh), regs->cx, regs->al, KEEP_ATTRIBUTE);
}

static void write_teletype(Pc *pc, Registers *regs)
{
    video_teletype(pc, &regs->al, 1);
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

/* ---- Colours ---- */

static void set_border(Pc *pc, Registers *regs)
{
    if (regs->bh == 0)
        pc->video.attributes.values[ATTRIBUTE_BORDER] = regs->bl;
}

static void set_palette_register(Pc *pc, Registers *regs)
{
    pc->video.attributes.values[regs->al ? ATTRIBUTE_BORDER : regs->bl % BANK_REGISTERS] = regs->bh;
}

static void get_palette_register(Pc *pc, Registers *regs)
{
    bool is_border = regs->al == 0x08;
    regs->bh =
        pc->video.attributes.values[is_border ? ATTRIBUTE_BORDER : regs->bl % BANK_REGISTERS];
}

static void set_palette(Pc *pc, Registers *regs)
{
    uint8_t *values = pc->video.attributes.values;
    uint32_t address = real_address(regs->es, regs->dx);
    memory_read(pc->memory, address, values, PALETTE_REGISTERS);
    values[ATTRIBUTE_BORDER] = memory_read8(pc->memory, address + PALETTE_REGISTERS);
}

static void get_palette(Pc *pc, Registers *regs)
{
    const uint8_t *values = pc->video.attributes.values;
    uint32_t address = real_address(regs->es, regs->dx);
    memory_write(pc->memory, address, values, PALETTE_REGISTERS);
    memory_write8(pc->memory, address + PALETTE_REGISTERS, values[ATTRIBUTE_BORDER]);
}

static void set_blinking(Pc *pc, Registers *regs)
{
    uint8_t *mode = &pc->video.attributes.values[ATTRIBUTE_MODE];
    *mode = (uint8_t)((*mode & ~ATTRIBUTE_MODE_BLINK) | (regs->bl ? ATTRIBUTE_MODE_BLINK : 0));
    change_bits(pc, BDA_MODE_CONTROL, MODE_CONTROL_BLINK, regs->bl ? MODE_CONTROL_BLINK : 0);
}

/* ---- What the adapter is ---- */

static void configure(Pc *pc, Registers *regs)
{
    enum { GET_INFORMATION = 0x10, SELECT_SCAN_LINES = 0x30, EMULATE_CURSOR = 0x34 };
    static const uint8_t line_flags[] = {VGA_200_LINES, 0, VGA_400_LINES};
    if (regs->bl == GET_INFORMATION) {
        regs->bh = memory_read8(pc->memory, BDA_VIDEO_MODE) == MODE_MONO;
        regs->bl = CONTROL_256_KIB >> 5;
        regs->cx = SWITCHES_DEFAULT;
    } else if (regs->bl == SELECT_SCAN_LINES && regs->al < COUNT_OF(line_flags)) {
        change_bits(pc, BDA_VGA_FLAGS, VGA_200_LINES | VGA_400_LINES, line_flags[regs->al]);
        regs->al = regs->ah;
    } else if (regs->bl == EMULATE_CURSOR) {
        change_bits(pc, BDA_VIDEO_CONTROL, CONTROL_NO_CURSOR_EMULATION, regs->al != 0);
        regs->al = regs->ah;
    } else {
        call_unknown(pc->services, video_calls.service, regs);
    }
}

static void get_display(Pc *pc, Registers *regs)
{
    (void)pc;
    regs->al = regs->ah;
    regs->bx = DISPLAY_COLOUR_VGA;
}

static void get_state(Pc *pc, Registers *regs)
{
    enum { COPY = 4, ROWS = 0x22, HEIGHT, DISPLAY = 0x25, COLOURS = 0x27, PAGES = 0x29, LINES };
    enum { MEMORY_SIZE = 0x31 };
    uint8_t state[STATE_BYTES] = {0};
    memcpy(state, &pc->video.functionality_table, sizeof(FarPointer));
    memory_read(pc->memory, BDA_VIDEO_MODE, state + COPY, ROWS - COPY);
    state[ROWS] = (uint8_t)screen_active(pc).rows;
    state[HEIGHT] = memory_read8(pc->memory, BDA_CHARACTER_HEIGHT);
    state[DISPLAY] = DISPLAY_COLOUR_VGA;
    state[COLOURS] = state[COPY] == MODE_MONO ? 0 : PALETTE_REGISTERS;
    state[PAGES] = VIDEO_PAGES;
    state[LINES] = (uint8_t)((scan_lines(pc) > 200) + (scan_lines(pc) > 350));
    state[MEMORY_SIZE] = CONTROL_256_KIB >> 5;
    memory_write(pc->memory, real_address(regs->es, regs->di), state, sizeof state);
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
    {{AH(0x0A), "write characters", "character=al page=bh count=cx"}, write_characters},
    {{AH(0x0B), "set border", "what=bh colour=bl"}, set_border},
    {{AH(0x0E), "teletype", "character=al"}, write_teletype},
    {{AH(0x0F), "get mode", "-> mode=al columns=ah page=bh"}, get_mode},
    {{AX(0x1000), "set palette register", "register=bl colour=bh"}, set_palette_register},
    {{AX(0x1001), "set border register", "colour=bh"}, set_palette_register},
    {{AX(0x1002), "set palette", "colours=es:dx:in[17]"}, set_palette},
    {{AX(0x1003), "set blinking", "blinks=bl"}, set_blinking},
    {{AX(0x1007), "get palette register", "register=bl -> colour=bh"}, get_palette_register},
    {{AX(0x1008), "get border register", "-> colour=bh"}, get_palette_register},
    {{AX(0x1009), "get palette", "colours=es:dx:out[17]"}, get_palette},
    {{AX(0x1111), "use 8x14 font", ""}, use_rom_font},
    {{AX(0x1112), "use 8x8 font", ""}, use_rom_font},
    {{AX(0x1114), "use 8x16 font", ""}, use_rom_font},
    {{AX(0x1130), "get font", "which=bh -> font=es:bp:ptr height=cx last_row=dl"},
     get_font_information},
    {{AH(0x12), "configure", "what=bl value=al"}, configure},
    {{AH(0x13), "write string", "mode=al page=bh attribute=bl at=dx text=es:bp:in[cx]"},
     write_string},
    {{AX(0x1A00), "get display", "-> active=bl"}, get_display},
    {{AH(0x1B), "get state", "state=es:di:out[64]"}, get_state},
};

const CallTable video_calls = CALL_TABLE("video", "Video (Int 10h)", functions);

static bool serve_video(void *owner, Registers *regs)
{
    return bios_dispatch(owner, &video_calls, regs);
}

void video_install(Pc *pc)
{
    static const uint8_t rom_header[] = {0x55, 0xAA, VIDEO_ROM_BYTES / 512};
    /* Modes 0 to 3 and 7, at 200, 350 and 400 lines. */
    static const uint8_t functionality[16] = {0x8F, [7] = 0x07};
    uint32_t rom = real_address(PC_VIDEO_ROM_SEGMENT, 0);
    memory_write_rom(pc->memory, rom, rom_header, sizeof rom_header);
    memory_set_kind(pc->memory, rom, VIDEO_ROM_BYTES, PAGE_ROM);
    pc->video.functionality_table =
        services_add_rom(pc->services, functionality, sizeof functionality);

    memory_write8(pc->memory, BDA_VIDEO_CONTROL, CONTROL_256_KIB);
    memory_write8(pc->memory, BDA_VIDEO_SWITCHES, SWITCHES_DEFAULT);
    memory_write8(pc->memory, BDA_VGA_FLAGS, VGA_FLAGS_DEFAULT);
    /* Only the first page is cleared, since each one touched costs start-up time. */
    enter_mode(pc, MODE_COLOUR_80, PAGE_BYTES / 2);
    video_claim_ports(pc);
    services_on_interrupt(pc->services, VECTOR_VIDEO, serve_video, pc);
}
