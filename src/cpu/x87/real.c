/* Arithmetic and elementary functions to 128 bits. */
#include "cpu/x87/real.h"

#define WIDE(high, low) ((Uint128)UINT64_C(high) << 64 | UINT64_C(low))

const Real real_pi = {WIDE(0xC90FDAA22168C234, 0xC4C6628B80DC1CD1), 1, false};
const Real real_ln_2 = {WIDE(0xB17217F7D1CF79AB, 0xC9E3B39803F2F6AF), -1, false};
const Real real_log2_e = {WIDE(0xB8AA3B295C17F0BB, 0xBE87FED0691D3E89), 0, false};
const Real real_log2_10 = {WIDE(0xD49A784BCD1B8AFE, 0x492BF6FF4DAFDB4D), 1, false};
const Real real_log10_2 = {WIDE(0x9A209A84FBCFF798, 0x8F8959AC0B7C9178), -2, false};
static const Real x87_half_pi = {WIDE(0xC90FDAA22168C234, 0xC000000000000000), 0, false};

/* A series is summed until its terms are this many bits below the sum. */
enum { SERIES_BITS = 90 };

Real real_make(bool negative, Uint128 integer, int32_t scale)
{
    if (integer == 0)
        return (Real){.negative = negative};
    uint64_t high = (uint64_t)(integer >> 64);
    int zeros = high ? __builtin_clzll(high) : 64 + __builtin_clzll((uint64_t)integer);
    return (Real){integer << zeros, scale + REAL_BITS - 1 - zeros, negative};
}

Real real_from_int(int64_t value)
{
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    return real_make(value < 0, magnitude, 0);
}

Real real_scale(Real x, int32_t scale)
{
    x.exponent += scale;
    return x;
}

Real real_with_sign(Real x, bool negative)
{
    x.negative = negative;
    return x;
}

int real_compare_magnitudes(Real a, Real b)
{
    if (a.significand && b.significand && a.exponent != b.exponent)
        return a.exponent < b.exponent ? -1 : 1;
    return (a.significand > b.significand) - (a.significand < b.significand);
}

static Uint128 shift_right_sticky(Uint128 value, int32_t count)
{
    if (count >= REAL_BITS)
        return value != 0;
    return value >> count | (value >> count << count != value);
}

Real real_add(Real a, Real b)
{
    bool a_is_larger = real_compare_magnitudes(a, b) >= 0;
    Real large = a_is_larger ? a : b;
    Real small = a_is_larger ? b : a;
    if (!small.significand)
        return large;
    Uint128 x = shift_right_sticky(large.significand, 1);
    Uint128 y = shift_right_sticky(small.significand, 1 + large.exponent - small.exponent);
    return real_make(large.negative, a.negative == b.negative ? x + y : x - y,
                     large.exponent - (REAL_BITS - 2));
}

Real real_subtract(Real a, Real b)
{
    return real_add(a, real_with_sign(b, !b.negative));
}

Real real_multiply(Real a, Real b)
{
    Uint128 a_high = a.significand >> 64, a_low = (uint64_t)a.significand;
    Uint128 b_high = b.significand >> 64, b_low = (uint64_t)b.significand;
    Uint128 product = a_high * b_high + (a_high * b_low >> 64) + (a_low * b_high >> 64);
    return real_make(a.negative != b.negative, product | (product && (a_low || b_low)),
                     a.exponent + b.exponent - (REAL_BITS - 2));
}

/* Long division, for `bits` bits of quotient. The divisor's top bit must be clear. */
static Uint128 divide_bitwise(Uint128 *rest, Uint128 divisor, int32_t bits)
{
    Uint128 quotient = 0;
    for (int32_t i = 0; i < bits; i++) {
        *rest <<= i > 0;
        bool fits = *rest >= divisor;
        *rest -= fits ? divisor : 0;
        quotient = quotient << 1 | fits;
    }
    return quotient;
}

Real real_divide(Real a, Real b)
{
    enum { FRACTION_BITS = 126, SECOND_STEP = FRACTION_BITS - 64 };
    Uint128 rest, quotient;
    if ((uint64_t)b.significand == 0) {
        Uint128 divisor = b.significand >> 64;
        rest = a.significand % divisor << SECOND_STEP;
        quotient = a.significand / divisor << SECOND_STEP | rest / divisor;
        rest %= divisor;
    } else {
        rest = a.significand >> 1;
        quotient = divide_bitwise(&rest, b.significand >> 1, FRACTION_BITS + 1);
    }
    return real_make(a.negative != b.negative, quotient | (rest != 0),
                     a.exponent - b.exponent - FRACTION_BITS);
}

