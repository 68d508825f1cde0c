/* VESA BIOS Extension 2.0: Int 10h's function 4Fh. */
#include "pc/state.h"

enum {
    VBE_OK = 0x004F,
    VBE_FAILED = 0x014F,
    VBE_NOT_IN_THIS_MODE = 0x034F,
    VBE_VERSION = 0x0200,

    MODE_NUMBER = 0x01FF,
    FIRST_VESA_MODE = 0x0100,
    MODE_IS_LINEAR = 1 << 14,
    MODE_KEEPS_MEMORY = 1 << 15,
    MODE_16_COLOURS = 0x12,
    MODE_256_COLOURS = 0x13,
    /* What Int 10h's function 0Fh reports: programs take any number past 13h for a Super VGA's. */
    BIOS_MODE_NUMBER = 0x69,

    /* Our own ports, for the protected-mode interface: the bank, then the start in 4-byte units. */
    BANK_PORT = 0x3A0,
    START_PORT = 0x3A1,
    PORT_COUNT = 5,

    ROM_MODES = 0x100,
    ROM_NAME = 0x180,
    ROM_WINDOW_FUNCTION = 0x1A0,
    ROM_INTERFACE = 0x1B0,
};

typedef struct {
    uint16_t number, width, height, bits;
} VesaMode;

static const VesaMode modes[] = {
    {0x100, 640, 400, 8},    {0x101, 640, 480, 8},    {0x102, 800, 600, 4},
    {0x103, 800, 600, 8},    {0x104, 1024, 768, 4},   {0x105, 1024, 768, 8},
    {0x106, 1280, 1024, 4},  {0x107, 1280, 1024, 8},  {0x10D, 320, 200, 15},
    {0x10E, 320, 200, 16},   {0x10F, 320, 200, 32},   {0x110, 640, 480, 15},
    {0x111, 640, 480, 16},   {0x112, 640, 480, 32},   {0x113, 800, 600, 15},
    {0x114, 800, 600, 16},   {0x115, 800, 600, 32},   {0x116, 1024, 768, 15},
    {0x117, 1024, 768, 16},  {0x118, 1024, 768, 32},  {0x119, 1280, 1024, 15},
    {0x11A, 1280, 1024, 16}, {0x11B, 1280, 1024, 32}, {0x150, 320, 200, 8},
    {0x151, 320, 240, 8},    {0x152, 320, 240, 16},   {0x153, 320, 240, 32},
    {0x154, 640, 400, 16},   {0x155, 640, 400, 32},   {0x156, 640, 480, 24},
    {0x157, 800, 600, 24},
};

/* Four offsets (window, start, palette, ports), then that 32-bit code, and the ports. */
// clang-format off
static const uint8_t interface[] = {
    8, 0, 21, 0, 41, 0, 73, 0,
    /* push eax, edx; mov al, dl; mov dx, BANK_PORT; out dx, al; pop edx, eax; ret; nop */
    0x50, 0x52, 0x88, 0xD0, 0x66, 0xBA, 0xA0, 0x03, 0xEE, 0x5A, 0x58, 0xC3, 0x90,
    /* push eax, edx; eax = dx:cx; mov dx, START_PORT; out dx, eax; pop edx, eax; ret; nop, nop */
    0x50, 0x52, 0x89, 0xD0, 0xC1, 0xE0, 0x10, 0x66, 0x89, 0xC8, 0x66, 0xBA, 0xA1, 0x03, 0xEF,
    0x5A, 0x58, 0xC3, 0x90, 0x90,
    /* pushad; out 3C8h, dl; movzx ecx, cx; then for each entry at es:edi, out 3C9h, its bytes */
    /* from the third down to the first; popad; ret */
    0x60, 0x88, 0xD0, 0x66, 0xBA, 0xC8, 0x03, 0xEE, 0x42, 0x0F, 0xB7, 0xC9,
    0x26, 0x8B, 0x07, 0x0F, 0xC8, 0xB3, 0x03, 0xC1, 0xE8, 0x08, 0xEE, 0xFE, 0xCB, 0x75, 0xF8,
    0xAF, 0xE2, 0xEE, 0x61, 0xC3,
    0xA0, 0x03, 0xA1, 0x03, 0xA2, 0x03, 0xA3, 0x03, 0xA4, 0x03, 0xC8, 0x03, 0xC9, 0x03,
    0xFF, 0xFF, 0xFF, 0xFF,
};
// clang-format on

