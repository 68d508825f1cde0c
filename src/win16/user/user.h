/* USER: windows, messages, input, menus, dialogs and the clipboard. */
#ifndef EXTDOS_WIN16_USER_USER_H
#define EXTDOS_WIN16_USER_USER_H

#include "win16/gdi/gdi.h"

enum {
    MOST_WINDOWS = 2048,
    MOST_MENUS = 2048,
    MOST_INPUTS = 64,
    DEEPEST_MESSAGES = 160,
    MOST_TAB_STOPS = 32,
    KEY_COUNT = 256,
    KEY_IS_DOWN = 0x80,
    KEY_IS_TOGGLED = 0x01,
    SYSTEM_COLOURS = COLOR_BTNHIGHLIGHT + 1,
    MSG_BYTES = 18,
    COMMAND_MASK = 0xFFF0, /* The rest of a system command is for our own use. */
    EVERY_WINDOW = 0xFFFF,

    /* The VGA's measures. A caption and a scroll bar share their edges with their neighbours. */
    FRAME_WIDTH = 4,
    DIALOG_FRAME_WIDTH = 5,
    CAPTION_HEIGHT = 20,
    MENU_ROW_HEIGHT = 18,
    BAR_WIDTH = 17,
    CASCADE_STEP = CAPTION_HEIGHT + 2,
    ICON_SIDE = 32,
    ICON_WINDOW_SIDE = 36,
    ICON_SPACING = 76,
    LEAST_WINDOW_WIDTH = 102,
    LEAST_WINDOW_HEIGHT = 26,
    CHECK_MARK_SIDE = 14,
    CHOICE_BOX_SIDE = 13,
    CHECK_IS_GREY = 2,
};

#define MENU_CLASS "#32768"
#define DESKTOP_CLASS "#32769"
#define DIALOG_CLASS "#32770"
#define TITLE_CLASS "#32772"

typedef struct Edit Edit;
typedef struct ListBox ListBox;

typedef struct Class {
    struct Class *next;
    char name[LONGEST_NAME];
    const Module *module; /* NULL for ours. */
    int windows;
    Dc *dc;
    int extra_bytes;
    uint8_t fields[]; /* A WNDCLASS, and then the extra bytes. GCW_ offsets count from between. */
} Class;

typedef struct {
    int position, least, most;
    unsigned disabled; /* As ESB_ flags. */
    int pressed;       /* The SB_ code of the part that is held, plus one. */
    int dragged_to;    /* The thumb while it is held, in pixels. */
} ScrollBar;

typedef struct {
    char *name;
    Handle value;
} Property;

typedef bool HostDialog(Window *dialog, unsigned message, unsigned word, uint32_t data);

typedef struct {
    Point units; /* Zero unless the window was made as a dialog. */
    Handle focus;
    Handle own_font;
    unsigned default_id;
    bool has_ended;
    int result;
    HostDialog *host; /* For one of ours, whose DWL_DLGPROC is then the program's hook. */
    uint32_t parameter;
} Dialog;

typedef struct {
    Handle active;
    Handle menu;
    unsigned first_id;
    int created;
    bool is_client;
    Handle lent_bar; /* The frame's menu, while it has the buttons of a maximised document. */
    char *title;     /* The frame's own, while a document's is added to it. */
    int listed;      /* How many items it has added to the menu. */
} MdiClient;

/* What a menu or a dialog has covered. */
typedef struct {
    Bitmap bitmap;
    uint64_t taken; /* By the count of `screen_uses`. */
} Backing;

/*
 * A window's memory stays good after it is destroyed, until its slot is needed again, so code that
 * has sent a message may go on using it. Such a window is its own parent's child no longer.
 */
struct Window {
    Win *win;
    Handle handle;
    bool is_alive;
    bool is_dying;
    int uses; /* Calls of its procedure that have not returned. */
    Class *class;
    Far procedure;
    Task *task;
    Handle instance;
    uint32_t style;
    uint32_t extended_style;
    unsigned id; /* Or its menu, if it is not a child. */
    Handle system_menu;
    char *text;

    Window *parent; /* The desktop, for a top-level window. */
    Window *first_child;
    Window *next; /* The one behind it. */
    Handle owner;
    Handle parent_word; /* What GetWindowWord last gave. */
    Handle last_popup;
    Handle icon_title;

    Rect rect; /* These count from the corner of the parent's client area. */
    Rect client;
    Rect normal;
    Point icon_place;
    bool has_icon_place;
    bool restores_to_full;
    bool owes_size;
    bool is_hidden_with_owner;

