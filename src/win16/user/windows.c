/* Making and destroying windows. */
#include "win16/user/user.h"

enum { FIRST_HANDLE = 0x1004, HANDLE_STEP = 4, CASCADE_STEPS = 5 };

Window *window_of(Win *win, Handle handle)
{
    unsigned index = (handle - FIRST_HANDLE) / HANDLE_STEP;
    Window *window = index < MOST_WINDOWS ? &win->user->windows[index] : NULL;
    return window && window->is_alive && window->handle == handle ? window : NULL;
}

void window_forget(Window *window)
{
    for (int i = 0; i < window->property_count; i++)
        free(window->properties[i].name);
    free(window->properties);
    free(window->text);
    free(window->extra);
    free(window->mdi.title);
    free(window->backing.bitmap.pixels);
    region_clear(&window->update);
    edit_destroy(window->edit);
    list_box_destroy(window->list);
}

/* Slots are used in turn, so that a stale handle stays bad for as long as it can. */
static Window *take_slot(Win *win, Class *class)
{
    User *user = win->user;
    for (int tries = 0; tries < MOST_WINDOWS; tries++) {
        int index = user->windows_made++ % MOST_WINDOWS;
        Window *window = &user->windows[index];
        if (window->is_alive || window->uses)
            continue;
        window_forget(window);
        *window = (Window){.win = win,
                           .handle = FIRST_HANDLE + index * HANDLE_STEP,
                           .is_alive = true,
                           .class = class,
                           .procedure = class_long(class, GCL_WNDPROC),
                           .extra_bytes = (int)class_word(class, GCW_CBWNDEXTRA)};
        window->extra = win_allocate(win, window->extra_bytes);
        window->bars[SB_HORZ].most = window->bars[SB_VERT].most = 100;
        win_set_text(win, &window->text, "");
        class->windows++;
        return window;
    }
    return NULL;
}

void desktop_create(Win *win, Rect screen)
{
    Window *desktop = win->user->desktop = take_slot(win, class_find(win, DESKTOP_CLASS, 0));
    desktop->style = WS_VISIBLE | WS_CLIPCHILDREN;
    desktop->rect = desktop->client = screen;
    DefWindowProc(desktop, WM_ERASEBKGND, GetDC(win, desktop)->handle, 0);
    dcs_leave_window(desktop);
}

static Rect first_rect(Win *win, Creation *creation)
{
    bool is_overlapped = !(creation->style & (WS_CHILD | WS_POPUP));
    Rect screen = win->user->desktop->rect;
    if (creation->x == CW_USEDEFAULT)
        creation->x = creation->y =
            is_overlapped ? win->user->cascade++ % CASCADE_STEPS * CASCADE_STEP : 0;
    if (creation->width == CW_USEDEFAULT) {
        creation->width = is_overlapped ? screen.right - CASCADE_STEP - creation->x : 0;
        creation->height = is_overlapped ? screen.bottom - ICON_SPACING - creation->y : 0;
    }
    return rect_at(creation->x, creation->y, MAX(creation->width, 0), MAX(creation->height, 0));
}

static void take_place(Window *window, Creation *creation)
{
    Win *win = window->win;
    window->task = current_task(win);
    window->instance = creation->instance ? creation->instance : window->task->instance;
    window->style = creation->style & ~(WS_VISIBLE | WS_MINIMIZE | WS_MAXIMIZE);
    window->extended_style = creation->extended_style;
    window->id = creation->id;
    window->normal = window->rect = window->client = first_rect(win, creation);
    if (is_child(window)) {
        window->parent = creation->parent;
        window_link(window, last_child(window->parent));
        return;
    }
    window->style |= WS_CLIPSIBLINGS | (window->style & WS_POPUP ? 0 : WS_CAPTION);
    window->parent = win->user->desktop;
    if (creation->parent && creation->parent != window->parent)
        window->owner = top_level_of(creation->parent)->handle;
    window_link(window, NULL);
    char buffer[NUMBER_NAME_BYTES];
    Far menu = class_long(window->class, GCL_MENUNAME);
    const char *name = menu && !window->id ? far_name(win, menu, buffer) : NULL;
    if (name)
        window->id = menu_handle(LoadMenu(win, class_word(window->class, GCW_HMODULE), name));
}

