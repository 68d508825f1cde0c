/* The query stream, whose operands are overwritten with the answers. */
#include "desk/api/api.h"

enum {
    FIRST_AXIS = 0xA0,
    VIDEO_MODE = 0xAF,
    FIRST_PAIR = 0xC0,
    COLOUR = 0xE2,
    CONTENT_COLOURS = 0xEC,
    FRAME_CHARACTERS = 0xEE,
    TITLE,
    FIELD_TEXT = 0xF3,
    FIELD_ENTRY = 0xF5,
    FIELD_TYPE,
    FIELD_HEADER = 0xFC,
};

static void answer_bytes(Flow *flow, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        flow_answer(flow, ((const uint8_t *)bytes)[i]);
}

static void answer_parts(Flow *flow, uint8_t opcode)
{
    bool applies = flow_take(flow) & VIDEO_IS_COLOUR;
    uint8_t which = flow_take(flow);
    unsigned first = which >> PARTS_FIRST_SHIFT & 7;
    for (unsigned i = first; i < first + (which & PARTS_COUNT); i++) {
        if (applies && i < (opcode == CONTENT_COLOURS ? LOGICAL_COLOURS : FRAME_PARTS))
            flow_answer(flow, window_parts(flow->window, opcode)[i]);
        else
            flow_take(flow);
    }
}

static void answer_title(Flow *flow)
{
    const char *title = flow->window->title;
    for (unsigned left = flow_take(flow); left > 0; left--)
        flow_answer(flow, *title ? (uint8_t)*title++ : ' ');
}

static void answer_of_field(Flow *flow, uint8_t opcode)
{
    const FieldEntry *field = flow_take_field(flow);
    if (!field)
        return;
    if (opcode == FIELD_TYPE)
        flow_answer(flow, field->type);
    else if (opcode == FIELD_ENTRY)
        answer_bytes(flow, field, MIN(flow->window->fields->entry_bytes, flow->end - flow->at));
    for (int i = 0; opcode == FIELD_TEXT && i < field_cell_count(field) && flow->at < flow->end;
         i++)
        flow_answer(flow, window_cell(flow->window, field_cell(field, i)).character);
}

static void answer(Flow *flow, uint8_t opcode)
{
    const Window *window = flow->window;
    if (opcode >= FIRST_AXIS && opcode < FIRST_AXIS + 2 * GEOMETRY_PAIRS) {
        flow_answer(flow, (uint8_t)window->geometry[(opcode - FIRST_AXIS) / 2].axes[opcode & 1]);
    } else if (opcode >= FIRST_PAIR && opcode < FIRST_PAIR + GEOMETRY_PAIRS) {
        flow_answer(flow, (uint8_t)window->geometry[opcode - FIRST_PAIR].row);
        flow_answer(flow, (uint8_t)window->geometry[opcode - FIRST_PAIR].column);
    } else if (opcode >= OPCODE_FIRST_SWITCH && opcode < OPCODE_FIRST_SWITCH + 2 * SWITCH_COUNT) {
        flow->at--;
        flow_answer(flow, (opcode & ~1) | window->switches[(opcode - OPCODE_FIRST_SWITCH) / 2]);
    } else if (opcode == VIDEO_MODE || opcode == COLOUR) {
        flow_answer(flow,
                    opcode == COLOUR ? window->attribute : window->object.process->video_mode);
    } else if (opcode >= CONTENT_COLOURS && opcode <= FRAME_CHARACTERS) {
        answer_parts(flow, opcode);
    } else if (opcode == TITLE) {
        answer_title(flow);
    } else if (opcode == FIELD_TEXT || opcode == FIELD_ENTRY || opcode == FIELD_TYPE) {
        answer_of_field(flow, opcode);
    } else if (opcode == FIELD_HEADER) {
        answer_bytes(flow, window->fields ? &window->fields->header : &(FieldHeader){0},
                     FIELD_HEADER_BYTES);
    } else if (opcode != OPCODE_NOTHING) {
        flow_fail(flow, "a query stream has no opcode %02Xh", opcode);
    }
}

void query_stream_run(Flow *flow)
{
    while (flow->at < flow->end && !flow->is_bad)
        answer(flow, flow_take(flow));
}
