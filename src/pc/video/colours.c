/* The default colours, and Int 10h's function 10h: the palette and the DAC. */
#include "pc/state.h"

enum {
    EGA_COLOURS = 64,
    THIRD = 0x15, /* Of the DAC's 6 bits. */
    BROWN = 6,
    HUES = 24,
    FIRST_GREY = 16,
    FIRST_HUE = 32,
    DAC_6_BITS = 0x3F,
};

static void set_entry(Pc *pc, unsigned index, unsigned red, unsigned green, unsigned blue,
                      bool as_grey)
{
    if (as_grey || (memory_read8(pc->memory, BDA_VGA_FLAGS) & VGA_SUMS_TO_GREY))
        red = green = blue = (30 * red + 59 * green + 11 * blue + 50) / 100;
    uint8_t *levels = &pc->video.dac.levels[index % DAC_ENTRIES * 3];
    unsigned mask = pc->video.dac.has_8_bits ? UINT8_MAX : DAC_6_BITS;
    levels[0] = (uint8_t)(red & mask);
    levels[1] = (uint8_t)(green & mask);
    levels[2] = (uint8_t)(blue & mask);
}

/* Bits 0 to 2 are two thirds of blue, green and red, and bits 3 to 5 one third. */
static void set_ega_entry(Pc *pc, unsigned index, unsigned bits)
{
    unsigned levels[3];
    for (unsigned i = 0; i < 3; i++)
        levels[i] = ((bits >> i & 1) * 2 + (bits >> (i + 3) & 1)) * THIRD;
    set_entry(pc, index, levels[2], levels[1], levels[0], false);
}

static unsigned ega_bits_of(unsigned colour, bool is_bright)
{
    return is_bright ? colour | 0x38 : colour == BROWN ? 0x14 : colour;
}

/* Round the wheel, each primary rises in four steps, stays, falls in four, and rests. */
static unsigned level_of_hue(const uint8_t levels[5], unsigned hue)
{
    hue %= HUES;
    return levels[hue <= 12 ? MIN(hue, 4) : hue <= 16 ? 16 - hue : 0];
}

static void load_256_colours(Pc *pc)
{
    static const uint8_t greys[] = {0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63};
    static const uint8_t wheels[][5] = {
        {0, 16, 31, 47, 63}, {31, 39, 47, 55, 63}, {45, 49, 54, 58, 63},
        {0, 7, 14, 21, 28},  {14, 17, 21, 24, 28}, {20, 22, 24, 26, 28},
        {0, 4, 8, 12, 16},   {8, 10, 12, 14, 16},  {11, 12, 13, 15, 16},
    };
    for (unsigned i = 0; i < PALETTE_REGISTERS; i++) {
        set_ega_entry(pc, i, ega_bits_of(i % 8, i >= 8));
        set_entry(pc, FIRST_GREY + i, greys[i], greys[i], greys[i], false);
    }
    for (unsigned i = 0; i < COUNT_OF(wheels) * HUES; i++) {
        const uint8_t *wheel = wheels[i / HUES];
        set_entry(pc, FIRST_HUE + i, level_of_hue(wheel, i), level_of_hue(wheel, i + 16),
                  level_of_hue(wheel, i + 8), false);
    }
}

void video_load_colours(Pc *pc, ColourSet set)
{
    static const uint8_t mono_bits[] = {0x00, 0x07, 0x00, 0x3F};
    pc->video.dac = (Dac){.mask = UINT8_MAX};
    if (set == COLOURS_256) {
        load_256_colours(pc);
        return;
    }
    for (unsigned i = 0; i < EGA_COLOURS; i++) {
        if (set == COLOURS_CGA)
            set_ega_entry(pc, i, ega_bits_of(i % 8, i & 0x10));
        else
            set_ega_entry(pc, i, set == COLOURS_EGA ? i : mono_bits[i >> 3 & 3]);
    }
}

/* ---- The palette ---- */

static uint8_t *attributes_of(Pc *pc)
{
    return pc->video.regs.attributes.values;
}

static void set_palette_register(Pc *pc, Registers *regs)
{
    if (regs->bl < ATTRIBUTE_REGISTERS)
        attributes_of(pc)[regs->bl] = regs->bh;
}

static void get_palette_register(Pc *pc, Registers *regs)
{
    regs->bh = attributes_of(pc)[regs->bl % BANK_REGISTERS];
}

static void set_border(Pc *pc, Registers *regs)
{
    attributes_of(pc)[ATTRIBUTE_BORDER] = regs->bh;
}

static void get_border(Pc *pc, Registers *regs)
{
    regs->bh = attributes_of(pc)[ATTRIBUTE_BORDER];
}

static void set_palette(Pc *pc, Registers *regs)
{
    uint32_t address = real_address(regs->es, regs->dx);
    memory_read(pc->memory, address, attributes_of(pc), PALETTE_REGISTERS);
    attributes_of(pc)[ATTRIBUTE_BORDER] = memory_read8(pc->memory, address + PALETTE_REGISTERS);
}

