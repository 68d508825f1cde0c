/* The common dialogs that ask for a file's name. */
#include "win16/libraries/commdlg/common.h"

enum {
    /* OPENFILENAME. */
    FILTERS_FIELD = 8,
    FILTER_INDEX_FIELD = 20,
    FILE_FIELD = 24,
    FILE_TITLE_FIELD = 32,
    DIRECTORY_FIELD = 40,
    TITLE_FIELD = 44,
    FLAGS_FIELD = 48,
    OFFSETS_FIELD = 52,
    EXTENSION_FIELD = 56,
    HOOK_FIELD = 64,

    PLACE_ID = 0x440,
    FILES_ID = 0x460,
    FOLDERS_ID = 0x461,
    TYPES_ID = 0x470,
    DRIVES_ID = 0x471, /* Only templates have it. */
    NAME_ID = 0x480,
};

static uint32_t field(Window *dialog, unsigned offset)
{
    return far_long(dialog->win, structure_of(dialog) + offset);
}

/* The filters are pairs of strings: a description, and patterns with semicolons between them. */
static const char *filter_text(Window *dialog, int index)
{
    Cursor cursor = cursor_at(far_bytes(dialog->win, field(dialog, FILTERS_FIELD)), 0);
    const char *text = take_string(&cursor);
    while (*text && index-- > 0)
        text = take_string(&cursor);
    return text;
}

static int chosen_filter(Window *dialog)
{
    int index = signed_word(SendDlgItemMessage(dialog, TYPES_ID, CB_GETCURSEL, 0, 0));
    return MAX(index, 0);
}

static void list_files(Window *dialog, const char *patterns)
{
    Win *win = dialog->win;
    patterns = patterns ? patterns : filter_text(dialog, 2 * chosen_filter(dialog) + 1);
    patterns = *patterns ? patterns : "*.*";
    SetDlgItemText(dialog, NAME_ID, stack_string(win, patterns));
    DlgDirList(dialog, stack_string(win, ""), FOLDERS_ID, PLACE_ID,
               DDL_EXCLUSIVE | DDL_DIRECTORY | DDL_DRIVES);
    SendDlgItemMessage(dialog, DRIVES_ID, CB_SELECTSTRING, UINT16_MAX,
                       stack_string(win, (char[]){current_task(win)->directory[0], '\0'}));
    SendDlgItemMessage(dialog, FILES_ID, LB_RESETCONTENT, 0, 0);
    while (*(patterns += strspn(patterns, "; "))) {
        char pattern[LONGEST_PATH_NAME];
        int length = (int)strcspn(patterns, ";");
        snprintf(pattern, sizeof pattern, "%.*s", length, patterns);
        SendDlgItemMessage(dialog, FILES_ID, LB_DIR, 0, stack_string(win, pattern));
        patterns += length;
    }
}

/* A template's lists are owner-drawn, for the sake of pictures that we do not have. */
static void make_lists_plain(Window *dialog)
{
    static const unsigned ids[] = {FILES_ID, FOLDERS_ID, DRIVES_ID};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        Window *control = GetDlgItem(dialog, ids[i]);
        Window *list =
            control && !control->list ? window_of(dialog->win, control->parts[0]) : control;
        if (list)
            set_style(list, LBS_OWNERDRAWFIXED | LBS_OWNERDRAWVARIABLE, false);
        send_to(control, WM_SETFONT, dialog->font, false);
    }
}

static void begin(Window *dialog)
{
    Win *win = dialog->win;
    make_lists_plain(dialog);
    if (far_string(win, field(dialog, TITLE_FIELD)))
        SetWindowText(dialog, field(dialog, TITLE_FIELD));
    SendDlgItemMessage(dialog, DRIVES_ID, CB_DIR, DDL_EXCLUSIVE | DDL_DRIVES,
                       stack_string(win, "*.*"));
    go_to_directory(win, far_text(win, field(dialog, DIRECTORY_FIELD)));
    for (int i = 0; *filter_text(dialog, 2 * i); i++)
        SendDlgItemMessage(dialog, TYPES_ID, CB_ADDSTRING, 0,
                           stack_string(win, filter_text(dialog, 2 * i)));
    SendDlgItemMessage(dialog, TYPES_ID, CB_SETCURSEL,
                       MAX(field(dialog, FILTER_INDEX_FIELD), 1) - 1, 0);
    list_files(dialog, NULL);
    if (*far_text(win, field(dialog, FILE_FIELD)))
        SetDlgItemText(dialog, NAME_ID, field(dialog, FILE_FIELD));
}

static bool is_acceptable(Window *dialog, const char *path)
{
    char found[LONGEST_PATH_NAME];
    char text[2 * LONGEST_PATH_NAME];
    bool exists = file_search(dialog->win, path, found);
    if (!(field(dialog, FLAGS_FIELD) & (exists ? OFN_OVERWRITEPROMPT : OFN_FILEMUSTEXIST)))
        return true;
    snprintf(text, sizeof text, exists ? "%s already exists.\nReplace it?" : "%s does not exist.",
             path);
    return MessageBox(dialog->win, dialog->handle, text, dialog->text,
                      MB_ICONEXCLAMATION | (exists ? MB_YESNO : MB_OK)) == IDYES;
}

/* A buffer's size is in the field after its address. */
static bool put_name(Window *dialog, unsigned offset, const char *name)
{
    int capacity = (int)MIN(field(dialog, offset + (unsigned)sizeof(Far)), UINT16_MAX);
    return put_string(far_span(dialog->win, field(dialog, offset)), capacity, name) ==
           lstrlen(name);
}

