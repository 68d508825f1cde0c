/* The edit control's parts: its text and lines (edit_text.c), its look, and its input. */
#ifndef EXTDOS_WIN16_USER_CONTROLS_EDIT_H
#define EXTDOS_WIN16_USER_CONTROLS_EDIT_H

#include "win16/user/user.h"

enum { LONGEST_EDIT_TEXT = 0xFF00 };

typedef struct {
    int start, end; /* Without its line end. */
} EditLine;

struct Edit {
    Window *window;
    char *text;
    int length;
    int limit;
    Handle memory; /* A copy in the program's local heap, once it has asked for one. */
    EditLine *lines;
    int line_count;

    int anchor, caret;
    int first_line;
    int scrolled_x;
    Rect area;
    uint8_t password;
    bool is_modified;

    char *undo_text;
    int undo_anchor, undo_caret;
    bool is_typing; /* More characters join the change that Undo would take back. */

    int line_height, average_width;
    int widths[GLYPH_COUNT];
    int stops[MOST_TAB_STOPS];
    int stop_count;
};

static inline bool is_multiline(const Edit *edit)
{
    return has_style(edit->window, ES_MULTILINE);
}

static inline int selection_start(const Edit *edit)
{
    return MIN(edit->anchor, edit->caret);
}

static inline int selection_end(const Edit *edit)
{
    return MAX(edit->anchor, edit->caret);
}

static inline int page_lines(const Edit *edit)
{
    return MAX(rect_height(edit->area) / edit->line_height, 1);
}

void edit_measure(Edit *edit);
void edit_break_lines(Edit *edit);
int edit_line_of(const Edit *edit, int index);
/* In the client area. */
Point edit_point_of(const Edit *edit, int index);
int edit_index_at(const Edit *edit, Point point);

void edit_set_text(Edit *edit, const char *text, size_t length);
void edit_replace(Edit *edit, const char *text, bool is_typed);
bool edit_undo(Edit *edit);
/* Puts a soft break in the text wherever a line wraps, or takes them all out. Returns `marks`. */
bool edit_mark_wraps(Edit *edit, bool marks);
/* Tells the parent of a change. */
void edit_announce(Edit *edit);
bool edit_copy_to_memory(Edit *edit);
void edit_select(Edit *edit, int anchor, int caret);
void edit_scroll_to(Edit *edit, int line, int x);
/* Returns how far it went. */
int edit_scroll_by_bar(Edit *edit, unsigned message, unsigned code, uint32_t data);
void edit_show_caret(Edit *edit);
void edit_paint(Edit *edit, Dc *dc);
/* False if the message is not input. */
bool edit_take_input(Edit *edit, unsigned message, unsigned word, uint32_t data);

#endif
