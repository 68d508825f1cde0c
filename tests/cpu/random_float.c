/* Random x87 operands, drawn towards the edges of each format. */
#include "random_float.h"

#include "cpu/x87/float80.h"

enum { BIAS = 0x3FFF };

static uint64_t random_bits(Random *random)
{
    uint64_t bits = (uint64_t)random_next(random) << 32;
    bits |= random_next(random);
    unsigned shift = random_below(random, 64);
    const uint64_t shapes[] = {bits, bits, bits << shift, bits >> shift, ~(bits >> shift), 0};
    return shapes[random_below(random, COUNT_OF(shapes))];
}

FpuRegister random_float80(Random *random)
{
    static const int centres[] = {
        BIAS,        BIAS,        BIAS,       BIAS - 2,        BIAS + 15,  BIAS + 31,
        BIAS + 61,   BIAS - 30,   BIAS + 127, BIAS - 126,      BIAS - 148, BIAS + 1023,
        BIAS - 1022, BIAS - 1073, BIAS / 2,   BIAS + BIAS / 2, 0,          FLOAT80_MAX_EXPONENT,
    };
    int exponent = centres[random_below(random, COUNT_OF(centres))];
    exponent += (int)random_below(random, 7) - 3;
    exponent = MAX(0, MIN(exponent, FLOAT80_MAX_EXPONENT));
    uint64_t significand = random_bits(random) & INT64_MAX;
    if ((exponent != 0) != (random_below(random, 40) == 0))
        significand |= UINT64_C(1) << 63;
    return float80_make(exponent | (random_next(random) & FLOAT80_SIGN), significand);
}

void random_float_memory(Random *random, uint8_t *bytes)
{
    const uint64_t exponents[] = {0, 0, UINT64_C(0x7FF) << 52, 0x7F800000, UINT64_C(0x3FF) << 52};
    uint64_t bits = random_bits(random);
    store64(bytes, bits | exponents[random_below(random, COUNT_OF(exponents))]);
    store16(bytes + 8, random_next(random));
}

uint16_t random_control_word(Random *random)
{
    static const unsigned precisions[] = {0, 2, 3, 3};
    unsigned masks = random_below(random, 4) ? X87_EXCEPTIONS : random_below(random, 64);
    unsigned precision = precisions[random_below(random, COUNT_OF(precisions))];
    return 0x40 | masks | precision << X87_PRECISION_SHIFT |
           random_below(random, 4) << X87_ROUNDING_SHIFT;
}
