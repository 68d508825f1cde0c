/* The US keyboard, in scan code set 1. */
#ifndef EXTDOS_PC_KEYMAP_H
#define EXTDOS_PC_KEYMAP_H

#include "host/display.h"

enum {
    SCAN_ENTER = 0x1C,
    SCAN_CTRL = 0x1D,
    SCAN_LEFT_SHIFT = 0x2A,
    SCAN_SLASH = 0x35,
    SCAN_RIGHT_SHIFT = 0x36,
    SCAN_ALT = 0x38,
    SCAN_CAPS_LOCK = 0x3A,
    SCAN_NUM_LOCK = 0x45,
    SCAN_SCROLL_LOCK = 0x46,
    SCAN_INSERT = 0x52,
    SCAN_RELEASE = 0x80,
    SCAN_EXTENDED = 0xE0,
    KEYMAP_LONGEST_TYPING = 12,
};

/* The BIOS's shift flags. */
enum {
    SHIFT_RIGHT = 1 << 0,
    SHIFT_LEFT = 1 << 1,
    SHIFT_CTRL = 1 << 2,
    SHIFT_ALT = 1 << 3,
    SHIFT_SCROLL_LOCK = 1 << 4,
    SHIFT_NUM_LOCK = 1 << 5,
    SHIFT_CAPS_LOCK = 1 << 6,
    SHIFT_INSERT = 1 << 7,
};

/* What the BIOS stores for a key that is pressed, or 0 for nothing. */
uint16_t keymap_word(uint8_t scan, bool is_extended, uint8_t shift_flags);
/* The digit on a key of the numeric pad, or -1. */
int keymap_pad_digit(uint8_t scan);

/*
 * The codes that press a key, `presses` of them, and then those that release it. Returns how many
 * there are in all. If `scan` is not 0, it is the one key that moves.
 */
size_t keymap_codes(Key key, uint8_t scan, uint8_t codes[KEYMAP_LONGEST_TYPING], size_t *presses);
/* What the BIOS would store after those codes. */
uint16_t keymap_word_of_key(Key key);

#endif