static uint32_t rom_pointer(uint16_t offset)
{
    return (uint32_t)PC_VIDEO_ROM_SEGMENT << 16 | offset;
}

static void write_rom(Pc *pc)
{
    static const char name[] = "extdos";
    /* mov ax, 4F05h; int 10h; retf */
    static const uint8_t window_function[] = {0xB8, 0x05, 0x4F, 0xCD, 0x10, 0xCB};
    if (pc->video.vesa.has_rom)
        return;
    pc->video.vesa.has_rom = true;
    uint8_t rom[ROM_INTERFACE + sizeof interface] = {0};
    for (size_t i = 0; i <= COUNT_OF(modes); i++)
        store16(rom + ROM_MODES + 2 * i, i < COUNT_OF(modes) ? modes[i].number : UINT16_MAX);
    memcpy(rom + ROM_NAME, name, sizeof name);
    memcpy(rom + ROM_WINDOW_FUNCTION, window_function, sizeof window_function);
    memcpy(rom + ROM_INTERFACE, interface, sizeof interface);
    memory_write_rom(pc->memory, real_address(PC_VIDEO_ROM_SEGMENT, ROM_MODES), rom + ROM_MODES,
                     sizeof rom - ROM_MODES);
    memory_set_kind(pc->memory, VESA_MEMORY, VESA_MEMORY_BYTES, PAGE_HIGH_RAM);
}

static const VesaMode *find_mode(uint16_t number)
{
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        if (modes[i].number == (number & MODE_NUMBER))
            return &modes[i];
    }
    return NULL;
}

/* In one plane, if there are planes. */
static unsigned bits_in_memory(const Canvas *canvas)
{
    return canvas->layout == PIXELS_PLANAR ? 1 : (unsigned)round_up(canvas->bits, 8);
}

static uint32_t memory_bytes(const Canvas *canvas)
{
    return canvas->layout == PIXELS_PLANAR ? PLANE_BYTES : VESA_MEMORY_BYTES;
}

static Canvas canvas_of(const VesaMode *mode)
{
    Canvas canvas = {mode->bits < 8 ? PIXELS_PLANAR : PIXELS_PACKED, mode->bits, mode->width,
                     mode->height, 0};
    canvas.pitch = mode->width * bits_in_memory(&canvas) / 8;
    return canvas;
}

static void get_controller(Pc *pc, Registers *regs)
{
    enum {
        VERSION = 4,
        OEM = 6,
        ABILITIES = 10,
        MODES = 14,
        BANKS = 18,
        REVISION = 20,
        NAMES = 22
    };
    enum { OLD_BYTES = 256, NEW_BYTES = 512, DAC_CAN_WIDEN = 1 };
    uint32_t address = real_address(regs->es, regs->di);
    bool is_new = memory_read32(pc->memory, address) == load32("VBE2");
    uint8_t block[NEW_BYTES] = "VESA";
    write_rom(pc);
    store16(block + VERSION, VBE_VERSION);
    store32(block + OEM, rom_pointer(ROM_NAME));
    store32(block + ABILITIES, DAC_CAN_WIDEN);
    store32(block + MODES, rom_pointer(ROM_MODES));
    store16(block + BANKS, VESA_MEMORY_BYTES / WINDOW_BYTES);
    store16(block + REVISION, is_new ? VBE_VERSION : 0);
    for (size_t i = 0; is_new && i < 3; i++)
        store32(block + NAMES + 4 * i, rom_pointer(ROM_NAME));
    memory_write(pc->memory, address, block, is_new ? NEW_BYTES : OLD_BYTES);
    regs->ax = VBE_OK;
}