    Region update; /* In client coordinates. */
    bool needs_erasing;
    bool is_unerased; /* It was asked to erase, and did not. */
    unsigned paintings;
    bool needs_frame;
    bool looks_active;
    uint64_t last_drawn; /* In its client area, by the count of `screen_uses`. */
    Backing backing;
    Dc *dc;
    ScrollBar bars[2];
    int pressed_part; /* Of its frame, as a hit test. */

    Property *properties;
    int property_count;
    uint8_t *extra;
    int extra_bytes;

    /* For our own classes. */
    Handle font;
    unsigned state;
    bool is_frozen; /* By WM_SETREDRAW. */
    Edit *edit;
    ListBox *list;
    Handle parts[2];
    Dialog dialog;
    MdiClient mdi;
};

typedef struct {
    Handle window;
    unsigned message;
    unsigned word;
    uint32_t data;
    uint32_t time;
    Point point;
} Message;

typedef struct {
    uint32_t number;
    int kind;
    Far function;
    const Task *owner;
    const Task *watched; /* NULL for all. */
} Hook;

typedef struct Queue Queue;
typedef struct Sending Sending;

struct Queue {
    Message *posted;
    int count;
    bool has_quit;
    int status;
    Message last;
    Sending *incoming;
    Sending *serving;
    Hook hook; /* The one that is running. */
    bool has_idled;
};

typedef struct {
    Message message; /* With no window yet. */
    uint8_t character;
} Input;

typedef struct {
    Handle window;
    Task *task;
    unsigned id;
    unsigned message;
    uint32_t period;
    uint32_t due;
    Far procedure;
} Timer;

typedef struct {
    unsigned flags;
    unsigned id; /* Or its pop-up menu. */
    char *text;
    uint32_t data; /* A bitmap, or the owner's own. */
    Handle marks[2];
    bool is_for_document; /* A button of a maximised one. */
    int tab;              /* Where its shortcut is written. */
    Rect rect;
} MenuItem;

struct Menu {
    Win *win;
    Handle handle;
    bool is_alive;
    MenuItem *items;
    int count;
    int selected;
    Point size;
};

typedef struct {
    unsigned format;
    Handle data;
} Clipping;

typedef struct {
    Clipping *items;
    int count;
    bool is_open;
    bool has_changed;
    Handle opener, owner, viewer;
    char *host_text; /* What the host's clipboard was last seen to hold. */
} Clipboard;

typedef struct {
    Handle window;
    Rect rect;
    Handle bitmap;
    int hidden;
    uint32_t moved;
    unsigned blink_time;
} Caret;

/* What was added to the last picture of the screen. It has no padding, so that it can be compared.
 */
typedef struct {
    Handle caret_window, caret_bitmap, cursor;
    Rect caret;
    Point pointer;
    int is_pointer_hidden;
} Overlays;

typedef struct {
    Dc *dc;
    bool is_lent;
} CachedDc;

typedef struct {
    bool is_cursor;
    Handle module;
    char name[FACE_NAME_BYTES];
    Handle handle;
} LoadedIcon;

typedef struct {
    uint32_t parent; /* 0 once it is deleted. */
    char *name;
    char *value;
} RegistryKey;

typedef struct {
    RegistryKey *keys;
    int count;
} Registry;

struct User {
    Window *desktop;
    Class *classes;
    Handle active, focus, capture, system_modal, locked;
    int windows_made;
    int cascade;

    Input inputs[MOST_INPUTS];
    int input_count;
    Input last_key;
    Message last_click;
    uint8_t keys[KEY_COUNT];      /* As of the last message. */
    uint8_t live_keys[KEY_COUNT]; /* As of now. */
    bool is_alt_alone;
    bool swaps_buttons;
    bool ignores_input;
    bool owes_mouse_move; /* What is under the pointer may have changed. */
    unsigned buttons;
    unsigned double_click_time;
    Point pointer;
    Rect pointer_limits;
    Handle cursor;
    int cursor_shows;
    Caret caret;
    Overlays overlays;

    Timer *timers;
    int timer_count;
    CachedDc *dcs;
    int dc_count;
    LoadedIcon *icons;
    int icon_count;
    Hook *hooks; /* The newest is last. */
    int hook_count;
    uint32_t hooks_made;
    ColourRef colours[SYSTEM_COLOURS];
    Handle brushes[SYSTEM_COLOURS];
    AtomTable names; /* Of registered messages and clipboard formats. */
    Clipboard clipboard;
    bool is_in_menu;
    uint32_t dialog_error;
    Registry registry;

    Queue queues[MOST_TASKS];
    int menus_used;
    Menu menus[MOST_MENUS];
    Window windows[MOST_WINDOWS];
};

