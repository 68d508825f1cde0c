/* Conversion and rounding for the software x87. */
#include "cpu/x87/float80_formats.h"

enum {
    /* Brings an overflow or underflow back into range for its handler. */
    EXPONENT_WRAP = 0x6000,
    DECIMAL_DIGITS = 18,
    DECIMAL_SIGN_AT = 9,
};

#define INTEGER_BIT ((Uint128)1 << (REAL_BITS - 1))
#define QUIET_BIT ((Uint128)1 << (REAL_BITS - 2))
#define DECIMAL_LIMIT UINT64_C(1000000000000000000)

typedef struct {
    int precision;
    int32_t bias;
    unsigned bytes;
} Layout;

static const Layout layouts[] = {
    [AS_SINGLE] = {24, 127, 4}, [AS_DOUBLE] = {53, 1023, 8}, [AS_EXTENDED] = {64, 16383, 10},
    [AS_INT16] = {.bytes = 2},  [AS_INT32] = {.bytes = 4},   [AS_INT64] = {.bytes = 8},
};

Number number_from_real(Real real)
{
    return (Number){real.significand ? CLASS_NORMAL : CLASS_ZERO, real};
}

Number number_infinity(bool negative)
{
    return (Number){CLASS_INFINITY, {INTEGER_BIT, INT16_MAX, negative}};
}

bool number_is_signalling(Number number)
{
    return number.class == CLASS_NAN && !(number.real.significand & QUIET_BIT);
}

Number number_from_register(FpuRegister value)
{
    if (float80_class(value) == CLASS_INFINITY)
        return number_infinity(float80_is_negative(value));
    int32_t field = load16(value.bytes + 8) & FLOAT80_MAX_EXPONENT;
    int32_t scale = MAX(field, 1) - layouts[AS_EXTENDED].bias - (FULL_PRECISION - 1);
    return (Number){float80_class(value),
                    real_make(float80_is_negative(value), load64(value.bytes), scale)};
}

static Number from_binary(uint64_t bits, Layout layout)
{
    uint64_t one = UINT64_C(1) << (layout.precision - 1);
    uint64_t fraction = bits & (one - 1);
    int32_t all_ones = 2 * layout.bias + 1;
    int32_t field = (int32_t)(bits >> (layout.precision - 1)) & all_ones;
    Number number = number_from_real(real_make(bits >> (8 * layout.bytes - 1) & 1,
                                               field ? one | fraction : fraction,
                                               MAX(field, 1) - layout.bias - layout.precision + 1));
    if (field == all_ones && !fraction)
        return number_infinity(number.real.negative);
    if (field == all_ones)
        number.class = CLASS_NAN;
    if (field == 0 && fraction)
        number.class = CLASS_DENORMAL;
    return number;
}

Number number_from_memory(const uint8_t *bytes, FloatFormat format)
{
    uint64_t bits = 0;
    if (format == AS_DECIMAL) {
        for (unsigned i = DECIMAL_DIGITS; i-- > 0;)
            bits = bits * 10 + (bytes[i / 2] >> i % 2 * 4 & 0xF);
        return number_from_real(real_make(bytes[DECIMAL_SIGN_AT] >> 7, bits, 0));
    }
    Layout layout = layouts[format];
    memcpy(&bits, bytes, layout.bytes);
    if (layout.precision)
        return from_binary(bits, layout);
    unsigned spare = 64 - 8 * layout.bytes;
    return number_from_real(real_from_int((int64_t)(bits << spare) >> spare));
}

static bool rounds_away(Rounding rounding, bool negative)
{
    return rounding == (negative ? ROUND_DOWN : ROUND_UP);
}

/* Rounds to a multiple of 2^unit. `status` gets the inexact flag, and C1 if it grew. */
static Real round_to_unit(Real real, int32_t unit, Rounding rounding, unsigned *status)
{
    int32_t kept = real.exponent - unit + 1;
    *status = 0;
    if (!real.significand || kept >= REAL_BITS)
        return real;
    Uint128 whole = kept > 0 ? real.significand >> (REAL_BITS - kept) : 0;
    Uint128 fraction = kept >= 0 ? real.significand << kept : 1;
    if (!fraction)
        return real;

    bool grows = rounds_away(rounding, real.negative);
    if (rounding == ROUND_NEAREST)
        grows = fraction > INTEGER_BIT || (fraction == INTEGER_BIT && (whole & 1));
    *status = X87_INEXACT | (grows ? X87_C1 : 0);
    return real_make(real.negative, whole + grows, unit);
}

Real real_round_to_integer(Calculation *calculation, Real real)
{
    unsigned status;
    real = round_to_unit(real, 0, rounding_of(calculation), &status);
    calculation->status |= (uint16_t)status;
    return real;
}

static Number overflow(Real real, Layout layout, Rounding rounding, unsigned *status)
{
    *status = X87_OVERFLOW | X87_INEXACT;
    if (rounding != ROUND_NEAREST && !rounds_away(rounding, real.negative))
        return (Number){CLASS_NORMAL,
                        {~(~(Uint128)0 >> layout.precision), layout.bias, real.negative}};
    *status |= X87_C1;
    return number_infinity(real.negative);
}

