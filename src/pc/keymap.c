/* The US keyboard: from scan codes to the BIOS's words, and from a host's keys to scan codes. */
#include "pc/keymap.h"

enum {
    SCAN_F1 = 0x3B,
    SCAN_F11 = 0x57,
    SCAN_PAD_FIRST = 0x47,
    SCAN_PAD_LAST = 0x53,
    /* Alt with a grey key gives its scan code plus this. */
    GREY_ALT_OFFSET = 0x50,
};

typedef enum {
    COLUMN_PLAIN,
    COLUMN_SHIFT,
    COLUMN_CTRL,
    COLUMN_ALT,
    COLUMN_COUNT,
} Column;

static const uint16_t words[][COLUMN_COUNT] = {
    [0x01] = {0x011B, 0x011B, 0x011B, 0x0100}, [0x02] = {0x0231, 0x0221, 0x0000, 0x7800},
    [0x03] = {0x0332, 0x0340, 0x0300, 0x7900}, [0x04] = {0x0433, 0x0423, 0x0000, 0x7A00},
    [0x05] = {0x0534, 0x0524, 0x0000, 0x7B00}, [0x06] = {0x0635, 0x0625, 0x0000, 0x7C00},
    [0x07] = {0x0736, 0x075E, 0x071E, 0x7D00}, [0x08] = {0x0837, 0x0826, 0x0000, 0x7E00},
    [0x09] = {0x0938, 0x092A, 0x0000, 0x7F00}, [0x0A] = {0x0A39, 0x0A28, 0x0000, 0x8000},
    [0x0B] = {0x0B30, 0x0B29, 0x0000, 0x8100}, [0x0C] = {0x0C2D, 0x0C5F, 0x0C1F, 0x8200},
    [0x0D] = {0x0D3D, 0x0D2B, 0x0000, 0x8300}, [0x0E] = {0x0E08, 0x0E08, 0x0E7F, 0x0E00},
    [0x0F] = {0x0F09, 0x0F00, 0x9400, 0xA500}, [0x10] = {0x1071, 0x1051, 0x1011, 0x1000},
    [0x11] = {0x1177, 0x1157, 0x1117, 0x1100}, [0x12] = {0x1265, 0x1245, 0x1205, 0x1200},
    [0x13] = {0x1372, 0x1352, 0x1312, 0x1300}, [0x14] = {0x1474, 0x1454, 0x1414, 0x1400},
    [0x15] = {0x1579, 0x1559, 0x1519, 0x1500}, [0x16] = {0x1675, 0x1655, 0x1615, 0x1600},
    [0x17] = {0x1769, 0x1749, 0x1709, 0x1700}, [0x18] = {0x186F, 0x184F, 0x180F, 0x1800},
    [0x19] = {0x1970, 0x1950, 0x1910, 0x1900}, [0x1A] = {0x1A5B, 0x1A7B, 0x1A1B, 0x1A00},
    [0x1B] = {0x1B5D, 0x1B7D, 0x1B1D, 0x1B00}, [0x1C] = {0x1C0D, 0x1C0D, 0x1C0A, 0x1C00},
    [0x1E] = {0x1E61, 0x1E41, 0x1E01, 0x1E00}, [0x1F] = {0x1F73, 0x1F53, 0x1F13, 0x1F00},
    [0x20] = {0x2064, 0x2044, 0x2004, 0x2000}, [0x21] = {0x2166, 0x2146, 0x2106, 0x2100},
    [0x22] = {0x2267, 0x2247, 0x2207, 0x2200}, [0x23] = {0x2368, 0x2348, 0x2308, 0x2300},
    [0x24] = {0x246A, 0x244A, 0x240A, 0x2400}, [0x25] = {0x256B, 0x254B, 0x250B, 0x2500},
    [0x26] = {0x266C, 0x264C, 0x260C, 0x2600}, [0x27] = {0x273B, 0x273A, 0x0000, 0x2700},
    [0x28] = {0x2827, 0x2822, 0x0000, 0x2800}, [0x29] = {0x2960, 0x297E, 0x0000, 0x2900},
    [0x2B] = {0x2B5C, 0x2B7C, 0x2B1C, 0x2B00}, [0x2C] = {0x2C7A, 0x2C5A, 0x2C1A, 0x2C00},
    [0x2D] = {0x2D78, 0x2D58, 0x2D18, 0x2D00}, [0x2E] = {0x2E63, 0x2E43, 0x2E03, 0x2E00},
    [0x2F] = {0x2F76, 0x2F56, 0x2F16, 0x2F00}, [0x30] = {0x3062, 0x3042, 0x3002, 0x3000},
    [0x31] = {0x316E, 0x314E, 0x310E, 0x3100}, [0x32] = {0x326D, 0x324D, 0x320D, 0x3200},
    [0x33] = {0x332C, 0x333C, 0x0000, 0x3300}, [0x34] = {0x342E, 0x343E, 0x0000, 0x3400},
    [0x35] = {0x352F, 0x353F, 0x0000, 0x3500}, [0x37] = {0x372A, 0x372A, 0x9600, 0x3700},
    [0x39] = {0x3920, 0x3920, 0x3920, 0x3920}, [0x3B] = {0x3B00, 0x5400, 0x5E00, 0x6800},
    [0x3C] = {0x3C00, 0x5500, 0x5F00, 0x6900}, [0x3D] = {0x3D00, 0x5600, 0x6000, 0x6A00},
    [0x3E] = {0x3E00, 0x5700, 0x6100, 0x6B00}, [0x3F] = {0x3F00, 0x5800, 0x6200, 0x6C00},
    [0x40] = {0x4000, 0x5900, 0x6300, 0x6D00}, [0x41] = {0x4100, 0x5A00, 0x6400, 0x6E00},
    [0x42] = {0x4200, 0x5B00, 0x6500, 0x6F00}, [0x43] = {0x4300, 0x5C00, 0x6600, 0x7000},
    [0x44] = {0x4400, 0x5D00, 0x6700, 0x7100}, [0x47] = {0x4700, 0x4737, 0x7700, 0x0000},
    [0x48] = {0x4800, 0x4838, 0x8D00, 0x0000}, [0x49] = {0x4900, 0x4939, 0x8400, 0x0000},
    [0x4A] = {0x4A2D, 0x4A2D, 0x8E00, 0x4A00}, [0x4B] = {0x4B00, 0x4B34, 0x7300, 0x0000},
    [0x4C] = {0x4C00, 0x4C35, 0x8F00, 0x0000}, [0x4D] = {0x4D00, 0x4D36, 0x7400, 0x0000},
    [0x4E] = {0x4E2B, 0x4E2B, 0x9000, 0x4E00}, [0x4F] = {0x4F00, 0x4F31, 0x7500, 0x0000},
    [0x50] = {0x5000, 0x5032, 0x9100, 0x0000}, [0x51] = {0x5100, 0x5133, 0x7600, 0x0000},
    [0x52] = {0x5200, 0x5230, 0x9200, 0x0000}, [0x53] = {0x5300, 0x532E, 0x9300, 0x0000},
    [0x57] = {0x8500, 0x8700, 0x8900, 0x8B00}, [0x58] = {0x8600, 0x8800, 0x8A00, 0x8C00},
};

