/* The field manager: lets the user fill in and choose among a window's fields, and reports it. */
#include "desk/api/api.h"

#include <ctype.h>

/* An input field's modifier. */
enum {
    ENTERS_WHEN_FULL = 1 << 7,
    SKIPS_WHEN_FULL = 1 << 6,
    FILLS_FROM_RIGHT = 1 << 5,
    FORCES_CAPITALS = 1 << 4,
    CLEARS_AT_FIRST_KEY = 1 << 3,
    IS_VALIDATED = 1 << 2,
};

enum { DATA_NONE, DATA_PACKED, DATA_IN_RECORDS, DATA_OF_MODIFIED };

enum {
    ENDED_BY_ENTER,
    ENDED_BY_CHOICE,
    ENDED_BY_RIGHT_BUTTON,
    ENDED_FOR_VALIDATION,
    ENDED_BY_FULL_FIELD,
    ENDED_BY_ESCAPE = 0x1B,
};

enum {
    SCAN_BACK_TAB = 0x0F,
    SCAN_HOME = 0x47,
    SCAN_UP = 0x48,
    SCAN_LEFT = 0x4B,
    SCAN_RIGHT = 0x4D,
    SCAN_END = 0x4F,
    SCAN_DOWN = 0x50,
    SCAN_INSERT = 0x52,
    SCAN_DELETE = 0x53,
    RECORD_HEADER_BYTES = 3,
};

static bool is_select(const FieldEntry *field)
{
    return (field->type & FIELD_CLASS) == FIELD_IS_SELECT;
}

static bool is_for_user(const FieldEntry *field)
{
    return field->type & FIELD_IS_INPUT;
}

static unsigned current_number(const FieldTable *table)
{
    unsigned number =
        table->is_on_select ? table->header.current_select : table->header.current_input;
    bool is_good =
        number >= 1 && number <= table->header.count && is_for_user(&table->entries[number - 1]);
    return is_good && is_select(&table->entries[number - 1]) == table->is_on_select ? number : 0;
}

void field_enter(Window *window, unsigned number)
{
    FieldTable *table = window->fields;
    if (number == 0)
        return;
    const FieldEntry *field = &table->entries[number - 1];
    window->cursor = field_cell(field, (field->modifier & FILLS_FROM_RIGHT) && !is_select(field)
                                           ? MAX(field_cell_count(field) - 1, 0)
                                           : 0);
    if (!is_for_user(field))
        return;
    table->is_on_select = is_select(field);
    table->is_fresh = true;
    *(table->is_on_select ? &table->header.current_select : &table->header.current_input) =
        (uint8_t)number;
}

static unsigned next_number(const FieldTable *table, unsigned from, int step, bool takes_select)
{
    unsigned count = table->header.count;
    for (unsigned tries = 0, number = from; tries < count; tries++) {
        number = (number + count - 1 + step) % count + 1;
        const FieldEntry *field = &table->entries[number - 1];
        if (is_for_user(field) && field_cell_count(field) > 0 &&
            (takes_select || !is_select(field)))
            return number;
    }
    return 0;
}

void fields_begin(Window *window)
{
    const FieldTable *table = window->fields;
    unsigned number = current_number(table);
    if (number && (table->is_on_select || field_at(window, window->cursor) == number))
        return;
    number = number ? number : next_number(table, 0, 1, false);
    field_enter(window, number ? number : next_number(table, 0, 1, true));
}

/* ---- What the program reads ---- */

/* Returns the length, and writes the data if there is anywhere to. */
static uint32_t gather(const Window *window, uint8_t *into)
{
    const FieldTable *table = window->fields;
    unsigned format = table->header.format & FORMAT_OF_DATA;
    uint32_t length = 0;
    for (unsigned i = 0; format != DATA_NONE && i < table->header.count; i++) {
        const FieldEntry *field = &table->entries[i];
        if (!is_for_user(field) ||
            (format == DATA_OF_MODIFIED && !(field->type & FIELD_IS_MODIFIED)))
            continue;
        bool is_yes_or_no = is_select(field) && !(table->header.format & FORMAT_GIVES_SELECT_TEXT);
        bool is_blank = is_select(field) && !(field->type & FIELD_IS_SELECTED);
        int count = is_yes_or_no ? 1 : field_cell_count(field);
        if (into && format != DATA_PACKED) {
            into[length] = (uint8_t)(i + 1);
            store16(into + length + 1, (uint16_t)count);
        }
        length += format != DATA_PACKED ? RECORD_HEADER_BYTES : 0;
        for (int at = 0; into && at < count; at++)
            into[length + at] = is_yes_or_no ? "YN"[is_blank]
                                : is_blank   ? ' '
                                             : window_cell(window, field_cell(field, at)).character;
        length += count;
    }
    return length;
}

