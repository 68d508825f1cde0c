/* The list box's parts: its items (list_box.c), and its look and input (list_view.c). */
#ifndef EXTDOS_WIN16_USER_CONTROLS_LIST_BOX_H
#define EXTDOS_WIN16_USER_CONTROLS_LIST_BOX_H

#include "win16/user/user.h"

typedef struct {
    char *text;
    uint32_t data;
    int height;
    bool is_selected;
} ListItem;

struct ListBox {
    Window *window;
    Handle combo; /* That it is a part of. */
    ListItem *items;
    int count;
    int top;
    int caret;
    int anchor;
    int item_height;
    int column_width;
    int extent; /* The width that can be scrolled through. */
    int scrolled_x;
    bool may_scroll, may_scroll_sideways;
    int stops[MOST_TAB_STOPS];
    int stop_count;
};

static inline bool is_owner_drawn(const ListBox *list)
{
    return list->window->style & (LBS_OWNERDRAWFIXED | LBS_OWNERDRAWVARIABLE);
}

static inline bool selects_many(const ListBox *list)
{
    return list->window->style & (LBS_MULTIPLESEL | LBS_EXTENDEDSEL);
}

static inline bool is_item(const ListBox *list, int index)
{
    return index >= 0 && index < list->count;
}

ListBox *list_of(Window *window);
/* Sends the owner a structure that starts with the control's type and number. */
uint32_t list_ask_owner(ListBox *list, unsigned message, const int *words, size_t count);
int list_selection(const ListBox *list);
int list_find(ListBox *list, int after, Far wanted, bool is_exact);
/* Adds the names of files, folders and drives. Returns the last one's index. */
int list_directory(Window *window, unsigned attributes, const char *pattern);

Rect list_item_rect(const ListBox *list, int index);
void list_scroll_to(ListBox *list, int top);
void list_select_only(ListBox *list, int index);
void list_fit_height(ListBox *list);
void list_draw_item(ListBox *list, Dc *dc, int index, Rect rect, bool is_selected, bool has_frame);
void list_paint(ListBox *list, Dc *dc);
/* False if the message is not input. */
bool list_take_input(ListBox *list, unsigned message, unsigned word, uint32_t data);
/* Tells a combo box that its list has been clicked on, or clicked away. */
void combo_close(Window *combo);

#endif