static const uint8_t grey_scans[KEY_F1 - KEY_UP] = {
    [0] = 0x48,
    [KEY_DOWN - KEY_UP] = 0x50,
    [KEY_RIGHT - KEY_UP] = 0x4D,
    [KEY_LEFT - KEY_UP] = 0x4B,
    [KEY_HOME - KEY_UP] = 0x47,
    [KEY_END - KEY_UP] = 0x4F,
    [KEY_PAGE_UP - KEY_UP] = 0x49,
    [KEY_PAGE_DOWN - KEY_UP] = 0x51,
    [KEY_INSERT - KEY_UP] = 0x52,
    [KEY_DELETE - KEY_UP] = 0x53,
    [KEY_BREAK - KEY_UP] = SCAN_SCROLL_LOCK,
    [KEY_SHIFT - KEY_UP] = SCAN_LEFT_SHIFT,
    [KEY_CTRL - KEY_UP] = SCAN_CTRL,
    [KEY_ALT - KEY_UP] = SCAN_ALT,
};

static const uint8_t pad_scans[10] = {0x52, 0x4F, 0x50, 0x51, 0x4B, 0x4C, 0x4D, 0x47, 0x48, 0x49};

/* One key with the shift keys held for it. A scan code of 0 means that no key types it. */
typedef struct {
    uint8_t scan;
    bool is_extended;
    uint8_t shift_flags;
} Chord;

int keymap_pad_digit(uint8_t scan)
{
    const uint8_t *found = memchr(pad_scans, scan, sizeof pad_scans);
    return found ? (int)(found - pad_scans) : -1;
}