static bool send_creation(Window *window, const Creation *creation)
{
    Win *win = window->win;
    Far class = stack_string(win, window->class->name);
    Far text = creation->text ? stack_string(win, creation->text) : creation->text_pointer;
    Far description =
        stack_words(win, WORDS(HALVES(creation->parameter), (int)window->instance, (int)window->id,
                               (int)window_handle(creation->parent), creation->height,
                               creation->width, creation->y, creation->x, HALVES(creation->style),
                               HALVES(text), HALVES(class), HALVES(creation->extended_style)));
    if (low_word(call_hook_with(win, WH_CBT, HCBT_CREATEWND, window->handle,
                                WORDS(HALVES(description), 0))))
        return false;
    if (has_style(window, WS_THICKFRAME) || !(window->style & (WS_CHILD | WS_POPUP))) {
        SizeLimits limits = size_limits(window);
        window->rect.right =
            window->rect.left + clamp(rect_width(window->rect), limits.least.x, limits.most.x);
        window->rect.bottom =
            window->rect.top + clamp(rect_height(window->rect), limits.least.y, limits.most.y);
    }
    if (!low_word(send_to(window, WM_NCCREATE, 0, description)))
        return false;
    calculate_client(window);
    window->owes_size = true;
    return send_to(window, WM_CREATE, 0, description) != UINT32_MAX && window->is_alive;
}

static void tell_ancestors(Window *window, unsigned event)
{
    uint32_t data = make_long(window->handle, window->id);
    for (; is_child(window) && !(window->extended_style & WS_EX_NOPARENTNOTIFY);
         window = window->parent)
        send_to(window->parent, WM_PARENTNOTIFY, event, data);
}

Window *window_create(Win *win, Creation creation)
{
    Class *class = *creation.class ? class_find(win, creation.class, creation.instance) : NULL;
    bool lacks_parent = (creation.style & (WS_CHILD | WS_POPUP)) == WS_CHILD &&
                        (!creation.parent || !creation.parent->is_alive);
    Window *window = class && !lacks_parent ? take_slot(win, class) : NULL;
    if (!window)
        return NULL;
    /* With no place of its own, a window takes the way to show it from `y`. */
    bool names_way = creation.x == CW_USEDEFAULT && creation.y > 0 && creation.y <= SW_RESTORE;
    int way = names_way ? creation.y : SW_SHOW;
    unsigned stack_top = win->stack_top;
    take_place(window, &creation);
    bool is_made = send_creation(window, &creation);
    win->stack_top = stack_top;
    if (!is_made) {
        DestroyWindow(window);
        return NULL;
    }
    if (window->style & (WS_CHILD | WS_POPUP))
        send_size_and_place(window);
    if (creation.style & (WS_MINIMIZE | WS_MAXIMIZE))
        set_size_state(window, creation.style & WS_MINIMIZE ? WS_MINIMIZE : WS_MAXIMIZE);
    tell_ancestors(window, WM_CREATE);
    if (creation.style & WS_VISIBLE)
        ShowWindow(window, way);
    return window->is_alive ? window : NULL;
}

Window *window_create_in(Window *parent, const char *class, const char *text, uint32_t style,
                         Rect rect, unsigned id)
{
    return window_create(parent->win, (Creation){.class = class,
                                                 .text = text,
                                                 .style = style | WS_CHILD,
                                                 .extended_style = WS_EX_NOPARENTNOTIFY,
                                                 .x = rect.left,
                                                 .y = rect.top,
                                                 .width = rect_width(rect),
                                                 .height = rect_height(rect),
                                                 .parent = parent,
                                                 .id = id,
                                                 .instance = parent->instance});
}

Window *CreateWindowEx(Win *win, uint32_t extended_style, const char *class, Far text,
                       uint32_t style, int x, int y, int width, int height, Window *parent,
                       unsigned id, Handle instance, Far parameter)
{
    return window_create(win, (Creation){class, NULL, text, style, extended_style, x, y, width,
                                         height, parent, id, instance, parameter});
}

