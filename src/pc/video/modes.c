/* The standard modes: their registers, and what the BIOS records of them. */
#include "pc/state.h"

enum {
    EQUIPMENT_DISPLAY = 3 << 4,
    EQUIPMENT_COLOUR = 2 << 4,
    CONTROL_MONO = 1 << 1,
    DEFAULT_CURSOR_SHAPE = 0x0607,
    CGA_GLYPH_HEIGHT = 8,
};

typedef enum {
    LINES_400,
    LINES_350,
    LINES_480,
} Timing;

/* The CRTC at 80 columns. Each mode then sets its row height, pitch and addressing. */
static const uint8_t timings[][CRTC_REGISTERS] = {
    [LINES_400] = {0x5F, 0x4F, 0x50, 0x82, 0x54, 0x80, 0xBF, 0x1F, [0x10] = 0x9C, 0x8E, 0x8F, 0x28,
                   0x00, 0x96, 0xB9, 0x00, 0xFF},
    [LINES_350] = {0x5F, 0x4F, 0x50, 0x82, 0x54, 0x80, 0xBF, 0x1F, [0x10] = 0x83, 0x85, 0x5D, 0x28,
                   0x00, 0x63, 0xBA, 0x00, 0xFF},
    [LINES_480] = {0x5F, 0x4F, 0x50, 0x82, 0x54, 0x80, 0x0B, 0x3E, [0x10] = 0xEA, 0x8C, 0xDF, 0x28,
                   0x00, 0xE7, 0x04, 0x00, 0xFF},
};
static const uint8_t timing_of_40_columns[] = {0x2D, 0x27, 0x28, 0x90, 0x2B, 0x80};

typedef enum {
    KIND_NONE,
    KIND_TEXT,
    KIND_MONO_TEXT,
    KIND_CGA_4,
    KIND_CGA_2,
    KIND_EGA_200,
    KIND_EGA_MONO,
    KIND_EGA,
    KIND_VGA_2,
    KIND_256,
} ModeKind;

typedef struct {
    PixelLayout layout;
    ColourSet colours;
    uint8_t bits;
    uint8_t map_mask, memory_mode;
    uint8_t underline, crtc_mode;
    uint8_t graphics_mode, mapping;
    uint8_t attributes[ATTRIBUTE_REGISTERS];
} KindOfMode;

// clang-format off
static const KindOfMode kinds[] = {
    [KIND_TEXT] =      {PIXELS_NONE,   COLOURS_EGA,  4, 0x3, 0x02, 0x1F, 0xA3, 0x10, 0x0E,
                        {0, 1, 2, 3, 4, 5, 20, 7, 56, 57, 58, 59, 60, 61, 62, 63, 0x0C, 0, 0xF, 8}},
    [KIND_MONO_TEXT] = {PIXELS_NONE,   COLOURS_MONO, 0, 0x3, 0x02, 0x0F, 0xA3, 0x10, 0x0A,
                        {0, 8, 8, 8, 8, 8, 8, 8, 16, 24, 24, 24, 24, 24, 24, 24, 0x0E, 0, 0xF, 8}},
    [KIND_CGA_4] =     {PIXELS_CGA,    COLOURS_CGA,  2, 0x3, 0x02, 0x00, 0xA2, 0x30, 0x0F,
                        {0, 19, 21, 23, 2, 4, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 0x01, 0, 0x3}},
    [KIND_CGA_2] =     {PIXELS_CGA,    COLOURS_CGA,  1, 0x1, 0x06, 0x00, 0xC2, 0x00, 0x0D,
                        {0, 23, 23, 23, 23, 23, 23, 23, 23, 23, 23, 23, 23, 23, 23, 23, 1, 0, 0x1}},
    [KIND_EGA_200] =   {PIXELS_PLANAR, COLOURS_CGA,  4, 0xF, 0x06, 0x00, 0xE3, 0x00, 0x05,
                        {0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 0x01, 0, 0xF}},
    [KIND_EGA_MONO] =  {PIXELS_PLANAR, COLOURS_MONO, 0, 0xF, 0x06, 0x0F, 0xE3, 0x00, 0x05,
                        {0, 8, 0, 0, 24, 24, 0, 0, 0, 8, 0, 0, 0, 24, 0, 0, 0x0B, 0, 0x5}},
    [KIND_EGA] =       {PIXELS_PLANAR, COLOURS_EGA,  4, 0xF, 0x06, 0x00, 0xE3, 0x00, 0x05,
                        {0, 1, 2, 3, 4, 5, 20, 7, 56, 57, 58, 59, 60, 61, 62, 63, 0x01, 0, 0xF}},
    [KIND_VGA_2] =     {PIXELS_PLANAR, COLOURS_EGA,  1, 0xF, 0x06, 0x00, 0xC3, 0x00, 0x05,
                        {0, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 63, 1, 0, 0x1}},
    [KIND_256] =       {PIXELS_PACKED, COLOURS_256,  8, 0xF, 0x0E, 0x40, 0xA3, 0x40, 0x05,
                        {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0x41, 0, 0xF}},
};
// clang-format on