/* The response to an unmasked overflow or underflow. */
static Number wrap(Real real, Layout layout, unsigned *status)
{
    bool large = real.exponent > 0;
    unsigned exception = large ? X87_OVERFLOW : X87_UNDERFLOW;
    real.exponent += large ? -EXPONENT_WRAP : EXPONENT_WRAP;
    *status = layout.bytes == sizeof(FpuRegister) ? *status | exception : exception;
    if (layout.bytes != sizeof(FpuRegister))
        return number_from_real((Real){0});
    if (real.exponent > layout.bias)
        return overflow(real, layout, ROUND_NEAREST, status);
    if (real.exponent <= -layout.bias) {
        *status = exception | X87_INEXACT;
        real.significand = 0;
    }
    return number_from_real(real);
}

static Number round_to_layout(Calculation *calculation, Number number, Layout layout)
{
    if (number.class != CLASS_NORMAL && number.class != CLASS_DENORMAL)
        return number;

    unsigned status;
    Rounding rounding = rounding_of(calculation);
    Real exact = number.real;
    Real real = round_to_unit(exact, exact.exponent - layout.precision + 1, rounding, &status);
    bool large = real.exponent > layout.bias;
    bool tiny = real.exponent <= -layout.bias;
    if ((large || tiny) && !(calculation->control & (large ? X87_OVERFLOW : X87_UNDERFLOW))) {
        number = wrap(real, layout, &status);
    } else if (large) {
        number = overflow(real, layout, rounding, &status);
    } else if (tiny) {
        int32_t least_unit = 2 - layout.bias - layout.precision;
        number = number_from_real(round_to_unit(exact, least_unit, rounding, &status));
        status |= status ? X87_UNDERFLOW : 0;
    } else {
        number = number_from_real(real);
    }
    calculation->status |= (uint16_t)status;
    return number;
}

/* The exponent's field, and a 64-bit significand with its integer bit. NaNs become quiet. */
static uint64_t encode(Number number, Layout layout, uint16_t *field)
{
    Uint128 significand = number.real.significand;
    int32_t biased = number.real.exponent + layout.bias;
    if (number.class == CLASS_NAN || number.class == CLASS_INFINITY) {
        *field = (uint16_t)(2 * layout.bias + 1);
        return (uint64_t)((significand | (number.class == CLASS_NAN ? QUIET_BIT : 0)) >> 64);
    }
    *field = significand && biased > 0 ? (uint16_t)biased : 0;
    return significand ? (uint64_t)(significand >> (64 + MAX(1 - biased, 0))) : 0;
}

FpuRegister number_to_register(Calculation *calculation, Number number, int precision)
{
    Layout layout = layouts[AS_EXTENDED];
    layout.precision = precision;
    uint16_t field;
    uint64_t significand = encode(round_to_layout(calculation, number, layout), layout, &field);
    return float80_make(field | (number.real.negative ? FLOAT80_SIGN : 0), significand);
}

static void to_binary(Calculation *calculation, Number number, Layout layout)
{
    if (number.class == CLASS_UNSUPPORTED || number_is_signalling(number))
        calculation->status |= X87_INVALID;
    if (number.class == CLASS_UNSUPPORTED)
        number = number_from_register(float80_indefinite());
    uint16_t field;
    uint64_t significand = encode(round_to_layout(calculation, number, layout), layout, &field);
    store64(calculation->memory, (uint64_t)number.real.negative << (8 * layout.bytes - 1) |
                                     (uint64_t)field << (layout.precision - 1) |
                                     significand << 1 >> (65 - layout.precision));
}

/* False, with the invalid flag, if the rounded magnitude is not below `limit`. */
static bool to_magnitude(Calculation *calculation, Number number, uint64_t limit,
                         uint64_t *magnitude)
{
    Real real = real_round_to_integer(calculation, number.real);
    if (number.class == CLASS_NAN || number.class == CLASS_UNSUPPORTED ||
        real_compare_magnitudes(real, real_make(false, limit, 0)) >= 0) {
        calculation->status = X87_INVALID;
        return false;
    }
    *magnitude = real.significand ? (uint64_t)(real.significand >> (127 - real.exponent)) : 0;
    return true;
}

static void to_decimal(Calculation *calculation, Number number)
{
    uint64_t magnitude;
    if (!to_magnitude(calculation, number, DECIMAL_LIMIT, &magnitude)) {
        memcpy(calculation->memory, float80_indefinite().bytes, sizeof(FpuRegister));
        return;
    }
    for (unsigned i = 0; i < DECIMAL_DIGITS / 2; i++, magnitude /= 100)
        calculation->memory[i] = (uint8_t)(magnitude / 10 % 10 << 4 | magnitude % 10);
    calculation->memory[DECIMAL_SIGN_AT] = (uint8_t)(number.real.negative << 7);
}

void number_to_memory(Calculation *calculation, Number number, FloatFormat format)
{
    if (format == AS_DECIMAL) {
        to_decimal(calculation, number);
    } else if (layouts[format].precision) {
        to_binary(calculation, number, layouts[format]);
    } else {
        uint64_t indefinite = UINT64_C(1) << (8 * layouts[format].bytes - 1);
        uint64_t magnitude = indefinite;
        to_magnitude(calculation, number, indefinite + number.real.negative, &magnitude);
        store64(calculation->memory, number.real.negative ? -magnitude : magnitude);
    }
}