static void report(ApiKeyboard *keyboard, Window *window, uint32_t status)
{
    FieldTable *table = window->fields;
    Message *message = object_post(&keyboard->object, NULL, gather(window, NULL), status);
    if (message)
        gather(window, message->bytes);
    for (unsigned i = 0; (table->header.format & FORMAT_RESETS_MODIFIED) && i < table->header.count;
         i++)
        table->entries[i].type &= (uint8_t)~FIELD_IS_MODIFIED;
}

static void toggle(ApiKeyboard *keyboard, Window *window, unsigned number)
{
    FieldEntry *field = &window->fields->entries[number - 1];
    field->type = (field->type ^ FIELD_IS_SELECTED) | FIELD_IS_MODIFIED;
    window->fields->header.current_select = (uint8_t)number;
    report(keyboard, window, ENDED_BY_CHOICE);
}

static void go_to(ApiKeyboard *keyboard, Window *window, unsigned number)
{
    FieldTable *table = window->fields;
    unsigned from = current_number(table);
    const FieldEntry *left =
        from && from != number && !table->is_on_select ? &table->entries[from - 1] : NULL;
    if (left && (left->modifier & IS_VALIDATED) && !table->is_fresh)
        report(keyboard, window, ENDED_FOR_VALIDATION);
    field_enter(window, number);
}

/* ---- Keys ---- */

/* False if the key chooses nothing, and starts no choice of two letters. */
static bool choose_by_key(ApiKeyboard *keyboard, Window *window, uint16_t key)
{
    FieldTable *table = window->fields;
    int letter = toupper((uint8_t)key);
    int first = table->first_key;
    table->first_key = 0;
    for (unsigned i = 0; (table->header.format & FORMAT_SELECTS_BY_KEY) && i < table->header.count;
         i++) {
        const FieldEntry *field = &table->entries[i];
        int own_first = toupper(field->modifier), own_second = toupper(field->second_key);
        if (!is_select(field) || (!own_first && !own_second))
            continue;
        if (!first && letter && letter == own_first && own_second)
            table->first_key = (uint8_t)letter;
        bool is_chosen =
            first ? first == own_first && letter == own_second
                  : letter == own_first && (letter ? !own_second : key >> 8 == field->second_key);
        if (is_chosen) {
            table->first_key = 0;
            toggle(keyboard, window, i + 1);
            return true;
        }
    }
    return table->first_key != 0;
}

static void set_character(Window *window, const FieldEntry *field, int index, uint8_t character)
{
    Pair at = field_cell(field, index);
    window_set_cell(window, at, (Cell){character, window_cell(window, at).attribute});
}

/* Moves each character from `from` to `to` one place towards `from`, and leaves a blank at `to`. */
static void close_up(Window *window, const FieldEntry *field, int from, int to)
{
    int step = to > from ? 1 : -1;
    for (int i = from; i != to; i += step)
        set_character(window, field, i, window_cell(window, field_cell(field, i + step)).character);
    set_character(window, field, to, ' ');
}

static int index_of_cursor(const Window *window, const FieldEntry *field)
{
    return (window->cursor.row - field->top) * (field->right - field->left + 1) +
           window->cursor.column - field->left;
}

static void type(ApiKeyboard *keyboard, Window *window, FieldEntry *field, uint8_t character)
{
    FieldTable *table = window->fields;
    int last = field_cell_count(field) - 1;
    int index = clamp(index_of_cursor(window, field), 0, last);
    bool from_right = field->modifier & FILLS_FROM_RIGHT;
    for (int i = 0; table->is_fresh && (field->modifier & CLEARS_AT_FIRST_KEY) && i <= last; i++)
        set_character(window, field, i, ' ');
    if (from_right)
        close_up(window, field, 0, index);
    else if (keyboard->object.flags & KEYBOARD_INSERTS)
        close_up(window, field, last, index);
    set_character(window, field, index,
                  field->modifier & FORCES_CAPITALS ? (uint8_t)toupper(character) : character);
    field->type |= FIELD_IS_MODIFIED;
    table->is_fresh = false;

    bool is_full =
        from_right ? window_cell(window, field_cell(field, 0)).character != ' ' : index == last;
    window->cursor = field_cell(field, from_right ? index : MIN(index + 1, last));
    if (is_full && (field->modifier & ENTERS_WHEN_FULL))
        report(keyboard, window, ENDED_BY_FULL_FIELD);
    if (is_full && (field->modifier & SKIPS_WHEN_FULL))
        go_to(keyboard, window, next_number(table, current_number(table), 1, false));
}

