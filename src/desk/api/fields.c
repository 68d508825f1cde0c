/* A window's table of fields, and the stream's opcodes for them. */
#include "desk/api/api.h"

#include <stdlib.h>

enum {
    CLEAR = 0xF0,
    FILL,
    SET_COLOUR,
    SET_TEXT,
    GO_TO,
    SET_ENTRY,
    SET_TYPE,
    BROADCAST,
    SCROLL_UP,
    SET_HEADER = 0xFC,
    RESET_MODIFIED,
    RESET_ALL,
    SET_TABLE,
};

static Pair size_of(const FieldEntry *field)
{
    return pair(MAX(field->bottom - field->top + 1, 0), MAX(field->right - field->left + 1, 0));
}

int field_cell_count(const FieldEntry *field)
{
    return size_of(field).row * size_of(field).column;
}

Pair field_cell(const FieldEntry *field, int index)
{
    int width = MAX(size_of(field).column, 1);
    return pair(field->top + index / width, field->left + index % width);
}

uint8_t field_at(const Window *window, Pair at)
{
    for (unsigned i = 0; window->fields && i < window->fields->header.count; i++) {
        const FieldEntry *field = &window->fields->entries[i];
        if ((field->type & FIELD_CLASS) && is_within(at, field_cell(field, 0), size_of(field)))
            return (uint8_t)(i + 1);
    }
    return 0;
}

Cell fields_decorate(const Window *window, Pair at, Cell shown)
{
    uint8_t number = field_at(window, at);
    const FieldTable *table = window->fields;
    const FieldEntry *field = number ? &table->entries[number - 1] : NULL;
    if (!field || (field->type & FIELD_CLASS) != FIELD_IS_SELECT)
        return shown;
    bool is_selected = field->type & FIELD_IS_SELECTED;
    uint8_t colour =
        is_selected && !window->keeps_selected_colours ? table->header.selected_colour : 0;
    if (table->is_on_select && number == table->header.current_select)
        colour = table->header.pointed_colour;
    if (colour)
        shown.attribute = window_shown_colour(window, window_stored_colour(window, colour));
    if (is_selected && window->marker && at.column == field->left)
        shown.character = window->marker;
    return shown;
}

FieldEntry *flow_take_field(Flow *flow)
{
    FieldTable *table = flow->window->fields;
    unsigned number = flow_take(flow);
    if (table && number >= 1 && number <= table->header.count)
        return &table->entries[number - 1];
    flow_fail(flow, "a stream names field %u, and the window has %u", number,
              table ? table->header.count : 0);
    return NULL;
}

static void copy_from_flow(Flow *flow, void *into, size_t length)
{
    for (size_t i = 0; i < length; i++)
        ((uint8_t *)into)[i] = flow_take(flow);
}

/* A negative character takes the stream's next, as long as it has any. */
static void paint(Flow *flow, const FieldEntry *field, int character, int attribute)
{
    Window *window = flow->window;
    for (int i = 0; i < field_cell_count(field); i++) {
        Cell cell = window_cell(window, field_cell(field, i));
        if (attribute >= 0)
            cell.attribute = window_stored_colour(window, (uint8_t)attribute);
        else
            cell.character = character >= 0         ? (uint8_t)character
                             : flow->at < flow->end ? flow_take(flow)
                                                    : ' ';
        window_set_cell(window, field_cell(field, i), cell);
    }
}

static void set_table(Flow *flow)
{
    Window *window = flow->window;
    if (!window->fields && !(window->fields = malloc(sizeof *window->fields))) {
        flow_fail(flow, "the host is out of memory");
        return;
    }
    FieldTable *table = window->fields;
    *table = (FieldTable){.entry_bytes =
                              flow->has_long_entries ? FIELD_ENTRY_BYTES : FIELD_ENTRY_BYTES - 1};
    copy_from_flow(flow, &table->header, FIELD_HEADER_BYTES);
    table->capacity = table->header.count;
    for (unsigned i = 0; i < table->header.count; i++)
        copy_from_flow(flow, &table->entries[i], table->entry_bytes);
}

static void obey_for_table(Flow *flow, uint8_t opcode)
{
    FieldTable *table = flow->window->fields;
    if (!table) {
        flow_fail(flow, "opcode %02Xh needs fields, and the window has none", opcode);
        return;
    }
    if (opcode == SET_HEADER) {
        copy_from_flow(flow, &table->header, FIELD_HEADER_BYTES);
        table->header.count = MIN(table->header.count, table->capacity);
        return;
    }
    for (FieldEntry *field = table->entries; field < table->entries + table->header.count;
         field++) {
        if (opcode != BROADCAST)
            field->type &=
                (uint8_t) ~(FIELD_IS_MODIFIED | (opcode == RESET_ALL ? FIELD_IS_SELECTED : 0));
        else if (field->type & FIELD_TAKES_BROADCAST)
            paint(flow, field, -1, -1);
    }
}

static void obey_for_field(Flow *flow, uint8_t opcode, FieldEntry *field)
{
    Window *window = flow->window;
    if (opcode == CLEAR || opcode == FILL || opcode == SET_TEXT) {
        paint(flow, field, opcode == SET_TEXT ? -1 : opcode == FILL ? flow_take(flow) : ' ', -1);
    } else if (opcode == SET_COLOUR) {
        paint(flow, field, -1, flow_take(flow));
    } else if (opcode == GO_TO) {
        field_enter(window, (unsigned)(field - window->fields->entries) + 1);
    } else if (opcode == SET_ENTRY) {
        copy_from_flow(flow, field, window->fields->entry_bytes);
    } else if (opcode == SET_TYPE) {
        field->type = flow_take(flow);
    } else {
        window_scroll(window, field_cell(field, 0), size_of(field), scroll_direction(opcode));
    }
}

void fields_obey(Flow *flow, uint8_t opcode)
{
    FieldEntry *field;
    if (opcode == SET_TABLE)
        set_table(flow);
    else if (opcode == BROADCAST || opcode >= SET_HEADER)
        obey_for_table(flow, opcode);
    else if ((field = flow_take_field(flow)))
        obey_for_field(flow, opcode, field);
}