uint16_t keymap_word(uint8_t scan, bool is_extended, uint8_t shift_flags)
{
    if (scan >= COUNT_OF(words))
        return 0;
    bool is_pad = scan >= SCAN_PAD_FIRST && scan <= SCAN_PAD_LAST;
    if (is_pad && is_extended) {
        if (shift_flags & SHIFT_ALT)
            return (uint16_t)((scan + GREY_ALT_OFFSET) << 8);
        return words[scan][shift_flags & SHIFT_CTRL ? COLUMN_CTRL : COLUMN_PLAIN] | SCAN_EXTENDED;
    }
    if (is_extended && (scan == SCAN_ENTER || scan == SCAN_SLASH) &&
        !(shift_flags & (SHIFT_ALT | SHIFT_CTRL)))
        return (uint16_t)(SCAN_EXTENDED << 8 | (uint8_t)words[scan][COLUMN_PLAIN]);
    if (shift_flags & (SHIFT_ALT | SHIFT_CTRL))
        return words[scan][shift_flags & SHIFT_ALT ? COLUMN_ALT : COLUMN_CTRL];

    uint8_t character = (uint8_t)words[scan][COLUMN_PLAIN];
    bool is_letter = character >= 'a' && character <= 'z';
    bool is_locked = (is_letter && (shift_flags & SHIFT_CAPS_LOCK)) ||
                     (is_pad && (shift_flags & SHIFT_NUM_LOCK));
    bool is_shifted = shift_flags & (SHIFT_LEFT | SHIFT_RIGHT);
    return words[scan][is_shifted != is_locked ? COLUMN_SHIFT : COLUMN_PLAIN];
}

static Chord chord_of_character(uint8_t character)
{
    static const uint8_t flags_of_column[] = {0, SHIFT_LEFT, SHIFT_CTRL};
    const uint8_t scan_of_2 = 0x03;
    if (character == '\0')
        return (Chord){.scan = scan_of_2, .shift_flags = SHIFT_CTRL};
    for (Column column = COLUMN_PLAIN; column <= COLUMN_CTRL; column++) {
        for (unsigned scan = 0; scan < SCAN_F1; scan++) {
            if ((uint8_t)words[scan][column] == character)
                return (Chord){.scan = (uint8_t)scan, .shift_flags = flags_of_column[column]};
        }
    }
    return (Chord){0};
}

static Chord chord_of(Key key)
{
    Chord chord = {0};
    if (key.code >= KEY_F12 - 1)
        chord.scan = (uint8_t)(SCAN_F11 + key.code - (KEY_F12 - 1));
    else if (key.code >= KEY_F1)
        chord.scan = (uint8_t)(SCAN_F1 + key.code - KEY_F1);
    else if (key.code >= KEY_UP)
        chord =
            (Chord){.scan = grey_scans[key.code - KEY_UP], .is_extended = key.code <= KEY_BREAK};
    else
        chord = chord_of_character((uint8_t)key.code);
    chord.shift_flags |= key.modifiers & KEY_WITH_SHIFT ? SHIFT_LEFT : 0;
    chord.shift_flags |= key.modifiers & KEY_WITH_CTRL ? SHIFT_CTRL : 0;
    chord.shift_flags |= key.modifiers & KEY_WITH_ALT ? SHIFT_ALT : 0;
    return chord;
}

uint16_t keymap_word_of_key(Key key)
{
    Chord chord = chord_of(key);
    if (!chord.scan)
        return (uint16_t)key.code;
    return keymap_word(chord.scan, chord.is_extended, chord.shift_flags);
}

/* As a user would: Alt, and the character's number on the pad. */
static size_t type_by_number(uint32_t character, uint8_t *codes)
{
    size_t count = 0;
    codes[count++] = SCAN_ALT;
    for (unsigned place = 100; place > 0; place /= 10) {
        uint8_t scan = pad_scans[character / place % 10];
        codes[count++] = scan;
        codes[count++] = scan | SCAN_RELEASE;
    }
    codes[count++] = SCAN_ALT | SCAN_RELEASE;
    return count;
}

static size_t move_shift_keys(uint8_t shift_flags, uint8_t release, uint8_t *codes)
{
    size_t count = 0;
    if (shift_flags & SHIFT_LEFT)
        codes[count++] = SCAN_LEFT_SHIFT | release;
    if (shift_flags & SHIFT_CTRL)
        codes[count++] = SCAN_CTRL | release;
    if (shift_flags & SHIFT_ALT)
        codes[count++] = SCAN_ALT | release;
    return count;
}

size_t keymap_codes(Key key, uint8_t scan, uint8_t codes[KEYMAP_LONGEST_TYPING], size_t *presses)
{
    *presses = 0;
    if (!scan && key.code > KEY_F12)
        return 0;
    Chord chord = scan ? (Chord){scan & ~SCAN_IS_GREY, scan & SCAN_IS_GREY, 0} : chord_of(key);
    if (!chord.scan)
        return *presses = type_by_number(key.code, codes);
    size_t count = move_shift_keys(chord.shift_flags, 0, codes);
    for (unsigned release = 0; release <= SCAN_RELEASE; release += SCAN_RELEASE) {
        *presses = count;
        if (chord.is_extended)
            codes[count++] = SCAN_EXTENDED;
        codes[count++] = (uint8_t)(chord.scan | release);
    }
    return count + move_shift_keys(chord.shift_flags, SCAN_RELEASE, codes + count);
}
