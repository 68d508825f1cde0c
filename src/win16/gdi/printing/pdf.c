/* Writing PDF 1.2. Each page is three objects; the list of pages and the catalogue come last. */
#include "win16/gdi/printing/pdf.h"

enum {
    CATALOGUE = 1,
    PAGE_LIST = 2,
    FIRST_PAGE_OBJECT = 3,
    OBJECTS_PER_PAGE = 3,
    LONGEST_RUN = 128,
    END_OF_RUNS = 128,
    BYTES_PER_PIXEL = 3,
};

static void add_bytes(Win *win, Pdf *pdf, const void *bytes, size_t size)
{
    if (pdf->size + size > pdf->room) {
        pdf->room = 2 * (pdf->size + size);
        pdf->bytes = win_resize(win, pdf->bytes, pdf->room);
    }
    memcpy(pdf->bytes + pdf->size, bytes, size);
    pdf->size += size;
}

static void PRINTF_LIKE(3, 4) add_text(Win *win, Pdf *pdf, const char *format, ...)
{
    char text[LONGEST_NAME];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    add_bytes(win, pdf, text, strlen(text));
}

/* Returns its number. */
static int begin_object(Win *win, Pdf *pdf)
{
    int number = FIRST_PAGE_OBJECT + pdf->object_count;
    *(size_t *)LIST_APPEND(win, pdf->objects, pdf->object_count) = pdf->size;
    add_text(win, pdf, "%d 0 obj\n", number);
    return number;
}

/* Ends a dictionary and its object with a stream, which it takes over. */
static void end_with_stream(Win *win, Pdf *pdf, Pdf *stream)
{
    add_text(win, pdf, "/Length %zu>>\nstream\n", stream->size);
    add_bytes(win, pdf, stream->bytes, stream->size);
    add_text(win, pdf, "\nendstream\nendobj\n");
    pdf_clear(stream);
}

/* For the filter RunLengthDecode: a count and as many bytes, or a negative one and a byte to
 * repeat. */
static void add_runs(Win *win, Pdf *stream, const uint8_t *bytes, int size)
{
    for (int at = 0, length; at < size; at += length) {
        int most = MIN(size - at, LONGEST_RUN);
        bool repeats = most > 1 && bytes[at] == bytes[at + 1];
        length = 1;
        while (length < most && (bytes[at + length] == bytes[at + length - 1]) == repeats)
            length++;
        add_bytes(win, stream, &(uint8_t){(uint8_t)(repeats ? 1 - length : length - 1)}, 1);
        add_bytes(win, stream, bytes + at, repeats ? 1 : length);
    }
}

static int add_picture(Win *win, Pdf *pdf, const Bitmap *picture)
{
    Pdf stream = {0};
    uint8_t *row = win_allocate(win, (size_t)picture->width * BYTES_PER_PIXEL);
    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++)
            row_set_value(row, x, COLOUR_BITS,
                          swap_red_and_blue(picture->pixels[(ptrdiff_t)y * picture->width + x]));
        add_runs(win, &stream, row, picture->width * BYTES_PER_PIXEL);
    }
    free(row);
    add_bytes(win, &stream, &(uint8_t){END_OF_RUNS}, 1);
    int number = begin_object(win, pdf);
    add_text(win, pdf,
             "<</Subtype/Image/Width %d/Height %d/ColorSpace/DeviceRGB/BitsPerComponent 8"
             "/Filter/RunLengthDecode",
             picture->width, picture->height);
    end_with_stream(win, pdf, &stream);
    return number;
}

int pdf_page_count(const Pdf *pdf)
{
    return pdf->object_count / OBJECTS_PER_PAGE;
}

void pdf_add_page(Win *win, Pdf *pdf, const Bitmap *picture, Point paper, int margin)
{
    if (!pdf->size)
        add_text(win, pdf, "%%PDF-1.2\n");
    int image = add_picture(win, pdf, picture);
    Pdf stream = {0};
    add_text(win, &stream, "%d 0 0 %d %d %d cm /Page Do", paper.x - 2 * margin,
             paper.y - 2 * margin, margin, margin);
    int contents = begin_object(win, pdf);
    add_text(win, pdf, "<<");
    end_with_stream(win, pdf, &stream);
    begin_object(win, pdf);
    add_text(win, pdf,
             "<</Type/Page/Parent %d 0 R/MediaBox[0 0 %d %d]/Contents %d 0 R"
             "/Resources<</XObject<</Page %d 0 R>>>>>>\nendobj\n",
             PAGE_LIST, paper.x, paper.y, contents, image);
}

static void add_place(Win *win, Pdf *pdf, size_t place)
{
    add_text(win, pdf, "%010zu 00000 n \n", place);
}

void pdf_finish(Win *win, Pdf *pdf)
{
    size_t catalogue_at = pdf->size;
    add_text(win, pdf, "%d 0 obj\n<</Type/Catalog/Pages %d 0 R>>\nendobj\n", CATALOGUE, PAGE_LIST);
    size_t list_at = pdf->size;
    add_text(win, pdf, "%d 0 obj\n<</Type/Pages/Count %d/Kids[", PAGE_LIST, pdf_page_count(pdf));
    for (int page = 1; page <= pdf_page_count(pdf); page++)
        add_text(win, pdf, "%d 0 R\n", FIRST_PAGE_OBJECT + page * OBJECTS_PER_PAGE - 1);
    add_text(win, pdf, "]>>\nendobj\n");
    size_t table_at = pdf->size;
    int entries = FIRST_PAGE_OBJECT + pdf->object_count;
    add_text(win, pdf, "xref\n0 %d\n0000000000 65535 f \n", entries);
    add_place(win, pdf, catalogue_at);
    add_place(win, pdf, list_at);
    for (int i = 0; i < pdf->object_count; i++)
        add_place(win, pdf, pdf->objects[i]);
    add_text(win, pdf, "trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%zu\n%%%%EOF\n", entries,
             CATALOGUE, table_at);
}

void pdf_clear(Pdf *pdf)
{
    free(pdf->bytes);
    free(pdf->objects);
    *pdf = (Pdf){0};
}
