/* The keyboard in a dialog, and the functions that reach a dialog's items by number. */
#include "win16/user/user.h"

static unsigned code_of(Window *control)
{
    return low_word(send_to(control, WM_GETDLGCODE, 0, 0));
}

static bool is_usable(const Window *control)
{
    return (control->style & (WS_VISIBLE | WS_DISABLED)) == WS_VISIBLE;
}

/* The dialog's own child that holds a window. */
static Window *item_holding(Window *dialog, Window *window)
{
    while (window && window->parent != dialog)
        window = window->parent;
    return window;
}

static Window *neighbour(Window *dialog, Window *item, bool goes_back)
{
    Window *next = item ? GetWindow(item, goes_back ? GW_HWNDPREV : GW_HWNDNEXT) : NULL;
    return next ? next : goes_back ? last_child(dialog) : dialog->first_child;
}

Window *GetNextDlgTabItem(Window *dialog, Window *from, bool goes_back)
{
    from = item_holding(dialog, from);
    Window *first = neighbour(dialog, from, goes_back);
    Window *item = first;
    while (item && !(is_usable(item) && has_style(item, WS_TABSTOP))) {
        item = neighbour(dialog, item, goes_back);
        if (item == first)
            return from ? from : first;
    }
    return item;
}

static Window *neighbour_in_group(Window *item, bool goes_back)
{
    bool is_first = has_style(item, WS_GROUP) || item == item->parent->first_child;
    bool is_last = !item->next || has_style(item->next, WS_GROUP);
    if (!(goes_back ? is_first : is_last))
        return GetWindow(item, goes_back ? GW_HWNDPREV : GW_HWNDNEXT);
    while (goes_back && item->next && !has_style(item->next, WS_GROUP))
        item = item->next;
    while (!goes_back && !has_style(item, WS_GROUP) && GetWindow(item, GW_HWNDPREV))
        item = GetWindow(item, GW_HWNDPREV);
    return item;
}

Window *GetNextDlgGroupItem(Window *dialog, Window *from, bool goes_back)
{
    from = from ? item_holding(dialog, from) : dialog->first_child;
    Window *item = from ? neighbour_in_group(from, goes_back) : NULL;
    while (item != from && !is_usable(item))
        item = neighbour_in_group(item, goes_back);
    return item;
}

void uncheck_rest_of_group(Window *button)
{
    Window *item = button;
    for (int steps = 0; steps < MOST_WINDOWS && item->is_alive &&
                        (item = neighbour_in_group(item, false)) != button;
         steps++) {
        if (code_of(item) & DLGC_RADIOBUTTON)
            send_to(item, BM_SETCHECK, false, 0);
    }
}

void dialog_mark_default(Window *dialog, Window *focus)
{
    const unsigned push_button = DLGC_DEFPUSHBUTTON | DLGC_UNDEFPUSHBUTTON;
    Window *wanted =
        code_of(focus) & push_button ? focus : GetDlgItem(dialog, dialog->dialog.default_id);
    for (Window *item = dialog->first_child; item; item = item->next) {
        unsigned code = code_of(item) & push_button;
        if (code && (code == DLGC_DEFPUSHBUTTON) != (item == wanted))
            send_to(item, BM_SETSTYLE, item == wanted ? BS_DEFPUSHBUTTON : BS_PUSHBUTTON, true);
    }
}

void dialog_focus(Window *dialog, Window *control)
{
    if (!control)
        return;
    if (code_of(control) & DLGC_HASSETSEL)
        send_to(control, EM_SETSEL, 0, make_long(0, INT16_MAX));
    dialog->dialog.focus = control->handle;
    SetFocus(dialog->win, control);
    if (dialog->dialog.units.x || dialog->dialog.host)
        dialog_mark_default(dialog, control);
}

static void press(Window *dialog, unsigned id)
{
    Window *button = GetDlgItem(dialog, id);
    if (!button || IsWindowEnabled(button))
        send_to(dialog, WM_COMMAND, id, make_long(window_handle(button), BN_CLICKED));
}

static void click(Window *button)
{
    send_to(button, WM_KEYDOWN, VK_SPACE, 0);
    send_to(button, WM_KEYUP, VK_SPACE, 0);
}

static bool take_mnemonic(Window *dialog, Window *focus, unsigned character)
{
    Window *item = item_holding(dialog, focus);
    Window *first = neighbour(dialog, item, false);
    for (item = first; item && item->is_alive;
         item = neighbour(dialog, item, false) == first ? NULL : neighbour(dialog, item, false)) {
        unsigned code = is_usable(item) && mnemonic_of(item->text) == ansi_upper((uint8_t)character)
                            ? code_of(item)
                            : 0;
        if (code & DLGC_STATIC) {
            Window *next = item->next;
            while (next && (!is_usable(next) || (code_of(next) & DLGC_STATIC)))
                next = next->next;
            dialog_focus(dialog, next);
        } else if (code & (DLGC_DEFPUSHBUTTON | DLGC_UNDEFPUSHBUTTON)) {
            press(dialog, item->id);
        } else if (code & DLGC_BUTTON) {
            dialog_focus(dialog, item);
            click(item);
        }
        if (code & (DLGC_STATIC | DLGC_BUTTON))
            return true;
    }
    return false;
}

