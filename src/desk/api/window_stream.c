/* The window stream, which draws in a window and shapes it. */
#include "desk/api/api.h"

enum {
    FIRST_LONG_RUN = 0x80,
    FIRST_GEOMETRY = 0xA0,
    VIDEO_MODES = 0xAF,
    SCROLL_TEXT = 0xCE,
    SCROLL_ATTRIBUTES,
    REPEAT = 0xE0,
    END_REPEAT,
    SET_COLOUR,
    CLEAR,
    REDRAW,
    NEW_WINDOW = 0xE6,
    SCROLL_UP = 0xE8,
    CONTENT_COLOURS = 0xEC,
    FRAME_COLOURS,
    FRAME_CHARACTERS,
    SET_TITLE,
    FIRST_OF_FIELDS,
    /* Quarterdeck's library puts these two, which are the manager's, round ECh. */
    CHANGE_REVERSE_TOO = 0xBE,
    KEEP_REVERSE,

    STYLE_BITS = 3 << 4,
    STYLE_OF_TWO_LETTERS = 1 << 4,
    EXTENT_INDEX = GEOMETRY_PAIRS - 1,
};

typedef enum {
    RUN_OF_BLANKS,
    RUN_OF_CHARACTER,
    RUN_OF_COLOUR,
    RUN_OF_TEXT,
} Run;

static void draw_run(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    bool is_long = opcode >= FIRST_LONG_RUN;
    Run run = (opcode >> (is_long ? 3 : 5)) & 3;
    unsigned count = is_long ? (opcode & 7U) << 8 | flow_take(flow) : opcode & 0x1FU;
    count = count ? count : is_long ? 0x800 : 0x20;
    uint8_t operand = run == RUN_OF_CHARACTER || run == RUN_OF_COLOUR ? flow_take(flow) : ' ';
    int attribute = window->switches[KEEPS_ATTRIBUTES] ? -1 : window->attribute;
    for (; count > 0 && !flow->is_bad; count--) {
        if (run == RUN_OF_COLOUR)
            window_put(window, ' ', operand);
        else
            window_put(window, run == RUN_OF_TEXT ? flow_take(flow) : operand, attribute);
    }
}

/* A0h to CDh: one axis or both of a pair, to a value or by an amount. */
static void change_geometry(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    bool has_both = opcode >= 0xC0;
    bool is_relative = opcode & (has_both ? 0x08 : 0x10);
    unsigned index = has_both ? opcode & 7U : (opcode & 0xFU) / 2;
    if (index >= GEOMETRY_PAIRS) {
        flow_fail(flow, "a window stream has no opcode %02Xh", opcode);
        return;
    }
    Pair *target = &window->geometry[index];
    Pair value = *target;
    for (int axis = 0; axis < 2; axis++) {
        if (!has_both && axis != (opcode & 1))
            continue;
        uint8_t operand = flow_take(flow);
        value.axes[axis] = is_relative ? value.axes[axis] + (int8_t)operand : operand;
        int most = target == &window->cursor || target == &window->origin
                       ? window->extent.axes[axis] - 1
                       : LONGEST_SIDE;
        value.axes[axis] =
            clamp(value.axes[axis], target == &window->place ? -LONGEST_SIDE : 0, most);
    }
    if (target == &window->place)
        window_move(window, value);
    else if (index != EXTENT_INDEX)
        *target = value;
    else if (!window_set_extent(window, value))
        flow_fail(flow, "there is no room for a window of %d by %d", value.row, value.column);
    window->is_scrolled |= target == &window->view;
}

uint8_t *window_parts(Window *window, uint8_t opcode)
{
    return opcode == CONTENT_COLOURS ? window->colours
           : opcode == FRAME_COLOURS ? window->frame_colours
                                     : window->frame_characters;
}

