/* The common dialogs for colours, fonts and searching. */
#include "win16/libraries/common.h"

enum {
    OWNER_FIELD = 4,
    CHOSEN_COLOUR_FIELD = 8,
    FONT_FIELD = 8,
    POINT_SIZE_FIELD = 12,
    SEARCH_FLAGS_FIELD = 8,
    SEARCH_TEXTS_FIELD = 12,
    SEARCH_LENGTHS_FIELD = 20,
    POINTS_PER_INCH = 72,

    FIRST_ID = 0x400,
    SWATCH_COLUMNS = 8,
    SWATCH_COUNT = 48,
    SWATCH_STEP = 28,
};

Window *common_dialog_create(Win *win, Far structure, CommonDialog description)
{
    bool is_sound =
        far_span(win, structure).size >= far_long(win, structure) && far_long(win, structure);
    win->user->dialog_error = is_sound ? 0 : CDERR_STRUCTSIZE;
    Window *dialog =
        is_sound ? dialog_create_own(win, window_of(win, far_word(win, structure + OWNER_FIELD)),
                                     description.title, description.size, description.serve)
                 : NULL;
    if (!dialog)
        return NULL;
    SetWindowLong(dialog, DWL_USER, structure);
    for (const Control *control = description.controls;
         control < description.controls + description.count; control++)
        window_create_in(dialog, control->class, control->text, control->style | WS_VISIBLE,
                         rect_at(control->x, control->y, control->width, control->height),
                         control->id);
    dialog_start(dialog, 0);
    return dialog;
}

uint32_t CommDlgExtendedError(Win *win)
{
    return win->user->dialog_error;
}

bool PrintDlg(Win *win, Bytes structure)
{
    win->user->dialog_error =
        structure.size >= sizeof(uint32_t) ? PDERR_NODEFAULTPRN : CDERR_STRUCTSIZE;
    return false;
}

int ShellAbout(Win *win, Handle owner, const char *program, const char *more, Handle icon)
{
    (void)icon;
    char text[4 * LONGEST_NAME];
    snprintf(text, sizeof text, "%s\n%s", program, more ? more : "");
    return MessageBox(win, owner, text, "About", MB_ICONINFORMATION);
}

/* ---- Colours ---- */

/* The VGA's sixteen, and then paler and darker mixtures of them. */
static ColourRef swatch_colour(unsigned index)
{
    Colour half = vga_colour(index % TEXT_COLOURS) >> 1 & 0x7F7F7F;
    const Colour shades[] = {vga_colour(index % TEXT_COLOURS), half + 0x808080, half + 0x202020};
    return swap_red_and_blue(shades[index / TEXT_COLOURS % COUNT_OF(shades)]);
}

static void paint_swatch(Win *win, Far item)
{
    Cursor cursor = cursor_at(far_bytes(win, item), sizeof(uint16_t));
    unsigned id = take16(&cursor);
    take32(&cursor);
    bool has_it = take16(&cursor) & ODS_FOCUS;
    take16(&cursor);
    Dc *dc = dc_of(win, take16(&cursor));
    Rect rect = take_rect(&cursor);
    if (!dc)
        return;
    fill_system(dc, rect, has_it ? COLOR_WINDOWFRAME : COLOR_WINDOW);
    fill_colour(dc, rect_grown(rect, -3, -3), swatch_colour(id - FIRST_ID));
    frame_system(dc, rect_grown(rect, -3, -3), COLOR_WINDOWFRAME);
}

/* A click on a colour chooses it, as does Enter. */
static bool serve_colours(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    Win *win = dialog->win;
    const Window *focus = window_of(win, GetFocus(win));
    if (message == WM_INITDIALOG) {
        for (int i = 0; i < SWATCH_COUNT; i++)
            window_create_in(
                dialog, "Button", "", WS_VISIBLE | BS_OWNERDRAW | (i ? 0 : WS_GROUP | WS_TABSTOP),
                rect_at(8 + i % SWATCH_COLUMNS * SWATCH_STEP, 8 + i / SWATCH_COLUMNS * SWATCH_STEP,
                        SWATCH_STEP, SWATCH_STEP),
                FIRST_ID + i);
        dialog_focus(dialog, GetDlgItem(dialog, FIRST_ID));
    } else if (message == WM_DRAWITEM) {
        paint_swatch(win, data);
    } else if (message == WM_COMMAND) {
        bool is_chosen = word != IDCANCEL && focus && focus->id >= FIRST_ID;
        if (is_chosen)
            far_put_words(win, structure_of(dialog) + CHOSEN_COLOUR_FIELD,
                          WORDS(HALVES(swatch_colour(focus->id - FIRST_ID))));
        EndDialog(dialog, is_chosen);
    }
    return false;
}