/* ---- The whole (user.c) ---- */

void user_create(Win *win);
void user_destroy(User *user);
void user_end_task(Win *win, Task *task);

/* ---- Hooks (hooks.c) ---- */

bool has_hook(Win *win, int kind);
/* Calls the newest hook of a kind, if there is one. */
uint32_t call_hook(Win *win, int kind, int code, unsigned word, uint32_t data);
/* The same with a structure for its data. */
uint32_t call_hook_with(Win *win, int kind, int code, unsigned word, const int *words,
                        size_t count);
void hooks_end(Win *win, const Task *task);
void journal_record(Win *win, Message input);
/* Queues the next event of a program that plays them, if it is due. */
void journal_play(Win *win);

/* ---- Classes (classes.c) ---- */

void classes_create(Win *win);
Class *class_find(Win *win, const char *name, Handle instance);
unsigned class_word(const Class *class, int offset);
uint32_t class_long(const Class *class, int offset);
void classes_drop(Win *win, const Module *module);
bool is_of_class(const Window *window, const char *name);

/* ---- Windows (windows.c, tree.c) ---- */

typedef struct {
    const char *class;
    const char *text;
    Far text_pointer; /* If the program has given one. */
    uint32_t style;
    uint32_t extended_style;
    int x, y, width, height;
    Window *parent;
    unsigned id;
    Handle instance;
    Far parameter;
} Creation;

void desktop_create(Win *win, Rect screen);
Window *window_create(Win *win, Creation creation);
Window *window_create_in(Window *parent, const char *class, const char *text, uint32_t style,
                         Rect rect, unsigned id);
void window_forget(Window *window);
Window *window_of(Win *win, Handle handle);

static inline Handle window_handle(const Window *window)
{
    return window ? window->handle : 0;
}

static inline bool has_style(const Window *window, uint32_t style)
{
    return (window->style & style) == style;
}

static inline void set_style(Window *window, uint32_t style, bool is_set)
{
    window->style = is_set ? window->style | style : window->style & ~style;
}

static inline bool is_child(const Window *window)
{
    return (window->style & (WS_CHILD | WS_POPUP)) == WS_CHILD;
}

static inline Rect client_rect(const Window *window)
{
    return (Rect){0, 0, rect_width(window->client), rect_height(window->client)};
}

static inline bool has_focus(const Window *window)
{
    return window->win->user->focus == window->handle;
}

Window *top_level_of(Window *window);
Window *owner_of(const Window *window);
/* `after` is NULL for the front. */
void window_link(Window *window, Window *after);
void window_unlink(Window *window);
Window *last_child(const Window *parent);
/* The corner of the client area, and the whole window, on the screen. */
Point client_origin(const Window *window);
Rect screen_rect(const Window *window);
Point point_in_client(const Window *window, Point on_screen);
/* The children as they are now, for a loop that sends messages. Returns how many there are. */
int list_children(const Window *parent, Handle handles[MOST_WINDOWS]);

/* ---- Places (positions.c, showing.c, arranging.c, uncovering.c) and activation (focus.c) ---- */

/* An icon's title is a child too, but no document. */
static inline bool is_document(const Window *window)
{
    return !window->owner && !window->is_dying;
}

Rect cascade_slot(const Window *parent, int index);
void move_to(Window *window, Rect rect, unsigned flags);
void send_size_and_place(Window *window);
/* WS_MINIMIZE, WS_MAXIMIZE, or 0 for neither. */
void set_size_state(Window *window, uint32_t state);
void calculate_client(Window *window);
typedef struct {
    Rect full;
    Point least, most;
} SizeLimits;
SizeLimits size_limits(Window *window);
/* A window as it was before a change. */
typedef struct {
    Rect rect, client;
    Region shown;
} Footprint;
Footprint footprint_of(Window *window);
/* Takes the footprint over. `flags` are those of SetWindowPos. */
void follow_change(Window *window, Footprint *before, unsigned flags);
void place_icon_title(Window *window);
void activate(Win *win, Window *window, bool by_click);
/* For a window that is going, or has been hidden. */
void pass_on_activation(Window *window);

/* ---- Painting (window_contexts.c, painting.c) ---- */

