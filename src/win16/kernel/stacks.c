/* Functions that take a task to another frame, or another stack. */
#include "win16/kernel/kernel.h"

int Catch(Win *win, Span buffer)
{
    const Registers *regs = win->regs;
    put_words(buffer, WORDS(regs->ip, regs->cs, regs->sp, regs->bp, regs->si, regs->di, regs->ds,
                            current_task(win)->depth | current_task(win)->messages << 8, regs->ss));
    return 0;
}

int Throw(Win *win, Bytes buffer, int value)
{
    Cursor cursor = cursor_at(buffer, 0);
    Registers regs = *win->regs;
    uint16_t *const places[] = {&regs.ip, &regs.cs, &regs.sp, &regs.bp,
                                &regs.si, &regs.di, &regs.ds};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        *places[i] = take16(&cursor);
    int depth = take8(&cursor);
    int messages = take8(&cursor);
    regs.ss = take16(&cursor);
    if (cursor.has_overrun)
        return 0;
    task_abandon_calls(win, current_task(win), depth);
    current_task(win)->messages = MIN(messages, current_task(win)->messages);
    *win->regs = regs;
    return value;
}

/* The caller's frame, from SP up to BP, goes with it. */
void SwitchStackTo(Win *win, unsigned selector, unsigned pointer, unsigned limit)
{
    Task *task = current_task(win);
    Registers *regs = win->regs;
    unsigned size = low_word(regs->bp - regs->sp);
    Bytes frame = far_bytes(win, make_far(regs->ss, regs->sp));
    unsigned top = pointer - (unsigned)sizeof(uint16_t) - size;
    Span place = far_span(win, make_far(selector, top));
    if (task->own_stack || top > pointer || top < limit || MIN(frame.size, place.size) <= size)
        return;
    memmove(place.data, frame.data, size);
    task->own_stack = make_far(regs->ss, regs->bp);
    task->frame_bytes = size;
    regs->ss = (uint16_t)selector_of(selector);
    regs->sp = (uint16_t)top;
    regs->bp = (uint16_t)(top + size);
}

void SwitchStackBack(Win *win)
{
    Task *task = current_task(win);
    if (!task->own_stack)
        return;
    win->regs->ss = (uint16_t)high_word(task->own_stack);
    win->regs->bp = (uint16_t)task->own_stack;
    win->regs->sp = (uint16_t)(task->own_stack - task->frame_bytes);
    task->own_stack = 0;
}