Real real_square_root(Real x)
{
    enum { ROOT_BITS = 68 };
    Uint128 digits = x.exponent & 1 ? x.significand : x.significand >> 1;
    Uint128 root = 0, rest = 0;
    for (unsigned i = 0; i < ROOT_BITS; i++, digits <<= 2) {
        rest = rest << 2 | digits >> (REAL_BITS - 2);
        Uint128 trial = root << 2 | 1;
        bool fits = rest >= trial;
        rest -= fits ? trial : 0;
        root = root << 1 | fits;
    }
    return real_make(x.negative, root | (rest != 0), (x.exponent >> 1) - (ROOT_BITS - 1));
}

Real real_remainder(Real a, Real b, bool nearest, unsigned *quotient)
{
    *quotient = 0;
    if (a.significand && a.exponent >= b.exponent) {
        Uint128 rest = a.significand >> 1;
        *quotient =
            (unsigned)divide_bitwise(&rest, b.significand >> 1, a.exponent - b.exponent + 1);
        a = real_make(a.negative, rest, b.exponent - (REAL_BITS - 2));
    }
    int against_half = real_compare_magnitudes(a, real_scale(b, -1));
    if (nearest && (against_half > 0 || (against_half == 0 && (*quotient & 1)))) {
        ++*quotient;
        return real_subtract(a, real_with_sign(b, a.negative));
    }
    return a;
}

/* Adds a series' next term, and says whether more are needed. */
static bool accumulate(Real *sum, Real term)
{
    *sum = real_add(*sum, term);
    return term.significand && term.exponent > sum->exponent - SERIES_BITS;
}

static Real over(Real x, int64_t divisor)
{
    return real_divide(x, real_from_int(divisor));
}

Real real_exp_minus_1(Real x)
{
    Real sum = {0}, term = x;
    for (int n = 2; accumulate(&sum, term); n++)
        term = over(real_multiply(term, x), n);
    return sum;
}

/* ln(1 + x) = 2 artanh(x / (x + 2)), which converges quickly for small x. */
static Real log2_near_1(Real x)
{
    Real power = real_divide(x, real_add(x, real_from_int(2)));
    Real square = real_multiply(power, power);
    Real sum = {0};
    for (int n = 1; accumulate(&sum, over(power, n)); n += 2)
        power = real_multiply(power, square);
    return real_multiply(real_scale(sum, 1), real_log2_e);
}

Real real_log2(Real x)
{
    int32_t whole = x.exponent + (int32_t)(x.significand >> (REAL_BITS - 2) & 1);
    Real fraction = log2_near_1(real_subtract(real_scale(x, -whole), real_from_int(1)));
    return real_add(real_from_int(whole), fraction);
}

Real real_log2_of_1_plus(Real x)
{
    return x.exponent < -1 ? log2_near_1(x) : real_log2(real_add(x, real_from_int(1)));
}

/* Euler's series gains at least a bit with each term, for y <= x. */
Real real_angle(Real y, Real x)
{
    if (real_compare_magnitudes(y, x) > 0)
        return real_subtract(real_scale(real_pi, -1), real_angle(x, y));

    Real tangent = real_divide(y, x);
    Real term = real_divide(tangent, real_add(real_multiply(tangent, tangent), real_from_int(1)));
    Real ratio = real_multiply(term, tangent);
    Real sum = {0};
    for (int n = 2; accumulate(&sum, term); n += 2)
        term = over(real_multiply(real_multiply(term, ratio), real_from_int(n)), n + 1);
    return sum;
}

/* The sine's series from its term of degree 1, or the cosine's from degree 0. */
static Real alternating_series(Real x, int degree)
{
    Real square = real_multiply(x, x);
    Real sum = {0}, term = degree ? x : real_from_int(1);
    for (int n = degree + 1; accumulate(&sum, term); n += 2)
        term = over(real_multiply(term, square), -n * (n + 1));
    return sum;
}

void real_sine_and_cosine(Real x, Real *sine, Real *cosine)
{
    unsigned quadrant;
    Real rest = real_remainder(real_with_sign(x, false), x87_half_pi, true, &quadrant);
    *sine = alternating_series(rest, !(quadrant & 1));
    *cosine = alternating_series(rest, quadrant & 1);
    sine->negative ^= (bool)(quadrant & 2) != x.negative;
    cosine->negative ^= (bool)((quadrant + 1) & 2);
}