typedef struct {
    ModeKind kind;
    Timing timing;
    uint8_t columns;
    uint8_t glyph_height;
    uint8_t clocking;
    uint8_t miscellaneous;
    uint8_t row_height; /* The CRTC's register. */
    uint8_t cga_control;
    uint16_t page_bytes;
} Mode;

// clang-format off
static const Mode modes[] = {
    [0x00] = {KIND_TEXT,      LINES_400, 40, 16, 0x08, 0x67, 0x4F, 0x2C, 0x0800},
    [0x01] = {KIND_TEXT,      LINES_400, 40, 16, 0x08, 0x67, 0x4F, 0x28, 0x0800},
    [0x02] = {KIND_TEXT,      LINES_400, 80, 16, 0x00, 0x67, 0x4F, 0x2D, 0x1000},
    [0x03] = {KIND_TEXT,      LINES_400, 80, 16, 0x00, 0x67, 0x4F, 0x29, 0x1000},
    [0x04] = {KIND_CGA_4,     LINES_400, 40,  8, 0x09, 0x63, 0xC1, 0x2A, 0x4000},
    [0x05] = {KIND_CGA_4,     LINES_400, 40,  8, 0x09, 0x63, 0xC1, 0x2E, 0x4000},
    [0x06] = {KIND_CGA_2,     LINES_400, 80,  8, 0x01, 0x63, 0xC1, 0x1E, 0x4000},
    [0x07] = {KIND_MONO_TEXT, LINES_400, 80, 16, 0x00, 0x66, 0x4F, 0x29, 0x1000},
    [0x0D] = {KIND_EGA_200,   LINES_400, 40,  8, 0x09, 0x63, 0xC0, 0x29, 0x2000},
    [0x0E] = {KIND_EGA_200,   LINES_400, 80,  8, 0x01, 0x63, 0xC0, 0x29, 0x4000},
    [0x0F] = {KIND_EGA_MONO,  LINES_350, 80, 14, 0x01, 0xA2, 0x40, 0x29, 0x8000},
    [0x10] = {KIND_EGA,       LINES_350, 80, 14, 0x01, 0xA3, 0x40, 0x29, 0x8000},
    [0x11] = {KIND_VGA_2,     LINES_480, 80, 16, 0x01, 0xE3, 0x40, 0x29, 0xA000},
    [0x12] = {KIND_EGA,       LINES_480, 80, 16, 0x01, 0xE3, 0x40, 0x29, 0xA000},
    [0x13] = {KIND_256,       LINES_400, 40,  8, 0x01, 0x63, 0x41, 0x29, 0x2000},
};
// clang-format on

/* A text mode can be asked to have as few lines as an EGA's or a CGA's. */
static Mode with_chosen_lines(Pc *pc, Mode mode)
{
    uint8_t flags = memory_read8(pc->memory, BDA_VGA_FLAGS);
    if (kinds[mode.kind].layout != PIXELS_NONE || (flags & VGA_400_LINES))
        return mode;
    bool has_200 = (flags & VGA_200_LINES) && mode.kind == KIND_TEXT;
    mode.timing = has_200 ? LINES_400 : LINES_350;
    mode.glyph_height = has_200 ? CGA_GLYPH_HEIGHT : 14;
    mode.row_height =
        (uint8_t)((has_200 ? ROW_DOUBLE_SCAN : 0) | ROW_LINE_COMPARE_9 | (mode.glyph_height - 1));
    mode.clocking |= CLOCKING_8_DOTS;
    return mode;
}

