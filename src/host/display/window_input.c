/* The window's keys and mouse. A key is reported by its place, and by what the layout types. */
#include "host/display/sdl.h"

#define GREY(scan) ((scan) | SCAN_IS_GREY)

/* Scan code set 1, by USB usage. */
// clang-format off
static const uint8_t scans[] = {
    [SDL_SCANCODE_A] = 0x1E, 0x30, 0x2E, 0x20, 0x12, 0x21, 0x22, 0x23, 0x17, 0x24, 0x25, 0x26, 0x32,
                       0x31, 0x18, 0x19, 0x10, 0x13, 0x1F, 0x14, 0x16, 0x2F, 0x11, 0x2D, 0x15, 0x2C,
    [SDL_SCANCODE_1] = 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A, 0x0B,
    [SDL_SCANCODE_RETURN] = 0x1C, 0x01, 0x0E, 0x0F, 0x39,
    [SDL_SCANCODE_MINUS] = 0x0C, 0x0D, 0x1A, 0x1B, 0x2B, 0x2B, 0x27, 0x28, 0x29, 0x33, 0x34, 0x35,
    [SDL_SCANCODE_CAPSLOCK] = 0x3A,
    [SDL_SCANCODE_F1] = 0x3B, 0x3C, 0x3D, 0x3E, 0x3F, 0x40, 0x41, 0x42, 0x43, 0x44, 0x57, 0x58,
    [SDL_SCANCODE_PRINTSCREEN] = GREY(0x37), 0x46, GREY(0x46),
    [SDL_SCANCODE_INSERT] = GREY(0x52), GREY(0x47), GREY(0x49), GREY(0x53), GREY(0x4F), GREY(0x51),
    [SDL_SCANCODE_RIGHT] = GREY(0x4D), GREY(0x4B), GREY(0x50), GREY(0x48),
    [SDL_SCANCODE_NUMLOCKCLEAR] = 0x45, GREY(0x35), 0x37, 0x4A, 0x4E, GREY(0x1C),
    [SDL_SCANCODE_KP_1] = 0x4F, 0x50, 0x51, 0x4B, 0x4C, 0x4D, 0x47, 0x48, 0x49, 0x52, 0x53,
    [SDL_SCANCODE_NONUSBACKSLASH] = 0x56,
    [SDL_SCANCODE_LCTRL] = 0x1D, 0x2A, 0x38, 0, GREY(0x1D), 0x36, GREY(0x38),
};

static const uint32_t special_keys[] = {
    [SDL_SCANCODE_PAUSE] = KEY_BREAK,
    [SDL_SCANCODE_INSERT] = KEY_INSERT, KEY_HOME, KEY_PAGE_UP, KEY_DELETE, KEY_END, KEY_PAGE_DOWN,
    [SDL_SCANCODE_RIGHT] = KEY_RIGHT, KEY_LEFT, KEY_DOWN, KEY_UP,
    [SDL_SCANCODE_KP_ENTER] = '\r',
};
// clang-format on

static bool take_typed_character(HostWindow *window, Key *key)
{
    uint32_t character;
    size_t length = strlen(window->text);
    size_t used = length ? utf8_decode((uint8_t *)window->text, length, &character) : 0;
    if (used == 0)
        return false;
    memmove(window->text, window->text + used, length - used + 1);
    uint8_t byte;
    *key = (Key){.code = codepage_from_unicode(window->codepage, character, &byte) ? byte : '?'};
    return true;
}

static void keep_text(HostWindow *window, const SDL_Event *event)
{
    memcpy(window->text, event->text.text, sizeof window->text);
}

static Key key_of(HostWindow *window, SDL_Keysym symbol)
{
    Key key = {.code = KEY_NONE};
    key.modifiers |= symbol.mod & KMOD_SHIFT ? KEY_WITH_SHIFT : 0;
    key.modifiers |= symbol.mod & KMOD_CTRL ? KEY_WITH_CTRL : 0;
    key.modifiers |= symbol.mod & KMOD_LALT ? KEY_WITH_ALT : 0;
    bool is_command = key.modifiers & (KEY_WITH_CTRL | KEY_WITH_ALT);

    /* The text that a key types is the very next event. */
    SDL_Event next;
    if (window->sdl.PeepEvents(&next, 1, SDL_PEEKEVENT, SDL_KEYDOWN, SDL_TEXTINPUT) == 1 &&
        next.type == SDL_TEXTINPUT) {
        window->sdl.PeepEvents(&next, 1, SDL_GETEVENT, SDL_TEXTINPUT, SDL_TEXTINPUT);
        if (!is_command)
            keep_text(window, &next);
        if (take_typed_character(window, &key))
            return key;
    }
    if (symbol.scancode >= SDL_SCANCODE_F1 && symbol.scancode <= SDL_SCANCODE_F12)
        key.code = KEY_F1 + symbol.scancode - SDL_SCANCODE_F1;
    else if (symbol.scancode < COUNT_OF(special_keys) && special_keys[symbol.scancode])
        key.code = special_keys[symbol.scancode];
    else if (symbol.sym > 0 && symbol.sym < (is_command ? SDLK_DELETE : SDLK_SPACE))
        key.code = (uint32_t)symbol.sym;
    return key;
}

