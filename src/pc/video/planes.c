/* Video memory: the four planes with their latches and write modes, and what A0000h leads to. */
#include "pc/state.h"

#include <stdlib.h>

#define EVERY_PLANE 0x01010101U

typedef enum {
    LOGIC_REPLACE,
    LOGIC_AND,
    LOGIC_OR,
    LOGIC_XOR,
} Logic;

/* Each of the low four bits becomes a whole byte. */
static uint32_t spread(unsigned bits)
{
    return ((bits & 0xFU) * 0x00204081U & EVERY_PLANE) * UINT8_MAX;
}

uint32_t *video_planes(Pc *pc)
{
    Video *video = &pc->video;
    if (video->planes)
        return video->planes;
    video->planes = calloc(PLANE_BYTES, sizeof *video->planes);
    if (!video->planes)
        services_fail(pc->services, EXIT_FAILED, "the host is out of memory");
    else if (video->pending_font_height)
        video_load_rom_font(pc, video->pending_font_height, 0);
    return video->planes;
}

/* ---- Planar access ---- */

static uint32_t *word_at(const Video *video, uint32_t address)
{
    return &video->planes[(video->vesa.bank * WINDOW_BYTES + address % WINDOW_BYTES) % PLANE_BYTES];
}

static uint8_t read_byte(Video *video, uint32_t address)
{
    const uint8_t *graphics = video->regs.graphics.values;
    video->latches = *word_at(video, address);
    if (!(graphics[GRAPHICS_MODE] & GRAPHICS_READS_COMPARE))
        return plane_byte(video->latches, graphics[GRAPHICS_READ_PLANE] % PLANE_COUNT);
    uint32_t differences = (video->latches ^ spread(graphics[GRAPHICS_COLOUR_COMPARE])) &
                           spread(graphics[GRAPHICS_COLOUR_CARE]);
    differences |= differences >> 16;
    return (uint8_t) ~(differences | differences >> 8);
}

static uint32_t data_to_write(const Video *video, uint8_t byte)
{
    const uint8_t *graphics = video->regs.graphics.values;
    const WritePath *path = &video->path;
    uint32_t rotated = (uint8_t)((byte << 8 | byte) >> graphics[GRAPHICS_ROTATE] % 8) * EVERY_PLANE;
    uint32_t bits = path->bits;
    uint32_t data;
    switch (graphics[GRAPHICS_MODE] & GRAPHICS_WRITE_MODE) {
    case 0:
        data = (rotated & ~path->forced_planes) | (path->forced & path->forced_planes);
        break;
    case 1:
        return video->latches;
    case 2:
        data = spread(byte);
        break;
    default:
        data = path->forced;
        bits &= rotated;
    }
    Logic logic = graphics[GRAPHICS_ROTATE] >> 3 & LOGIC_XOR;
    if (logic == LOGIC_AND)
        data &= video->latches;
    else if (logic == LOGIC_OR)
        data |= video->latches;
    else if (logic == LOGIC_XOR)
        data ^= video->latches;
    return (data & bits) | (video->latches & ~bits);
}

static uint32_t read_planes(void *owner, uint32_t address, unsigned size)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value |= (uint32_t)read_byte(owner, address + i) << 8 * i;
    return value;
}

static void write_run(void *owner, uint32_t address, const uint8_t *bytes, size_t length)
{
    const Video *video = owner;
    uint32_t *words = word_at(video, address);
    uint32_t planes = video->path.planes;
    if (video->path.is_plain && planes && planes == (uint32_t)UINT8_MAX << __builtin_ctz(planes)) {
        uint8_t *plane = (uint8_t *)words + __builtin_ctz(planes) / 8;
#pragma GCC unroll 8
        for (size_t i = 0; i < length; i++)
            plane[i * PLANE_COUNT] = bytes[i];
        return;
    }
    for (size_t i = 0; i < length; i++) {
        uint32_t data =
            video->path.is_plain ? bytes[i] * EVERY_PLANE : data_to_write(video, bytes[i]);
        words[i] = (words[i] & ~planes) | (data & planes);
    }
}

