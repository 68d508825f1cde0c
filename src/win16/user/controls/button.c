/* Buttons of every kind. A button's state is as BM_GETSTATE gives it. */
#include "win16/user/user.h"

enum {
    KIND_MASK = 0x0F,
    CHECK_MASK = 0x03,
    IS_PRESSED = 0x04,
    HAS_FOCUS = 0x08,
    LABEL_GAP = 5,
};

static unsigned kind_of(const Window *button)
{
    return button->style & KIND_MASK;
}

static bool is_radio(const Window *button)
{
    return kind_of(button) == BS_RADIOBUTTON || kind_of(button) == BS_AUTORADIOBUTTON;
}

static bool is_push(const Window *button)
{
    return kind_of(button) <= BS_DEFPUSHBUTTON || kind_of(button) == BS_USERBUTTON;
}

/* Returns where the label went. */
static Rect paint_label(Window *button, Dc *dc, Rect area, bool is_centred)
{
    Rect label = {0};
    draw_label(dc, button->text, &label, DT_SINGLELINE | DT_CALCRECT);
    label = rect_moved(label, area.left + (is_centred ? (rect_width(area) - label.right) / 2 : 0),
                       area.top + (rect_height(area) - label.bottom) / 2);
    if (!IsWindowEnabled(button))
        SetTextColor(dc, GetSysColor(button->win, COLOR_GRAYTEXT));
    draw_label(dc, button->text, &label, DT_SINGLELINE | DT_NOCLIP);
    return label;
}

static Rect paint_push(Window *button, Dc *dc)
{
    Rect all = client_rect(button);
    bool is_pressed = button->state & IS_PRESSED;
    int border = kind_of(button) == BS_DEFPUSHBUTTON ? 2 : 1;
    fill_system(dc, rect_grown(all, -1, 0), COLOR_WINDOWFRAME);
    fill_system(dc, rect_grown(all, 0, -1), COLOR_WINDOWFRAME);
    draw_raised(dc, rect_grown(all, -border, -border), 2, is_pressed);
    use_text_colour(dc, COLOR_BTNTEXT);
    return paint_label(button, dc, rect_moved(all, is_pressed, is_pressed), true);
}

static Rect paint_choice(Window *button, Dc *dc)
{
    Rect area = client_rect(button);
    bool is_on_right = has_style(button, BS_LEFTTEXT);
    Rect box = rect_at(is_on_right ? area.right - CHOICE_BOX_SIDE : 0,
                       (area.bottom - CHOICE_BOX_SIDE) / 2, CHOICE_BOX_SIDE, CHOICE_BOX_SIDE);
    draw_choice_box(dc, rect_corner(box), is_radio(button), button->state & CHECK_MASK,
                    button->state & IS_PRESSED);
    area.left = is_on_right ? 1 : CHOICE_BOX_SIDE + LABEL_GAP;
    SetBkMode(dc, TRANSPARENT);
    return paint_label(button, dc, area, false);
}

static void paint_group(Window *button, Dc *dc)
{
    Rect frame = client_rect(button);
    frame.top = text_height(dc) / 2;
    frame_system(dc, frame, COLOR_WINDOWFRAME);
    paint_label(button, dc, rect_at(text_average_width(dc), 0, frame.right, text_height(dc)),
                false);
}

static void ask_owner_to_draw(Window *button, Dc *dc, int action)
{
    int state = (button->state & IS_PRESSED ? ODS_SELECTED : 0) |
                (button->state & HAS_FOCUS ? ODS_FOCUS : 0) |
                (IsWindowEnabled(button) ? 0 : ODS_DISABLED);
    Rect all = client_rect(button);
    send_to(GetParent(button), WM_DRAWITEM, button->id,
            stack_words(button->win,
                        WORDS(ODT_BUTTON, (int)button->id, 0, action, state, (int)button->handle,
                              (int)dc->handle, 0, 0, all.right, all.bottom, 0, 0)));
}

static void paint(Window *button, Dc *dc, int action)
{
    Handle brush = control_colours(button, dc, CTLCOLOR_BTN);
    if (kind_of(button) == BS_OWNERDRAW) {
        ask_owner_to_draw(button, dc, action);
    } else if (kind_of(button) == BS_GROUPBOX) {
        paint_group(button, dc);
    } else if (kind_of(button) == BS_USERBUTTON) {
        notify_parent(button, action == ODA_DRAWENTIRE     ? BN_PAINT
                              : button->state & IS_PRESSED ? BN_HILITE
                                                           : BN_UNHILITE);
    } else {
        FillRect(dc, client_rect(button), brush);
        Rect label = is_push(button) ? paint_push(button, dc) : paint_choice(button, dc);
        if (button->state & HAS_FOCUS)
            DrawFocusRect(dc, rect_overlap(rect_grown(label, 2, 1), client_rect(button)));
    }
}