static void move_in_group(Window *dialog, Window *focus, bool goes_back)
{
    Window *next = GetNextDlgGroupItem(dialog, focus, goes_back);
    for (int steps = 0;
         next && next != focus && steps < MOST_WINDOWS && (code_of(next) & DLGC_STATIC); steps++)
        next = GetNextDlgGroupItem(dialog, next, goes_back);
    dialog_focus(dialog, next);
    if ((code_of(next) & DLGC_RADIOBUTTON) && !send_to(next, BM_GETCHECK, 0, 0))
        click(next);
}

static bool take_key(Window *dialog, Window *focus, unsigned key, unsigned code)
{
    Win *win = dialog->win;
    if (key == VK_TAB && !(code & DLGC_WANTTAB)) {
        dialog_focus(dialog, GetNextDlgTabItem(dialog, focus, is_key_down(win, VK_SHIFT)));
    } else if (key >= VK_LEFT && key <= VK_DOWN && !(code & DLGC_WANTARROWS)) {
        move_in_group(dialog, focus, key == VK_LEFT || key == VK_UP);
    } else if (key == VK_RETURN) {
        uint32_t usual = send_to(dialog, DM_GETDEFID, 0, 0);
        press(dialog, code & DLGC_DEFPUSHBUTTON         ? focus->id
                      : high_word(usual) == DC_HASDEFID ? low_word(usual)
                                                        : IDOK);
    } else if (key == VK_ESCAPE || key == VK_CANCEL) {
        press(dialog, IDCANCEL);
    } else {
        return false;
    }
    return true;
}

static bool take_keyboard(Window *dialog, Window *target, Message message)
{
    if (message.message == WM_SYSCHAR)
        return take_mnemonic(dialog, target, message.word);
    if (message.message != WM_KEYDOWN && message.message != WM_CHAR)
        return false;
    unsigned code = low_word(send_to(target, WM_GETDLGCODE, message.word, 0));
    if (code & DLGC_WANTALLKEYS)
        return false;
    if (message.message == WM_KEYDOWN)
        return take_key(dialog, target, message.word, code);
    return !(code & DLGC_WANTCHARS) && message.word > ' ' &&
           take_mnemonic(dialog, target, message.word);
}

bool dialog_message(Window *dialog, Message message)
{
    Window *target = window_of(dialog->win, message.window);
    if (!target || (target != dialog && !IsChild(dialog, target)))
        return false;
    if (!take_keyboard(dialog, target, message)) {
        translate(dialog->win, message);
        dispatch(dialog->win, message);
    }
    return true;
}

bool IsDialogMessage(Window *dialog, Bytes message)
{
    return dialog_message(dialog, take_message(message));
}

/* ---- Items ---- */

uint32_t SendDlgItemMessage(Window *dialog, unsigned id, unsigned message, unsigned word,
                            uint32_t data)
{
    return send_to(GetDlgItem(dialog, id), message, word, data);
}

void SetDlgItemText(Window *dialog, unsigned id, Far text)
{
    SendDlgItemMessage(dialog, id, WM_SETTEXT, 0, text);
}

int GetDlgItemText(Window *dialog, unsigned id, Far buffer, int capacity)
{
    put_string(far_span(dialog->win, buffer), capacity, "");
    return signed_word(SendDlgItemMessage(dialog, id, WM_GETTEXT, low_word(capacity), buffer));
}

void SetDlgItemInt(Window *dialog, unsigned id, unsigned value, bool is_signed)
{
    char digits[NUMBER_NAME_BYTES];
    snprintf(digits, sizeof digits, "%d", is_signed ? signed_word(value) : (int)low_word(value));
    SetDlgItemText(dialog, id, stack_string(dialog->win, digits));
}

unsigned GetDlgItemInt(Window *dialog, unsigned id, Span is_number, bool is_signed)
{
    char text[LONGEST_NAME] = "";
    char *end;
    if (GetDlgItem(dialog, id))
        get_text(GetDlgItem(dialog, id), text);
    long value = strtol(text, &end, 10);
    bool is_sound = end > text && !end[strspn(end, " ")] && value >= (is_signed ? INT16_MIN : 0) &&
                    value <= (is_signed ? INT16_MAX : UINT16_MAX);
    put_words(is_number, WORDS(is_sound));
    return is_sound ? (unsigned)value : 0;
}

void CheckDlgButton(Window *dialog, unsigned id, unsigned state)
{
    SendDlgItemMessage(dialog, id, BM_SETCHECK, state, 0);
}

unsigned IsDlgButtonChecked(Window *dialog, unsigned id)
{
    return SendDlgItemMessage(dialog, id, BM_GETCHECK, 0, 0);
}

void CheckRadioButton(Window *dialog, unsigned first, unsigned last, unsigned chosen)
{
    for (unsigned id = first; id <= last; id++)
        CheckDlgButton(dialog, id, id == chosen);
}
