/* What the monitor shows for given registers and memory, by IBM's and VESA's descriptions. */
#include "machine/machine.h"
#include "pc/state.h"
#include "support/test.h"

enum { SEQUENCER = 0x3C4, GRAPHICS = 0x3CE, CRTC = 0x3D4 };

typedef struct {
    Extdos *machine;
    Surface surface;
} Rig;

static int set_up(void **state)
{
    Rig *rig = test_calloc(1, sizeof *rig);
    rig->machine = extdos_create();
    *state = rig;
    return !extdos_set(rig->machine, "display", "none") || !extdos_start_shell(rig->machine, "rem");
}

static int tear_down(void **state)
{
    Rig *rig = *state;
    extdos_destroy(rig->machine);
    surface_free(&rig->surface);
    test_free(rig);
    return 0;
}

static void call_bios(Rig *rig, uint16_t ax, uint16_t bx, uint16_t dx)
{
    Registers regs = {.ax = ax, .bx = bx, .dx = dx};
    assert_true(bios_dispatch(rig->machine->pc, pc_calls_of_vector(0x10, ax), &regs));
}

static void set_register(Rig *rig, uint16_t port, uint8_t index, uint8_t value)
{
    const CpuBus *bus = &rig->machine->cpu->bus;
    bus->write_port(bus->owner, port, 2, value << 8 | index);
}

static void poke(Rig *rig, uint32_t address, uint32_t value)
{
    memory_write32(rig->machine->memory, address, value);
}

static void expect_size(Rig *rig, unsigned width, unsigned height)
{
    assert_true(pc_draw(rig->machine->pc, &rig->surface));
    assert_int_equal(rig->surface.width, width);
    assert_int_equal(rig->surface.height, height);
}

static Colour pixel(const Surface *surface, unsigned x, unsigned y)
{
    return surface->pixels[y * surface->width + x];
}

static void each_mode_has_its_size(void **state)
{
    static const unsigned sizes[][3] = {
        {0x01, 40, 25},      {0x03, 80, 25},   {0x04, 320, 200}, {0x06, 640, 200},
        {0x07, 80, 25},      {0x0D, 320, 200}, {0x0E, 640, 200}, {0x10, 640, 350},
        {0x11, 640, 480},    {0x12, 640, 480}, {0x13, 320, 200}, {0x102, 800, 600},
        {0x11B, 1280, 1024},
    };
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        call_bios(*state, 0x4F02, sizes[i][0], 0);
        expect_size(*state, sizes[i][1], sizes[i][2]);
    }
}

static void the_cga_interleaves_its_rows(void **state)
{
    Rig *rig = *state;
    call_bios(rig, 0x0004, 0, 0);
    poke(rig, 0xBA000 + 80, 0x1B);
    expect_size(rig, 320, 200);
    const Colour palette[] = {0x000000, 0x55FFFF, 0xFF55FF, 0xFFFFFF};
    for (unsigned x = 0; x < COUNT_OF(palette); x++)
        assert_int_equal(pixel(&rig->surface, x, 3), palette[x]);
}

static void planes_give_a_pixel_one_bit_each(void **state)
{
    Rig *rig = *state;
    call_bios(rig, 0x0012, 0, 0);
    set_register(rig, SEQUENCER, 2, 0x6);
    poke(rig, 0xA0000 + 81, 0x40);
    expect_size(rig, 640, 480);
    assert_int_equal(pixel(&rig->surface, 9, 1), 0xAA5500);
    assert_int_equal(pixel(&rig->surface, 8, 1), 0);
}

static void mode_x_has_pages_and_a_split_screen(void **state)
{
    static const uint8_t crtc[][2] = {{0x11, 0x2C}, {0x06, 0x0D}, {0x07, 0x2E},
                                      {0x09, 0x01}, {0x12, 0xDF}, {0x14, 0x00},
                                      {0x17, 0xE3}, {0x0C, 0x80}, {0x18, 199}};
    Rig *rig = *state;
    call_bios(rig, 0x0013, 0, 0);
    set_register(rig, SEQUENCER, 4, 0x06);
    for (size_t i = 0; i < COUNT_OF(crtc); i++)
        set_register(rig, CRTC, crtc[i][0], crtc[i][1]);
    set_register(rig, SEQUENCER, 2, 1 << 2);
    poke(rig, 0xA8000 + 81, 4);
    poke(rig, 0xA0000, 2);
    expect_size(rig, 320, 240);
    assert_int_equal(pixel(&rig->surface, 6, 1), 0xAA0000);
    assert_int_equal(pixel(&rig->surface, 2, 100), 0x00AA00);
}

static void direct_colour_shows_from_any_bank(void **state)
{
    Rig *rig = *state;
    call_bios(rig, 0x4F02, 0x111, 0);
    poke(rig, 0xA0000, 0x07E0F800);
    call_bios(rig, 0x4F05, 0, 5);
    poke(rig, 0xA0000, 0x001F);
    expect_size(rig, 640, 480);
    assert_int_equal(pixel(&rig->surface, 0, 0), 0xFF0000);
    assert_int_equal(pixel(&rig->surface, 1, 0), 0x00FF00);
    assert_int_equal(pixel(&rig->surface, 0, 256), 0x0000FF);
}

static void text_follows_the_page_the_cursor_and_a_font_written_to_plane_2(void **state)
{
    Rig *rig = *state;
    call_bios(rig, 0x0003, 0, 0);
    set_register(rig, SEQUENCER, 2, 0x04);
    set_register(rig, SEQUENCER, 4, 0x06);
    set_register(rig, GRAPHICS, 6, 0x04);
    poke(rig, 0xA0000 + 'A' * 32, 0x81);
    set_register(rig, GRAPHICS, 6, 0x0E);
    poke(rig, 0xB9000, 0x1E00 | 'A');
    call_bios(rig, 0x0501, 0, 0);
    call_bios(rig, 0x0200, 0x0100, 0x0207);
    expect_size(rig, 80, 25);
    assert_int_equal(rig->surface.cursor.column, 7);
    assert_int_equal(rig->surface.cursor.row, 2);

    Surface picture = {0};
    assert_true(surface_draw_text(&picture, &rig->surface, &rig->machine->codepage, 0));
    assert_int_equal(picture.width, 720);
    assert_int_equal(pixel(&picture, 7, 0), 0xFFFF55);
    assert_int_equal(pixel(&picture, 8, 0), 0x0000AA);
    surface_free(&picture);
}

static void every_printing_character_has_a_glyph(void **state)
{
    (void)state;
    static const unsigned pages[] = {437, 850, 852, 866};
    static const uint8_t blank[GLYPH_STRIDE];
    uint8_t font[FONT_BYTES];
    for (size_t i = 0; i < COUNT_OF(pages) * 3; i++) {
        font_build(&(Codepage){.number = pages[i / 3]}, (unsigned[]){8, 14, 16}[i % 3],
                   GLYPH_STRIDE, font);
        for (unsigned byte = 1; byte < 0xFF; byte++) {
            if (byte != ' ' && memcmp(font + byte * GLYPH_STRIDE, blank, GLYPH_STRIDE) == 0)
                fail_msg("code page %u has no glyph for %02X", pages[i / 3], byte);
        }
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_mode_has_its_size),
        TEST(the_cga_interleaves_its_rows),
        TEST(planes_give_a_pixel_one_bit_each),
        TEST(mode_x_has_pages_and_a_split_screen),
        TEST(direct_colour_shows_from_any_bank),
        TEST(text_follows_the_page_the_cursor_and_a_font_written_to_plane_2),
        cmocka_unit_test(every_printing_character_has_a_glyph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