/* The size and place of red, green, blue and what is left over. */
static void describe_fields(unsigned bits, uint8_t *fields)
{
    static const uint8_t layouts[][8] = {{5, 10, 5, 5, 5, 0, 1, 15},
                                         {5, 11, 6, 5, 5, 0},
                                         {8, 16, 8, 8, 8, 0},
                                         {8, 16, 8, 8, 8, 0, 8, 24}};
    if (bits > 8)
        memcpy(fields, layouts[bits / 8 - 1], sizeof layouts[0]);
}

static void get_mode_information(Pc *pc, Registers *regs)
{
    enum {
        WINDOW_A = 2,
        GRANULE = 4,
        SIZE = 6,
        SEGMENT = 8,
        FUNCTION = 12,
        PITCH = 16,
        WIDTH = 18
    };
    enum {
        HEIGHT = 20,
        CELL = 22,
        PLANES = 24,
        BITS,
        BANKS,
        MODEL,
        PAGES = 29,
        ONE,
        FIELDS,
        BASE = 40
    };
    enum { IS_USABLE_GRAPHICS = 0x1F, CAN_BE_LINEAR = 0x80, READS_AND_WRITES = 7 };
    enum { MODEL_PLANAR = 3, MODEL_PACKED = 4, MODEL_DIRECT = 6, BLOCK_BYTES = 256 };
    const VesaMode *mode = find_mode(regs->cx);
    regs->ax = mode ? VBE_OK : VBE_FAILED;
    if (!mode)
        return;
    write_rom(pc);
    Canvas canvas = canvas_of(mode);
    bool is_planar = canvas.layout == PIXELS_PLANAR;
    uint32_t pages =
        memory_bytes(&canvas) / (uint32_t)round_up(canvas.pitch * canvas.height, WINDOW_BYTES);
    uint8_t block[BLOCK_BYTES] = {
        IS_USABLE_GRAPHICS | (is_planar ? 0 : CAN_BE_LINEAR),
        [WINDOW_A] = READS_AND_WRITES,
        [GRANULE] = WINDOW_BYTES / KIB,
        [SIZE] = WINDOW_BYTES / KIB,
        [CELL] = 8,
        16,
        [PLANES] = is_planar ? PLANE_COUNT : 1,
        [BITS] = (uint8_t)mode->bits,
        [BANKS] = 1,
        [MODEL] = is_planar         ? MODEL_PLANAR
                  : mode->bits == 8 ? MODEL_PACKED
                                    : MODEL_DIRECT,
        [PAGES] = (uint8_t)MIN(pages - 1, INT8_MAX),
        [ONE] = 1,
    };
    store16(block + SEGMENT, GRAPHICS_WINDOW >> 4);
    store32(block + FUNCTION, rom_pointer(ROM_WINDOW_FUNCTION));
    store16(block + PITCH, (uint16_t)canvas.pitch);
    store16(block + WIDTH, mode->width);
    store16(block + HEIGHT, mode->height);
    describe_fields(mode->bits, block + FIELDS);
    store32(block + BASE, is_planar ? 0 : VESA_MEMORY);
    memory_write(pc->memory, real_address(regs->es, regs->di), block, sizeof block);
}

/* Memory that was never shown is left alone, since touching it is slow. */
static void clear_memory(Pc *pc)
{
    Video *video = &pc->video;
    if (video->canvas.layout == PIXELS_PLANAR) {
        memset(video->planes, 0, PLANE_BYTES * sizeof *video->planes);
        return;
    }
    memory_fill(pc->memory, VESA_MEMORY, 0, video->vesa.used_end);
    memory_fill(pc->memory, GRAPHICS_WINDOW, 0, WINDOW_BYTES);
}

static void show_from(Video *video, uint32_t start)
{
    uint64_t end = (uint64_t)start + video->canvas.pitch * video->canvas.height;
    video->vesa.start = start;
    video->vesa.used_end = (uint32_t)MIN(MAX(video->vesa.used_end, end), VESA_MEMORY_BYTES);
}

