/* The common dialog for fonts. */
#include "win16/libraries/commdlg/common.h"

enum {
    FONT_FIELD = 8,
    POINT_SIZE_FIELD = 12,
    FLAGS_FIELD = 14,
    HOOK_FIELD = 26,

    UNDERLINE_ID = 0x411,
    FACE_ID = 0x500,
    SIZE_ID,
    BOLD_ID,
    ITALIC_ID,
};

static void show_font(Window *dialog, Font font)
{
    const int usual_size = 10;
    Win *win = dialog->win;
    for (size_t i = 0; family_name_at(win, i); i++)
        SendDlgItemMessage(dialog, FACE_ID, LB_ADDSTRING, 0,
                           stack_string(win, family_name_at(win, i)));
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
                     .font = {.height = height_of_points(points),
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
        {"ListBox", "", LIST_STYLE | LBS_SORT, 10, 24, 130, 98, FACE_ID},
        {"Static", "&Size:", 0, 156, 6, 80, 16, LABEL_ID},
        {"Edit", "", EDIT_STYLE, 156, 24, 60, 24, SIZE_ID},
        {"Button", "&Bold", WS_TABSTOP | BS_AUTOCHECKBOX, 156, 58, 100, 20, BOLD_ID},
        {"Button", "&Italic", WS_TABSTOP | BS_AUTOCHECKBOX, 156, 80, 100, 20, ITALIC_ID},
        {"Button", "&Underline", WS_TABSTOP | BS_AUTOCHECKBOX, 156, 102, 100, 20, UNDERLINE_ID},
        {"Button", "OK", WS_TABSTOP | WS_GROUP, 266, 10, 80, 26, IDOK},
        {"Button", "Cancel", WS_TABSTOP, 266, 42, 80, 26, IDCANCEL},
    };
    const CommonDialog description = {"Font",      {356, 134},
                                      controls,    COUNT_OF(controls),
                                      serve_fonts, {FLAGS_FIELD, HOOK_FIELD, CF_ENABLEHOOK, 0, 0}};
    return dialog_run(common_dialog_create(win, structure, description)) > 0;
}