enum { AREA_WHOLE = 1 << 0, AREA_WITH_CHILDREN = 1 << 1 };
/* What shows of a window, on the screen. */
void visible_region(const Window *window, unsigned flags, Region *region);
Rect screen_client(const Window *window);
/* A context that is to be released. */
Dc *dc_for_area(Window *window, unsigned flags);
void place_dc(Dc *dc);
/* Marks part of the screen as needing paint, in a window and all within it. */
void expose(Window *window, const Region *region);
/* The same, but for frames and those that have drawn since a count of `screen_uses`. */
void expose_since(Window *window, const Region *region, uint64_t count);
void paint_frames(Window *window);
void redraw(Window *window);
void redraw_frame(Window *window);
Window *window_to_paint(Window *window, const Task *task);
/* Paints the frame, and says what the rest needs, if anything. */
unsigned paint_message(Window *window);
Dc *begin_paint(Window *window);
void end_paint(Window *window, Dc *dc);
void dcs_leave_window(Window *window);

/* ---- Messages (messages.c, timers.c) and input (input.c, keyboard.c) ---- */

typedef struct {
    Handle window;
    unsigned first, last;
    bool removes;
} Filter;

Queue *own_queue(Win *win);
uint32_t send_to(Window *window, unsigned message, unsigned word, uint32_t data);
bool post_to(Window *window, unsigned message, unsigned word, uint32_t data);
void notify_parent(Window *control, unsigned code);
void receive_sent_messages(Win *win);
bool filter_passes(Win *win, Filter filter, Handle window, unsigned message);
/* For our own loops. False for WM_QUIT, which is left for the program's. */
bool next_message(Win *win, Message *message, Window *idler, unsigned reason);
uint32_t dispatch(Win *win, Message message);
bool translate(Win *win, Message message);
bool is_filtered(Win *win, Message message, int code);
Message take_message(Bytes bytes);
void queue_end(Win *win, Task *task);
bool timer_message(Win *win, Filter filter, Message *message);
void timer_set(Window *window, unsigned id, unsigned message, unsigned period);
bool timer_kill(Win *win, Handle window, unsigned id, unsigned message);
void timers_end(Win *win, Handle window, const Task *task);
bool take_user_event(void *owner, UserEvent event);
void queue_input(Win *win, unsigned message, unsigned word, uint32_t data, uint8_t character);
void queue_key(Win *win, unsigned key, bool is_down, bool is_grey, uint8_t character);
void queue_mouse(Win *win, unsigned message, Point point);
void take_key_event(Win *win, UserEvent event);
bool input_message(Win *win, Filter filter, Message *message);
/* As QS_ flags. */
unsigned input_waiting(Win *win);
Window *window_at(Win *win, Point point, int *part);
/* With the mouse captured: its next message, or false once the left button is up. */
bool track_mouse(Window *window, Message *message);
bool is_key_down(Win *win, unsigned key);
/* 0 if the key types nothing. */
uint8_t character_of_key(unsigned key, const uint8_t *keys);
bool draw_screen(void *owner, Surface *surface);

enum { WM_SYSTEM_TIMER = 0x0118, KEY_IS_GREY_BIT = 1 << 24, KEY_WITH_ALT_BIT = 1 << 29 };

static inline bool is_key_message(unsigned message)
{
    return message >= WM_KEYFIRST && message <= WM_KEYLAST;
}

static inline bool is_mouse_message(unsigned message)
{
    return message >= WM_MOUSEFIRST && message <= WM_MOUSELAST;
}

/* ---- Frames (frames.c, dragging.c) and scroll bars (scroll_bars.c) ---- */

int border_width(uint32_t style, uint32_t extended_style);
Rect client_within(Window *window, Rect rect);
/* These count from the window's own corner. An absent part is empty. */
Rect frame_part(Window *window, int part);
int frame_hit(Window *window, Point on_screen);
void frame_paint(Window *window);
void frame_press(Window *window, int part, Point on_screen);
void drag_window(Window *window, int part, bool by_keys);
/* `which` is SB_HORZ, SB_VERT or SB_CTL. */
void scroll_bar_paint(Window *window, Dc *dc, int which);
void scroll_bar_track(Window *window, int which, Point on_screen);
/* Where a line or page message of a scroll bar leads. */
int scrolled_position(int position, unsigned code, uint32_t data, int page, int most);
/* The same for a bar that counts pixels, of which a line has several. */
int scrolled_pixels(int position, unsigned code, uint32_t data, int line, int page, int most);

/* ---- Drawing (drawing.c, draw_text.c, pictures.c) ---- */

typedef enum { ARROW_UP, ARROW_DOWN, ARROW_LEFT, ARROW_RIGHT } Arrow;