static void get_palette(Pc *pc, Registers *regs)
{
    uint32_t address = real_address(regs->es, regs->dx);
    memory_write(pc->memory, address, attributes_of(pc), PALETTE_REGISTERS);
    memory_write8(pc->memory, address + PALETTE_REGISTERS, attributes_of(pc)[ATTRIBUTE_BORDER]);
}

static void set_mode_bit(Pc *pc, uint8_t bit, bool on)
{
    uint8_t *mode = &attributes_of(pc)[ATTRIBUTE_MODE];
    *mode = on ? *mode | bit : *mode & ~bit;
}

static void set_blinking(Pc *pc, Registers *regs)
{
    set_mode_bit(pc, ATTRIBUTE_MODE_BLINK, regs->bl);
    bios_change_bits(pc, BDA_MODE_CONTROL, MODE_CONTROL_BLINK, regs->bl ? MODE_CONTROL_BLINK : 0);
}

static bool has_small_pages(Pc *pc)
{
    return attributes_of(pc)[ATTRIBUTE_MODE] & ATTRIBUTE_MODE_SMALL_PAGES;
}

static void set_colour_page(Pc *pc, Registers *regs)
{
    if (regs->bl == 0)
        set_mode_bit(pc, ATTRIBUTE_MODE_SMALL_PAGES, regs->bh);
    else
        attributes_of(pc)[ATTRIBUTE_COLOUR_PAGE] =
            (regs->bh << (has_small_pages(pc) ? 0 : 2)) & 0xF;
}

static void get_colour_page(Pc *pc, Registers *regs)
{
    regs->bl = has_small_pages(pc);
    regs->bh = attributes_of(pc)[ATTRIBUTE_COLOUR_PAGE] >> (regs->bl ? 0 : 2);
}

/* ---- The DAC ---- */

static const uint8_t *entry(const Pc *pc, unsigned index)
{
    return &pc->video.dac.levels[index % DAC_ENTRIES * 3];
}

static void set_colour(Pc *pc, Registers *regs)
{
    set_entry(pc, regs->bx, regs->dh, regs->ch, regs->cl, false);
}

static void get_colour(Pc *pc, Registers *regs)
{
    const uint8_t *levels = entry(pc, regs->bx);
    regs->dh = levels[0];
    regs->ch = levels[1];
    regs->cl = levels[2];
}

static void set_colours(Pc *pc, Registers *regs)
{
    for (unsigned i = 0; i < MIN(regs->cx, DAC_ENTRIES); i++) {
        uint8_t levels[3];
        memory_read(pc->memory, real_address(regs->es, regs->dx) + i * 3, levels, sizeof levels);
        set_entry(pc, regs->bx + i, levels[0], levels[1], levels[2], false);
    }
}

static void get_colours(Pc *pc, Registers *regs)
{
    for (unsigned i = 0; i < MIN(regs->cx, DAC_ENTRIES); i++)
        memory_write(pc->memory, real_address(regs->es, regs->dx) + i * 3, entry(pc, regs->bx + i),
                     3);
}

static void set_mask(Pc *pc, Registers *regs)
{
    pc->video.dac.mask = regs->bl;
}

static void get_mask(Pc *pc, Registers *regs)
{
    regs->bx = pc->video.dac.mask;
}

static void make_grey(Pc *pc, Registers *regs)
{
    for (unsigned i = 0; i < MIN(regs->cx, DAC_ENTRIES); i++) {
        const uint8_t *levels = entry(pc, regs->bx + i);
        set_entry(pc, regs->bx + i, levels[0], levels[1], levels[2], true);
    }
}

static const BiosFunction functions[] = {
    {{AX(0x1000), "set palette register", "register=bl colour=bh"}, set_palette_register},
    {{AX(0x1001), "set border", "colour=bh"}, set_border},
    {{AX(0x1002), "set palette", "colours=es:dx:in[17]"}, set_palette},
    {{AX(0x1003), "set blinking", "blinks=bl"}, set_blinking},
    {{AX(0x1007), "get palette register", "register=bl -> colour=bh"}, get_palette_register},
    {{AX(0x1008), "get border", "-> colour=bh"}, get_border},
    {{AX(0x1009), "get palette", "colours=es:dx:out[17]"}, get_palette},
    {{AX(0x1010), "set colour", "index=bx red=dh green=ch blue=cl"}, set_colour},
    {{AX(0x1012), "set colours", "first=bx count=cx levels=es:dx:in[768]"}, set_colours},
    {{AX(0x1013), "set colour page", "what=bl value=bh"}, set_colour_page},
    {{AX(0x1015), "get colour", "index=bl -> red=dh green=ch blue=cl"}, get_colour},
    {{AX(0x1017), "get colours", "first=bx count=cx levels=es:dx:out[768]"}, get_colours},
    {{AX(0x1018), "set pixel mask", "mask=bl"}, set_mask},
    {{AX(0x1019), "get pixel mask", "-> mask=bl"}, get_mask},
    {{AX(0x101A), "get colour page", "-> small=bl page=bh"}, get_colour_page},
    {{AX(0x101B), "make grey", "first=bx count=cx"}, make_grey},
};

const CallTable colour_calls = CALL_TABLE("video", "Video colours (Int 10h)", functions);
