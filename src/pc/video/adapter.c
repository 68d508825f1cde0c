/* What Int 10h tells of the adapter and its state, and the choices that outlast a mode. */
#include "pc/state.h"

enum {
    CONTROL_256_KIB = 0x60,
    SWITCHES_DEFAULT = 0x09,
    VGA_FLAGS_DEFAULT = 0x51,
    DISPLAY_COLOUR_VGA = 0x08,
    VIDEO_ROM_BYTES = 32 * KIB,
    FIRST_DATA_BYTES = BDA_RESUME_POINTER - BDA_VIDEO_MODE,
    LATER_DATA_BYTES = BDA_VGA_FLAGS + 1 - BDA_LAST_ROW,
};

void video_configure(Pc *pc, Registers *regs)
{
    enum { GET_INFORMATION = 0x10, OWN_PRINT_SCREEN = 0x20, SELECT_LINES = 0x30, LOAD_PALETTE };
    enum { ENABLE_MEMORY = 0x32, SUM_TO_GREY, EMULATE_CURSOR, REFRESH = 0x36 };
    static const uint8_t line_flags[] = {VGA_200_LINES, 0, VGA_400_LINES};
    bool is_off = regs->al != 0;
    if (regs->bl == GET_INFORMATION) {
        regs->bh = !(pc->video.regs.miscellaneous & MISCELLANEOUS_COLOUR);
        regs->bl = CONTROL_256_KIB >> 5;
        regs->cx = SWITCHES_DEFAULT;
        return;
    }
    if (regs->bl == SELECT_LINES && regs->al < COUNT_OF(line_flags)) {
        bios_change_bits(pc, BDA_VGA_FLAGS, VGA_200_LINES | VGA_400_LINES, line_flags[regs->al]);
    } else if (regs->bl == LOAD_PALETTE) {
        bios_change_bits(pc, BDA_VGA_FLAGS, VGA_KEEPS_PALETTE, is_off ? VGA_KEEPS_PALETTE : 0);
    } else if (regs->bl == SUM_TO_GREY) {
        bios_change_bits(pc, BDA_VGA_FLAGS, VGA_SUMS_TO_GREY, is_off ? 0 : VGA_SUMS_TO_GREY);
    } else if (regs->bl == EMULATE_CURSOR) {
        bios_change_bits(pc, BDA_VIDEO_CONTROL, CONTROL_NO_CURSOR_EMULATION, is_off);
    } else if (is_off || (regs->bl != ENABLE_MEMORY && regs->bl != REFRESH)) {
        /* Those two are always on. */
        if (regs->bl != OWN_PRINT_SCREEN)
            call_unknown(pc->services, video_calls.service, regs);
        return;
    }
    regs->al = regs->ah;
}

void video_get_display(Pc *pc, Registers *regs)
{
    (void)pc;
    regs->al = regs->ah;
    regs->bx = DISPLAY_COLOUR_VGA;
}

void video_get_state(Pc *pc, Registers *regs)
{
    enum { COPY = 4, ROWS = 0x22, HEIGHT, DISPLAY = 0x25, COLOURS = 0x27, PAGES = 0x29, LINES };
    enum { FLAGS = 0x2D, MEMORY_SIZE = 0x31, STATE_BYTES = 64 };
    enum { FLAG_ALL_MODES = 1 << 0, FLAG_EMULATES_CURSOR = 1 << 4 };
    Memory *memory = pc->memory;
    const Canvas *canvas = &pc->video.canvas;
    unsigned page_bytes = MAX(memory_read16(memory, BDA_PAGE_BYTES), 1);
    unsigned pages = (canvas->layout == PIXELS_NONE ? TEXT_BYTES : WINDOW_BYTES) / page_bytes;
    bool has_pages = canvas->layout == PIXELS_NONE || canvas->layout == PIXELS_PLANAR;

    uint8_t state[STATE_BYTES] = {0};
    memcpy(state, &pc->video.functionality_table, sizeof(FarPointer));
    memory_read(memory, BDA_VIDEO_MODE, state + COPY, ROWS - COPY);
    state[ROWS] = (uint8_t)screen_active(pc).rows;
    state[HEIGHT] = memory_read8(memory, BDA_CHARACTER_HEIGHT);
    state[DISPLAY] = DISPLAY_COLOUR_VGA;
    store16(state + COLOURS, canvas->bits ? (uint16_t)(1U << MIN(canvas->bits, 8)) : 0);
    state[PAGES] = has_pages ? (uint8_t)MIN(pages, VIDEO_PAGES) : 1;
    state[LINES] =
        (uint8_t)((canvas->height > 200) + (canvas->height > 350) + (canvas->height > 400));
    state[FLAGS] = FLAG_ALL_MODES | (memory_read8(memory, BDA_MODE_CONTROL) & MODE_CONTROL_BLINK) |
                   (memory_read8(memory, BDA_VGA_FLAGS) & (VGA_SUMS_TO_GREY | VGA_KEEPS_PALETTE));
    if (!(memory_read8(memory, BDA_VIDEO_CONTROL) & CONTROL_NO_CURSOR_EMULATION))
        state[FLAGS] |= FLAG_EMULATES_CURSOR;
    state[MEMORY_SIZE] = CONTROL_256_KIB >> 5;
    memory_write(memory, real_address(regs->es, regs->di), state, sizeof state);
    regs->al = regs->ah;
}