static void set_mode(Pc *pc, Registers *regs)
{
    Video *video = &pc->video;
    const VesaMode *mode = find_mode(regs->bx);
    uint8_t keeps = (uint8_t)(regs->bx & MODE_KEEPS_MEMORY ? MODE_KEEP_MEMORY : 0);
    bool is_linear = regs->bx & MODE_IS_LINEAR;
    if ((regs->bx & MODE_NUMBER) < FIRST_VESA_MODE) {
        regs->ax = video_set_mode(pc, regs->bl | keeps) ? VBE_OK : VBE_FAILED;
        return;
    }
    regs->ax = VBE_FAILED;
    if (!mode || (is_linear && mode->bits < 8) || !video_planes(pc))
        return;
    write_rom(pc);
    video_set_mode(pc, (mode->bits < 8 ? MODE_16_COLOURS : MODE_256_COLOURS) | keeps);
    video->vesa.mode = regs->bx;
    video->vesa.is_linear = is_linear;
    video->canvas = canvas_of(mode);
    video_apply_registers(pc);
    if (!keeps)
        clear_memory(pc);
    show_from(video, 0);
    memory_write8(pc->memory, BDA_VIDEO_MODE, BIOS_MODE_NUMBER);
    video_set_grid(pc, mode->width / 8U, mode->height / 16U, 16);
    services_set_vector(pc->services, VECTOR_GLYPHS, video_rom_font(16));
    mouse_follow_mode(pc);
    regs->ax = VBE_OK;
}

static void get_mode(Pc *pc, Registers *regs)
{
    regs->bx = pc->video.vesa.mode ? pc->video.vesa.mode : memory_read8(pc->memory, BDA_VIDEO_MODE);
    regs->ax = VBE_OK;
}

static void save_or_restore(Pc *pc, Registers *regs)
{
    video_save_or_restore(pc, regs->dl, regs);
    regs->ax = VBE_OK;
}

static void move_window(Pc *pc, Registers *regs)
{
    Video *video = &pc->video;
    bool asks = regs->bh != 0;
    regs->ax = VBE_OK;
    if (!video->vesa.mode || video->vesa.is_linear)
        regs->ax = VBE_NOT_IN_THIS_MODE;
    else if (regs->bl != 0 || (!asks && regs->dx >= memory_bytes(&video->canvas) / WINDOW_BYTES))
        regs->ax = VBE_FAILED;
    else if (asks)
        regs->dx = (uint16_t)video->vesa.bank;
    else
        video_select_bank(pc, regs->dx);
}

static void set_line_length(Pc *pc, Registers *regs)
{
    enum { SET_PIXELS, GET, SET_BYTES, GET_LONGEST, LONGEST_PITCH = 16 * KIB };
    Canvas *canvas = &pc->video.canvas;
    regs->ax = pc->video.vesa.mode ? VBE_FAILED : VBE_NOT_IN_THIS_MODE;
    if (!pc->video.vesa.mode)
        return;
    unsigned bits = bits_in_memory(canvas);
    unsigned longest = MIN(memory_bytes(canvas) / canvas->height, LONGEST_PITCH);
    const unsigned pitches[] = {(regs->cx * bits + 7) / 8, canvas->pitch, regs->cx, longest};
    unsigned pitch = regs->bl <= GET_LONGEST ? pitches[regs->bl] : 0;
    if (pitch == 0 || pitch > longest)
        return;
    if (regs->bl != GET_LONGEST)
        canvas->pitch = pitch;
    show_from(&pc->video, pc->video.vesa.start);
    regs->bx = (uint16_t)pitch;
    regs->cx = (uint16_t)(pitch * 8 / bits);
    regs->dx = (uint16_t)MIN(memory_bytes(canvas) / pitch, UINT16_MAX);
    regs->ax = VBE_OK;
}

