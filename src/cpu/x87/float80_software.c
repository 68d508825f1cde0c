/* x87 arithmetic for hosts without an x87: the special cases and flags of each operation. */
#include "cpu/x87/float80_formats.h"

enum {
    /* FPREM and the trigonometric functions give up on an exponent this far out. */
    REDUCTION_LIMIT = 64,
    LARGEST_SCALE_EXPONENT = 20,
};

static bool is_zero(Number x)
{
    return x.class == CLASS_ZERO;
}

static bool is_infinite(Number x)
{
    return x.class == CLASS_INFINITY;
}

static Number zero(bool negative)
{
    return number_from_real((Real){.negative = negative});
}

static Number with_sign(Number x, bool negative)
{
    x.real.negative = negative;
    return x;
}

static Number invalid(Calculation *calculation)
{
    calculation->status = X87_INVALID;
    return number_from_register(float80_indefinite());
}

static Number pole(Calculation *calculation, bool negative)
{
    calculation->status = X87_ZERO_DIVIDE;
    return number_infinity(negative);
}

static Number inexact(Calculation *calculation, Real real)
{
    calculation->status |= X87_INEXACT;
    return number_from_real(real);
}

/* False if the operands are not both numbers; `result` is then the NaN to pass on. */
static bool are_numbers(Calculation *calculation, Number a, Number b, Number *result)
{
    if (a.class == CLASS_UNSUPPORTED || b.class == CLASS_UNSUPPORTED) {
        *result = invalid(calculation);
        return false;
    }
    if (a.class != CLASS_NAN && b.class != CLASS_NAN) {
        if (a.class == CLASS_DENORMAL || b.class == CLASS_DENORMAL)
            calculation->status |= X87_DENORMAL;
        return true;
    }
    if (number_is_signalling(a) || number_is_signalling(b))
        calculation->status |= X87_INVALID;
    *result = a.class == CLASS_NAN ? a : b;
    if (a.class == b.class && b.real.significand + a.real.negative > a.real.significand)
        *result = b;
    return false;
}

static Number add(Calculation *calculation, Number a, Number b)
{
    bool opposed = a.real.negative != b.real.negative;
    if (is_infinite(a) && is_infinite(b) && opposed)
        return invalid(calculation);
    if (is_infinite(a) || is_infinite(b))
        return is_infinite(a) ? a : b;
    Number sum = number_from_real(real_add(a.real, b.real));
    return is_zero(sum) && opposed ? zero(rounding_of(calculation) == ROUND_DOWN) : sum;
}

static Number multiply(Calculation *calculation, Number a, Number b)
{
    if (!is_infinite(a) && !is_infinite(b))
        return number_from_real(real_multiply(a.real, b.real));
    if (is_zero(a) || is_zero(b))
        return invalid(calculation);
    return number_infinity(a.real.negative != b.real.negative);
}

static Number divide(Calculation *calculation, Number a, Number b)
{
    bool negative = a.real.negative != b.real.negative;
    if (a.class == b.class && (is_zero(a) || is_infinite(a)))
        return invalid(calculation);
    if (is_infinite(a))
        return number_infinity(negative);
    if (is_infinite(b))
        return zero(negative);
    return is_zero(b) ? pole(calculation, negative) : number_from_real(real_divide(a.real, b.real));
}

static Number square_root(Calculation *calculation, Number x)
{
    if (x.real.negative && !is_zero(x))
        return invalid(calculation);
    return is_infinite(x) ? x : number_from_real(real_square_root(x.real));
}

static Number scale(Calculation *calculation, Number x, Number by)
{
    if (is_infinite(by))
        return multiply(calculation, x, by.real.negative ? zero(false) : by);
    if (is_infinite(x) || is_zero(by) || by.real.exponent < 0)
        return x;
    int32_t exponent = MIN(by.real.exponent, LARGEST_SCALE_EXPONENT);
    int32_t count = (int32_t)(by.real.significand >> (REAL_BITS - 1 - exponent));
    return number_from_real(real_scale(x.real, by.real.negative ? -count : count));
}

static Number take_remainder(Calculation *calculation, Number a, Number b, bool nearest)
{
    if (is_infinite(a) || is_zero(b))
        return invalid(calculation);
    if (is_infinite(b) || is_zero(a))
        return a;

    unsigned quotient;
    int32_t gap = a.real.exponent - b.real.exponent;
    if (gap >= REDUCTION_LIMIT) {
        /* A partial step takes off 32 to 63 bits, and leaves a multiple of 32. */
        calculation->status |= X87_C2;
        Real multiple = real_scale(b.real, (gap & -32) - 32);
        return number_from_real(real_remainder(a.real, multiple, false, &quotient));
    }
    Real rest = real_remainder(a.real, b.real, nearest, &quotient);
    calculation->status |=
        (quotient & 1 ? X87_C1 : 0) | (quotient & 2 ? X87_C3 : 0) | (quotient & 4 ? X87_C0 : 0);
    return number_from_real(rest);
}