static void finish(Window *dialog, const char *name)
{
    Win *win = dialog->win;
    char typed[LONGEST_NAME + sizeof ".EXT"];
    char path[LONGEST_PATH_NAME];
    const char *extension =
        strchr(path_file_name(name), '.') ? "" : far_text(win, field(dialog, EXTENSION_FIELD));
    snprintf(typed, sizeof typed, "%s%s%.3s", name, *extension ? "." : "", extension);
    path_in_full(win, typed, path);
    if (!is_acceptable(dialog, path))
        return;
    const char *title = path_file_name(path);
    const char *dot = strchr(title, '.');
    far_put_words(win, structure_of(dialog) + OFFSETS_FIELD,
                  WORDS((int)(title - path), dot ? (int)(dot + 1 - path) : lstrlen(path)));
    far_put_words(win, structure_of(dialog) + FILTER_INDEX_FIELD,
                  WORDS(chosen_filter(dialog) + 1, 0));
    put_name(dialog, FILE_TITLE_FIELD, title);
    win->user->dialog_error = put_name(dialog, FILE_FIELD, path) ? 0 : FNERR_BUFFERTOOSMALL;
    bool is_turned_down = !win->user->dialog_error &&
                          low_word(send_to(dialog, RegisterWindowMessage(win, "commdlg_FileNameOK"),
                                           0, structure_of(dialog)));
    if (!is_turned_down)
        EndDialog(dialog, !win->user->dialog_error);
}

static void take_name_typed(Window *dialog)
{
    char name[LONGEST_NAME];
    char folder[LONGEST_NAME];
    get_text(GetDlgItem(dialog, NAME_ID), name);
    snprintf(folder, sizeof folder, "%.*s", (int)(path_file_name(name) - name), name);
    if (strpbrk(name, "*?") && go_to_directory(dialog->win, folder))
        list_files(dialog, path_file_name(name));
    else if (go_to_directory(dialog->win, name))
        list_files(dialog, NULL);
    else
        finish(dialog, name);
}

static bool serve(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    char name[LONGEST_NAME] = "";
    unsigned code = high_word(data);
    if (message == WM_INITDIALOG)
        begin(dialog);
    if (message != WM_COMMAND || !GetDlgItem(dialog, IDCANCEL))
        return message == WM_INITDIALOG;
    if ((word == FILES_ID || word == FOLDERS_ID) && code == LBN_SELCHANGE) {
        DlgDirSelect(dialog, (Span){(uint8_t *)name, sizeof name}, word);
        SetDlgItemText(dialog, NAME_ID, stack_string(dialog->win, name));
    } else if (word == IDOK || ((word == FILES_ID || word == FOLDERS_ID) && code == LBN_DBLCLK)) {
        take_name_typed(dialog);
    } else if (word == TYPES_ID && code == CBN_SELCHANGE) {
        list_files(dialog, NULL);
    } else if (word == DRIVES_ID && code == CBN_SELCHANGE) {
        DlgDirSelect(dialog, (Span){(uint8_t *)name, sizeof name}, word);
        go_to_directory(dialog->win, name);
        list_files(dialog, NULL);
    } else if (word == IDCANCEL || word == IDABORT) {
        /* A hook ends the dialog with IDABORT, and gives the result. */
        EndDialog(dialog, word == IDABORT && low_word(data));
    }
    return true;
}

static bool ask(Win *win, Far structure, const char *title)
{
    static const Control controls[] = {
        {"Static", "File &Name:", 0, 10, 8, 150, 16, LABEL_ID},
        {"Edit", "", EDIT_STYLE, 10, 26, 150, 24, NAME_ID},
        {"ListBox", "", LIST_STYLE | LBS_SORT, 10, 56, 150, 130, FILES_ID},
        {"Static", "&Directories:", 0, 176, 8, 150, 16, LABEL_ID},
        {"Static", "", SS_NOPREFIX | SS_LEFTNOWORDWRAP, 176, 30, 150, 16, PLACE_ID},
        {"ListBox", "", LIST_STYLE | LBS_SORT, 176, 56, 150, 130, FOLDERS_ID},
        {"Static", "Files of &Type:", 0, 10, 198, 100, 16, LABEL_ID},
        {"ComboBox", "", WS_TABSTOP | WS_VSCROLL | CBS_DROPDOWNLIST, 110, 194, 216, 120, TYPES_ID},
        {"Button", "OK", WS_TABSTOP | WS_GROUP, 342, 10, 80, 26, IDOK},
        {"Button", "Cancel", WS_TABSTOP, 342, 42, 80, 26, IDCANCEL},
    };
    char before[LONGEST_PATH_NAME];
    path_in_full(win, "", before);
    const CommonDialog description = {
        title,
        {432, 228},
        controls,
        COUNT_OF(controls),
        serve,
        {FLAGS_FIELD, HOOK_FIELD, OFN_ENABLEHOOK, OFN_ENABLETEMPLATE, OFN_ENABLETEMPLATEHANDLE}};
    bool is_chosen = dialog_run(common_dialog_create(win, structure, description)) > 0;
    if (!is_chosen || (far_long(win, structure + FLAGS_FIELD) & OFN_NOCHANGEDIR))
        go_to_directory(win, before);
    return is_chosen;
}

bool GetOpenFileName(Win *win, Far structure)
{
    return ask(win, structure, "Open");
}

bool GetSaveFileName(Win *win, Far structure)
{
    return ask(win, structure, "Save As");
}

int GetFileTitle(const char *path, Span buffer, int capacity)
{
    const char *title = path_file_name(path);
    if (!*title || strpbrk(title, "*?"))
        return -1;
    return put_string(buffer, capacity, title) == lstrlen(title) ? 0 : lstrlen(title) + 1;
}
