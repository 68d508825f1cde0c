/* cmocka with the headers that it needs, and a seeded source of random numbers. */
#ifndef EXTDOS_TESTS_SUPPORT_TEST_H
#define EXTDOS_TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

typedef struct {
    uint64_t state;
} Random;

uint32_t random_next(Random *random);
/* From 0 to `bound` - 1. */
uint32_t random_below(Random *random, uint32_t bound);

#endif