/* The manual leaves it undefined beyond 1; hardware returns the operand. */
static Number power_of_2_minus_1(Calculation *calculation, Number x)
{
    if (is_infinite(x) && x.real.negative)
        return number_from_real(real_from_int(-1));
    if (is_infinite(x) || is_zero(x))
        return x;
    int against_one = real_compare_magnitudes(x.real, real_from_int(1));
    if (against_one >= 0)
        return inexact(calculation,
                       real_scale(x.real, against_one == 0 && x.real.negative ? -1 : 0));
    return inexact(calculation, real_exp_minus_1(real_multiply(x.real, real_ln_2)));
}

static Number times_logarithm(Calculation *calculation, Number y, Number logarithm)
{
    Number product = multiply(calculation, y, logarithm);
    return product.class == CLASS_NORMAL ? inexact(calculation, product.real) : product;
}

static Number y_log2_x(Calculation *calculation, Number x, Number y)
{
    if (is_zero(x) && !is_zero(y) && !is_infinite(y))
        return pole(calculation, !y.real.negative);
    if (is_zero(x))
        return multiply(calculation, y, number_infinity(true));
    if (x.real.negative)
        return invalid(calculation);
    Number logarithm = is_infinite(x) ? x : number_from_real(real_log2(x.real));
    return times_logarithm(calculation, y, logarithm);
}

static Number y_log2_of_1_plus_x(Calculation *calculation, Number x, Number y)
{
    if (is_zero(x))
        return multiply(calculation, y, x);
    if (is_infinite(x) || (x.real.negative && x.real.exponent >= 0))
        return y_log2_x(calculation, x, y);
    return times_logarithm(calculation, y, number_from_real(real_log2_of_1_plus(x.real)));
}

static Number arctangent(Calculation *calculation, Number x, Number y)
{
    Real angle = {0};
    if (is_infinite(y))
        angle = real_scale(real_pi, is_infinite(x) ? -2 : -1);
    else if (is_zero(x) && !is_zero(y))
        angle = real_scale(real_pi, -1);
    else if (!is_infinite(x) && !is_zero(y))
        angle = real_angle(real_with_sign(y.real, false), real_with_sign(x.real, false));
    if (x.real.negative)
        angle = real_subtract(real_pi, angle);
    angle.negative = y.real.negative;
    return angle.significand ? inexact(calculation, angle) : zero(y.real.negative);
}

/* `pushed` is the second result of FPTAN and FSINCOS. */
static Number trigonometry(Calculation *calculation, FloatOperation operation, Number x,
                           Number *pushed)
{
    if (is_infinite(x))
        return invalid(calculation);
    if (x.real.exponent >= REDUCTION_LIMIT - 1) {
        calculation->status |= X87_C2;
        return x;
    }
    Real sine, cosine;
    real_sine_and_cosine(x.real, &sine, &cosine);
    calculation->status |= is_zero(x) ? 0 : X87_INEXACT;
    *pushed = number_from_real(operation == FLOAT_FPTAN ? real_from_int(1) : cosine);
    if (operation == FLOAT_FPTAN)
        return number_from_real(real_divide(sine, cosine));
    return number_from_real(operation == FLOAT_FCOS ? cosine : sine);
}

static Number extract(Calculation *calculation, Number x, Number *significand)
{
    *significand = x;
    if (is_zero(x))
        return pole(calculation, true);
    if (is_infinite(x))
        return number_infinity(false);
    significand->real.exponent = 0;
    return number_from_real(real_from_int(x.real.exponent));
}

