/* Reaching a program's memory through far pointers, and calling its code. */
#include "win16/kernel/kernel.h"

Bytes far_bytes(Win *win, Far pointer)
{
    Reach reach = client_reach(win->client, (uint16_t)high_word(pointer), low_word(pointer), false);
    const uint8_t *data =
        reach.room ? memory_readable_span(win->memory, reach.address, reach.room) : NULL;
    return (Bytes){data, data ? reach.room : 0};
}

Span far_span(Win *win, Far pointer)
{
    Reach reach = client_reach(win->client, (uint16_t)high_word(pointer), low_word(pointer), true);
    uint8_t *data =
        reach.room ? memory_writable_span(win->memory, reach.address, reach.room) : NULL;
    return (Span){data, data ? reach.room : 0};
}

const char *far_string(Win *win, Far pointer)
{
    Bytes bytes = far_bytes(win, pointer);
    return bytes.data && memchr(bytes.data, 0, bytes.size) ? (const char *)bytes.data : NULL;
}

const char *far_text(Win *win, Far pointer)
{
    const char *text = far_string(win, pointer);
    return text ? text : "";
}

unsigned far_word(Win *win, Far pointer)
{
    Cursor cursor = cursor_at(far_bytes(win, pointer), 0);
    return take16(&cursor);
}

uint32_t far_long(Win *win, Far pointer)
{
    Cursor cursor = cursor_at(far_bytes(win, pointer), 0);
    return take32(&cursor);
}

Bytes bytes_after(Bytes bytes, size_t count)
{
    return count < bytes.size ? (Bytes){bytes.data + count, bytes.size - count} : (Bytes){0};
}

Point take_point(Cursor *cursor)
{
    return unpack_point(take32(cursor));
}

Rect take_rect(Cursor *cursor)
{
    Point first = take_point(cursor);
    Point second = take_point(cursor);
    return (Rect){first.x, first.y, second.x, second.y};
}

const char *take_string(Cursor *cursor)
{
    uint64_t start = cursor->at;
    while (take8(cursor))
        continue;
    return cursor->has_overrun ? "" : (const char *)cursor->bytes.data + start;
}

Rect far_rect(Win *win, Far pointer)
{
    Cursor cursor = cursor_at(far_bytes(win, pointer), 0);
    return take_rect(&cursor);
}

bool put_words(Span span, const int *words, size_t count)
{
    if (span.size < count * sizeof(uint16_t))
        return false;
    for (size_t i = 0; i < count; i++)
        store16(span.data + i * sizeof(uint16_t), (uint16_t)words[i]);
    return true;
}

bool far_put_words(Win *win, Far pointer, const int *words, size_t count)
{
    return put_words(far_span(win, pointer), words, count);
}

bool far_put_rect(Win *win, Far pointer, Rect rect)
{
    return far_put_words(win, pointer, WORDS(rect.left, rect.top, rect.right, rect.bottom));
}

int put_string(Span span, int capacity, const char *text)
{
    size_t room = MIN(span.size, low_word(capacity));
    if (room == 0)
        return 0;
    size_t length = strnlen(text, room - 1);
    memmove(span.data, text, length);
    span.data[length] = '\0';
    return (int)length;
}

const char *number_name(unsigned number, char buffer[NUMBER_NAME_BYTES])
{
    snprintf(buffer, NUMBER_NAME_BYTES, "#%u", low_word(number));
    return buffer;
}

const char *far_name(Win *win, Far pointer, char buffer[NUMBER_NAME_BYTES])
{
    return high_word(pointer) ? far_string(win, pointer) : number_name(pointer, buffer);
}

unsigned name_number(const char *name)
{
    return name[0] == '#' ? low_word((uint32_t)strtoul(name + 1, NULL, 10)) : 0;
}

/* ---- The caller's stack ---- */

Far stack_bytes(Win *win, const void *bytes, size_t length)
{
    size_t room = round_up(length, sizeof(uint16_t));
    Far place = make_far(win->regs->ss, win->stack_top - (unsigned)room);
    Span span = far_span(win, place);
    if (room > win->stack_top || span.size < room)
        win_stop(win, EXIT_FAULTED, "the program's stack has overflowed");
    win->stack_top = low_word(place);
    if (bytes)
        memmove(span.data, bytes, length);
    else if (length)
        memset(span.data, 0, length);
    return place;
}

Far stack_words(Win *win, const int *words, size_t count)
{
    Far place = stack_bytes(win, NULL, count * sizeof(uint16_t));
    far_put_words(win, place, words, count);
    return place;
}

Far stack_string(Win *win, const char *text)
{
    return stack_bytes(win, text, strlen(text) + 1);
}

Far stack_rect(Win *win, Rect rect)
{
    return stack_words(win, WORDS(rect.left, rect.top, rect.right, rect.bottom));
}

void call_guest_with(Win *win, Far function, Registers *regs)
{
    unsigned stack_top = win->stack_top;
    stack_words(win, WORDS(services_return_address(win->services).offset,
                           client_selector(win->client, SELECTOR_ROM)));
    regs->ss = win->regs->ss;
    regs->esp = win->stack_top;
    regs->cs = (uint16_t)high_word(function);
    regs->eip = low_word(function);
    set_flag(regs, FLAG_DF, false);
    client_resume(win->client, regs);
    task_run_guest(win);
    *regs = client_registers(win->client);
    win->stack_top = stack_top;
}

uint32_t call_guest(Win *win, Far function, Handle instance, const int *words, size_t count)
{
    if (IsBadCodePtr(win, function))
        return 0;
    unsigned stack_top = win->stack_top;
    for (size_t i = 0; i < count; i++)
        stack_words(win, words + i, 1);
    Registers regs = *win->regs;
    regs.ds = regs.es = regs.ss;
    regs.ax = global_of(win, instance) ? (uint16_t)selector_of(instance) : regs.ss;
    call_guest_with(win, function, &regs);
    win->stack_top = stack_top;
    return make_long(regs.ax, regs.dx);
}
