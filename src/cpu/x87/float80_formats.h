/* The software x87's numbers, and how they are read from and rounded to each format. */
#ifndef EXTDOS_CPU_X87_FLOAT80_FORMATS_H
#define EXTDOS_CPU_X87_FLOAT80_FORMATS_H

#include "cpu/x87/float80.h"
#include "cpu/x87/real.h"

typedef enum { ROUND_NEAREST, ROUND_DOWN, ROUND_UP, ROUND_TO_ZERO } Rounding;

enum { FULL_PRECISION = 64 };

/* A NaN's or an infinity's significand is the one that a register would hold. */
typedef struct {
    FloatClass class;
    Real real;
} Number;

static inline Rounding rounding_of(const Calculation *calculation)
{
    return calculation->control >> X87_ROUNDING_SHIFT & 3;
}

Number number_from_register(FpuRegister value);
Number number_from_memory(const uint8_t *bytes, FloatFormat format);
Number number_from_real(Real real);
Number number_infinity(bool negative);
bool number_is_signalling(Number number);

/* These round as the control word says, and add to the status. */
FpuRegister number_to_register(Calculation *calculation, Number number, int precision);
void number_to_memory(Calculation *calculation, Number number, FloatFormat format);
Real real_round_to_integer(Calculation *calculation, Real real);

#endif