void fill_colour(Dc *dc, Rect rect, ColourRef colour);
void fill_system(Dc *dc, Rect rect, int colour);
void frame_system(Dc *dc, Rect rect, int colour);
void draw_raised(Dc *dc, Rect rect, int depth, bool is_pressed);
void draw_triangle(Dc *dc, Point centre, int size, Arrow arrow, int colour);
void draw_arrow_button(Dc *dc, Rect rect, Arrow arrow, bool is_pressed);
void draw_frame_button(Dc *dc, Rect rect, int part, bool is_full, bool is_pressed);
void draw_check_mark(Dc *dc, Point corner, int colour);
void draw_choice_box(Dc *dc, Point corner, bool is_round, unsigned check, bool is_pressed);
void draw_bitmap(Dc *dc, Point corner, Handle handle, uint32_t operation);
void use_text_colour(Dc *dc, int colour);
int draw_label(Dc *dc, const char *text, Rect *rect, unsigned format);
int label_width(Dc *dc, const char *text, int length);
/* With one stop, they repeat at that distance; past the last, at the usual one. */
int next_tab_stop(int x, const int *stops, int count, int usual);
/* Draws, or only measures if there is no place. Stops are in pixels. */
int tabbed_text(Dc *dc, const Point *place, const char *text, int length, const int *stops,
                int stop_count);
/* The letter after the & sign, as a capital; or 0. */
unsigned mnemonic_of(const char *text);
/* Selects the control's font, and asks its parent for colours. Returns the brush. */
Handle control_colours(Window *control, Dc *dc, unsigned type);
Handle system_icon(Win *win, unsigned id, bool is_cursor);
Handle system_bitmap(Win *win, unsigned id);
Handle document_menu_bitmap(Win *win);
/* `mask` is white where the screen shows through. */
Handle icon_create(Win *win, const Bitmap *mask, const Bitmap *image, Point hot_spot);
/* False for the arrow and the others that have no dots, which the host's pointer stands for. */
bool draw_cursor(Dc *dc, Point point, Handle cursor);

/* ---- Menus (menus.c, menu_look.c, menu_tracking.c) ---- */

/* Answers to WM_MENUCHAR. */
enum { MENU_CHARACTER_CLOSES = 1, MENU_CHARACTER_CHOOSES = 2 };

Menu *menu_of(Win *win, Handle handle);

static inline Handle menu_handle(const Menu *menu)
{
    return menu ? menu->handle : 0;
}

/* Finds an item as `flags` say, in the menu or beneath it, and sets `*menu` to where it is. */
MenuItem *menu_find(Menu **menu, unsigned which, unsigned flags);
MenuItem *menu_add(Menu *menu, int index, unsigned flags, unsigned id, const char *text);
void menu_forget(Menu *menu);
Menu *system_menu_for_use(Window *window);
/* Lays the bar out, and returns its height. */
int menu_bar_measure(Window *window, int width);
void menu_popup_measure(Menu *menu, Window *owner);
void menu_paint(Menu *menu, Window *owner, Dc *dc, Point corner, bool is_bar);
void menu_track_mouse(Window *window, bool is_system, Point point);
void menu_track_key(Window *window, unsigned character);

/* ---- Dialogs (dialogs.c, dialog_keys.c) ---- */

/* One of ours, in the middle of the screen, with its size in pixels. */
Window *dialog_create_own(Win *win, Window *owner, const char *title, Point size, HostDialog *host);
typedef struct {
    Window *owner;
    Far procedure;
    HostDialog *host;
    uint32_t parameter;
} DialogStart;
/* `name` is for complaints about the template. */
Window *dialog_create(Win *win, Handle instance, Bytes template, const char *name,
                      DialogStart start);
void dialog_start(Window *dialog);
/* Turns a control's stops from a dialog's units to pixels, and returns how many it kept. */
int take_tab_stops(Window *control, unsigned count, Far pointer, int stops[MOST_TAB_STOPS]);
int dialog_run(Window *dialog);
/* The button with the focus is the default one while it has it. */
void dialog_mark_default(Window *dialog, Window *focus);
void dialog_focus(Window *dialog, Window *control);
bool dialog_message(Window *dialog, Message message);
void uncheck_rest_of_group(Window *button);
void set_text(Window *window, const char *text);
void get_text(Window *window, char text[LONGEST_NAME]);

/* ---- Controls ---- */

Dc *begin_control_paint(Window *control, Handle given);
uint32_t control_default(Window *control, unsigned message, unsigned word, uint32_t data);
void registry_destroy(Registry *registry);
void edit_destroy(Edit *edit);
void list_box_destroy(ListBox *list);
void clipboard_leave_window(Window *window);
/* Text for the clipboard, and from it. The latter is good until it next changes. */
void clipboard_put_text(Window *window, const char *text, int length);
const char *clipboard_text(Window *window);

#endif