bool ChooseColor(Win *win, Far structure)
{
    static const Control controls[] = {{"Button", "Cancel", WS_TABSTOP, 80, 184, 80, 26, IDCANCEL}};
    return dialog_run(common_dialog_create(
               win, structure,
               (CommonDialog){"Color", {240, 218}, controls, COUNT_OF(controls), serve_colours})) >
           0;
}

/* ---- Fonts ---- */

enum { FACE_ID = FIRST_ID, SIZE_ID, BOLD_ID, ITALIC_ID, UNDERLINE_ID };

static void show_font(Window *dialog, Font font)
{
    static const char *const faces[] = {"Courier", "Fixedsys", "Helv", "System", "Terminal"};
    const int usual_size = 10;
    Win *win = dialog->win;
    for (size_t i = 0; i < COUNT_OF(faces); i++)
        SendDlgItemMessage(dialog, FACE_ID, LB_ADDSTRING, 0, stack_string(win, faces[i]));
    SendDlgItemMessage(dialog, FACE_ID, LB_SETCURSEL, 0, 0);
    SendDlgItemMessage(dialog, FACE_ID, LB_SELECTSTRING, UINT16_MAX, stack_string(win, font.face));
    SetDlgItemInt(
        dialog, SIZE_ID,
        font.height ? MulDiv(abs(font.height), POINTS_PER_INCH, DOTS_PER_INCH) : usual_size, false);
    CheckDlgButton(dialog, BOLD_ID, font.weight > FW_MEDIUM);
    CheckDlgButton(dialog, ITALIC_ID, font.italic);
    CheckDlgButton(dialog, UNDERLINE_ID, font.underline);
}

static void keep_font(Window *dialog, Span place)
{
    Win *win = dialog->win;
    int points = (int)GetDlgItemInt(dialog, SIZE_ID, (Span){0}, false);
    Object object = {.type = OBJECT_FONT,
                     .font = {.height = -MulDiv(points, DOTS_PER_INCH, POINTS_PER_INCH),
                              .weight = IsDlgButtonChecked(dialog, BOLD_ID) ? FW_BOLD : FW_NORMAL,
                              .italic = (uint8_t)IsDlgButtonChecked(dialog, ITALIC_ID),
                              .underline = (uint8_t)IsDlgButtonChecked(dialog, UNDERLINE_ID)}};
    Far face = stack_bytes(win, NULL, FACE_NAME_BYTES);
    SendDlgItemMessage(dialog, FACE_ID, LB_GETTEXT,
                       SendDlgItemMessage(dialog, FACE_ID, LB_GETCURSEL, 0, 0), face);
    snprintf(object.font.face, FACE_NAME_BYTES, "%s", far_text(win, face));
    if (place.size >= LOGFONT_BYTES)
        object_describe(&object, place.data);
    far_put_words(win, structure_of(dialog) + POINT_SIZE_FIELD, WORDS(10 * points));
}

static bool serve_fonts(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    (void)data;
    Win *win = dialog->win;
    Far font = far_long(win, structure_of(dialog) + FONT_FIELD);
    Cursor cursor = cursor_at(far_bytes(win, font), 0);
    if (message == WM_INITDIALOG)
        show_font(dialog, take_font(&cursor));
    if (message == WM_COMMAND && word == IDOK)
        keep_font(dialog, far_span(win, font));
    if (message == WM_COMMAND && word <= IDCANCEL)
        EndDialog(dialog, word == IDOK);
    return message == WM_INITDIALOG;
}

bool ChooseFont(Win *win, Far structure)
{
    static const Control controls[] = {
        {"Static", "&Font:", 0, 10, 6, 120, 16, LABEL_ID},
        {"ListBox", "", LIST_STYLE, 10, 24, 130, 98, FACE_ID},
        {"Static", "&Size:", 0, 156, 6, 80, 16, LABEL_ID},
        {"Edit", "", EDIT_STYLE, 156, 24, 60, 24, SIZE_ID},
        {"Button", "&Bold", WS_TABSTOP | BS_AUTOCHECKBOX, 156, 58, 100, 20, BOLD_ID},
        {"Button", "&Italic", WS_TABSTOP | BS_AUTOCHECKBOX, 156, 80, 100, 20, ITALIC_ID},
        {"Button", "&Underline", WS_TABSTOP | BS_AUTOCHECKBOX, 156, 102, 100, 20, UNDERLINE_ID},
        {"Button", "OK", WS_TABSTOP | WS_GROUP, 266, 10, 80, 26, IDOK},
        {"Button", "Cancel", WS_TABSTOP, 266, 42, 80, 26, IDCANCEL},
    };
    return dialog_run(common_dialog_create(
               win, structure,
               (CommonDialog){"Font", {356, 134}, controls, COUNT_OF(controls), serve_fonts})) > 0;
}

