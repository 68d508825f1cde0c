/* A puppet's calls to the services that take their arguments in registers. */
#ifndef EXTDOS_TESTS_FUZZ_SERVICES_H
#define EXTDOS_TESTS_FUZZ_SERVICES_H

#include "fuzz/puppet.h"

/* A kind of program. */
typedef struct {
    const char *guest_program;
    const char *argument;
    const char *extender; /* For --extender. */
    const char *service;  /* That only this kind can call. */
} Stage;

typedef struct {
    const Stage *stage;
    Shape shape; /* Of the present call. */
    const char *service;
} Caller;

/* Writes its program as t.exe, and sets the machine up for it. */
const Stage *stage_prepare(uint8_t choice, Extdos *machine);

/* The puppet's owner is a Caller. */
void services_make_call(Puppet *puppet);
void services_take_result(Puppet *puppet);
/* A call from that table, by the shape of its row. */
void services_call_from(Puppet *puppet, const CallTable *table);

#endif
