/* What every layer needs: errors, little-endian fields and a few macros. */
#ifndef EXTDOS_BASE_BASE_H
#define EXTDOS_BASE_BASE_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "extdos needs a little-endian host"
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

enum {
    KIB = 1024,
    MIB = 1024 * KIB,
};

/* The exit statuses that are ours and not the program's. */
typedef enum {
    EXIT_TIMED_OUT = 124,
    EXIT_FAILED = 125,
    EXIT_NOT_RUNNABLE = 126,
    EXIT_NOT_FOUND = 127,
    EXIT_BY_SIGNAL = 128, /* Plus the signal's number. */
    EXIT_INTERRUPTED = 130,
    EXIT_FAULTED = 139,
} ExitStatus;

/* Why something failed, in one line for the user, without the "extdos: " in front. */
typedef struct {
    ExitStatus status;
    char message[512];
} Error;

/* Fills in `error` and returns false, so that a caller can `return error_set(...)`. */
bool error_set(Error *error, ExitStatus status, const char *format, ...) PRINTF_LIKE(3, 4);
bool error_set_list(Error *error, ExitStatus status, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);
bool error_out_of_memory(Error *error);

/* A string built piece by piece in a caller's buffer. What does not fit is dropped. */
typedef struct {
    char *chars;
    size_t capacity;
    size_t length;
} Text;

Text text_in(char *buffer, size_t capacity);
void text_add(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds untrusted bytes in double quotes, with all but printable ASCII escaped. */
void text_add_quoted(Text *text, const void *bytes, size_t length);

/* Where a report goes, a line at a time with no line end. */
typedef struct {
    void (*take)(void *owner, const char *line);
    void *owner;
} LineSink;

void sink_line(LineSink sink, const char *format, ...) PRINTF_LIKE(2, 3);

static inline uint16_t load16(const void *at)
{
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

static inline uint32_t load32(const void *at)
{
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

static inline uint64_t load64(const void *at)
{
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

static inline void store16(void *at, uint16_t value)
{
    memcpy(at, &value, sizeof value);
}

static inline void store32(void *at, uint32_t value)
{
    memcpy(at, &value, sizeof value);
}

static inline void store64(void *at, uint64_t value)
{
    memcpy(at, &value, sizeof value);
}

/* `unit` is a power of two. */
static inline uint64_t round_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) & ~(unit - 1);
}

#endif
