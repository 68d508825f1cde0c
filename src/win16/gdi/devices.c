/* The two devices, the screen and the printer, and what they can do. */
#include "win16/gdi/gdi.h"

enum {
    COLOURS_CLAIMED = 4096,
    MILLIMETRES_IN_TEN_INCHES = 254,
    PIXEL_SIDE = 36,
    PIXEL_DIAGONAL = 51
};

Dc *CreateDC(Win *win, const char *driver, Far device, Far port, Far settings)
{
    (void)device;
    (void)port;
    if (strncasecmp(path_file_name(driver), PRINTER_DRIVER, strlen(PRINTER_DRIVER)) == 0)
        return printer_create(win, far_bytes(win, settings));
    return strcasecmp(driver, "DISPLAY") == 0 ? dc_create(win) : NULL;
}

int GetDeviceCaps(Dc *dc, int index)
{
    const Bitmap *surface = dc->printer ? dc->bitmap : &dc->win->gdi->screen;
    const int dots = dots_per_inch(dc);
    const int all = UINT8_MAX;
    const int capabilities[][2] = {
        {DRIVERVERSION, WINDOWS_3_0},
        {TECHNOLOGY, dc->recording        ? DT_METAFILE
                     : dc->is_for_printer ? DT_RASPRINTER
                                          : DT_RASDISPLAY},
        {HORZSIZE, MulDiv(surface->width, MILLIMETRES_IN_TEN_INCHES, 10 * dots)},
        {VERTSIZE, MulDiv(surface->height, MILLIMETRES_IN_TEN_INCHES, 10 * dots)},
        {HORZRES, surface->width},
        {VERTRES, surface->height},
        {BITSPIXEL, COLOUR_BITS},
        {PLANES, 1},
        {NUMBRUSHES, -1},
        {NUMPENS, (PS_DASHDOTDOT + 1) * TEXT_COLOURS},
        {NUMCOLORS, COLOURS_CLAIMED},
        {CURVECAPS, all},
        {LINECAPS, all},
        {POLYGONALCAPS, all},
        {TEXTCAPS, TC_RA_ABLE | TC_CP_STROKE | (dc->is_for_printer ? TC_SA_CONTIN : 0)},
        {CLIPCAPS, CP_RECTANGLE},
        {RASTERCAPS, RC_BITBLT | RC_BITMAP64 | RC_GDI20_OUTPUT | RC_DI_BITMAP | RC_DIBTODEV |
                         RC_STRETCHBLT | RC_FLOODFILL | RC_STRETCHDIB},
        {ASPECTX, PIXEL_SIDE},
        {ASPECTY, PIXEL_SIDE},
        {ASPECTXY, PIXEL_DIAGONAL},
        {LOGPIXELSX, dots},
        {LOGPIXELSY, dots},
    };
    for (size_t i = 0; i < COUNT_OF(capabilities); i++) {
        if (capabilities[i][0] == index)
            return capabilities[i][1];
    }
    return 0;
}
