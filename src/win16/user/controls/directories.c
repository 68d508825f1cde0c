/* Listing a directory in a list box or a combo box. */
#include "win16/user/controls/list_box.h"

enum {
    DOS_FIND_FIRST = 0x4E,
    DOS_FIND_NEXT = 0x4F,
    FOUND_ATTRIBUTES = 0x15,
    FOUND_NAME = 0x1E,
    FOUND_BYTES = 0x2C,
    FILE_ATTRIBUTES = 0x37,
    DRIVE_LETTERS = 26,
};

static int add_name(Window *window, const char *before, const char *name, const char *after)
{
    Win *win = window->win;
    char text[LONGEST_NAME];
    int length = snprintf(text, sizeof text, "%s%.12s%s", before, name, after);
    AnsiLowerBuff((Span){(uint8_t *)text, length}, length);
    unsigned stack_top = win->stack_top;
    int index = signed_word(send_to(window, LB_ADDSTRING, 0, stack_string(win, text)));
    win->stack_top = stack_top;
    return index;
}

static bool search(Win *win, Registers regs, Far record)
{
    ProtectedPointer dta = win->client->dta;
    win->client->dta = (ProtectedPointer){low_word(record), (uint16_t)high_word(record)};
    bool has_found = call_dos(win, &regs);
    win->client->dta = dta;
    return has_found;
}

int list_directory(Window *window, unsigned attributes, const char *pattern)
{
    Win *win = window->win;
    Far record = stack_bytes(win, NULL, FOUND_BYTES);
    Registers regs = {
        .ah = DOS_FIND_FIRST, .cx = attributes & FILE_ATTRIBUTES, .ds = win->regs->ss};
    regs.dx = (uint16_t)stack_string(win, pattern);
    int last = LB_ERR;
    for (; search(win, regs, record); regs.ah = DOS_FIND_NEXT) {
        unsigned found = far_word(win, record + FOUND_ATTRIBUTES) & FILE_ATTRIBUTES;
        const char *name = far_text(win, record + FOUND_NAME);
        bool is_folder = found & DDL_DIRECTORY;
        if (strcmp(name, ".") != 0 && (!(attributes & DDL_EXCLUSIVE) || (found & attributes)))
            last = add_name(window, is_folder ? "[" : "", name, is_folder ? "]" : "");
    }
    for (int drive = 0; (attributes & DDL_DRIVES) && drive < DRIVE_LETTERS; drive++) {
        if (drive_is_mounted(win, drive))
            last = add_name(window, "[-", (char[]){(char)('a' + drive), '\0'}, "-]");
    }
    return last;
}

/* Goes to the folder that a path names, and leaves the rest of it, which must be a pattern. */
static bool follow_path(Win *win, char path[LONGEST_PATH_NAME])
{
    char folder[LONGEST_PATH_NAME];
    const char *name = path_file_name(path);
    bool is_pattern = strpbrk(name, "*?");
    snprintf(folder, sizeof folder, "%.*s",
             (int)(is_pattern ? (size_t)(name - path) : strlen(path)), path);
    if (!go_to_directory(win, folder))
        return false;
    put_string((Span){(uint8_t *)path, LONGEST_PATH_NAME}, LONGEST_PATH_NAME,
               is_pattern ? name : "*.*");
    return true;
}

static bool is_combo(const Window *window)
{
    return window && !window->list;
}

bool DlgDirList(Window *dialog, Far given, unsigned list_id, unsigned label_id, unsigned attributes)
{
    Win *win = dialog->win;
    char path[LONGEST_PATH_NAME];
    snprintf(path, sizeof path, "%s", far_text(win, given));
    if (!follow_path(win, path))
        return false;
    if (*far_text(win, given))
        lstrcpy(win, given, path);
    Window *list = list_id ? GetDlgItem(dialog, list_id) : NULL;
    unsigned listing = is_combo(list) ? CB_DIR : LB_DIR;
    unsigned others = attributes & (DDL_DIRECTORY | DDL_DRIVES);
    send_to(list, is_combo(list) ? CB_RESETCONTENT : LB_RESETCONTENT, 0, 0);
    if (!(attributes & DDL_EXCLUSIVE) || (attributes & FILE_ATTRIBUTES & ~others))
        send_to(list, listing, attributes & ~others, stack_string(win, path));
    if (others)
        send_to(list, listing, others | DDL_EXCLUSIVE, stack_string(win, "*.*"));
    path_in_full(win, "", path);
    AnsiLowerBuff((Span){(uint8_t *)path, strlen(path)}, UINT16_MAX);
    if (label_id)
        SetDlgItemText(dialog, label_id, stack_string(win, path));
    return true;
}

bool DlgDirSelect(Window *dialog, Span result, unsigned id)
{
    Win *win = dialog->win;
    Window *list = GetDlgItem(dialog, id);
    Far place = stack_bytes(win, NULL, LONGEST_NAME);
    int index = signed_word(send_to(list, is_combo(list) ? CB_GETCURSEL : LB_GETCURSEL, 0, 0));
    if (index < 0)
        return false;
    send_to(list, is_combo(list) ? CB_GETLBTEXT : LB_GETTEXT, index, place);
    const char *text = far_text(win, place);
    char name[LONGEST_NAME];
    if (text[0] != '[')
        snprintf(name, sizeof name, "%s%s", text, strchr(text, '.') ? "" : ".");
    else if (text[1] == '-')
        snprintf(name, sizeof name, "%c:", text[2]);
    else
        snprintf(name, sizeof name, "%.*s\\", (int)strcspn(text + 1, "]"), text + 1);
    put_string(result, sizeof name, name);
    return text[0] == '[';
}

bool DlgDirSelectEx(Window *dialog, Span result, int capacity, unsigned id)
{
    return DlgDirSelect(dialog, (Span){result.data, MIN(result.size, low_word(capacity))}, id);
}
