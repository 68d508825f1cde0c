/*
 * The built-in modules' tables. Each module lists its functions in an exports.inc, from which come
 * their prototypes, their dispatch, --trace, `inspect` and the docs. A row is one of:
 *
 *   EXPORT(ordinal, result, Name, arguments...)    served by the C function of that name
 *   ALIAS(ordinal, result, Name, Other, ...)       served by another row's function
 *   CONSTANT(ordinal, value, Name, arguments...)   has nothing to do here but return that value
 *   VARIABLE(ordinal, Name)                        a number that the loader fills in
 *   LACKING(ordinal, Name)                         stops the program that calls it
 *
 * The rows after BEYOND_THE_REFERENCE are undocumented, or from Windows 3.1. Arguments are checked
 * by their kind before the function runs: a bad handle or pointer fails the call.
 */
#ifndef EXTDOS_WIN16_EXPORTS_H
#define EXTDOS_WIN16_EXPORTS_H

#include "win16/system.h"

/* A kind's name, its C type, and the bytes that it takes on the stack. "Opt" allows NULL. */
#define ARGUMENT_KINDS(KIND)                                                                       \
    KIND(Sys, Win *, 0)                                                                            \
    KIND(Int, int, 2)                                                                              \
    KIND(Index, int, 2) /* As a result, it is -1 when the call fails. */                           \
    KIND(Word, unsigned, 2)                                                                        \
    KIND(Bool, bool, 2)                                                                            \
    KIND(Long, uint32_t, 4)                                                                        \
    KIND(Ptr, Far, 4) /* Not checked. */                                                           \
    KIND(Str, const char *, 4)                                                                     \
    KIND(OptStr, const char *, 4)                                                                  \
    KIND(Name, const char *, 4) /* As far_name gives it. */                                        \
    KIND(In, Bytes, 4)                                                                             \
    KIND(OptIn, Bytes, 4)                                                                          \
    KIND(Out, Span, 4)                                                                             \
    KIND(OptOut, Span, 4)                                                                          \
    KIND(Pt, Point, 4)                                                                             \
    KIND(PtRef, Point *, 4) /* Copied in and out. */                                               \
    KIND(RectIn, Rect, 4)                                                                          \
    KIND(OptRect, const Rect *, 4)                                                                 \
    KIND(RectRef, Rect *, 4)                                                                       \
    KIND(Wnd, Window *, 2)                                                                         \
    KIND(OptWnd, Window *, 2)                                                                      \
    KIND(Hdc, Dc *, 2)                                                                             \
    KIND(Rgn, Region *, 2)                                                                         \
    KIND(OptRgn, Region *, 2)                                                                      \
    KIND(Hmenu, Menu *, 2)

#define KIND_NUMBER(name, type, bytes) KIND_##name,
#define KIND_TYPE(name, type, bytes) typedef type name##Argument;
#define KIND_MEMBER(name, type, bytes) name##Argument as_##name;

typedef enum { KIND_NONE, ARGUMENT_KINDS(KIND_NUMBER) KIND_Void } Kind;
ARGUMENT_KINDS(KIND_TYPE)
typedef void VoidArgument;

typedef union {
    ARGUMENT_KINDS(KIND_MEMBER)
} Argument;

enum { MOST_ARGUMENTS = 15 };

/* Applies F(index, item) to each item. */
// clang-format off
#define EACH_1(F, a) F(0, a)
#define EACH_2(F, a, b) EACH_1(F, a), F(1, b)
#define EACH_3(F, a, b, c) EACH_2(F, a, b), F(2, c)
#define EACH_4(F, a, b, c, d) EACH_3(F, a, b, c), F(3, d)
#define EACH_5(F, a, b, c, d, e) EACH_4(F, a, b, c, d), F(4, e)
#define EACH_6(F, a, b, c, d, e, f) EACH_5(F, a, b, c, d, e), F(5, f)
#define EACH_7(F, a, b, c, d, e, f, g) EACH_6(F, a, b, c, d, e, f), F(6, g)
#define EACH_8(F, a, b, c, d, e, f, g, h) EACH_7(F, a, b, c, d, e, f, g), F(7, h)
#define EACH_9(F, a, b, c, d, e, f, g, h, i) EACH_8(F, a, b, c, d, e, f, g, h), F(8, i)
#define EACH_10(F, a, b, c, d, e, f, g, h, i, j) EACH_9(F, a, b, c, d, e, f, g, h, i), F(9, j)
#define EACH_11(F, a, b, c, d, e, f, g, h, i, j, k) EACH_10(F, a, b, c, d, e, f, g, h, i, j), F(10, k)
#define EACH_12(F, a, b, c, d, e, f, g, h, i, j, k, l) EACH_11(F, a, b, c, d, e, f, g, h, i, j, k), F(11, l)
#define EACH_13(F, a, b, c, d, e, f, g, h, i, j, k, l, m) EACH_12(F, a, b, c, d, e, f, g, h, i, j, k, l), F(12, m)
#define EACH_14(F, a, b, c, d, e, f, g, h, i, j, k, l, m, n) EACH_13(F, a, b, c, d, e, f, g, h, i, j, k, l, m), F(13, n)
#define EACH_15(F, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o) EACH_14(F, a, b, c, d, e, f, g, h, i, j, k, l, m, n), F(14, o)
#define PICK(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, count, ...) EACH_##count
#define EACH(F, ...) PICK(__VA_ARGS__, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)(F, __VA_ARGS__)
// clang-format on

typedef enum { ROW_EXPORT, ROW_CONSTANT, ROW_VARIABLE, ROW_LACKING, ROW_DIVIDER } RowType;

typedef struct {
    CallInfo info; /* The number is the ordinal. */
    void (*call)(const Argument *arguments, Argument *result);
    int32_t value;
    uint8_t type;
    uint8_t result;
    uint8_t kinds[MOST_ARGUMENTS + 1];
} Export;

typedef struct {
    const char *name;
    CallTable table;
} BuiltInModule;

/* ---- Tables (tables.c) ---- */

/* NULL past the last. */
const BuiltInModule *built_in_module(size_t index);
const BuiltInModule *built_in_named(CountedName name);
/* By name, or by ordinal if the name is empty. */
const Export *export_find(const BuiltInModule *module, CountedName name, unsigned ordinal);
CountedName counted(const char *text);

/* ---- Dispatch (calls.c) ---- */

bool thunks_create(Win *win, FarPointer trap);
/* An address that leads to a function. If we lack it, calling there stops the program. */
Far thunk_for(Win *win, const char *module, CountedName name, unsigned ordinal);
/* The function that an address leads to, if it is ours. */
const Export *thunk_export(Win *win, Far address);
void serve_thunk(Win *win);
/* Calls a function with arguments as they lie on a stack, the last one first. */
uint32_t export_call(Win *win, const Export *row, const uint8_t *stack);
unsigned export_stack_bytes(const Export *row);

/* ---- Every exported function's prototype ---- */

#define PARAMETER(index, kind) kind##Argument
#define EXPORT(ordinal, result, name, ...) result##Argument name(EACH(PARAMETER, __VA_ARGS__));
#define ALIAS(...)
#define CONSTANT(...)
#define VARIABLE(...)
#define LACKING(...)
#define BEYOND_THE_REFERENCE
#include "win16/all_exports.inc"
#undef EXPORT
#undef ALIAS
#undef CONSTANT
#undef VARIABLE
#undef LACKING
#undef BEYOND_THE_REFERENCE

#endif