/* Alt-Enter fills the screen, and Ctrl-F10 captures the mouse. */
static bool obey_own_key(HostWindow *window, SDL_Keysym symbol)
{
    const Sdl *sdl = &window->sdl;
    if (symbol.scancode == SDL_SCANCODE_RETURN && (symbol.mod & KMOD_ALT)) {
        bool is_full = sdl->GetWindowFlags(window->frame) & SDL_WINDOW_FULLSCREEN;
        sdl->SetWindowFullscreen(window->frame, is_full ? 0 : SDL_WINDOW_FULLSCREEN_DESKTOP);
        return true;
    }
    if (symbol.scancode != SDL_SCANCODE_F10 || !(symbol.mod & KMOD_CTRL))
        return false;
    sdl->SetRelativeMouseMode(sdl->GetRelativeMouseMode() ? SDL_FALSE : SDL_TRUE);
    return true;
}

static bool translate_key(HostWindow *window, const SDL_KeyboardEvent *from, UserEvent *event)
{
    SDL_Keysym symbol = from->keysym;
    bool is_pressed = from->state == SDL_PRESSED;
    bool is_alt_graph = symbol.scancode == SDL_SCANCODE_RALT && symbol.sym != SDLK_RALT;
    if (symbol.scancode >= COUNT_OF(scans) || !scans[symbol.scancode] || is_alt_graph ||
        (is_pressed && obey_own_key(window, symbol)))
        return false;
    *event = (UserEvent){
        .action = is_pressed ? USER_PRESSES : USER_RELEASES,
        .scan = scans[symbol.scancode],
        .key = is_pressed ? key_of(window, symbol) : (Key){.code = KEY_NONE},
    };
    return true;
}

static int scale(int position, int logical_size, unsigned size)
{
    return MIN(MAX(position, 0), logical_size - 1) * (int)size / logical_size;
}

static UserEvent pointer_event(const HostWindow *window, int x, int y, int x_change, int y_change)
{
    UserEvent event = {
        .action = USER_NUDGES, .buttons = window->buttons, .x = x_change, .y = y_change};
    if (!window->sdl.GetRelativeMouseMode()) {
        event.action = USER_POINTS;
        event.x = scale(x, LOGICAL_WIDTH, window->width);
        event.y = scale(y, LOGICAL_HEIGHT, window->height);
    }
    return event;
}

static void move_button(HostWindow *window, const SDL_MouseButtonEvent *from)
{
    static const uint8_t buttons[] = {[SDL_BUTTON_LEFT] = BUTTON_LEFT,
                                      [SDL_BUTTON_MIDDLE] = BUTTON_MIDDLE,
                                      [SDL_BUTTON_RIGHT] = BUTTON_RIGHT};
    uint8_t button = from->button < sizeof buttons ? buttons[from->button] : 0;
    window->buttons =
        from->state == SDL_PRESSED ? window->buttons | button : window->buttons & ~button;
}

static bool translate(HostWindow *window, const SDL_Event *from, UserEvent *event)
{
    *event = (UserEvent){.action = USER_TYPES};
    switch (from->type) {
    case SDL_KEYDOWN:
    case SDL_KEYUP:
        return translate_key(window, &from->key, event);
    case SDL_TEXTINPUT:
        keep_text(window, from);
        return take_typed_character(window, &event->key);
    case SDL_MOUSEMOTION:
        *event = pointer_event(window, from->motion.x, from->motion.y, from->motion.xrel,
                               from->motion.yrel);
        return true;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        move_button(window, &from->button);
        *event = pointer_event(window, from->button.x, from->button.y, 0, 0);
        return true;
    case SDL_MOUSEWHEEL:
        event->key.code = from->wheel.y > 0 ? KEY_UP : KEY_DOWN;
        return from->wheel.y != 0;
    case SDL_QUIT:
        event->action = USER_CLOSES;
        return true;
    default:
        window->needs_painting |= from->type == SDL_WINDOWEVENT;
        return false;
    }
}

bool host_window_next_event(HostWindow *window, UserEvent *event)
{
    *event = (UserEvent){.action = USER_TYPES};
    if (take_typed_character(window, &event->key))
        return true;
    SDL_Event from;
    while (window->sdl.PollEvent(&from)) {
        if (translate(window, &from, event))
            return true;
    }
    return false;
}

char *host_window_clipboard(HostWindow *window)
{
    char *text = window->sdl.GetClipboardText();
    char *copy = text ? strdup(text) : NULL;
    window->sdl.free(text);
    return copy;
}

void host_window_set_clipboard(HostWindow *window, const char *text)
{
    window->sdl.SetClipboardText(text);
}