static VgaRegisters registers_of(const Mode *mode)
{
    const KindOfMode *kind = &kinds[mode->kind];
    VgaRegisters regs = {
        .miscellaneous = mode->miscellaneous,
        .sequencer.values = {0x03, mode->clocking, kind->map_mask, 0x00, kind->memory_mode},
        .graphics.values = {[GRAPHICS_MODE] = kind->graphics_mode, kind->mapping, 0x0F, 0xFF},
        .attributes.index = ATTRIBUTE_INDEX_SHOWS_PICTURE,
    };
    memcpy(regs.attributes.values, kind->attributes, ATTRIBUTE_REGISTERS);
    uint8_t *crtc = regs.crtc.values;
    memcpy(crtc, timings[mode->timing], CRTC_REGISTERS);
    if (mode->columns == 40 && mode->kind != KIND_256) {
        memcpy(crtc, timing_of_40_columns, sizeof timing_of_40_columns);
        crtc[CRTC_PITCH] /= 2;
    }
    crtc[CRTC_ROW_HEIGHT] = mode->row_height;
    crtc[CRTC_UNDERLINE] = kind->underline;
    crtc[CRTC_MODE] = kind->crtc_mode;
    return regs;
}

static Canvas canvas_of(const Mode *mode, const VgaRegisters *regs)
{
    const KindOfMode *kind = &kinds[mode->kind];
    bool is_planar = kind->layout == PIXELS_PLANAR;
    return (Canvas){
        .layout = kind->layout,
        .bits = kind->bits,
        .width = mode->columns * 8U,
        .height = video_visible_lines(regs) / (mode->kind == KIND_256 ? 2 : 1),
        .pitch = mode->columns * (is_planar ? 1U : kind->bits),
    };
}

void video_set_grid(Pc *pc, unsigned columns, unsigned rows, unsigned glyph_height)
{
    memory_write16(pc->memory, BDA_COLUMNS, (uint16_t)columns);
    memory_write8(pc->memory, BDA_LAST_ROW, (uint8_t)(rows - 1));
    memory_write16(pc->memory, BDA_CHARACTER_HEIGHT, (uint16_t)glyph_height);
}

void video_set_glyph_height(Pc *pc, unsigned height)
{
    uint8_t *row_height = &pc->video.regs.crtc.values[CRTC_ROW_HEIGHT];
    unsigned rows = MAX(video_visible_lines(&pc->video.regs) / height, 1);
    unsigned columns = memory_read16(pc->memory, BDA_COLUMNS);
    *row_height = (uint8_t)((*row_height & ~SCAN_LINE_MASK) | (height - 1));
    video_set_grid(pc, columns, rows, height);
    memory_write16(pc->memory, BDA_PAGE_BYTES,
                   (uint16_t)round_up(rows * columns * CELL_BYTES, 256));
    video_shape_cursor(pc, DEFAULT_CURSOR_SHAPE);
}

void video_show_page(Pc *pc, uint8_t page)
{
    Screen screen = screen_of_page(pc, page);
    uint16_t start = (uint16_t)(screen.offset / (screen.is_text ? CELL_BYTES : 1));
    memory_write8(pc->memory, BDA_ACTIVE_PAGE, screen.page);
    memory_write16(pc->memory, BDA_PAGE_START, (uint16_t)screen.offset);
    store16(&pc->video.regs.crtc.values[CRTC_START_ADDRESS], __builtin_bswap16(start));
    screen_set_cursor(pc, &screen, screen_cursor(pc, &screen));
}

/* Programs give the lines of a CGA's cell, which the BIOS scales to the font. */
void video_shape_cursor(Pc *pc, uint16_t shape)
{
    unsigned first = shape >> 8;
    unsigned last = shape & UINT8_MAX;
    unsigned height = memory_read8(pc->memory, BDA_CHARACTER_HEIGHT);
    bool emulates = !(memory_read8(pc->memory, BDA_VIDEO_CONTROL) & CONTROL_NO_CURSOR_EMULATION);
    if (emulates && height > CGA_GLYPH_HEIGHT && first <= last && last < CGA_GLYPH_HEIGHT &&
        last > 3) {
        bool is_thin = last - first <= 2;
        unsigned bottom = is_thin ? height - 2 : height - 1;
        first = is_thin ? bottom - (last - first) : first <= 2 ? first : height / 2;
        last = bottom;
    }
    memory_write16(pc->memory, BDA_CURSOR_SHAPE, shape);
    pc->video.regs.crtc.values[CRTC_CURSOR_START] = (uint8_t)first;
    pc->video.regs.crtc.values[CRTC_CURSOR_END] = (uint8_t)last;
}

