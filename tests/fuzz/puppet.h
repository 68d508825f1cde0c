/*
 * A puppet is a guest program that asks its fuzz target, through Int 15h, which call to make next,
 * and then tells it the result. The fuzzer's input is the list of calls. Each is a few bytes that
 * choose a function and seed its arguments, which are mostly sound, so that runs get deep.
 */
#ifndef EXTDOS_TESTS_FUZZ_PUPPET_H
#define EXTDOS_TESTS_FUZZ_PUPPET_H

#include "fuzz/fuzz.h"
#include "support/test.h"

enum {
    SLOT_BYTES = 128,
    SLOT_COUNT = 8,
    MOST_RESULTS = 256,
};

/* The pieces of code in puppet.inc. Those below STUB_RETURNED are the INT instructions. */
typedef enum {
    STUB_RETURNED = 256,
    STUB_RETF,
    STUB_IRET,
    STUB_BEGIN,
    STUB_READ_PORT,
    STUB_WRITE_PORT,
    STUB_WRITE_PORT_PAIR,
    STUB_WRITE_PORT_STRING,
    STUB_COPY,
    STUB_READ_CR0,
} Stub;

typedef struct {
    char name[sizeof((Field){0}).name];
    uint32_t value;
} Result;

typedef struct Puppet Puppet;

struct Puppet {
    /* These set up the next call in `regs`, and take what it has returned. */
    void (*make_call)(Puppet *puppet);
    void (*take_result)(Puppet *puppet);
    void *owner;
    Bytes calls; /* Those that are left. */

    /* The present call. */
    uint8_t group;
    uint8_t function;
    Random random;
    Extdos *machine;
    Registers *regs;
    uint32_t buffers; /* An offset in SS. */
    uint32_t stubs;   /* An offset in CS. */

    Result results[MOST_RESULTS];
    unsigned result_count;
};

/* The machine, which has been started, now takes its calls from the puppet's list. */
void puppet_attach(Puppet *puppet, Extdos *machine);
/* Runs it until the list ends, or the program does or gets stuck. Then destroys the machine. */
void puppet_run(Puppet *puppet, Extdos *machine);
bool puppet_has_calls(const Puppet *puppet);

uint32_t puppet_below(Puppet *puppet, uint32_t bound);
bool puppet_one_in(Puppet *puppet, uint32_t count);
#define ONE_OF(puppet, items) ((items)[puppet_below(puppet, COUNT_OF(items))])
/* Mostly small, and otherwise at some edge. */
uint32_t puppet_number(Puppet *puppet);

void puppet_remember(Puppet *puppet, const char *name, uint32_t value);
bool puppet_has_result(const Puppet *puppet, const char *name);
/* Mostly a recent result of that name, or of any if it is NULL. Otherwise a number. */
uint32_t puppet_recall(Puppet *puppet, const char *name);

/* These return the offset in SS of a buffer that now holds such a thing. */
uint32_t puppet_bytes(Puppet *puppet, const void *bytes, size_t length);
uint32_t puppet_path(Puppet *puppet);
/* Numbers, results and pointers, or what an earlier call left there. */
uint32_t puppet_structure(Puppet *puppet);

/* An offset in SS as the program's kind of pointer, and the same for one of its stubs. */
uint32_t puppet_pointer(const Puppet *puppet, uint32_t offset);
uint32_t puppet_stub_pointer(const Puppet *puppet, Stub stub);
uint32_t puppet_stub_offset(const Puppet *puppet, unsigned stub);
void puppet_push(Puppet *puppet, uint32_t value, unsigned bytes);
uint32_t puppet_peek(const Puppet *puppet, unsigned depth);

#endif