static void repaint(Window *button, int action)
{
    if (!IsWindowVisible(button) || button->is_frozen)
        return;
    Dc *dc = GetDC(button->win, button);
    paint(button, dc, action);
    ReleaseDC(0, dc);
}

static void set_state(Window *button, unsigned mask, unsigned value)
{
    if ((button->state & mask) == value)
        return;
    button->state ^= (button->state & mask) ^ value;
    repaint(button, mask == HAS_FOCUS ? ODA_FOCUS : ODA_SELECT);
}

static void release(Window *button)
{
    unsigned check = button->state & CHECK_MASK;
    if (!(button->state & IS_PRESSED))
        return;
    send_to(button, BM_SETSTATE, false, 0);
    if (kind_of(button) == BS_AUTOCHECKBOX || kind_of(button) == BS_AUTO3STATE)
        send_to(button, BM_SETCHECK, (check + 1) % (kind_of(button) == BS_AUTO3STATE ? 3 : 2), 0);
    if (kind_of(button) == BS_AUTORADIOBUTTON) {
        send_to(button, BM_SETCHECK, true, 0);
        uncheck_rest_of_group(button);
    }
    notify_parent(button, BN_CLICKED);
}

static unsigned dialog_code(const Window *button)
{
    if (kind_of(button) == BS_GROUPBOX)
        return DLGC_STATIC;
    if (kind_of(button) <= BS_DEFPUSHBUTTON)
        return DLGC_BUTTON |
               (kind_of(button) == BS_DEFPUSHBUTTON ? DLGC_DEFPUSHBUTTON : DLGC_UNDEFPUSHBUTTON);
    return DLGC_BUTTON | (is_radio(button) ? DLGC_RADIOBUTTON : 0);
}

static bool take_input(Window *button, unsigned message, unsigned word, uint32_t data)
{
    Win *win = button->win;
    bool is_captured = GetCapture(win) == button->handle;
    if (message == WM_LBUTTONDBLCLK && (is_radio(button) || kind_of(button) == BS_OWNERDRAW)) {
        notify_parent(button, BN_DOUBLECLICKED);
    } else if (message == WM_LBUTTONDOWN || message == WM_LBUTTONDBLCLK) {
        SetCapture(win, button);
        SetFocus(win, button);
        send_to(button, BM_SETSTATE, true, 0);
    } else if (message == WM_MOUSEMOVE && is_captured) {
        send_to(button, BM_SETSTATE, rect_holds(client_rect(button), unpack_point(data)), 0);
    } else if (message == WM_KEYDOWN && word == VK_SPACE) {
        send_to(button, BM_SETSTATE, true, 0);
    } else if ((message == WM_LBUTTONUP && is_captured) ||
               (message == WM_KEYUP && word == VK_SPACE)) {
        ReleaseCapture(win);
        release(button);
    } else {
        return false;
    }
    return true;
}

uint32_t ButtonWndProc(Window *button, unsigned message, unsigned word, uint32_t data)
{
    Dc *dc;
    switch (message) {
    case WM_PAINT:
        dc = begin_control_paint(button, word);
        paint(button, dc, ODA_DRAWENTIRE);
        end_paint(button, dc);
        break;
    case WM_NCHITTEST:
        return kind_of(button) == BS_GROUPBOX ? (uint32_t)HTTRANSPARENT
                                              : DefWindowProc(button, message, word, data);
    case WM_KILLFOCUS:
        if (GetCapture(button->win) == button->handle)
            ReleaseCapture(button->win);
        set_state(button, IS_PRESSED, 0);
        /* fallthrough */
    case WM_SETFOCUS:
        set_state(button, HAS_FOCUS, message == WM_SETFOCUS ? HAS_FOCUS : 0);
        break;
    case WM_GETDLGCODE:
        return dialog_code(button);
    case BM_GETCHECK:
        return button->state & CHECK_MASK;
    case BM_SETCHECK:
        if (is_radio(button))
            set_style(button, WS_TABSTOP, word);
        set_state(button, CHECK_MASK,
                  kind_of(button) == BS_3STATE || kind_of(button) == BS_AUTO3STATE
                      ? MIN(word, CHECK_IS_GREY)
                      : word != 0);
        break;
    case BM_GETSTATE:
        return button->state;
    case BM_SETSTATE:
        set_state(button, IS_PRESSED, word ? IS_PRESSED : 0);
        break;
    case BM_SETSTYLE:
        button->style = (button->style & ~KIND_MASK) | (word & KIND_MASK);
        redraw(button);
        break;
    default:
        return take_input(button, message, word, data)
                   ? 0
                   : control_default(button, message, word, data);
    }
    return 0;
}
