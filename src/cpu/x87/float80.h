/*
 * The x87's arithmetic, apart from its register stack. An x86-64 host does it on its own x87, so
 * that the interpreter and the JIT agree to the last bit; any other host does it in software.
 */
#ifndef EXTDOS_CPU_X87_FLOAT80_H
#define EXTDOS_CPU_X87_FLOAT80_H

#include "cpu/cpu.h"

/* The exceptions have the same bits in the control word, where they are masks. */
enum {
    X87_INVALID = 1 << 0,
    X87_DENORMAL = 1 << 1,
    X87_ZERO_DIVIDE = 1 << 2,
    X87_OVERFLOW = 1 << 3,
    X87_UNDERFLOW = 1 << 4,
    X87_INEXACT = 1 << 5,
    X87_EXCEPTIONS = 0x3F,
    X87_STACK_FAULT = 1 << 6,
    X87_ERROR_SUMMARY = 1 << 7,
    X87_C0 = 1 << 8,
    X87_C1 = 1 << 9,
    X87_C2 = 1 << 10,
    X87_TOP_SHIFT = 11,
    X87_TOP = 7 << X87_TOP_SHIFT,
    X87_C3 = 1 << 14,
    X87_BUSY = 1 << 15,
    X87_CODES = X87_C0 | X87_C1 | X87_C2 | X87_C3,
    X87_UNORDERED = X87_C0 | X87_C2 | X87_C3,
    /* Unmasked, these leave an instruction without a result. */
    X87_BEFORE_RESULT = X87_INVALID | X87_DENORMAL | X87_ZERO_DIVIDE,

    X87_PRECISION_SHIFT = 8,
    X87_ROUNDING_SHIFT = 10,

    FLOAT80_SIGN = 0x8000,
    FLOAT80_MAX_EXPONENT = 0x7FFF,
};

/* The first eight are in the order of ModRM's middle field, and the constants in that of D9 E8. */
// clang-format off
typedef enum {
    FLOAT_ADD, FLOAT_MULTIPLY, FLOAT_COMPARE, FLOAT_COMPARE_QUIETLY,
    FLOAT_SUBTRACT, FLOAT_SUBTRACT_FROM, FLOAT_DIVIDE, FLOAT_DIVIDE_INTO,
    FLOAT_ONE, FLOAT_LOG2_10, FLOAT_LOG2_E, FLOAT_PI, FLOAT_LOG10_2, FLOAT_LN_2, FLOAT_ZERO,
    FLOAT_LOAD, FLOAT_STORE,
    FLOAT_F2XM1, FLOAT_FYL2X, FLOAT_FPTAN, FLOAT_FPATAN, FLOAT_FXTRACT, FLOAT_FPREM1, FLOAT_FPREM,
    FLOAT_FYL2XP1, FLOAT_FSQRT, FLOAT_FSINCOS, FLOAT_FRNDINT, FLOAT_FSCALE, FLOAT_FSIN, FLOAT_FCOS,
} FloatOperation;
// clang-format on

/* The first four are in the order of D8, DA, DC and DE. */
typedef enum {
    AS_SINGLE,
    AS_INT32,
    AS_DOUBLE,
    AS_INT16,
    AS_INT64,
    AS_DECIMAL,
    AS_EXTENDED,
    AS_REGISTER, /* The second operand, if there is one, is ST(1). */
    FLOAT_FORMAT_COUNT,
} FloatFormat;

/* One instruction's work, on a stack of its own that starts with two values. */
typedef struct {
    FpuRegister stack[3]; /* From the top. */
    unsigned depth;       /* Afterwards. What a store leaves of the stack is not defined. */
    uint8_t memory[10];
    uint16_t control;
    uint16_t known;  /* Masked exceptions that it may report even if it did not raise them. */
    uint16_t status; /* The exceptions that it raised, and its condition codes. */
} Calculation;

/* Neither takes AS_EXTENDED, which needs no arithmetic. The first exists on x86-64 only. */
void float80_on_host(FloatOperation operation, FloatFormat format, Calculation *calculation);
void float80_in_software(FloatOperation operation, FloatFormat format, Calculation *calculation);

typedef enum {
    CLASS_UNSUPPORTED,
    CLASS_NAN,
    CLASS_NORMAL,
    CLASS_INFINITY,
    CLASS_ZERO,
    CLASS_EMPTY,
    CLASS_DENORMAL,
} FloatClass;

static inline FpuRegister float80_make(uint16_t sign_and_exponent, uint64_t significand)
{
    FpuRegister value;
    store64(value.bytes, significand);
    store16(value.bytes + 8, sign_and_exponent);
    return value;
}

static inline FpuRegister float80_indefinite(void)
{
    return float80_make(FLOAT80_SIGN | FLOAT80_MAX_EXPONENT, UINT64_C(3) << 62);
}

static inline bool float80_is_negative(FpuRegister value)
{
    return load16(value.bytes + 8) & FLOAT80_SIGN;
}

static inline FloatClass float80_class(FpuRegister value)
{
    uint64_t significand = load64(value.bytes);
    unsigned exponent = load16(value.bytes + 8) & FLOAT80_MAX_EXPONENT;
    if (exponent == 0)
        return significand ? CLASS_DENORMAL : CLASS_ZERO;
    if (!(significand >> 63))
        return CLASS_UNSUPPORTED;
    if (exponent == FLOAT80_MAX_EXPONENT)
        return significand << 1 ? CLASS_NAN : CLASS_INFINITY;
    return CLASS_NORMAL;
}

#endif