static void set_parts(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    bool applies = flow_take(flow) & VIDEO_IS_COLOUR;
    uint8_t which = flow_take(flow);
    unsigned first = which >> PARTS_FIRST_SHIFT & 7;
    uint8_t value = which & PARTS_ARE_ALIKE ? flow_take(flow) : 0;
    for (unsigned i = first; i < first + (which & PARTS_COUNT); i++) {
        value = which & PARTS_ARE_ALIKE ? value : flow_take(flow);
        if (applies && i < (opcode == CONTENT_COLOURS ? LOGICAL_COLOURS : FRAME_PARTS))
            window_parts(window, opcode)[i] = value;
        if (applies && opcode == CONTENT_COLOURS && i < LOGICAL_COLOURS / 2 &&
            !window->keeps_reverse_colours)
            window->colours[i + LOGICAL_COLOURS / 2] =
                (uint8_t)((value & 7) << 4 | (value & 8) | (value >> 4 & 7));
    }
}

static void set_title(Flow *flow)
{
    unsigned length = flow_take(flow);
    for (unsigned i = 0; i < length; i++)
        flow->window->title[i] = (char)flow_take(flow);
    flow->window->title[length] = '\0';
}

static void create_window(Flow *flow)
{
    Window *window = request_new_window(flow->request, flow_take_pair(flow));
    flow->is_bad |= !window;
    if (!window)
        return;
    window->place = flow->window->place;
    window->size = pair(0, 0);
    flow->window = flow->created = window;
}

Pair scroll_direction(uint8_t opcode)
{
    int step = opcode & 1 ? 1 : -1;
    return opcode & 2 ? pair(0, step) : pair(step, 0);
}

static void obey_command(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    switch (opcode) {
    case SET_COLOUR:
        window->attribute = flow_take(flow);
        break;
    case CLEAR:
        window_clear(window, ' ');
        break;
    case REDRAW:
        window->is_shown = !window->switches[IS_HIDDEN];
        break;
    case OPCODE_STYLE:
        flow->has_long_entries = flow->at != flow->style_of_panel;
        flow->has_long_entries &= (flow_take(flow) & STYLE_BITS) == STYLE_OF_TWO_LETTERS;
        break;
    case NEW_WINDOW:
        create_window(flow);
        break;
    case CONTENT_COLOURS:
    case FRAME_COLOURS:
    case FRAME_CHARACTERS:
        set_parts(flow, opcode);
        break;
    case SET_TITLE:
        set_title(flow);
        break;
    default:
        if (opcode >= SCROLL_UP)
            window_scroll(window, window->origin, flow_take_pair(flow), scroll_direction(opcode));
    }
}

static void obey(Flow *flow, uint8_t opcode)
{
    Window *window = flow->window;
    if (opcode < FIRST_GEOMETRY)
        draw_run(flow, opcode);
    else if (opcode == VIDEO_MODES)
        flow_take(flow); /* The desk is always in colour text. */
    else if (opcode == CHANGE_REVERSE_TOO || opcode == KEEP_REVERSE)
        window->keeps_reverse_colours = opcode == KEEP_REVERSE;
    else if (opcode < SCROLL_TEXT)
        change_geometry(flow, opcode);
    else if (opcode < OPCODE_FIRST_SWITCH)
        window->scrolls_attributes = opcode == SCROLL_ATTRIBUTES;
    else if (opcode < REPEAT)
        window->switches[(opcode - OPCODE_FIRST_SWITCH) / 2] = opcode & 1;
    else if (opcode < FIRST_OF_FIELDS)
        obey_command(flow, opcode);
    else
        fields_obey(flow, opcode);
}

void window_stream_run(Flow *flow)
{
    uint32_t repeat_from = 0;
    unsigned repeats_left = 0;
    while (flow->at < flow->end && !flow->is_bad) {
        uint8_t opcode = flow_take(flow);
        if (opcode == REPEAT) {
            repeats_left = (uint8_t)(flow_take(flow) - 1);
            repeat_from = flow->at;
        } else if (opcode == END_REPEAT && repeats_left > 0) {
            repeats_left--;
            flow->at = repeat_from;
        } else {
            obey(flow, opcode);
        }
    }
    window_settle(flow->window);
}
