/* The printer: a page is a bitmap, and each job becomes a PDF file in Windows' folder. */
#include "win16/gdi/printing/pdf.h"

enum {
    MARGIN = 18, /* In points, as is the paper. */
    MOST_PRINTERS = 16,
    MOST_JOBS = 999,
    LARGEST_JOB = 256 * MIB,
    DEVMODE_FIELDS_FIELD = 40,
};

struct Printer {
    Bitmap page;
    Point paper;
    Far abort_procedure;
    bool has_job;
    bool is_in_band;
    Pdf pdf;
};

static int in_dots(int points)
{
    return MulDiv(points, PRINTER_DOTS_PER_INCH, POINTS_PER_INCH);
}

bool settings_are_landscape(Win *win, Bytes settings)
{
    Cursor cursor = cursor_at(settings, DEVMODE_FIELDS_FIELD);
    bool has_orientation = take32(&cursor) & DM_ORIENTATION;
    return has_orientation ? take16(&cursor) == DMORIENT_LANDSCAPE : win->gdi->prints_landscape;
}

static void clear_page(Printer *printer)
{
    Bitmap *page = &printer->page;
    for (int i = 0; i < page->width * page->height; i++)
        page->pixels[i] = WHITE;
    printer->is_in_band = false;
}

/* The page's memory is not touched until a job starts, as most contexts only measure text. */
Dc *ResetDC(Dc *dc, Bytes settings)
{
    Printer *printer = dc->printer;
    if (!printer)
        return NULL;
    printer->paper = settings_are_landscape(dc->win, settings) ? (Point){PAPER_LENGTH, PAPER_WIDTH}
                                                               : (Point){PAPER_WIDTH, PAPER_LENGTH};
    free(printer->page.pixels);
    bitmap_prepare(dc->win, &printer->page, in_dots(printer->paper.x - 2 * MARGIN),
                   in_dots(printer->paper.y - 2 * MARGIN), false);
    if (printer->has_job)
        clear_page(printer);
    dc->bitmap = &printer->page;
    dc->has_reach = false;
    return dc;
}

Dc *printer_create(Win *win, Bytes settings)
{
    int count = 0;
    for (const Object *object = win->gdi->objects;
         object < win->gdi->objects + win->gdi->objects_used; object++)
        count += object->type == OBJECT_DC && object->dc.printer;
    Dc *dc = count < MOST_PRINTERS ? dc_create(win) : NULL;
    if (!dc)
        return NULL;
    dc->printer = win_allocate(win, sizeof *dc->printer);
    dc->is_for_printer = true;
    return ResetDC(dc, settings);
}

void printer_destroy(Printer *printer)
{
    if (!printer)
        return;
    pdf_clear(&printer->pdf);
    free(printer->page.pixels);
    free(printer);
}

/* ---- Jobs ---- */

static bool has_job(const Dc *dc)
{
    return dc->printer && dc->printer->has_job;
}

int SetAbortProc(Dc *dc, Far procedure)
{
    if (!dc->printer)
        return SP_ERROR;
    dc->printer->abort_procedure = procedure;
    return true;
}

/* False if the program wants the job given up. */
bool QueryAbort(Dc *dc, int reason)
{
    Far procedure = dc->printer ? dc->printer->abort_procedure : 0;
    return !procedure ||
           low_word(call_guest(dc->win, procedure, 0, WORDS((int)dc->handle, reason)));
}

int StartDoc(Dc *dc, Far description)
{
    (void)description;
    if (!dc->printer || has_job(dc))
        return SP_ERROR;
    dc->printer->has_job = true;
    clear_page(dc->printer);
    return true;
}

int AbortDoc(Dc *dc)
{
    if (!has_job(dc))
        return SP_ERROR;
    pdf_clear(&dc->printer->pdf);
    dc->printer->has_job = false;
    return true;
}

int StartPage(Dc *dc)
{
    return has_job(dc) ? true : SP_ERROR;
}

int EndPage(Dc *dc)
{
    /* The program's procedure may do anything, such as deleting the context. */
    Win *win = dc->win;
    Handle handle = dc->handle;
    bool goes_on = QueryAbort(dc, 0);
    if (!dc_of(win, handle) || !has_job(dc))
        return SP_ERROR;
    Printer *printer = dc->printer;
    if (!goes_on || printer->pdf.size > LARGEST_JOB) {
        AbortDoc(dc);
        return goes_on ? SP_OUTOFDISK : SP_APPABORT;
    }
    pdf_add_page(win, &printer->pdf, &printer->page, printer->paper, MARGIN);
    clear_page(printer);
    return true;
}

static bool save_job(Win *win, Pdf *pdf)
{
    char folder[LONGEST_PATH_NAME];
    char name[2 * LONGEST_PATH_NAME];
    char path[LONGEST_PATH_NAME];
    bool is_taken = true;
    windows_directory(win, folder);
    for (int number = 1; is_taken && number <= MOST_JOBS; number++) {
        snprintf(name, sizeof name, "%s\\PRINT%03d.PDF", folder, number);
        is_taken = file_search(win, name, path);
    }
    pdf_finish(win, pdf);
    bool is_saved = !is_taken && file_save(win, path, pdf->bytes, pdf->size);
    services_notice(win->services, "%s to %s", is_saved ? "printed" : "could not print", path);
    return is_saved;
}

int EndDoc(Dc *dc)
{
    if (!has_job(dc))
        return SP_ERROR;
    bool is_done = !pdf_page_count(&dc->printer->pdf) || save_job(dc->win, &dc->printer->pdf);
    AbortDoc(dc);
    return is_done ? true : SP_ERROR;
}

/* The whole page is one band, and an empty one follows it. */
static int next_band(Dc *dc, Far band)
{
    Printer *printer = dc->printer;
    printer->is_in_band = !printer->is_in_band;
    far_put_rect(dc->win, band,
                 printer->is_in_band ? rect_at(0, 0, printer->page.width, printer->page.height)
                                     : (Rect){0});
    return printer->is_in_band ? StartPage(dc) : EndPage(dc);
}

static bool is_escape(unsigned function)
{
    return (function >= NEWFRAME && function <= NEXTBAND) ||
           (function >= QUERYESCSUPPORT && function <= GETSCALINGFACTOR);
}

int Escape(Dc *dc, int function, int size, Far input, Far output)
{
    (void)size;
    Win *win = dc->win;
    if (!dc->printer)
        return false;
    switch (function) {
    case QUERYESCSUPPORT:
        return is_escape(far_word(win, input));
    case SETABORTPROC:
        return SetAbortProc(dc, input);
    case STARTDOC:
        return StartDoc(dc, 0);
    case NEWFRAME:
        return EndPage(dc);
    case NEXTBAND:
        return next_band(dc, output);
    case ENDDOC:
        return EndDoc(dc);
    case ABORTDOC:
        return AbortDoc(dc);
    case GETPHYSPAGESIZE:
        return far_put_words(win, output,
                             WORDS(in_dots(dc->printer->paper.x), in_dots(dc->printer->paper.y)));
    case GETPRINTINGOFFSET:
        return far_put_words(win, output, WORDS(in_dots(MARGIN), in_dots(MARGIN)));
    case GETSCALINGFACTOR:
        return far_put_words(win, output, WORDS(0, 0));
    default:
        return false;
    }
}
