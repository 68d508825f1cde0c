/* A surface in a window, through SDL2. */
#include "host/display/sdl.h"

#include <dlfcn.h>
#include <stdlib.h>

#define SDL_LIBRARY "libSDL2-2.0.so.0"
#define ALTERNATIVES "use --display terminal, or --screenshot FILE.png with --display none"

enum {
    FIRST_WIDTH = 960,
    FIRST_HEIGHT = 720,
};

static bool load_sdl(Sdl *sdl, Error *error)
{
    void *library = dlopen(SDL_LIBRARY, RTLD_LAZY);
    bool is_whole = library != NULL;
#define LOAD(name) is_whole = is_whole && (sdl->name = dlsym(library, "SDL_" #name));
    SDL_FUNCTIONS(LOAD)
#undef LOAD
    return is_whole || error_set(error, EXIT_FAILED,
                                 "a window needs " SDL_LIBRARY "; install it, or " ALTERNATIVES);
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

bool host_has_desktop(void)
{
    return is_set("DISPLAY") || is_set("WAYLAND_DISPLAY") || is_set("SDL_VIDEODRIVER");
}

static bool create_frame(HostWindow *window, const char *title, Error *error)
{
    const Sdl *sdl = &window->sdl;
    /* With no desktop to be found, SDL settles for a driver that shows nothing. */
    const char *driver = sdl->GetCurrentVideoDriver();
    if (!is_set("SDL_VIDEODRIVER") && (!strcmp(driver, "offscreen") || !strcmp(driver, "dummy")))
        return error_set(error, EXIT_FAILED,
                         "cannot reach the display to open a window; " ALTERNATIVES);
    window->frame = sdl->CreateWindow(title, SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
                                      FIRST_WIDTH, FIRST_HEIGHT, SDL_WINDOW_RESIZABLE);
    window->renderer = window->frame ? sdl->CreateRenderer(window->frame, -1, 0) : NULL;
    if (!window->renderer)
        return error_set(error, EXIT_FAILED, "cannot open a window (%s); " ALTERNATIVES,
                         sdl->GetError());
    sdl->RenderSetLogicalSize(window->renderer, LOGICAL_WIDTH, LOGICAL_HEIGHT);
    return true;
}

static bool start_sdl(Sdl *sdl, Error *error)
{
    if (!host_has_desktop())
        return error_set(error, EXIT_FAILED,
                         "there is no display for a window (DISPLAY is not set); " ALTERNATIVES);
    if (!load_sdl(sdl, error))
        return false;
    sdl->SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    sdl->SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    sdl->SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    sdl->SetHint(SDL_HINT_MOUSE_RELATIVE_SCALING, "0");
    return sdl->InitSubSystem(SDL_INIT_VIDEO) == 0 ||
           error_set(error, EXIT_FAILED, "cannot open a window (%s); " ALTERNATIVES,
                     sdl->GetError());
}

HostWindow *host_window_open(const char *title, Codepage *codepage, Error *error)
{
    Sdl sdl = {0};
    if (!start_sdl(&sdl, error))
        return NULL;
    HostWindow *window = calloc(1, sizeof *window);
    if (!window) {
        error_out_of_memory(error);
        return NULL;
    }
    window->sdl = sdl;
    window->codepage = codepage;
    if (create_frame(window, title, error))
        return window;
    host_window_close(window);
    return NULL;
}

void host_window_close(HostWindow *window)
{
    if (!window)
        return;
    const Sdl *sdl = &window->sdl;
    if (window->renderer)
        sdl->DestroyRenderer(window->renderer);
    if (window->frame)
        sdl->DestroyWindow(window->frame);
    sdl->QuitSubSystem(SDL_INIT_VIDEO);
    surface_free(&window->drawn);
    surface_free(&window->shown);
    free(window);
}

static const Surface *as_pixels(HostWindow *window, const Surface *surface)
{
    if (!surface->is_text)
        return surface;
    Surface text = *surface;
    if (!text.font) {
        if (window->font_height != text.glyph_height)
            font_build(window->codepage, text.glyph_height, GLYPH_STRIDE, window->font);
        window->font_height = text.glyph_height;
        text.font = window->font;
    }
    bool is_drawn =
        surface_draw_text(&window->drawn, &text, window->codepage, host_monotonic_time());
    return is_drawn ? &window->drawn : NULL;
}

static bool replace_texture(HostWindow *window, const Surface *picture, bool is_smooth)
{
    const Sdl *sdl = &window->sdl;
    if (window->texture)
        sdl->DestroyTexture(window->texture);
    sdl->SetHint(SDL_HINT_RENDER_SCALE_QUALITY, is_smooth ? "linear" : "nearest");
    window->texture =
        sdl->CreateTexture(window->renderer, SDL_PIXELFORMAT_RGB888, SDL_TEXTUREACCESS_STREAMING,
                           (int)picture->width, (int)picture->height);
    if (window->texture && surface_make_pixels(&window->shown, picture->width, picture->height))
        return true;
    surface_free(&window->shown);
    return false;
}

void host_window_show(HostWindow *window, const Surface *surface)
{
    const Sdl *sdl = &window->sdl;
    const Surface *picture = as_pixels(window, surface);
    if (!picture)
        return;
    window->width = surface->width;
    window->height = surface->height;
    Surface *shown = &window->shown;
    bool has_new_size = picture->width != shown->width || picture->height != shown->height;
    /* Thin strokes need smoothing to stay even, and large pixels look best without it. */
    if (has_new_size && !replace_texture(window, picture, picture->width > FIRST_WIDTH / 2))
        return;
    size_t pitch = picture->width * sizeof(Colour);
    bool is_known = picture->revision && picture->revision == shown->revision;
    shown->revision = picture->revision;
    sdl->ShowCursor(picture->hides_pointer ? SDL_DISABLE : SDL_ENABLE);
    if (has_new_size ||
        (!is_known && memcmp(shown->pixels, picture->pixels, pitch * picture->height) != 0)) {
        memcpy(shown->pixels, picture->pixels, pitch * picture->height);
        sdl->UpdateTexture(window->texture, NULL, shown->pixels, (int)pitch);
        window->needs_painting = true;
    }
    if (!window->needs_painting)
        return;
    window->needs_painting = false;
    sdl->RenderClear(window->renderer);
    sdl->RenderCopy(window->renderer, window->texture, NULL, NULL);
    sdl->RenderPresent(window->renderer);
}
