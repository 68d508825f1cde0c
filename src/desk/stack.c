/* The windows' order and places, and which process has the keyboard. */
#include "desk/state.h"

enum {
    FEWEST_TILED_ROWS = 5,
    CASCADE_STEPS = 8,
};

static size_t index_of(const Desk *desk, const Window *window)
{
    size_t index = 0;
    while (index < desk->window_count && desk->stack[index] != window)
        index++;
    return index;
}

void stack_remove(Desk *desk, Window *window)
{
    size_t index = index_of(desk, window);
    if (index == desk->window_count)
        return;
    desk->window_count--;
    memmove(desk->stack + index, desk->stack + index + 1,
            (desk->window_count - index) * sizeof(Window *));
}

static void insert(Desk *desk, Window *window, size_t index)
{
    memmove(desk->stack + index + 1, desk->stack + index,
            (desk->window_count - index) * sizeof(Window *));
    desk->stack[index] = window;
    desk->window_count++;
}

void stack_add(Desk *desk, Window *window)
{
    size_t index = desk->window_count;
    while (index > 0 && desk->stack[index - 1]->object.process != window->object.process)
        index--;
    insert(desk, window, index ? index : desk->window_count);
}

void stack_raise(Window *window)
{
    Desk *desk = window->object.process->desk;
    for (size_t i = index_of(desk, window) + 1; i < desk->window_count; i++) {
        if (desk->stack[i]->object.process == window->object.process) {
            stack_remove(desk, window);
            stack_add(desk, window);
            return;
        }
    }
}

void stack_lower(Window *window)
{
    Desk *desk = window->object.process->desk;
    size_t index = 0;
    while (desk->stack[index]->object.process != window->object.process)
        index++;
    stack_remove(desk, window);
    insert(desk, window, index);
}

/* Those that are to be lower go first, and each group keeps its order. */
static void partition(Process *process, bool is_raised)
{
    Desk *desk = process->desk;
    size_t lower = 0;
    for (size_t i = 0; i < desk->window_count; i++) {
        Window *window = desk->stack[i];
        if ((window->object.process == process) == is_raised)
            continue;
        stack_remove(desk, window);
        insert(desk, window, lower++);
    }
}

void stack_raise_process(Process *process)
{
    partition(process, true);
}

void stack_lower_process(Process *process)
{
    partition(process, false);
}

bool window_is_visible(const Window *window)
{
    return window->is_shown && !window->object.process->is_hidden && window->size.row > 0 &&
           window->size.column > 0;
}

void window_bounds(const Window *window, Pair *place, Pair *size)
{
    *place = window->is_zoomed ? pair(0, 0) : window->place;
    *size = window->is_zoomed ? window->object.process->desk->size : window->size;
}

Window *stack_find(Desk *desk, Pair at, const Window *above)
{
    for (size_t i = index_of(desk, above); i-- > 0;) {
        Window *window = desk->stack[i];
        Pair place, size;
        window_bounds(window, &place, &size);
        int frame = !window->switches[IS_UNFRAMED];
        if (window_is_visible(window) &&
            is_within(at, pair(place.row - frame, place.column - frame),
                      pair(size.row + 2 * frame, size.column + 2 * frame)))
            return window;
    }
    return NULL;
}

Window *process_top_window(Process *process)
{
    Desk *desk = process->desk;
    for (size_t i = desk->window_count; i-- > 0;) {
        if (desk->stack[i]->object.process == process && window_is_visible(desk->stack[i]))
            return desk->stack[i];
    }
    return &process->main->window;
}

static void give_keyboard(Desk *desk, Process *process)
{
    Process *previous = desk->foreground;
    if (process == previous)
        return;
    desk->foreground = process;
    if (previous)
        api_notify_process(previous, NOTICE_LOWERED);
    if (process) {
        api_notify_process(process, NOTICE_RAISED);
        process_wake(process);
    }
}

void desk_bring_forward(Desk *desk, Process *process)
{
    process->is_hidden = false;
    process->is_frozen = false;
    stack_raise_process(process);
    give_keyboard(desk, process);
}

void desk_choose_foreground(Desk *desk)
{
    Process *chosen = NULL;
    for (size_t i = desk->window_count; !chosen && i-- > 0;) {
        Process *process = desk->stack[i]->object.process;
        if (process->machine && !process->is_hidden && !process->is_closing)
            chosen = process;
    }
    give_keyboard(desk, chosen);
}

void window_settle(Window *window)
{
    Desk *desk = window->object.process->desk;
    Pair place, size;
    window_bounds(window, &place, &size);
    for (int axis = 0; axis < 2; axis++) {
        int shown = MIN(size.axes[axis], desk->size.axes[axis] - place.axes[axis]);
        window->size.axes[axis] = clamp(window->size.axes[axis], 0, window->extent.axes[axis]);
        window->view.axes[axis] =
            clamp(window->view.axes[axis], 0, window->extent.axes[axis] - shown);
        if (window->switches[KEEPS_FRAME_ON_SCREEN])
            window->place.axes[axis] =
                clamp(place.axes[axis], 1, desk->size.axes[axis] - 1 - size.axes[axis]);
    }
}

void window_move(Window *window, Pair place)
{
    Desk *desk = window->object.process->desk;
    for (size_t i = 0; i < desk->window_count; i++) {
        Window *other = desk->stack[i];
        for (int axis = 0; axis < 2 && other->anchor == window->object.handle && other != window;
             axis++)
            other->place.axes[axis] += place.axes[axis] - window->place.axes[axis];
    }
    window->place = place;
}

void window_arrange(Window *window, unsigned index, unsigned count)
{
    Desk *desk = window->object.process->desk;
    const int frame = 2;
    int rows = desk->size.row - 1;
    int band = rows / (int)count;
    int step = (int)(index % CASCADE_STEPS);
    bool tiles = band - frame >= FEWEST_TILED_ROWS && index < count;
    int spare_columns = MAX(desk->size.column - frame - window->extent.column, 0);
    window->place = pair(1 + (tiles ? (int)index * band : step), 1 + MIN(2 * step, spare_columns));
    window->size =
        pair(MAX(tiles ? band - frame : rows - frame - step, 1), MAX(desk->size.column - frame, 1));
    window_settle(window);
}
