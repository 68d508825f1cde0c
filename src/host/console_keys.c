/* Decodes what xterm, tmux and the Linux console send for a key or the mouse. */
#include "host/console_state.h"

enum {
    ASCII_DELETE = 0x7F,
    FIRST_FINAL_BYTE = 0x40,
    LONGEST_SEQUENCE = 32,
    LARGEST_PARAMETER = 999,
    FIRST_SHIFTED_NUMBER = 25,
    OTHER_KEY_NUMBER = 27,
    OLD_REPORT_BYTES = 6,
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
    [1] = KEY_HOME,
    [2] = KEY_INSERT,
    [3] = KEY_DELETE,
    [4] = KEY_END,
    [5] = KEY_PAGE_UP,
    [6] = KEY_PAGE_DOWN,
    [7] = KEY_HOME,
    [8] = KEY_END,
    [11] = KEY_F1,
    [12] = KEY_F1 + 1,
    [13] = KEY_F1 + 2,
    [14] = KEY_F1 + 3,
    [15] = KEY_F1 + 4,
    [17] = KEY_F1 + 5,
    [18] = KEY_F1 + 6,
    [19] = KEY_F1 + 7,
    [20] = KEY_F1 + 8,
    [21] = KEY_F1 + 9,
    [23] = KEY_F1 + 10,
    [24] = KEY_F12,
    /* The Linux console's F1 to F8 with Shift. */
    [25] = KEY_F1,
    [26] = KEY_F1 + 1,
    [28] = KEY_F1 + 2,
    [29] = KEY_F1 + 3,
    [31] = KEY_F1 + 4,
    [32] = KEY_F1 + 5,
    [33] = KEY_F1 + 6,
    [34] = KEY_F1 + 7,
};

static Key sequence_key(uint8_t final, const unsigned *parameters)
{
    unsigned number = parameters[0];
    unsigned modifier_code = parameters[1];
    uint32_t code = 0;
    /* Two ways to give a character with modifiers: ESC [ 13 ; 5 u, and ESC [ 27 ; 5 ; 13 ~. */
    if (final == 'u' || (final == '~' && number == OTHER_KEY_NUMBER)) {
        code = final == 'u' ? number : parameters[2];
        code = code == ASCII_DELETE ? '\b' : code < ASCII_DELETE ? code : 0;
    } else if (final == '~' && number < COUNT_OF(keys_by_number))
        code = keys_by_number[number];
    else if (final < COUNT_OF(keys_by_letter))
        code = keys_by_letter[final];
    uint8_t modifiers = modifier_code ? (modifier_code - 1) & ALL_MODIFIERS : 0;
    if (final == 'Z' || (final == '~' && number >= FIRST_SHIFTED_NUMBER && code >= KEY_F1))
        modifiers |= KEY_WITH_SHIFT;
    return (Key){.code = code ? code : KEY_NONE, .modifiers = modifiers};
}

static size_t decode_sequence(Console *console, const uint8_t *bytes, size_t length, Key *key)
{
    /* The mouse in X10's form: ESC [ M, and three numbers as characters. */
    if (length >= 3 && bytes[1] == '[' && bytes[2] == 'M') {
        if (length < OLD_REPORT_BYTES)
            return 0;
        console->mouse_report = (MouseReport){.code = (uint8_t)(bytes[3] - ' '),
                                              .column = (uint8_t)(bytes[4] - '!'),
                                              .row = (uint8_t)(bytes[5] - '!')};
        *key = (Key){.code = KEY_MOUSE};
        return OLD_REPORT_BYTES;
    }
    /* The Linux console's F1 to F5 are ESC [ [ A to E. */
    if (length >= 3 && bytes[2] == '[') {
        if (length == 3)
            return 0;
        bool is_known = bytes[3] >= 'A' && bytes[3] <= 'E';
        *key = (Key){.code = is_known ? KEY_F1 + (uint32_t)(bytes[3] - 'A') : KEY_NONE};
        return 4;
    }
    unsigned parameters[3] = {0};
    size_t current = 0;
    for (size_t at = 2; at < length; at++) {
        if (bytes[2] == '<' && (bytes[at] == 'M' || bytes[at] == 'm')) {
            console->mouse_report = (MouseReport){parameters[0], MAX(parameters[1], 1) - 1,
                                                  MAX(parameters[2], 1) - 1, bytes[at] == 'm'};
            *key = (Key){.code = KEY_MOUSE};
            return at + 1;
        }
        if (bytes[at] >= FIRST_FINAL_BYTE || at == LONGEST_SEQUENCE) {
            *key = sequence_key(bytes[at], parameters);
            return at + 1;
        }
        if (bytes[at] == ';')
            current = MIN(current + 1, COUNT_OF(parameters) - 1);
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

size_t decode_terminal_key(Console *console, const uint8_t *bytes, size_t length, bool is_complete,
                           Key *key)
{
    Codepage *codepage = console->codepage;
    if (bytes[0] != ASCII_ESCAPE) {
        size_t used = decode_character(codepage, bytes, length, key);
        if (used > 0 || !is_complete)
            return used;
        *key = (Key){.code = KEY_NONE};
        return length;
    }
    if (length > 1 && (bytes[1] == '[' || bytes[1] == 'O')) {
        size_t used = decode_sequence(console, bytes, length, key);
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
