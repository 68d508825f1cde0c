/* Message boxes. */
#include "win16/user/user.h"

enum {
    MARGIN = 16,
    BUTTON_WIDTH = 72,
    BUTTON_HEIGHT = 28,
    MOST_BUTTONS = 3,
    WIDEST_TEXT = 400,
    LONGEST_TEXT = 1024,
};

static bool serve(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    (void)data;
    bool has_one_button = GetDlgItem(dialog, IDOK) && !GetDlgItem(dialog, IDCANCEL);
    if (message == WM_COMMAND && word != UINT16_MAX && (GetDlgItem(dialog, word) || has_one_button))
        EndDialog(dialog, has_one_button ? IDOK : (int)word);
    return message == WM_COMMAND;
}

static const uint8_t *buttons_of(unsigned style)
{
    static const uint8_t sets[][MOST_BUTTONS + 1] = {
        [MB_OK] = {IDOK},
        [MB_OKCANCEL] = {IDOK, IDCANCEL},
        [MB_ABORTRETRYIGNORE] = {IDABORT, IDRETRY, IDIGNORE},
        [MB_YESNOCANCEL] = {IDYES, IDNO, IDCANCEL},
        [MB_YESNO] = {IDYES, IDNO},
        [MB_RETRYCANCEL] = {IDRETRY, IDCANCEL}};
    return sets[(style & MB_TYPEMASK) < COUNT_OF(sets) ? style & MB_TYPEMASK : MB_OK];
}

static int row_width(unsigned style)
{
    return lstrlen((const char *)buttons_of(style)) * (BUTTON_WIDTH + MARGIN) - MARGIN;
}

static void add_buttons(Window *dialog, unsigned style)
{
    static const char *const labels[] = {
        [IDOK] = "OK",          [IDCANCEL] = "Cancel", [IDABORT] = "&Abort", [IDRETRY] = "&Retry",
        [IDIGNORE] = "&Ignore", [IDYES] = "&Yes",      [IDNO] = "&No"};
    const uint8_t *ids = buttons_of(style);
    Rect all = client_rect(dialog);
    Rect place = rect_at((all.right - row_width(style)) / 2,
                         all.bottom - MARGIN / 2 - BUTTON_HEIGHT, BUTTON_WIDTH, BUTTON_HEIGHT);
    for (unsigned i = 0; ids[i]; i++) {
        window_create_in(dialog, "Button", labels[ids[i]],
                         WS_VISIBLE | WS_TABSTOP | (i ? 0 : WS_GROUP), place, ids[i]);
        if (i == 0 || i == (style & MB_DEFMASK) / MB_DEFBUTTON2)
            dialog->dialog.default_id = ids[i];
        place = rect_moved(place, BUTTON_WIDTH + MARGIN, 0);
    }
    dialog_focus(dialog, GetDlgItem(dialog, dialog->dialog.default_id));
}

int MessageBox(Win *win, Handle owner, const char *message, const char *title, unsigned style)
{
    char text[LONGEST_TEXT];
    char icon[NUMBER_NAME_BYTES];
    snprintf(text, sizeof text, "%s", message ? message : "");
    title = title ? title : "Error";
    unsigned icon_number = (style & MB_ICONMASK) / MB_ICONHAND;
    int indent = MARGIN + (icon_number ? ICON_SIDE + MARGIN : 0);
    Rect words = {0, 0, WIDEST_TEXT, 0};
    Dc *dc = GetDC(win, NULL);
    draw_label(dc, text, &words, DT_CALCRECT | DT_WORDBREAK | DT_EXPANDTABS | DT_NOPREFIX);
    int title_width = text_width(dc, title, lstrlen(title)) + 2 * CAPTION_HEIGHT;
    ReleaseDC(0, dc);
    int height = MAX(words.bottom, icon_number ? ICON_SIDE : 0);
    Point size = {
        MAX(MAX(indent + words.right + MARGIN, row_width(style) + 2 * MARGIN), title_width),
        height + 5 * MARGIN / 2 + BUTTON_HEIGHT};
    Window *dialog = dialog_create_own(win, window_of(win, owner ? owner : GetActiveWindow(win)),
                                       title, size, serve);
    if (!dialog)
        return 0;
    if (icon_number)
        window_create_in(dialog, "Static", number_name(IDI_APPLICATION + icon_number, icon),
                         WS_VISIBLE | SS_ICON,
                         rect_at(MARGIN, MARGIN + (height - ICON_SIDE) / 2, ICON_SIDE, ICON_SIDE),
                         UINT16_MAX);
    window_create_in(dialog, "Static", text, WS_VISIBLE | SS_NOPREFIX,
                     rect_moved(words, indent, MARGIN + (height - words.bottom) / 2), UINT16_MAX);
    add_buttons(dialog, style);
    return dialog_run(dialog);
}
