/* Draws straight into the VGA's memory, and waits for a key. */
#include <conio.h>
#include <dos.h>

enum {
    VIDEO = 0x10,
    MODE_TEXT = 0x03,
    MODE_256_COLOURS = 0x13,
    WIDTH = 320,
    HEIGHT = 200,
    PALETTE_INDEX = 0x3C8,
    PALETTE_DATA = 0x3C9,
};

static void set_mode(unsigned mode)
{
    union REGS regs = {.x.eax = mode};
    int386(VIDEO, &regs, &regs);
}

int main(void)
{
    set_mode(MODE_256_COLOURS);
    outp(PALETTE_INDEX, 0);
    for (unsigned colour = 0; colour < 256; colour++) {
        outp(PALETTE_DATA, colour / 4);
        outp(PALETTE_DATA, colour / 8);
        outp(PALETTE_DATA, 63 - colour / 4);
    }
    uint8_t *screen = real_memory(0xA000, 0);
    for (unsigned y = 0; y < HEIGHT; y++) {
        for (unsigned x = 0; x < WIDTH; x++)
            screen[y * WIDTH + x] = (uint8_t)(x ^ y);
    }
    getch();
    set_mode(MODE_TEXT);
    return 0;
}
