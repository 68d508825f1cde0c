/* Dialog boxes: making them from templates, running modal ones, and DefDlgProc. */
#include "win16/user/user.h"

enum {
    FIRST_CLASS_CODE = 0x80,
    NUMBERED_TEXT = 0xFF,
    UNITS_ACROSS = 4,
    UNITS_DOWN = 8,
};

static Point units_of_font(Win *win, Handle font)
{
    static const char alphabet[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const int letters = sizeof alphabet - 1;
    Dc *dc = GetDC(win, NULL);
    SelectObject(dc, font);
    Point units = {MulDiv(text_width(dc, alphabet, letters), 1, letters), text_height(dc)};
    ReleaseDC(0, dc);
    return units;
}

Point GetDialogBaseUnits(Win *win)
{
    return units_of_font(win, 0);
}

static Rect in_pixels(Point units, Point corner, Point size)
{
    return rect_at(MulDiv(corner.x, units.x, UNITS_ACROSS), MulDiv(corner.y, units.y, UNITS_DOWN),
                   MulDiv(size.x, units.x, UNITS_ACROSS), MulDiv(size.y, units.y, UNITS_DOWN));
}

void MapDialogRect(Window *dialog, Rect *rect)
{
    Point units = dialog->dialog.units.x ? dialog->dialog.units : GetDialogBaseUnits(dialog->win);
    Rect corners = in_pixels(units, rect_corner(*rect), (Point){rect->right, rect->bottom});
    *rect = (Rect){corners.left, corners.top, rect_width(corners), rect_height(corners)};
}

int take_tab_stops(Window *control, unsigned count, Far pointer, int stops[MOST_TAB_STOPS])
{
    Cursor cursor = cursor_at(far_bytes(control->win, pointer), 0);
    int unit = units_of_font(control->win, control->font).x;
    count = MIN(count, MOST_TAB_STOPS);
    for (unsigned i = 0; i < count; i++)
        stops[i] = MulDiv(take16(&cursor), unit, UNITS_ACROSS);
    return (int)count;
}

static const char *take_name_or_number(Cursor *cursor, char buffer[NUMBER_NAME_BYTES])
{
    if (take8(cursor) == NUMBERED_TEXT)
        return number_name(take16(cursor), buffer);
    cursor->at -= !cursor->has_overrun;
    return take_string(cursor);
}

static const char *take_class(Cursor *cursor)
{
    static const char *const classes[] = {"Button",  "Edit",      "Static",
                                          "ListBox", "ScrollBar", "ComboBox"};
    unsigned index = take8(cursor) - FIRST_CLASS_CODE;
    if (index < COUNT_OF(classes))
        return classes[index];
    cursor->at -= !cursor->has_overrun;
    return take_string(cursor);
}

static bool add_item(Window *dialog, Cursor *cursor)
{
    Win *win = dialog->win;
    char buffer[NUMBER_NAME_BYTES];
    Point corner = take_point(cursor);
    Rect rect = in_pixels(dialog->dialog.units, corner, take_point(cursor));
    unsigned id = take16(cursor);
    uint32_t style = take32(cursor);
    const char *class = take_class(cursor);
    const char *text = take_name_or_number(cursor, buffer);
    take_name(cursor);
    if (cursor->has_overrun)
        return false;
    Window *item = window_create_in(dialog, class, text, style & ~WS_POPUP, rect, id);
    if (!item && !class_find(win, class, dialog->instance))
        kernel_say(win, "a dialog has a control whose class is not registered:", class);
    if (item && dialog->font)
        send_to(item, WM_SETFONT, dialog->font, false);
    if (low_word(send_to(item, WM_GETDLGCODE, 0, 0)) & DLGC_DEFPUSHBUTTON)
        dialog->dialog.default_id = id;
    return item != NULL;
}

/* A dialog is kept on the screen. */
static Window *create_frame(Win *win, Creation creation, Rect rect)
{
    Point corner = rect_corner(rect);
    AdjustWindowRectEx(&rect, creation.style, creation.id != 0, creation.extended_style);
    creation.width = rect_width(rect);
    creation.height = rect_height(rect);
    if (!(creation.style & WS_CHILD)) {
        Rect screen = win->user->desktop->rect;
        corner = (Point){clamp(rect.left, 0, screen.right - creation.width),
                         clamp(rect.top, 0, screen.bottom - creation.height)};
    }
    creation.x = corner.x;
    creation.y = corner.y;
    creation.style &= ~WS_VISIBLE;
    Window *dialog = window_create(win, creation);
    if (dialog)
        dialog->dialog.default_id = IDOK;
    return dialog;
}

static Handle take_font_name(Win *win, Cursor *cursor)
{
    Font font = {.height = height_of_points(take_int(cursor)), .weight = FW_BOLD};
    snprintf(font.face, sizeof font.face, "%s", take_string(cursor));
    return font_create(win, font);
}

void dialog_start(Window *dialog)
{
    Window *first = GetNextDlgTabItem(dialog, NULL, false);
    if (low_word(send_to(dialog, WM_INITDIALOG, window_handle(first), dialog->dialog.parameter)) &&
        !dialog->dialog.has_ended)
        dialog_focus(dialog, GetNextDlgTabItem(dialog, NULL, false));
}

static Window *build(Win *win, Handle instance, Cursor *cursor, DialogStart start)
{
    char buffer[NUMBER_NAME_BYTES];
    Creation creation = {.style = take32(cursor), .parent = start.owner, .instance = instance};
    int count = take8(cursor);
    Point corner = take_point(cursor);
    Point size = take_point(cursor);
    const char *menu = take_name_or_number(cursor, buffer);
    const char *class = take_string(cursor);
    creation.class = *class ? class : DIALOG_CLASS;
    creation.text = take_string(cursor);
    Handle font = creation.style & DS_SETFONT ? take_font_name(win, cursor) : 0;
    Point units = units_of_font(win, font);
    Point origin =
        creation.style & (WS_CHILD | DS_ABSALIGN) ? (Point){0} : client_origin(start.owner);
    creation.id = *menu ? menu_handle(LoadMenu(win, instance, menu)) : 0;
    creation.extended_style = creation.style & DS_MODALFRAME ? WS_EX_DLGMODALFRAME : 0;
    Window *dialog =
        cursor->has_overrun
            ? NULL
            : create_frame(win, creation,
                           rect_moved(in_pixels(units, corner, size), origin.x, origin.y));
    if (!dialog) {
        DeleteObject(win, font);
        return NULL;
    }
    dialog->dialog.units = units;
    dialog->font = dialog->dialog.own_font = font;
    dialog->dialog.host = start.host;
    dialog->dialog.parameter = start.parameter;
    SetWindowLong(dialog, DWL_DLGPROC, start.procedure);
    if (font)
        send_to(dialog, WM_SETFONT, font, false);
    while (count-- > 0) {
        if (!add_item(dialog, cursor)) {
            DestroyWindow(dialog);
            return NULL;
        }
    }
    dialog_start(dialog);
    if ((creation.style & WS_VISIBLE) && !dialog->dialog.has_ended)
        ShowWindow(dialog, has_style(dialog, WS_VISIBLE) ? SW_SHOWNA : SW_SHOWNORMAL);
    return dialog->is_alive ? dialog : NULL;
}

Window *dialog_create(Win *win, Handle instance, Bytes template, const char *name,
                      DialogStart start)
{
    Cursor cursor = cursor_at(template, 0);
    Window *dialog = template.data ? build(win, instance, &cursor, start) : NULL;
    if (cursor.has_overrun)
        resource_refuse(win, "dialog", name);
    return dialog;
}

Window *dialog_create_own(Win *win, Window *owner, const char *title, Point size, HostDialog *host)
{
    Point middle = rect_centre(win->user->desktop->rect);
    Creation creation = {.class = DIALOG_CLASS,
                         .text = title,
                         .style = WS_POPUP | WS_CAPTION | WS_SYSMENU,
                         .extended_style = WS_EX_DLGMODALFRAME,
                         .parent = owner};
    Window *dialog = create_frame(
        win, creation, rect_at(middle.x - size.x / 2, middle.y - size.y / 2, size.x, size.y));
    if (dialog)
        dialog->dialog.host = host;
    return dialog;
}

int dialog_run(Window *dialog)
{
    if (!dialog)
        return -1;
    Win *win = dialog->win;
    Window *owner = owner_of(dialog);
    bool enables_owner = owner && !EnableWindow(owner, false);
    Message message;
    dialog->uses++;
    ReleaseCapture(win);
    SetCursor(win, 0);
    if (!dialog->dialog.has_ended)
        ShowWindow(dialog, SW_SHOW);
    while (!dialog->dialog.has_ended && dialog->is_alive &&
           next_message(win, &message, has_style(dialog, DS_NOIDLEMSG) ? NULL : dialog,
                        MSGF_DIALOGBOX)) {
        if (!is_filtered(win, message, MSGF_DIALOGBOX) && !dialog_message(dialog, message)) {
            translate(win, message);
            dispatch(win, message);
        }
    }
    if (enables_owner)
        EnableWindow(owner, true);
    DestroyWindow(dialog);
    dialog->uses--;
    return dialog->dialog.result;
}

void EndDialog(Window *dialog, int result)
{
    dialog->dialog.has_ended = true;
    dialog->dialog.result = result;
    tasks_wake(dialog->win);
    move_to(dialog, dialog->rect, SWP_HIDEWINDOW);
}

Window *CreateDialogIndirectParam(Win *win, Handle instance, Bytes template, Window *owner,
                                  Far procedure, uint32_t parameter)
{
    return dialog_create(win, instance, template, "in memory",
                         (DialogStart){owner, procedure, NULL, parameter});
}

Window *CreateDialogIndirect(Win *win, Handle instance, Bytes template, Window *owner,
                             Far procedure)
{
    return CreateDialogIndirectParam(win, instance, template, owner, procedure, 0);
}

Window *CreateDialogParam(Win *win, Handle instance, const char *name, Window *owner, Far procedure,
                          uint32_t parameter)
{
    return dialog_create(win, instance, resource_bytes(win, instance, name, RT_DIALOG), name,
                         (DialogStart){owner, procedure, NULL, parameter});
}

Window *CreateDialog(Win *win, Handle instance, const char *name, Window *owner, Far procedure)
{
    return CreateDialogParam(win, instance, name, owner, procedure, 0);
}

int DialogBoxIndirectParam(Win *win, Handle instance, Handle template, Window *owner, Far procedure,
                           uint32_t parameter)
{
    return dialog_run(CreateDialogIndirectParam(win, instance, global_bytes(win, template), owner,
                                                procedure, parameter));
}

int DialogBoxIndirect(Win *win, Handle instance, Handle template, Window *owner, Far procedure)
{
    return DialogBoxIndirectParam(win, instance, template, owner, procedure, 0);
}

int DialogBoxParam(Win *win, Handle instance, const char *name, Window *owner, Far procedure,
                   uint32_t parameter)
{
    return dialog_run(CreateDialogParam(win, instance, name, owner, procedure, parameter));
}

int DialogBox(Win *win, Handle instance, const char *name, Window *owner, Far procedure)
{
    return DialogBoxParam(win, instance, name, owner, procedure, 0);
}

/* ---- DefDlgProc ---- */

static void follow_activation(Window *dialog, bool is_active)
{
    Win *win = dialog->win;
    Window *focus = window_of(win, GetFocus(win));
    Window *saved = window_of(win, dialog->dialog.focus);
    if (focus && IsChild(dialog, focus))
        dialog->dialog.focus = focus->handle;
    else if (is_active && saved)
        SetFocus(win, saved);
    else if (is_active && !dialog->dialog.has_ended)
        dialog_focus(dialog, GetNextDlgTabItem(dialog, NULL, false));
}

static uint32_t act_by_default(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    Win *win = dialog->win;
    Dc *dc = message == WM_ERASEBKGND ? dc_of(win, word) : NULL;
    Window *cancel = GetDlgItem(dialog, IDCANCEL);
    switch (message) {
    case WM_ERASEBKGND:
        return dc && FillRect(dc, client_rect(dialog), control_colours(dialog, dc, CTLCOLOR_DLG));
    case WM_ACTIVATE:
    case WM_SETFOCUS:
        follow_activation(dialog, word || message == WM_SETFOCUS);
        return 0;
    case WM_CLOSE:
        if (!cancel || IsWindowEnabled(cancel))
            post_to(dialog, WM_COMMAND, IDCANCEL, window_handle(cancel));
        return 0;
    case WM_NEXTDLGCTL:
        dialog_focus(dialog, low_word(data)
                                 ? window_of(win, word)
                                 : GetNextDlgTabItem(dialog, window_of(win, GetFocus(win)), word));
        return 0;
    case DM_GETDEFID:
        return make_long(dialog->dialog.default_id, DC_HASDEFID);
    case DM_SETDEFID:
        dialog->dialog.default_id = word;
        dialog_mark_default(dialog, NULL);
        return true;
    case WM_GETFONT:
        return dialog->font;
    case WM_NCDESTROY:
        DeleteObject(win, dialog->dialog.own_font);
        return 0;
    default:
        return DefWindowProc(dialog, message, word, data);
    }
}

/* A hook hears of each message before we do, but of the first only when the dialog is filled in. */
static unsigned ask_procedures(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    HostDialog *host = dialog->dialog.host;
    Far procedure = GetWindowLong(dialog, DWL_DLGPROC);
    unsigned answer = host && message == WM_INITDIALOG ? host(dialog, message, word, data) : 0;
    if (procedure) {
        SetWindowLong(dialog, DWL_MSGRESULT, 0);
        answer = low_word(
            call_guest(dialog->win, procedure, dialog->instance,
                       WORDS((int)dialog->handle, (int)message, (int)word, HIGH_FIRST(data))));
    }
    return answer || !host || message == WM_INITDIALOG ? answer : host(dialog, message, word, data);
}

uint32_t DefDlgProc(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    unsigned answer = ask_procedures(dialog, message, word, data);
    if (!answer && dialog->is_alive)
        return act_by_default(dialog, message, word, data);
    bool is_its_own_result = message == WM_INITDIALOG || message == WM_CTLCOLOR ||
                             message == WM_COMPAREITEM || message == WM_VKEYTOITEM ||
                             message == WM_CHARTOITEM || message == WM_QUERYDRAGICON;
    uint32_t result = GetWindowLong(dialog, DWL_MSGRESULT);
    return is_its_own_result || !result ? (uint32_t)signed_word(answer) : result;
}
