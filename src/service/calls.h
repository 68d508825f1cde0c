/*
 * The tables that describe each service's functions. Dispatch, --trace, --stats, protected-mode
 * pointer translation and docs/calls.md all read them.
 */
#ifndef EXTDOS_SERVICE_CALLS_H
#define EXTDOS_SERVICE_CALLS_H

#include "cpu/registers.h"

struct Services;

/* How a caller's pointers are to be read. */
typedef enum {
    ADDRESSING_REAL,
    ADDRESSING_16, /* A selector and a 16-bit offset. */
    ADDRESSING_32, /* A selector and a 32-bit offset. */
} Addressing;

/* A call's arguments and results. */
typedef struct {
    GENERAL_REGISTERS;
    union {
        uint16_t selectors[SEG_COUNT];
        struct {
            uint16_t es, cs, ss, ds, fs, gs;
        };
    };
    Addressing addressing;
} Registers;

static inline void set_flag(Registers *regs, uint32_t flag, bool on)
{
    regs->eflags = on ? regs->eflags | flag : regs->eflags & ~flag;
}

/* A row matches on AH alone, or on all of AX. Rows are sorted by these numbers. */
#define AH(function) ((uint32_t)(function) << 9)
#define AX(function) ((uint32_t)(function) << 1 | 1)

/*
 * A shape lists the arguments, then "->" and the results: "path=ds:dx:str mode=al -> handle=ax".
 *
 *   name=bx              a register of any size, a segment register, or the flag cf or zf
 *   name=cx:dx           a 32-bit number in two registers, high half first
 *   name=es:seg          a register that holds a real-mode segment
 *   name=ds:dx:KIND      a pointer, where KIND says what is there:
 *       str, dollar      a string that ends in NUL, or in $
 *       in[N], out[N], inout[N]
 *                        a buffer that the service reads, writes or both; N is a decimal
 *                        number or a register
 *       outstr[N]        a buffer of at most N bytes that gets a string
 *       ptr              an address whose contents are not passed
 */
typedef struct {
    uint32_t number;
    const char *name;
    const char *shape;
} CallInfo;

/* A service has its own type of row, with a typed handler. The row starts with a CallInfo. */
typedef struct {
    const char *service; /* As --trace names it: "dos", "ems". */
    const char *title;   /* For the docs: "DOS (Int 21h)". */
    const void *rows;
    size_t row_size;
    size_t row_count;
} CallTable;

#define CALL_TABLE(service, title, rows)                                                           \
    {                                                                                              \
        service, title, rows, sizeof((rows)[0]), COUNT_OF(rows)                                    \
    }

/* The row for all of AX, else the row for AH, else NULL. */
const void *call_find(const CallTable *table, uint16_t ax);
const CallInfo *call_row(const CallTable *table, size_t index);

/*
 * A dispatcher brackets each handler with these two, which cost next to nothing unless tracing
 * is on. `error` is NULL on success, else the error's name.
 */
typedef struct {
    const CallTable *table;
    const CallInfo *info;
    bool is_watched;
    int64_t started;
    Registers arguments;
} Call;

void call_begin(struct Services *services, Call *call, const CallTable *table, const CallInfo *info,
                const Registers *regs);
void call_end(struct Services *services, const Call *call, const Registers *regs,
              const char *error);
/* For a service whose arguments are not in registers, and which words its own line. */
void call_end_with_line(struct Services *services, const Call *call, const char *line);
/* Records a function that we lack. The caller fails it as its specification says. */
void call_unknown(struct Services *services, const char *service, const Registers *regs);

/* ---- Shapes, parsed ---- */

typedef enum {
    FIELD_VALUE,
    FIELD_PAIR,
    FIELD_SEGMENT,
    FIELD_POINTER, /* This and all below are pointers. */
    FIELD_STRING,
    FIELD_DOLLAR_STRING,
    FIELD_IN,
    FIELD_OUT,
    FIELD_IN_OUT,
    FIELD_OUT_STRING,
} FieldKind;

/* Some bits of a Registers. */
typedef struct {
    uint8_t offset;
    uint8_t size; /* In bytes; 0 for no register. */
    uint8_t flag; /* The one bit that counts, for a flag. */
} RegisterName;

typedef struct {
    char name[24];
    FieldKind kind;
    bool is_result;
    RegisterName high; /* A pointer's segment, or a pair's high half. */
    RegisterName low;  /* The value, or a pointer's offset. */
    RegisterName length_register;
    uint32_t length; /* If there is no such register. */
} Field;

enum { SHAPE_MAX_FIELDS = 12 };

typedef struct {
    Field fields[SHAPE_MAX_FIELDS];
    size_t count;
} Shape;

bool shape_parse(const char *text, Shape *shape);
uint32_t register_get(const Registers *regs, RegisterName name);
void register_set(Registers *regs, RegisterName name, uint32_t value);
/* A pointer's offset: all 32 bits of its register under ADDRESSING_32. */
uint32_t field_offset(const Field *field, const Registers *regs);
uint32_t field_length(const Field *field, const Registers *regs);

#endif
