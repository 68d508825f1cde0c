/* Keys: from the host's events to virtual keys and characters. The layout is the US one. */
#include "pc/keymap.h"
#include "win16/user/user.h"

enum {
    SHIFTED = 0x100,
    WITH_CONTROL = 0x200,
    WAS_DOWN_BIT = 1 << 30,
    FIRST_PAD_SCAN = 0x47,
    SCAN_COUNT = 0x59,
    KEY_OF_OTHER_LAYOUTS = 0xE2,
};

// clang-format off
static const uint8_t keys_by_scan[SCAN_COUNT] = {
    0, VK_ESCAPE, '1', '2', '3', '4', '5', '6', '7', '8', '9', '0', 0xBD, 0xBB, VK_BACK, VK_TAB,
    'Q', 'W', 'E', 'R', 'T', 'Y', 'U', 'I', 'O', 'P', 0xDB, 0xDD, VK_RETURN, VK_CONTROL, 'A', 'S',
    'D', 'F', 'G', 'H', 'J', 'K', 'L', 0xBA, 0xDE, 0xC0, VK_SHIFT, 0xDC, 'Z', 'X', 'C', 'V',
    'B', 'N', 'M', 0xBC, 0xBE, 0xBF, VK_SHIFT, VK_MULTIPLY, VK_MENU, VK_SPACE, VK_CAPITAL,
    VK_F1, VK_F2, VK_F3, VK_F4, VK_F5, VK_F6, VK_F7, VK_F8, VK_F9, VK_F10, VK_NUMLOCK, VK_SCROLL,
    VK_HOME, VK_UP, VK_PRIOR, VK_SUBTRACT, VK_LEFT, VK_CLEAR, VK_RIGHT, VK_ADD, VK_END, VK_DOWN,
    VK_NEXT, VK_INSERT, VK_DELETE, 0, 0, 0xE2, VK_F11, VK_F12,
};
// clang-format on

static unsigned scan_of(unsigned key)
{
    const uint8_t *found = key ? memchr(keys_by_scan, (int)key, SCAN_COUNT) : NULL;
    return found ? (unsigned)(found - keys_by_scan) : 0;
}

static uint8_t typed_by(unsigned key, uint8_t shifts)
{
    if (key == VK_CLEAR || (key >= VK_PRIOR && key <= VK_DELETE))
        return 0;
    if (key >= VK_NUMPAD0 && key <= VK_NUMPAD9)
        return (uint8_t)('0' + key - VK_NUMPAD0);
    return scan_of(key) ? (uint8_t)keymap_word((uint8_t)scan_of(key), false, shifts) : 0;
}

uint8_t character_of_key(unsigned key, const uint8_t *keys)
{
    return typed_by(key, (keys[VK_SHIFT] & KEY_IS_DOWN ? SHIFT_LEFT : 0) |
                             (keys[VK_CONTROL] & KEY_IS_DOWN ? SHIFT_CTRL : 0) |
                             (keys[VK_CAPITAL] & KEY_IS_TOGGLED ? SHIFT_CAPS_LOCK : 0));
}

int VkKeyScan(unsigned character)
{
    static const uint8_t shifts[] = {0, SHIFT_LEFT, SHIFT_CTRL};
    character &= UINT8_MAX;
    for (int i = 0; character && i < (int)COUNT_OF(shifts); i++) {
        for (unsigned scan = 1; scan < FIRST_PAD_SCAN; scan++) {
            if (keys_by_scan[scan] != VK_MULTIPLY &&
                typed_by(keys_by_scan[scan], shifts[i]) == character)
                return keys_by_scan[scan] | i << 8;
        }
    }
    return -1;
}

void queue_key(Win *win, unsigned key, bool is_down, bool is_grey, uint8_t character)
{
    const uint8_t *keys = win->user->live_keys;
    bool with_alt = key == VK_MENU ? is_down : keys[VK_MENU] & KEY_IS_DOWN;
    bool is_system =
        (with_alt || key == VK_MENU || key == VK_F10) && !(keys[VK_CONTROL] & KEY_IS_DOWN);
    uint32_t data = 1 | scan_of(key) << 16 | (is_grey ? KEY_IS_GREY_BIT : 0) |
                    (with_alt ? KEY_WITH_ALT_BIT : 0) |
                    (keys[key] & KEY_IS_DOWN ? WAS_DOWN_BIT : 0) | (uint32_t)!is_down << 31;
    queue_input(win, (is_system ? WM_SYSKEYDOWN : WM_KEYDOWN) + !is_down, key, data, character);
}

/* A virtual key, with SHIFTED and WITH_CONTROL as VkKeyScan gives them. */
static unsigned key_of_code(uint32_t code)
{
    static const uint8_t special[] = {VK_UP,     VK_DOWN,  VK_RIGHT,   VK_LEFT,   VK_HOME,
                                      VK_END,    VK_PRIOR, VK_NEXT,    VK_INSERT, VK_DELETE,
                                      VK_CANCEL, VK_SHIFT, VK_CONTROL, VK_MENU};
    if (code >= KEY_F1)
        return code <= KEY_F12 ? VK_F1 + code - KEY_F1 : 0;
    if (code >= KEY_UP)
        return special[code - KEY_UP];
    int key = VkKeyScan(code);
    return key < 0 ? KEY_OF_OTHER_LAYOUTS : (unsigned)key;
}

