/*
 * LZEXPAND. A packed file is expanded into a global block as it is opened, and is then known by a
 * handle above all of DOS's. Any other file keeps its own handle, and is read as it is.
 */
#include "win16/kernel/kernel.h"

#include <limits.h>

enum {
    LAST_LETTER_FIELD = 9,
    SIZE_FIELD = 10,
    HEADER_BYTES = 14,
    HISTORY_BYTES = 4096,
    WINDOW_START = HISTORY_BYTES - 16,
    SHORTEST_MATCH = 3,
    FIRST_HANDLE = 0x400,
    CHUNK_BYTES = 4 * KIB,
};

static const char SIGNATURE[] = "SZDD\x88\xF0\x27\x33"
                                "A";

static bool is_packed(Bytes file)
{
    return file.size >= HEADER_BYTES && memcmp(file.data, SIGNATURE, strlen(SIGNATURE)) == 0;
}

/* Each bit of a flag byte, from the lowest, is set for a plain byte and clear for a match. */
static bool expand(Bytes file, Span output)
{
    uint8_t window[HISTORY_BYTES];
    memset(window, ' ', sizeof window);
    Cursor cursor = cursor_at(file, HEADER_BYTES);
    size_t done = 0;
    for (unsigned item = 0, flags = 0; done < output.size && !cursor.has_overrun; item++) {
        flags = item % CHAR_BIT ? flags >> 1 : take8(&cursor);
        unsigned first = take8(&cursor);
        unsigned second = flags & 1 ? 0 : take8(&cursor);
        unsigned from = first | (second & 0xF0) << 4;
        unsigned length = flags & 1 ? 1 : (second & 0x0F) + SHORTEST_MATCH;
        for (; length > 0 && done < output.size; length--, done++) {
            output.data[done] = flags & 1 ? (uint8_t)first : window[from++ % HISTORY_BYTES];
            window[(WINDOW_START + done) % HISTORY_BYTES] = output.data[done];
        }
    }
    return !cursor.has_overrun;
}

static ExpandedFile *expanded_of(Win *win, unsigned handle)
{
    unsigned index = handle - FIRST_HANDLE;
    ExpandedFile *file = index < MOST_EXPANDED_FILES ? &win->kernel->expanded[index] : NULL;
    return file && file->block ? file : NULL;
}

static int open_expanded(Win *win, Bytes packed, unsigned source)
{
    int handle = FIRST_HANDLE;
    while (expanded_of(win, handle))
        handle++;
    uint32_t size = load32(packed.data + SIZE_FIELD);
    Handle block =
        handle < FIRST_HANDLE + MOST_EXPANDED_FILES ? global_create(win, 0, MAX(size, 1), 0) : 0;
    if (!block)
        return LZERROR_GLOBALLOC;
    if (!expand(packed, (Span){global_span(win, block).data, size})) {
        GlobalFree(win, block);
        return LZERROR_READ;
    }
    win->kernel->expanded[handle - FIRST_HANDLE] = (ExpandedFile){block, source, size, 0};
    return handle;
}

int LZInit(Win *win, unsigned source)
{
    size_t size = 0;
    uint8_t *bytes = file_load_open(win, source, &size);
    Bytes file = {bytes, bytes ? size : 0};
    int handle = is_packed(file) ? open_expanded(win, file, source) : (int)source;
    free(bytes);
    return _llseek(win, source, 0, DOS_SEEK_FROM_START) == 0 ? handle : -1;
}

/* A packed file may have an underscore for the last letter of its name. */
int LZOpenFile(Win *win, const char *name, Span record, unsigned style)
{
    char packed_name[LONGEST_PATH_NAME];
    int file = OpenFile(win, name, record, style);
    if (style & (OF_CREATE | OF_DELETE | OF_EXIST | OF_PARSE | OF_WRITE | OF_READWRITE))
        return file;
    snprintf(packed_name, sizeof packed_name, "%.*s_", MAX(lstrlen(name) - 1, 0), name);
    if (file < 0)
        file = OpenFile(win, packed_name, record, style);
    int handle = file < 0 ? file : LZInit(win, file);
    if (file >= 0 && handle < 0)
        _lclose(win, file);
    return handle;
}

uint32_t LZSeek(Win *win, unsigned handle, uint32_t offset, unsigned origin)
{
    ExpandedFile *file = expanded_of(win, handle);
    if (!file)
        return _llseek(win, handle, offset, origin);
    offset += origin == DOS_SEEK_FROM_END     ? file->size
              : origin == DOS_SEEK_FROM_START ? 0
                                              : file->position;
    if (offset > file->size)
        return (uint32_t)LZERROR_BADVALUE;
    return file->position = offset;
}

static int read_into(Win *win, unsigned handle, Span buffer)
{
    ExpandedFile *file = expanded_of(win, handle);
    uint32_t done = 0;
    if (!file)
        return dos_read_bytes(win->dos, (uint16_t)handle, buffer.data, (uint32_t)buffer.size, &done)
                   ? LZERROR_READ
                   : (int)done;
    Bytes rest = bytes_after(global_bytes(win, file->block), file->position);
    done = (uint32_t)MIN(MIN(buffer.size, rest.size), file->size - file->position);
    if (done)
        memmove(buffer.data, rest.data, done);
    file->position += done;
    return (int)done;
}

int LZRead(Win *win, unsigned handle, Far buffer, unsigned size)
{
    Span span = far_span(win, buffer);
    return span.data ? read_into(win, handle, (Span){span.data, MIN(span.size, size)})
                     : LZERROR_BADVALUE;
}

static void forget(Win *win, ExpandedFile *file)
{
    GlobalFree(win, file->block);
    file->block = 0;
}

void LZClose(Win *win, unsigned handle)
{
    ExpandedFile *file = expanded_of(win, handle);
    _lclose(win, file ? file->source : handle);
    if (file)
        forget(win, file);
}

static int32_t copy_rest(Win *win, unsigned source, unsigned target)
{
    uint8_t chunk[CHUNK_BYTES];
    int32_t total = 0;
    int size;
    for (uint32_t done; (size = read_into(win, source, (Span){chunk, sizeof chunk})) > 0;
         total += size) {
        if (dos_write_bytes(win->dos, (uint16_t)target, chunk, size, &done) ||
            done != (uint32_t)size)
            return LZERROR_WRITE;
    }
    return size < 0 ? size : total;
}

uint32_t LZCopy(Win *win, unsigned source, unsigned target)
{
    int handle = expanded_of(win, source) ? (int)source : LZInit(win, source);
    int32_t size = handle < 0 ? handle : copy_rest(win, handle, target);
    if (handle != (int)source && expanded_of(win, handle))
        forget(win, expanded_of(win, handle));
    return size;
}

int GetExpandedName(Win *win, const char *name, Span expanded)
{
    size_t size = 0;
    uint8_t *bytes = file_load(win, name, &size);
    if (!bytes)
        return LZERROR_BADVALUE;
    int length = put_string(expanded, LONGEST_PATH_NAME, name);
    if (is_packed((Bytes){bytes, size}) && length && expanded.data[length - 1] == '_')
        expanded.data[length - 1] = bytes[LAST_LETTER_FIELD];
    free(bytes);
    return true;
}