static Number operate(Calculation *calculation, FloatOperation operation, Number a, Number b,
                      Number *pushed)
{
    switch (operation) {
    case FLOAT_ADD:
        return add(calculation, a, b);
    case FLOAT_SUBTRACT:
        return add(calculation, a, with_sign(b, !b.real.negative));
    case FLOAT_SUBTRACT_FROM:
        return add(calculation, b, with_sign(a, !a.real.negative));
    case FLOAT_MULTIPLY:
        return multiply(calculation, a, b);
    case FLOAT_DIVIDE:
        return divide(calculation, a, b);
    case FLOAT_DIVIDE_INTO:
        return divide(calculation, b, a);
    case FLOAT_FSQRT:
        return square_root(calculation, a);
    case FLOAT_FRNDINT:
        return is_infinite(a) ? a : number_from_real(real_round_to_integer(calculation, a.real));
    case FLOAT_FSCALE:
        return scale(calculation, a, is_infinite(b) || !is_zero(a) ? b : zero(false));
    case FLOAT_FPREM:
    case FLOAT_FPREM1:
        return take_remainder(calculation, a, b, operation == FLOAT_FPREM1);
    case FLOAT_FXTRACT:
        return extract(calculation, a, pushed);
    case FLOAT_F2XM1:
        return power_of_2_minus_1(calculation, a);
    case FLOAT_FYL2X:
        return y_log2_x(calculation, a, b);
    case FLOAT_FYL2XP1:
        return y_log2_of_1_plus_x(calculation, a, b);
    case FLOAT_FPATAN:
        return arctangent(calculation, a, b);
    default:
        return trigonometry(calculation, operation, a, pushed);
    }
}

static void compare(Calculation *calculation, Number a, Number b, bool quietly)
{
    Number nan;
    if (!are_numbers(calculation, a, b, &nan)) {
        calculation->status |= X87_UNORDERED | (quietly ? 0 : X87_INVALID);
        return;
    }
    Real difference = real_subtract(a.real, b.real);
    if (!difference.significand)
        calculation->status |= X87_C3;
    else if (difference.negative)
        calculation->status |= X87_C0;
}

static void push(Calculation *calculation, Number number)
{
    memmove(&calculation->stack[1], &calculation->stack[0], 2 * sizeof(FpuRegister));
    calculation->stack[0] = number_to_register(calculation, number, FULL_PRECISION);
    calculation->depth = 3;
}

static void push_constant(Calculation *calculation, FloatOperation operation)
{
    const Real constants[] = {real_from_int(1), real_log2_10, real_log2_e, real_pi,
                              real_log10_2,     real_ln_2,    {0}};
    push(calculation, number_from_real(constants[operation - FLOAT_ONE]));
    calculation->status = 0;
}

static bool is_among(FloatOperation operation, uint32_t set)
{
    return set >> operation & 1;
}

static void calculate(Calculation *calculation, FloatOperation operation, Number a, Number b)
{
    static const uint8_t precisions[] = {24, FULL_PRECISION, 53, FULL_PRECISION};
    const uint32_t basic = (1 << FLOAT_ONE) - 1;
    const uint32_t popping = 1 << FLOAT_FYL2X | 1 << FLOAT_FYL2XP1 | 1 << FLOAT_FPATAN;
    const uint32_t pushing = 1 << FLOAT_FPTAN | 1 << FLOAT_FSINCOS | 1 << FLOAT_FXTRACT;
    const uint32_t binary =
        basic | popping | 1 << FLOAT_FSCALE | 1 << FLOAT_FPREM | 1 << FLOAT_FPREM1;

    Number result, pushed;
    if (are_numbers(calculation, a, is_among(operation, binary) ? b : a, &result))
        result = operate(calculation, operation, a, b, &pushed);
    if (calculation->status & ~calculation->control & X87_BEFORE_RESULT) {
        calculation->status &= X87_BEFORE_RESULT;
        return;
    }

    int precision = FULL_PRECISION;
    if (is_among(operation, basic | 1 << FLOAT_FSQRT))
        precision = precisions[calculation->control >> X87_PRECISION_SHIFT & 3];
    calculation->stack[0] = number_to_register(calculation, result, precision);
    if (is_among(operation, popping))
        calculation->depth = 1;
    if (is_among(operation, pushing) && !(calculation->status & X87_C2))
        push(calculation, result.class == CLASS_NAN ? result : pushed);
}

void float80_in_software(FloatOperation operation, FloatFormat format, Calculation *calculation)
{
    Number a = number_from_register(calculation->stack[0]);
    calculation->status = 0;
    calculation->depth = 2;
    if (operation == FLOAT_STORE) {
        number_to_memory(calculation, a, format);
        return;
    }

    Number b = format == AS_REGISTER ? number_from_register(calculation->stack[1])
                                     : number_from_memory(calculation->memory, format);
    if (operation == FLOAT_COMPARE || operation == FLOAT_COMPARE_QUIETLY) {
        compare(calculation, a, b, operation == FLOAT_COMPARE_QUIETLY);
    } else if (operation >= FLOAT_ONE && operation <= FLOAT_ZERO) {
        push_constant(calculation, operation);
    } else if (operation == FLOAT_LOAD) {
        are_numbers(calculation, b, b, &b);
        if (!(calculation->status & ~calculation->control & X87_INVALID))
            push(calculation, b);
    } else {
        calculate(calculation, operation, a, b);
    }
}