/* ---- Searching. The dialog is modeless, and tells its owner of each request. ---- */

enum { FIND_ID = FIRST_ID, WITH_ID, CASE_ID, REPLACE_ID, REPLACE_ALL_ID };

static bool serve_search(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    (void)data;
    const uint32_t requests = FR_FINDNEXT | FR_REPLACE | FR_REPLACEALL | FR_DIALOGTERM;
    Win *win = dialog->win;
    Far structure = structure_of(dialog);
    uint32_t flags = far_long(win, structure + SEARCH_FLAGS_FIELD);
    uint32_t request = word == IDOK             ? FR_FINDNEXT
                       : word == IDCANCEL       ? FR_DIALOGTERM
                       : word == REPLACE_ID     ? FR_REPLACE
                       : word == REPLACE_ALL_ID ? FR_REPLACEALL
                                                : 0;
    if (message != WM_INITDIALOG && (message != WM_COMMAND || !request))
        return false;
    for (unsigned i = 0; i < 2 && GetDlgItem(dialog, FIND_ID + i); i++) {
        Far text = far_long(win, structure + SEARCH_TEXTS_FIELD + 4 * i);
        if (message == WM_INITDIALOG)
            SetDlgItemText(dialog, FIND_ID + i, text);
        else
            GetDlgItemText(dialog, FIND_ID + i, text,
                           (int)far_word(win, structure + SEARCH_LENGTHS_FIELD + 2 * i));
    }
    if (message == WM_INITDIALOG) {
        CheckDlgButton(dialog, CASE_ID, flags & FR_MATCHCASE);
        return true;
    }
    flags = (flags & ~(requests | FR_MATCHCASE)) | request | FR_DOWN |
            (IsDlgButtonChecked(dialog, CASE_ID) ? FR_MATCHCASE : 0);
    far_put_words(win, structure + SEARCH_FLAGS_FIELD, WORDS(HALVES(flags)));
    SendMessage(win, far_word(win, structure + OWNER_FIELD),
                RegisterWindowMessage(win, "commdlg_FindReplace"), 0, structure);
    if (request == FR_DIALOGTERM)
        DestroyWindow(dialog);
    return true;
}

static Window *open_search(Win *win, Far structure, bool replaces)
{
    static const Control controls[] = {
        {"Static", "Fi&nd what:", 0, 10, 14, 96, 16, LABEL_ID},
        {"Edit", "", EDIT_STYLE, 110, 10, 180, 24, FIND_ID},
        {"Button", "Match &case", WS_TABSTOP | BS_AUTOCHECKBOX, 10, 44, 110, 20, CASE_ID},
        {"Button", "&Find Next", WS_TABSTOP | WS_GROUP, 304, 8, 96, 26, IDOK},
        {"Button", "Cancel", WS_TABSTOP, 304, 40, 96, 26, IDCANCEL},
        {"Static", "Re&place with:", 0, 10, 78, 96, 16, LABEL_ID},
        {"Edit", "", EDIT_STYLE, 110, 74, 180, 24, WITH_ID},
        {"Button", "&Replace", WS_TABSTOP, 304, 72, 96, 26, REPLACE_ID},
        {"Button", "Replace &All", WS_TABSTOP, 304, 104, 96, 26, REPLACE_ALL_ID},
    };
    const CommonDialog find = {"Find", {410, 74}, controls, 5, serve_search};
    const CommonDialog replace = {
        "Replace", {410, 138}, controls, COUNT_OF(controls), serve_search};
    Window *dialog = common_dialog_create(win, structure, replaces ? replace : find);
    if (dialog)
        ShowWindow(dialog, SW_SHOW);
    return dialog;
}

Window *FindText(Win *win, Far structure)
{
    return open_search(win, structure, false);
}

Window *ReplaceText(Win *win, Far structure)
{
    return open_search(win, structure, true);
}
