/* The window's state, with the part of SDL2 that it uses. The library is loaded when it opens. */
#ifndef EXTDOS_HOST_DISPLAY_SDL_H
#define EXTDOS_HOST_DISPLAY_SDL_H

#include "host/display/parts.h"

#define SDL_DISABLE_IMMINTRIN_H
#include <SDL2/SDL.h>

// clang-format off
#define SDL_FUNCTIONS(F) \
    F(CreateRenderer) F(CreateTexture) F(CreateWindow) F(DestroyRenderer) F(DestroyTexture) \
    F(DestroyWindow) F(GetCurrentVideoDriver) F(GetError) F(GetRelativeMouseMode) \
    F(GetWindowFlags) F(InitSubSystem) F(PeepEvents) F(PollEvent) F(QuitSubSystem) F(RenderClear) \
    F(RenderCopy) F(RenderPresent) F(RenderSetLogicalSize) F(SetHint) F(SetRelativeMouseMode) \
    F(SetWindowFullscreen) F(UpdateTexture) F(GetClipboardText) F(SetClipboardText) F(free) \
    F(ShowCursor)
// clang-format on

typedef struct {
#define DECLARE_POINTER(name) __typeof__(SDL_##name) *(name);
    SDL_FUNCTIONS(DECLARE_POINTER)
#undef DECLARE_POINTER
} Sdl;

/* Every mode fills a monitor of 4 by 3. SDL reports the mouse in these units. */
enum {
    LOGICAL_WIDTH = 1600,
    LOGICAL_HEIGHT = 1200,
};

struct HostWindow {
    Sdl sdl;
    Codepage *codepage;
    SDL_Window *frame;
    SDL_Renderer *renderer;
    SDL_Texture *texture;

    Surface drawn; /* Text, as pixels. */
    Surface shown; /* What the texture holds. */
    bool needs_painting;
    unsigned width; /* Of the surface, in its own units. */
    unsigned height;
    unsigned font_height;
    uint8_t font[FONT_BYTES];

    uint8_t buttons;
    char text[SDL_TEXTINPUTEVENT_TEXT_SIZE]; /* Typed, and not yet reported. */
};

#endif
