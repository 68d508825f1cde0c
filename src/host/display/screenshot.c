/* Screenshots, as UTF-8 text or through libpng. */
#include "host/display/parts.h"

#include <dlfcn.h>
#include <errno.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#define PNG_LIBRARY "libpng16.so.16"

static bool ends_in(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

bool screenshot_name_is_valid(const char *path, Error *error)
{
    return ends_in(path, ".png") || ends_in(path, ".txt") ||
           error_set(error, EXIT_FAILED,
                     "--screenshot needs a name that ends in .png or .txt, not '%s'", path);
}

static void write_text(const Surface *text, Codepage *codepage, FILE *file)
{
    for (unsigned row = 0; row < text->height; row++) {
        const Cell *cells = text->cells + (size_t)row * text->width;
        unsigned length = surface_row_length(text, row, false);
        for (unsigned column = 0; column < length; column++) {
            uint8_t utf8[UTF8_MAX_BYTES];
            fwrite(utf8, 1, utf8_encode(codepage_glyph(codepage, cells[column].character), utf8),
                   file);
        }
        fputc('\n', file);
    }
}

char *surface_as_utf8(const Surface *text, Codepage *codepage)
{
    char *lines = NULL;
    size_t length;
    FILE *stream = open_memstream(&lines, &length);
    if (stream) {
        write_text(text, codepage, stream);
        fclose(stream);
    }
    return lines;
}

static bool write_png(const Surface *picture, FILE *file, Error *error)
{
    void *library = dlopen(PNG_LIBRARY, RTLD_LAZY);
    __typeof__(png_image_write_to_stdio) *write_image =
        library ? dlsym(library, "png_image_write_to_stdio") : NULL;
    if (!write_image)
        return error_set(error, EXIT_FAILED,
                         "a .png screenshot needs " PNG_LIBRARY "; install it, or ask for a .txt");
    const size_t pixel_bytes = PNG_IMAGE_PIXEL_SIZE(PNG_FORMAT_BGR);
    size_t count = (size_t)picture->width * picture->height;
    uint8_t *bytes = malloc(count * pixel_bytes);
    if (!bytes)
        return error_out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        memcpy(bytes + i * pixel_bytes, &picture->pixels[i], pixel_bytes);
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = picture->width,
                       .height = picture->height,
                       .format = PNG_FORMAT_BGR};
    bool is_written = write_image(&image, file, false, bytes, 0, NULL);
    free(bytes);
    return is_written ||
           error_set(error, EXIT_FAILED, "cannot write the screenshot: %s", image.message);
}

static bool write_picture(const Surface *surface, Codepage *codepage, FILE *file, Error *error)
{
    if (!surface->is_text)
        return write_png(surface, file, error);
    Surface picture = {0};
    bool is_written = surface_draw_text(&picture, surface, codepage, 0)
                          ? write_png(&picture, file, error)
                          : error_out_of_memory(error);
    surface_free(&picture);
    return is_written;
}

bool surface_save(const Surface *surface, Codepage *codepage, const char *path, Error *error)
{
    bool wants_text = ends_in(path, ".txt");
    if (wants_text && !surface->is_text)
        return error_set(error, EXIT_FAILED,
                         "the last screen was graphics, which %s cannot hold; ask for a .png",
                         path);
    FILE *file = fopen(path, "we");
    if (!file)
        return error_set(error, EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
    if (wants_text)
        write_text(surface, codepage, file);
    bool is_written = wants_text || write_picture(surface, codepage, file, error);
    bool has_failed = ferror(file);
    if ((fclose(file) != 0 || has_failed) && is_written)
        return error_set(error, EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
    return is_written;
}