static void write_planes(void *owner, uint32_t address, unsigned size, uint32_t value)
{
    const Video *video = owner;
    uint32_t *word = word_at(video, address);
    uint32_t planes = video->path.planes;
    for (; size > 0; size--, word++, value >>= 8) {
        uint8_t byte = (uint8_t)value;
        uint32_t data = video->path.is_plain ? byte * EVERY_PLANE : data_to_write(video, byte);
        *word = (*word & ~planes) | (data & planes);
    }
}

/* ---- The window ---- */

static uint32_t bank_address(const Video *video)
{
    return VESA_MEMORY + video->vesa.bank * WINDOW_BYTES;
}

/* Chained, an address's low two bits choose the plane, and are then taken as zero. */
static void copy_chained(Pc *pc, bool to_planes)
{
    uint8_t *ram = memory_writable_span(pc->memory, GRAPHICS_WINDOW, WINDOW_BYTES);
    for (uint32_t at = 0; ram && at < WINDOW_BYTES; at += PLANE_COUNT) {
        if (to_planes)
            pc->video.planes[at] = load32(ram + at);
        else
            store32(ram + at, pc->video.planes[at]);
    }
}

static void use_window(Pc *pc, WindowUse use)
{
    Video *video = &pc->video;
    if (use == video->window || !video_planes(pc))
        return;
    if (video->window == WINDOW_PLANAR)
        memory_detach(pc->memory, GRAPHICS_WINDOW);
    else if (video->window == WINDOW_CHAINED)
        copy_chained(pc, true);
    else if (video->window == WINDOW_BANKED)
        memory_move(pc->memory, bank_address(video), GRAPHICS_WINDOW, WINDOW_BYTES);

    video->window = use;
    if (use == WINDOW_PLANAR)
        memory_attach(pc->memory, (MemoryDevice){.read = read_planes,
                                                 .write = write_planes,
                                                 .write_run = write_run,
                                                 .owner = video,
                                                 .start = GRAPHICS_WINDOW,
                                                 .length = WINDOW_BYTES});
    else if (use == WINDOW_CHAINED)
        copy_chained(pc, false);
    else if (use == WINDOW_BANKED)
        memory_move(pc->memory, GRAPHICS_WINDOW, bank_address(video), WINDOW_BYTES);
}

static WindowUse wanted_window(const Video *video)
{
    if (video->vesa.mode && video->canvas.layout == PIXELS_PACKED)
        return video->vesa.is_linear ? WINDOW_UNUSED : WINDOW_BANKED;
    if (video->regs.graphics.values[GRAPHICS_MAPPING] & MAPPING_ABOVE_B0000)
        return WINDOW_UNUSED;
    bool is_chained = video->regs.sequencer.values[SEQUENCER_MEMORY_MODE] & MEMORY_CHAIN_4;
    return is_chained ? WINDOW_CHAINED : WINDOW_PLANAR;
}

void video_apply_registers(Pc *pc)
{
    Video *video = &pc->video;
    const uint8_t *graphics = video->regs.graphics.values;
    WritePath *path = &video->path;
    path->planes = spread(video->regs.sequencer.values[SEQUENCER_MAP_MASK]);
    path->bits = graphics[GRAPHICS_BIT_MASK] * EVERY_PLANE;
    path->forced = spread(graphics[GRAPHICS_SET_RESET]);
    path->forced_planes = spread(graphics[GRAPHICS_ENABLE_SET_RESET]);
    path->is_plain = !(graphics[GRAPHICS_MODE] & GRAPHICS_WRITE_MODE) &&
                     !graphics[GRAPHICS_ROTATE] && !path->forced_planes && path->bits == UINT32_MAX;
    use_window(pc, wanted_window(video));
}

void video_select_bank(Pc *pc, unsigned bank)
{
    Video *video = &pc->video;
    bank %= VESA_MEMORY_BYTES / WINDOW_BYTES;
    if (bank == video->vesa.bank)
        return;
    if (video->window == WINDOW_BANKED)
        use_window(pc, WINDOW_UNUSED);
    video->vesa.bank = bank;
    use_window(pc, wanted_window(video));
}

uint32_t video_packed_address(const Video *video, uint32_t offset)
{
    offset %= VESA_MEMORY_BYTES;
    bool is_in_window = video->window == WINDOW_BANKED && offset / WINDOW_BYTES == video->vesa.bank;
    return is_in_window || !video->vesa.mode ? GRAPHICS_WINDOW + offset % WINDOW_BYTES
                                             : VESA_MEMORY + offset;
}
