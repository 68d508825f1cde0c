/*
 * Finite numbers with 128 significant bits, for the software x87. A result that had to be cut has
 * its lowest bit set, so that rounding it to 64 bits is exact.
 */
#ifndef EXTDOS_CPU_X87_REAL_H
#define EXTDOS_CPU_X87_REAL_H

#include "base/base.h"

typedef unsigned __int128 Uint128;

enum { REAL_BITS = 128 };

typedef struct {
    Uint128 significand; /* Zero, or with its top bit set. */
    int32_t exponent;    /* Of that bit. */
    bool negative;
} Real;

extern const Real real_pi, real_ln_2, real_log2_e, real_log2_10, real_log10_2;

/* integer * 2^scale */
Real real_make(bool negative, Uint128 integer, int32_t scale);
Real real_from_int(int64_t value);
Real real_scale(Real x, int32_t scale);
Real real_with_sign(Real x, bool negative);
int real_compare_magnitudes(Real a, Real b);

Real real_add(Real a, Real b);
Real real_subtract(Real a, Real b);
Real real_multiply(Real a, Real b);
Real real_divide(Real a, Real b);
Real real_square_root(Real x);
/* Exact. The quotient is truncated, or with `nearest` rounded; its low bits are returned. */
Real real_remainder(Real a, Real b, bool nearest, unsigned *quotient);

/* For |x| up to about 1. */
Real real_exp_minus_1(Real x);
Real real_log2(Real x);
Real real_log2_of_1_plus(Real x);
/* The angle of the point (x, y), for x and y above zero. */
Real real_angle(Real y, Real x);
/* With the x87's 66-bit pi as half the period. */
void real_sine_and_cosine(Real x, Real *sine, Real *cosine);

#endif