/* The buffer's layout is each BIOS's own. It comes back from the guest, so it holds only bytes. */
typedef struct {
    VgaRegisters regs;
    uint8_t first_data[FIRST_DATA_BYTES];
    uint8_t later_data[LATER_DATA_BYTES];
    uint8_t levels[DAC_BYTES];
    uint8_t mask;
    uint16_t vesa_mode;
} SavedState;

static void restore(Pc *pc, const SavedState *saved, unsigned parts)
{
    enum { HARDWARE = 1 << 0, BIOS_DATA = 1 << 1, COLOURS = 1 << 2, KEEP_VESA_MEMORY = 1 << 15 };
    Video *video = &pc->video;
    if (parts & HARDWARE) {
        Dac dac = video->dac;
        Registers call = {.ax = 0x4F02};
        call.bx = (saved->vesa_mode ? saved->vesa_mode : saved->first_data[0]) | KEEP_VESA_MEMORY;
        bios_dispatch(pc, &vesa_calls, &call);
        video->dac = dac;
        video->regs = saved->regs;
        video_apply_registers(pc);
    }
    if (parts & BIOS_DATA) {
        memory_write(pc->memory, BDA_VIDEO_MODE, saved->first_data, FIRST_DATA_BYTES);
        memory_write(pc->memory, BDA_LAST_ROW, saved->later_data, LATER_DATA_BYTES);
    }
    if (parts & COLOURS) {
        memcpy(video->dac.levels, saved->levels, DAC_BYTES);
        video->dac.mask = saved->mask;
    }
}

void video_save_or_restore(Pc *pc, unsigned request, Registers *regs)
{
    enum { GET_SIZE, SAVE, RESTORE, BLOCK_BYTES = 64 };
    const Video *video = &pc->video;
    uint32_t address = real_address(regs->es, regs->bx);
    SavedState saved = {
        .regs = video->regs, .mask = video->dac.mask, .vesa_mode = video->vesa.mode};
    if (request == GET_SIZE) {
        regs->bx = (uint16_t)(round_up(sizeof saved, BLOCK_BYTES) / BLOCK_BYTES);
    } else if (request == SAVE) {
        memory_read(pc->memory, BDA_VIDEO_MODE, saved.first_data, FIRST_DATA_BYTES);
        memory_read(pc->memory, BDA_LAST_ROW, saved.later_data, LATER_DATA_BYTES);
        memcpy(saved.levels, video->dac.levels, DAC_BYTES);
        memory_write(pc->memory, address, &saved, sizeof saved);
    } else if (request == RESTORE) {
        memory_read(pc->memory, address, &saved, sizeof saved);
        restore(pc, &saved, regs->cx);
    }
}

void video_install_adapter(Pc *pc)
{
    static const uint8_t rom_header[] = {0x55, 0xAA, VIDEO_ROM_BYTES / 512};
    /* The modes, the counts of lines, the font blocks and the functions that there are. */
    static const uint8_t functionality[16] = {0xFF, 0xE0, 0x0F, [7] = 0x07, 8, 2, 0xFF, 0x0E};
    uint32_t rom = real_address(PC_VIDEO_ROM_SEGMENT, 0);
    memory_write_rom(pc->memory, rom, rom_header, sizeof rom_header);
    memory_set_kind(pc->memory, rom, VIDEO_ROM_BYTES, PAGE_ROM);
    pc->video.functionality_table =
        services_add_rom(pc->services, functionality, sizeof functionality);

    FarPointer font = video_rom_font(8);
    services_set_vector(pc->services, VECTOR_GLYPHS, font);
    font.offset += GLYPH_COUNT / 2 * 8;
    services_set_vector(pc->services, VECTOR_HIGH_GLYPHS, font);
    memory_write8(pc->memory, BDA_VIDEO_CONTROL, CONTROL_256_KIB);
    memory_write8(pc->memory, BDA_VIDEO_SWITCHES, SWITCHES_DEFAULT);
    memory_write8(pc->memory, BDA_VGA_FLAGS, VGA_FLAGS_DEFAULT);
}