static void record_mode(Pc *pc, uint8_t number, const Mode *mode)
{
    Memory *memory = pc->memory;
    bool is_mono = !(mode->miscellaneous & MISCELLANEOUS_COLOUR);
    memory_write8(memory, BDA_VIDEO_MODE, number);
    memory_write16(memory, BDA_CRTC_PORT, is_mono ? CRTC_MONO_PORT : CRTC_COLOUR_PORT);
    memory_write16(memory, BDA_PAGE_BYTES, mode->page_bytes);
    memory_write8(memory, BDA_MODE_CONTROL, mode->cga_control);
    memory_write8(memory, BDA_COLOUR_SELECT, mode->kind == KIND_CGA_2 ? 0x3F : 0x30);
    bios_change_bits(pc, BDA_EQUIPMENT, EQUIPMENT_DISPLAY,
                     is_mono ? EQUIPMENT_DISPLAY : EQUIPMENT_COLOUR);
    bios_change_bits(pc, BDA_VIDEO_CONTROL, CONTROL_MONO, is_mono ? CONTROL_MONO : 0);
    memory_fill(memory, BDA_CURSORS, 0, VIDEO_PAGES * sizeof(uint16_t));
    video_set_grid(pc, mode->columns, pc->video.canvas.height / mode->glyph_height,
                   mode->glyph_height);
    video_shape_cursor(pc, DEFAULT_CURSOR_SHAPE);
    video_show_page(pc, 0);
}

static void enter_mode(Pc *pc, uint8_t number)
{
    Video *video = &pc->video;
    Mode mode = with_chosen_lines(pc, modes[number]);
    VgaRegisters regs = registers_of(&mode);
    if (memory_read8(pc->memory, BDA_VGA_FLAGS) & VGA_KEEPS_PALETTE)
        memcpy(regs.attributes.values, video->regs.attributes.values, PALETTE_REGISTERS);
    else
        video_load_colours(pc, kinds[mode.kind].colours);
    video_select_bank(pc, 0);
    video->vesa.mode = 0;
    video->regs = regs;
    video->canvas = canvas_of(&mode, &regs);
    video->attribute_data_is_next = false;
    video_apply_registers(pc);
    record_mode(pc, number, &mode);
    mouse_follow_mode(pc);
    if (video_shows_text(video)) {
        video_load_rom_font(pc, mode.glyph_height, 0);
        return;
    }
    video_write_rom_fonts(pc);
    services_set_vector(pc->services, VECTOR_GLYPHS, video_rom_font(mode.glyph_height));
}

static void clear_text(Pc *pc, size_t bytes)
{
    Screen screen = screen_of_page(pc, 0);
    screen_fill(pc, &screen, (Position){0}, bytes / CELL_BYTES, ' ', PLAIN_ATTRIBUTE);
}

bool video_set_mode(Pc *pc, uint8_t mode)
{
    Video *video = &pc->video;
    uint8_t number = mode & (uint8_t)~MODE_KEEP_MEMORY;
    if (number >= COUNT_OF(modes) || modes[number].kind == KIND_NONE)
        return false;
    bios_change_bits(pc, BDA_VIDEO_CONTROL, MODE_KEEP_MEMORY, mode & MODE_KEEP_MEMORY);
    enter_mode(pc, number);
    if (mode & MODE_KEEP_MEMORY)
        return true;
    if (video->canvas.layout == PIXELS_NONE)
        clear_text(pc, TEXT_BYTES);
    else if (video->canvas.layout == PIXELS_CGA)
        memory_fill(pc->memory, COLOUR_TEXT, 0, TEXT_BYTES);
    else if (video->planes)
        memset(video->planes, 0, WINDOW_BYTES * sizeof *video->planes);
    if (video->window == WINDOW_CHAINED)
        memory_fill(pc->memory, GRAPHICS_WINDOW, 0, WINDOW_BYTES);
    return true;
}

void video_enter_first_mode(Pc *pc)
{
    enter_mode(pc, MODE_COLOUR_80);
    /* Only the first page is cleared, since each one touched costs start-up time. */
    clear_text(pc, PAGE_BYTES);
}
