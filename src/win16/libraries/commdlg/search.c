/* The common dialogs for searching. They are modeless, and tell their owner of each request. */
#include "win16/libraries/commdlg/common.h"

enum {
    FLAGS_FIELD = 8,
    TEXTS_FIELD = 12,
    LENGTHS_FIELD = 20,
    HOOK_FIELD = 28,

    REPLACE_ID = 0x400,
    REPLACE_ALL_ID = 0x401,
    WHOLE_WORD_ID = 0x410,
    CASE_ID = 0x411,
    UP_ID = 0x420,
    DOWN_ID = 0x421,
    FIND_ID = 0x480,
    WITH_ID = 0x481,

    REQUESTS = FR_FINDNEXT | FR_REPLACE | FR_REPLACEALL | FR_DIALOGTERM,
    CHOICES = FR_DOWN | FR_WHOLEWORD | FR_MATCHCASE,
    CONTROLS_FOR_FINDING = 5,
};

static Far text_for(Window *dialog, unsigned id)
{
    return far_long(dialog->win,
                    structure_of(dialog) + TEXTS_FIELD + (id - FIND_ID) * (Far)sizeof(Far));
}

static void begin(Window *dialog, uint32_t flags)
{
    for (unsigned id = FIND_ID; id <= WITH_ID; id++)
        SetDlgItemText(dialog, id, text_for(dialog, id));
    CheckDlgButton(dialog, CASE_ID, flags & FR_MATCHCASE);
    CheckDlgButton(dialog, WHOLE_WORD_ID, flags & FR_WHOLEWORD);
    CheckRadioButton(dialog, UP_ID, DOWN_ID, flags & FR_DOWN ? DOWN_ID : UP_ID);
}

static void tell_owner(Window *dialog, uint32_t flags)
{
    Win *win = dialog->win;
    Far structure = structure_of(dialog);
    for (unsigned id = FIND_ID; id <= WITH_ID && GetDlgItem(dialog, id); id++)
        GetDlgItemText(
            dialog, id, text_for(dialog, id),
            (int)far_word(win, structure + LENGTHS_FIELD + (id - FIND_ID) * (Far)sizeof(uint16_t)));
    flags |= IsDlgButtonChecked(dialog, UP_ID) ? 0 : FR_DOWN;
    flags |= IsDlgButtonChecked(dialog, WHOLE_WORD_ID) ? FR_WHOLEWORD : 0;
    flags |= IsDlgButtonChecked(dialog, CASE_ID) ? FR_MATCHCASE : 0;
    far_put_words(win, structure + FLAGS_FIELD, WORDS(HALVES(flags)));
    SendMessage(win, far_word(win, structure + OWNER_FIELD),
                RegisterWindowMessage(win, "commdlg_FindReplace"), 0, structure);
    if (flags & FR_DIALOGTERM)
        DestroyWindow(dialog);
}

static bool serve(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    (void)data;
    static const unsigned requests[][2] = {{IDOK, FR_FINDNEXT},
                                           {IDCANCEL, FR_DIALOGTERM},
                                           {REPLACE_ID, FR_REPLACE},
                                           {REPLACE_ALL_ID, FR_REPLACEALL}};
    uint32_t flags = far_long(dialog->win, structure_of(dialog) + FLAGS_FIELD);
    if (message == WM_INITDIALOG)
        begin(dialog, flags);
    for (size_t i = 0; message == WM_COMMAND && i < COUNT_OF(requests); i++) {
        if (word == requests[i][0])
            tell_owner(dialog, (flags & ~(REQUESTS | CHOICES)) | requests[i][1]);
    }
    return message == WM_INITDIALOG || message == WM_COMMAND;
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
    const Customs customs = {FLAGS_FIELD, HOOK_FIELD, FR_ENABLEHOOK, FR_ENABLETEMPLATE,
                             FR_ENABLETEMPLATEHANDLE};
    const CommonDialog find = {"Find", {410, 74}, controls, CONTROLS_FOR_FINDING, serve, customs};
    const CommonDialog replace = {"Replace",          {410, 138}, controls,
                                  COUNT_OF(controls), serve,      customs};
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