static void set_display_start(Pc *pc, Registers *regs)
{
    enum { GET = 1, IN_RETRACE = 0x80 };
    Video *video = &pc->video;
    const Canvas *canvas = &video->canvas;
    regs->ax = video->vesa.mode ? VBE_OK : VBE_NOT_IN_THIS_MODE;
    if (!video->vesa.mode)
        return;
    uint32_t start = regs->dx * canvas->pitch + regs->cx * bits_in_memory(canvas) / 8;
    if (regs->bl == GET) {
        regs->bh = 0;
        regs->cx = (uint16_t)(video->vesa.start % canvas->pitch * 8 / bits_in_memory(canvas));
        regs->dx = (uint16_t)(video->vesa.start / canvas->pitch);
    } else if (start + canvas->pitch * (canvas->height - 1) >= memory_bytes(canvas)) {
        regs->ax = VBE_FAILED;
    } else {
        show_from(video, start);
        if (regs->bl == IN_RETRACE)
            video_wait_for_retrace(pc);
    }
}

static void set_dac_width(Pc *pc, Registers *regs)
{
    if (regs->bl == 0)
        pc->video.dac.has_8_bits = regs->bh >= 8;
    regs->bh = pc->video.dac.has_8_bits ? 8 : 6;
    regs->ax = VBE_OK;
}

static void set_palette(Pc *pc, Registers *regs)
{
    enum { GET = 1, IN_RETRACE = 0x80 };
    unsigned request = regs->bl & ~IN_RETRACE;
    regs->ax = request <= GET && regs->dx + regs->cx <= DAC_ENTRIES ? VBE_OK : VBE_FAILED;
    /* An entry is blue, green, red and a spare byte. */
    for (unsigned i = 0; regs->ax == VBE_OK && i < regs->cx * 3U; i++) {
        uint32_t address = real_address(regs->es, regs->di) + i / 3 * 4 + 2 - i % 3;
        uint8_t *level = &pc->video.dac.levels[regs->dx * 3 + i];
        if (request == GET)
            memory_write8(pc->memory, address, *level);
        else
            *level = memory_read8(pc->memory, address);
    }
}

static void get_interface(Pc *pc, Registers *regs)
{
    write_rom(pc);
    regs->es = PC_VIDEO_ROM_SEGMENT;
    regs->di = ROM_INTERFACE;
    regs->cx = sizeof interface;
    regs->ax = VBE_OK;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Pc *pc = owner;
    if (port == BANK_PORT) {
        video_select_bank(pc, pc->video.vesa.mode ? value : 0);
        return;
    }
    unsigned shift = 8 * (port - START_PORT);
    uint32_t start = (pc->video.vesa.start / 4 & ~((uint32_t)UINT8_MAX << shift)) | (uint32_t)value
                                                                                        << shift;
    show_from(&pc->video, start * 4 % VESA_MEMORY_BYTES);
}

void vesa_claim_ports(Pc *pc)
{
    pc_claim_ports(pc, (PortRange){BANK_PORT, PORT_COUNT, NULL, write_port, pc});
}

static const BiosFunction functions[] = {
    {{AX(0x4F00), "get controller", "block=es:di:inout[512] -> status=ax"}, get_controller},
    {{AX(0x4F01), "describe mode", "mode=cx block=es:di:out[256] -> status=ax"},
     get_mode_information},
    {{AX(0x4F02), "set mode", "mode=bx -> status=ax"}, set_mode},
    {{AX(0x4F03), "get mode", "-> status=ax mode=bx"}, get_mode},
    {{AX(0x4F04), "save or restore state", "request=dl parts=cx -> status=ax"}, save_or_restore},
    {{AX(0x4F05), "move window", "asks=bh window=bl bank=dx -> status=ax bank=dx"}, move_window},
    {{AX(0x4F06), "set line length",
      "request=bl length=cx -> status=ax bytes=bx pixels=cx lines=dx"},
     set_line_length},
    {{AX(0x4F07), "set display start", "request=bl x=cx y=dx -> status=ax"}, set_display_start},
    {{AX(0x4F08), "set DAC width", "request=bl bits=bh -> status=ax bits=bh"}, set_dac_width},
    {{AX(0x4F09), "set palette",
      "request=bl first=dx count=cx entries=es:di:inout[1024] -> status=ax"},
     set_palette},
    {{AX(0x4F0A), "get protected-mode interface", "-> status=ax table=es:di:ptr bytes=cx"},
     get_interface},
};

const CallTable vesa_calls = CALL_TABLE("video", "VESA (Int 10h)", functions);