void take_key_event(Win *win, UserEvent event)
{
    uint32_t code = event.key.code;
    bool is_command = event.key.modifiers & (KEY_WITH_CTRL | KEY_WITH_ALT);
    uint8_t character = code <= UINT8_MAX && !is_command ? ansi_from_oem(win, (uint8_t)code) : 0;
    if (event.action == USER_TYPES && (event.key.modifiers & KEY_WITH_SHIFT))
        character = ansi_upper(character);
    unsigned scan = event.scan & ~SCAN_IS_GREY;
    unsigned key = scan && scan < SCAN_COUNT ? keys_by_scan[scan] : key_of_code(code);
    if (scan >= FIRST_PAD_SCAN && character >= '0' && character <= '9')
        key = VK_NUMPAD0 + character - '0';
    bool is_grey = (event.scan & SCAN_IS_GREY) || (code >= KEY_UP && code <= KEY_DELETE);
    if (!key)
        return;
    if (event.action != USER_TYPES) {
        queue_key(win, key & UINT8_MAX, event.action == USER_PRESSES, is_grey, character);
        return;
    }
    const unsigned shifts[] = {
        (key & SHIFTED) || (event.key.modifiers & KEY_WITH_SHIFT) ? VK_SHIFT : 0,
        (key & WITH_CONTROL) || (event.key.modifiers & KEY_WITH_CTRL) ? VK_CONTROL : 0,
        event.key.modifiers & KEY_WITH_ALT ? VK_MENU : 0, key & UINT8_MAX};
    const int count = COUNT_OF(shifts);
    for (int step = 0; step < 2 * count; step++) {
        int i = step < count ? step : 2 * count - 1 - step;
        if (shifts[i])
            queue_key(win, shifts[i], step < count, is_grey && i == count - 1,
                      i == count - 1 ? character : 0);
    }
}

/* The host has said what the key types in its own layout. */
bool translate(Win *win, Message message)
{
    const User *user = win->user;
    if (message.message != WM_KEYDOWN && message.message != WM_SYSKEYDOWN)
        return message.message == WM_KEYUP || message.message == WM_SYSKEYUP;
    uint8_t character = user->last_key.message.word == message.word ? user->last_key.character : 0;
    if (!character)
        character = character_of_key(message.word, user->keys);
    if (character)
        post_to(window_of(win, message.window), message.message + WM_CHAR - WM_KEYDOWN, character,
                message.data);
    return true;
}

bool TranslateMessage(Win *win, Bytes message)
{
    return translate(win, take_message(message));
}

/* ---- The KEYBOARD module ---- */

int ToAscii(unsigned key, unsigned scan, Bytes keys, Span result, unsigned flags)
{
    (void)scan;
    (void)flags;
    uint8_t character = keys.size >= KEY_COUNT ? character_of_key(key, keys.data) : 0;
    return character && put_words(result, WORDS(character));
}

uint32_t OemKeyScan(unsigned character)
{
    const unsigned shift = 2;
    int key = VkKeyScan(character);
    return key < 0 ? UINT32_MAX : make_long(scan_of(key & UINT8_MAX), key & SHIFTED ? shift : 0);
}

unsigned MapVirtualKey(unsigned code, unsigned type)
{
    if (type == 1)
        return code < SCAN_COUNT ? keys_by_scan[code] : 0;
    return type == 0 ? scan_of(code) : ansi_upper(typed_by(code, 0));
}

int GetKeyNameText(uint32_t data, Span buffer, int capacity)
{
    static const char *const names[KEY_COUNT] = {
        [VK_BACK] = "Backspace",    [VK_TAB] = "Tab",          [VK_RETURN] = "Enter",
        [VK_SHIFT] = "Shift",       [VK_CONTROL] = "Ctrl",     [VK_MENU] = "Alt",
        [VK_CAPITAL] = "Caps Lock", [VK_ESCAPE] = "Esc",       [VK_SPACE] = "Space",
        [VK_PRIOR] = "Page Up",     [VK_NEXT] = "Page Down",   [VK_END] = "End",
        [VK_HOME] = "Home",         [VK_LEFT] = "Left",        [VK_UP] = "Up",
        [VK_RIGHT] = "Right",       [VK_DOWN] = "Down",        [VK_INSERT] = "Insert",
        [VK_DELETE] = "Delete",     [VK_NUMLOCK] = "Num Lock", [VK_SCROLL] = "Scroll Lock"};
    unsigned key = MapVirtualKey(high_word(data) & UINT8_MAX, 1);
    char name[NUMBER_NAME_BYTES] = {(char)MapVirtualKey(key, 2)};
    if (key >= VK_F1 && key <= VK_F12)
        snprintf(name, sizeof name, "F%u", key - VK_F1 + 1);
    return put_string(buffer, capacity, names[key] ? names[key] : name);
}

/* An enhanced keyboard, with twelve function keys. */
int GetKeyboardType(unsigned which)
{
    static const int facts[] = {4, 0, 12};
    return which < COUNT_OF(facts) ? facts[which] : 0;
}

unsigned GetKBCodePage(Win *win)
{
    return win->codepage->number;
}

void AnsiToOemBuff(Win *win, Bytes from, Span to, unsigned length)
{
    for (size_t i = 0; i < MIN(length, MIN(from.size, to.size)); i++)
        to.data[i] = oem_from_ansi(win, from.data[i]);
}

void OemToAnsiBuff(Win *win, Bytes from, Span to, unsigned length)
{
    for (size_t i = 0; i < MIN(length, MIN(from.size, to.size)); i++)
        to.data[i] = ansi_from_oem(win, from.data[i]);
}

int AnsiToOem(Win *win, const char *from, Span to)
{
    AnsiToOemBuff(win, (Bytes){(const uint8_t *)from, strlen(from) + 1}, to, UINT16_MAX);
    return -1;
}

int OemToAnsi(Win *win, const char *from, Span to)
{
    OemToAnsiBuff(win, (Bytes){(const uint8_t *)from, strlen(from) + 1}, to, UINT16_MAX);
    return -1;
}