/* False if the key means nothing within a field. */
static bool edit(ApiKeyboard *keyboard, Window *window, FieldEntry *field, uint8_t character,
                 uint8_t scan)
{
    int last = field_cell_count(field) - 1;
    int index = clamp(index_of_cursor(window, field), 0, last);
    bool from_right = field->modifier & FILLS_FROM_RIGHT;
    if (character == '\b' || scan == SCAN_DELETE) {
        bool is_on_last =
            index == last && window_cell(window, field_cell(field, last)).character != ' ';
        index = MAX(index - (character == '\b' && !from_right && !is_on_last), 0);
        close_up(window, field, index, from_right ? 0 : last);
        field->type |= FIELD_IS_MODIFIED;
        window->fields->is_fresh = false;
    } else if (scan == SCAN_LEFT || scan == SCAN_RIGHT) {
        index = clamp(index + (scan == SCAN_LEFT ? -1 : 1), 0, last);
    } else if (scan == SCAN_HOME || scan == SCAN_END) {
        index = scan == SCAN_HOME ? 0 : last;
        while (index > 0 && window_cell(window, field_cell(field, index - 1)).character == ' ' &&
               window_cell(window, field_cell(field, index)).character == ' ')
            index--;
    } else if (scan == SCAN_INSERT) {
        keyboard->object.flags ^= KEYBOARD_INSERTS;
    } else {
        return false;
    }
    window->cursor = field_cell(field, index);
    return true;
}

void fields_take_key(ApiKeyboard *keyboard, Window *window, uint16_t key)
{
    FieldTable *table = window->fields;
    unsigned number = current_number(table);
    uint8_t character = (uint8_t)key;
    uint8_t scan = character ? 0 : (uint8_t)(key >> 8);
    FieldEntry *input =
        number && !table->is_on_select && field_cell_count(&table->entries[number - 1])
            ? &table->entries[number - 1]
            : NULL;
    bool is_on_select = number && table->is_on_select;

    if (input && character >= ' ')
        type(keyboard, window, input, character);
    else if ((input && edit(keyboard, window, input, character, scan)) ||
             choose_by_key(keyboard, window, key))
        return;
    else if (character == '\t' || scan == SCAN_DOWN || scan == SCAN_RIGHT)
        go_to(keyboard, window, next_number(table, number, 1, true));
    else if (scan == SCAN_BACK_TAB || scan == SCAN_UP || scan == SCAN_LEFT)
        go_to(keyboard, window, next_number(table, number, -1, true));
    else if (is_on_select && (character == '\r' || character == ' '))
        toggle(keyboard, window, number);
    else if (character == '\r' || character == ENDED_BY_ESCAPE || scan)
        report(keyboard, window, character == '\r' ? ENDED_BY_ENTER : character | scan);
}

void fields_take_pointer(ApiKeyboard *keyboard, Window *window, Pair at, uint8_t pressed)
{
    FieldTable *table = window->fields;
    unsigned number = field_at(window, at);
    const FieldEntry *field = number ? &table->entries[number - 1] : NULL;
    bool is_menu = !current_number(table) || table->is_on_select;
    if (field && is_for_user(field) && ((pressed & BUTTON_LEFT) || (is_menu && is_select(field)))) {
        go_to(keyboard, window, number);
        window->cursor = at;
    }
    if ((pressed & BUTTON_LEFT) && field && is_select(field))
        toggle(keyboard, window, number);
    else if ((pressed & BUTTON_LEFT) && (table->header.format & FORMAT_REPORTS_LEFT_BUTTON))
        report(keyboard, window, ENDED_BY_CHOICE);
    else if ((pressed & BUTTON_RIGHT) && (table->header.format & FORMAT_REPORTS_RIGHT_BUTTON))
        report(keyboard, window, ENDED_BY_RIGHT_BUTTON);
}
