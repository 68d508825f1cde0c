/* Decodes what xterm, tmux and the Linux console send for a key. */
#include "host/console_state.h"

enum {
    ASCII_DELETE = 0x7F,
    FIRST_FINAL_BYTE = 0x40,
    LONGEST_SEQUENCE = 32,
    LARGEST_PARAMETER = 999,
    ALL_MODIFIERS = KEY_WITH_SHIFT | KEY_WITH_ALT | KEY_WITH_CTRL,
};

/* ESC [ A, or ESC O A */
static const uint32_t keys_by_letter['Z' + 1] = {
    ['A'] = KEY_UP,     ['B'] = KEY_DOWN,   ['C'] = KEY_RIGHT,  ['D'] = KEY_LEFT,
    ['F'] = KEY_END,    ['H'] = KEY_HOME,   ['M'] = '\r',       ['P'] = KEY_F1,
    ['Q'] = KEY_F1 + 1, ['R'] = KEY_F1 + 2, ['S'] = KEY_F1 + 3, ['Z'] = '\t',
};

/* ESC [ 15 ~ */
static const uint32_t keys_by_number[] = {
    [1] = KEY_HOME,    [2] = KEY_INSERT,    [3] = KEY_DELETE,   [4] = KEY_END,
    [5] = KEY_PAGE_UP, [6] = KEY_PAGE_DOWN, [7] = KEY_HOME,     [8] = KEY_END,
    [11] = KEY_F1,     [12] = KEY_F1 + 1,   [13] = KEY_F1 + 2,  [14] = KEY_F1 + 3,
    [15] = KEY_F1 + 4, [17] = KEY_F1 + 5,   [18] = KEY_F1 + 6,  [19] = KEY_F1 + 7,
    [20] = KEY_F1 + 8, [21] = KEY_F1 + 9,   [23] = KEY_F1 + 10, [24] = KEY_F12,
};

static Key sequence_key(uint8_t final, unsigned number, unsigned modifier_code)
{
    uint32_t code = 0;
    if (final == '~' && number < COUNT_OF(keys_by_number))
        code = keys_by_number[number];
    else if (final < COUNT_OF(keys_by_letter))
        code = keys_by_letter[final];
    uint8_t modifiers = modifier_code ? (modifier_code - 1) & ALL_MODIFIERS : 0;
    if (code == '\t')
        modifiers |= KEY_WITH_SHIFT;
    return (Key){.code = code ? code : KEY_UNKNOWN, .modifiers = modifiers};
}

static size_t decode_sequence(const uint8_t *bytes, size_t length, Key *key)
{
    /* The Linux console's F1 to F5 are ESC [ [ A to E. */
    if (length >= 3 && bytes[2] == '[') {
        if (length == 3)
            return 0;
        bool is_known = bytes[3] >= 'A' && bytes[3] <= 'E';
        *key = (Key){.code = is_known ? KEY_F1 + (uint32_t)(bytes[3] - 'A') : KEY_UNKNOWN};
        return 4;
    }
    unsigned parameters[2] = {0};
    size_t current = 0;
    for (size_t at = 2; at < length; at++) {
        if (bytes[at] >= FIRST_FINAL_BYTE || at == LONGEST_SEQUENCE) {
            *key = sequence_key(bytes[at], parameters[0], parameters[1]);
            return at + 1;
        }
        if (bytes[at] == ';')
            current = 1;
        else if (bytes[at] >= '0' && bytes[at] <= '9' && parameters[current] <= LARGEST_PARAMETER)
            parameters[current] = parameters[current] * 10 + (unsigned)(bytes[at] - '0');
    }
    return 0;
}

static size_t decode_character(Codepage *codepage, const uint8_t *bytes, size_t length, Key *key)
{
    uint32_t character;
    uint8_t byte;
    size_t used = utf8_decode(bytes, length, &character);
    if (used == 0)
        return 0;
    /* A line typed before the terminal was made raw ends in LF. */
    if (character == '\n')
        character = '\r';
    if (character == ASCII_DELETE)
        character = '\b';
    *key = (Key){.code = codepage_from_unicode(codepage, character, &byte) ? byte : '?'};
    return used;
}

size_t decode_terminal_key(Codepage *codepage, const uint8_t *bytes, size_t length,
                           bool is_complete, Key *key)
{
    if (bytes[0] != ASCII_ESCAPE) {
        size_t used = decode_character(codepage, bytes, length, key);
        if (used > 0 || !is_complete)
            return used;
        *key = (Key){.code = KEY_UNKNOWN};
        return length;
    }
    if (length > 1 && (bytes[1] == '[' || bytes[1] == 'O')) {
        size_t used = decode_sequence(bytes, length, key);
        if (used > 0 || !is_complete)
            return used;
    }
    if (length > 1 && bytes[1] != ASCII_ESCAPE) {
        size_t used = decode_character(codepage, bytes + 1, length - 1, key);
        if (used > 0) {
            key->modifiers = KEY_WITH_ALT;
            return used + 1;
        }
    }
    *key = (Key){.code = ASCII_ESCAPE};
    return is_complete || (length > 1 && bytes[1] == ASCII_ESCAPE) ? 1 : 0;
}
