/* The settings that programs and drivers leave for each other under a port's name. */
#include "win16/gdi/gdi.h"

static Handle *settings_of(Gdi *gdi, unsigned atom)
{
    unsigned index = atom - FIRST_STRING_ATOM;
    return index < MOST_PORTS ? &gdi->port_settings[index] : NULL;
}

/* A block holds the size, and then the bytes. */
int SetEnvironment(Win *win, const char *port, Bytes settings, unsigned size)
{
    Handle *block = settings_of(win->gdi, atom_add(win, &win->gdi->ports, port));
    if (!block || settings.size < size)
        return 0;
    GlobalFree(win, *block);
    *block = size ? global_create(win, 0, sizeof(uint16_t) + size, 0) : 0;
    if (put_words(global_span(win, *block), WORDS((int)size)))
        hmemcpy(far_span(win, make_far(*block, sizeof(uint16_t))), settings, size);
    return size == 0 ? -1 : *block ? (int)size : 0;
}

int GetEnvironment(Win *win, const char *port, Span settings, unsigned capacity)
{
    const Handle *block = settings_of(win->gdi, atom_find(&win->gdi->ports, port));
    Cursor cursor = cursor_at(global_bytes(win, block ? *block : 0), 0);
    unsigned size = take16(&cursor);
    if (!size || !settings.data)
        return (int)size;
    hmemcpy(settings, bytes_after(cursor.bytes, cursor.at), MIN(size, capacity));
    return (int)MIN(size, capacity);
}
