/* A PDF document whose pages are pictures. Start with zeros. */
#ifndef EXTDOS_WIN16_GDI_PRINTING_PDF_H
#define EXTDOS_WIN16_GDI_PRINTING_PDF_H

#include "win16/gdi/gdi.h"

typedef struct {
    uint8_t *bytes;
    size_t size, room;
    size_t *objects; /* Where each starts, from the first page's first. */
    int object_count;
} Pdf;

int pdf_page_count(const Pdf *pdf);
/* The paper is larger than the picture by a margin all round. Both are in points. */
void pdf_add_page(Win *win, Pdf *pdf, const Bitmap *picture, Point paper, int margin);
void pdf_finish(Win *win, Pdf *pdf);
void pdf_clear(Pdf *pdf);

#endif