Window *CreateWindow(Win *win, const char *class, Far text, uint32_t style, int x, int y, int width,
                     int height, Window *parent, unsigned id, Handle instance, Far parameter)
{
    return CreateWindowEx(win, 0, class, text, style, x, y, width, height, parent, id, instance,
                          parameter);
}

/* ---- Destroying ---- */

static void announce_destruction(Window *window)
{
    Handle children[MOST_WINDOWS];
    window->is_dying = true;
    clipboard_leave_window(window);
    send_to(window, WM_DESTROY, 0, 0);
    for (int i = 0, count = list_children(window, children); i < count; i++) {
        Window *child = window_of(window->win, children[i]);
        if (child && !child->is_dying)
            announce_destruction(child);
    }
}

static void release(Window *window)
{
    Win *win = window->win;
    User *user = win->user;
    while (window->first_child)
        release(window->first_child);
    send_to(window, WM_NCDESTROY, 0, 0);
    if (!window->is_alive)
        return;
    while (window->first_child)
        release(window->first_child);
    window_unlink(window);
    window->is_alive = false;
    window->style &= ~WS_VISIBLE;
    window->class->windows--;
    Handle *const roles[] = {&user->active, &user->focus, &user->capture, &user->system_modal,
                             &user->caret.window};
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        if (*roles[i] == window->handle)
            *roles[i] = 0;
    }
    Menu *const menus[] = {GetMenu(window), menu_of(win, window->system_menu)};
    for (size_t i = 0; i < COUNT_OF(menus); i++) {
        if (menus[i])
            DestroyMenu(menus[i]);
    }
    timers_end(win, window->handle, NULL);
    dcs_leave_window(window);
}

bool DestroyWindow(Window *window)
{
    Win *win = window->win;
    Handle siblings[MOST_WINDOWS];
    if (!window->is_alive || window->is_dying || !window->parent)
        return false;
    window->is_dying = true;
    call_hook(win, WH_CBT, HCBT_DESTROYWND, window->handle, 0);
    tell_ancestors(window, WM_DESTROY);
    for (int i = 0, count = list_children(window->parent, siblings); i < count; i++) {
        Window *other = window_of(win, siblings[i]);
        if (other && other->owner == window->handle)
            DestroyWindow(other);
    }
    move_to(window, window->rect, SWP_HIDEWINDOW);
    pass_on_activation(window);
    announce_destruction(window);
    release(window);
    return true;
}

/* ---- Text and state ---- */

int GetWindowText(Window *window, Far buffer, int capacity)
{
    put_string(far_span(window->win, buffer), capacity, "");
    return signed_word(send_to(window, WM_GETTEXT, low_word(capacity), buffer));
}

void SetWindowText(Window *window, Far text)
{
    send_to(window, WM_SETTEXT, 0, text);
}

int GetWindowTextLength(Window *window)
{
    return (int)send_to(window, WM_GETTEXTLENGTH, 0, 0);
}

void set_text(Window *window, const char *text)
{
    unsigned stack_top = window->win->stack_top;
    SetWindowText(window, stack_string(window->win, text));
    window->win->stack_top = stack_top;
}

void get_text(Window *window, char text[LONGEST_NAME])
{
    Win *win = window->win;
    unsigned stack_top = win->stack_top;
    Far buffer = stack_bytes(win, NULL, LONGEST_NAME);
    GetWindowText(window, buffer, LONGEST_NAME);
    snprintf(text, LONGEST_NAME, "%s", far_text(win, buffer));
    win->stack_top = stack_top;
}

bool IsWindowEnabled(Window *window)
{
    return !has_style(window, WS_DISABLED);
}

bool EnableWindow(Window *window, bool enables)
{
    Win *win = window->win;
    bool was_disabled = has_style(window, WS_DISABLED);
    if (was_disabled != enables)
        return was_disabled;
    set_style(window, WS_DISABLED, !enables);
    if (!enables && has_focus(window))
        SetFocus(win, NULL);
    if (!enables && win->user->capture == window->handle)
        ReleaseCapture(win);
    send_to(window, WM_ENABLE, enables, 0);
    return was_disabled;
}

Handle GetWindowTask(Window *window)
{
    return window->task ? window->task->handle : 0;
}

unsigned GetDlgCtrlID(Window *window)
{
    return window->id;
}
