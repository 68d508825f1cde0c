/* What KERNEL, GDI and USER share: the running system, and the ways to guest memory and code. */
#ifndef EXTDOS_WIN16_SYSTEM_H
#define EXTDOS_WIN16_SYSTEM_H

#include "extender/core.h"
#include "format/reader.h"
#include "win16/constants.h"
#include "win16/geometry.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* A selector in the high word and an offset in the low one. */
typedef uint32_t Far;
typedef unsigned Handle;

/* Guest memory that may be written, up to the end of its segment. */
typedef struct {
    uint8_t *data;
    size_t size;
} Span;

typedef struct Kernel Kernel;
typedef struct Gdi Gdi;
typedef struct User User;
typedef struct Thunks Thunks;
typedef struct Dc Dc;
typedef struct Region Region;
typedef struct Window Window;
typedef struct Menu Menu;

typedef struct {
    Services *services;
    Memory *memory;
    Extender *extender;
    Client *client;
    Dos *dos;
    Pc *pc;
    Display *display; /* Or NULL. */
    Codepage *codepage;

    Thunks *thunks;
    Kernel *kernel;
    Gdi *gdi;
    User *user;

    Registers *regs;    /* The running call's, as they will be when it returns. */
    unsigned stack_top; /* The caller's stack is free below this. */
} Win;

enum { LONGEST_PATH_NAME = 144, LONGEST_NAME = 256 };

#define PRINTER_NAME "PDF Printer"
#define PRINTER_DRIVER "PDFPRINT"
#define PRINTER_PORT "LPT1:"

static inline uint32_t make_long(unsigned low, unsigned high)
{
    return (low & UINT16_MAX) | high << 16;
}

static inline unsigned low_word(uint32_t value)
{
    return value & UINT16_MAX;
}

static inline unsigned high_word(uint32_t value)
{
    return value >> 16;
}

static inline int signed_word(uint32_t value)
{
    return (int16_t)value;
}

static inline Far make_far(unsigned selector, unsigned offset)
{
    return make_long(offset, selector);
}

static inline uint32_t pack_point(Point point)
{
    return make_long(point.x, point.y);
}

static inline Point unpack_point(uint32_t packed)
{
    return (Point){signed_word(packed), signed_word(high_word(packed))};
}

static inline int take_int(Cursor *cursor)
{
    return signed_word(take16(cursor));
}

/* ---- Guest memory (guest.c). A bad pointer gives no bytes, reads as 0, and takes no write. ----
 */

/* A structure of 16-bit fields, as two arguments. A 32-bit field is written as HALVES(value). */
#define WORDS(...) (const int[]){__VA_ARGS__}, COUNT_OF(((const int[]){__VA_ARGS__}))
#define HALVES(value) (int)low_word(value), (int)high_word(value)

Bytes far_bytes(Win *win, Far pointer);
Span far_span(Win *win, Far pointer);
/* NULL unless it ends within its segment. */
const char *far_string(Win *win, Far pointer);
/* The same, but "" for a bad pointer. */
const char *far_text(Win *win, Far pointer);
unsigned far_word(Win *win, Far pointer);
uint32_t far_long(Win *win, Far pointer);
Rect far_rect(Win *win, Far pointer);
bool far_put_words(Win *win, Far pointer, const int *words, size_t count);
bool far_put_rect(Win *win, Far pointer, Rect rect);
bool put_words(Span span, const int *words, size_t count);
/* Writes as much as fits in `capacity` with its terminator, and returns the length written. */
int put_string(Span span, int capacity, const char *text);
/* "" at the end of the bytes, which is an overrun. */
const char *take_string(Cursor *cursor);
Bytes bytes_after(Bytes bytes, size_t count);
Point take_point(Cursor *cursor);
Rect take_rect(Cursor *cursor);
/* A string, or a number in a pointer's clothes, which is written to `buffer` as "#12". */
enum { NUMBER_NAME_BYTES = 8 };
const char *far_name(Win *win, Far pointer, char buffer[NUMBER_NAME_BYTES]);
const char *number_name(unsigned number, char buffer[NUMBER_NAME_BYTES]);
/* 0 unless the name is "#" and a number. */
unsigned name_number(const char *name);

/* Room on the caller's stack, until the call returns or `stack_top` is put back. */
Far stack_bytes(Win *win, const void *bytes, size_t length);
Far stack_words(Win *win, const int *words, size_t count);
Far stack_string(Win *win, const char *text);
Far stack_rect(Win *win, Rect rect);

/* Calls a FAR PASCAL function, with `instance` in AX for its prologue. A long is HIGH_FIRST. */
#define HIGH_FIRST(value) (int)high_word(value), (int)low_word(value)
uint32_t call_guest(Win *win, Far function, Handle instance, const int *words, size_t count);
/* The same with all of the registers, in and out. */
void call_guest_with(Win *win, Far function, Registers *regs);

/* ---- The system (win16.c) ---- */

/* Ends the run with a message. */
_Noreturn void win_stop(Win *win, ExitStatus status, const char *format, ...) PRINTF_LIKE(3, 4);
/* As realloc and strdup, but these end the run if the host has no memory. New blocks are zeroed. */
void *win_allocate(Win *win, size_t size);
void *win_resize(Win *win, void *block, size_t size);
void win_set_text(Win *win, char **place, const char *text);
uint32_t win_milliseconds(Win *win);

/* Opens a zeroed gap in an array that starts as NULL, or closes one. */
void *list_insert(Win *win, void *items, int *count, int index, size_t item_size);
void list_remove(void *items, int *count, int index, size_t item_size);
#define LIST_INSERT(win, items, count, index)                                                      \
    list_insert(win, &(items), &(count), index, sizeof *(items))
#define LIST_APPEND(win, items, count) LIST_INSERT(win, items, count, count)
#define LIST_REMOVE(items, count, index) list_remove(items, &(count), index, sizeof *(items))

#endif
