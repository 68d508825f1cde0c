/* x87 arithmetic on the host's own x87, which is left empty and with its control word. */
#include "cpu/x87/float80.h"

#ifdef __x86_64__

/* An assembler template cannot be parenthesised. NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define RUN(instruction) __asm__ volatile(instruction : "+m"(calculation->memory))

// clang-format off
#define CASE(operation, format, instruction) \
    case (operation) * FLOAT_FORMAT_COUNT + (format): RUN(instruction); break
#define CASES_FROM_MEMORY(operation, name) \
    CASE(operation, AS_SINGLE, "f" name "s %0"); \
    CASE(operation, AS_DOUBLE, "f" name "l %0"); \
    CASE(operation, AS_INT16, "fi" name "s %0"); \
    CASE(operation, AS_INT32, "fi" name "l %0")
#define CASES_BINARY(operation, name) \
    CASES_FROM_MEMORY(operation, name); \
    CASE(operation, AS_REGISTER, "f" name " %%st(1)")

static inline void run(FloatOperation operation, FloatFormat format, Calculation *calculation)
{
    switch (operation * FLOAT_FORMAT_COUNT + format) {
    CASES_BINARY(FLOAT_ADD, "add");
    CASES_BINARY(FLOAT_MULTIPLY, "mul");
    CASES_BINARY(FLOAT_COMPARE, "com");
    CASES_BINARY(FLOAT_SUBTRACT, "sub");
    CASES_BINARY(FLOAT_SUBTRACT_FROM, "subr");
    CASES_BINARY(FLOAT_DIVIDE, "div");
    CASES_BINARY(FLOAT_DIVIDE_INTO, "divr");
    CASES_FROM_MEMORY(FLOAT_LOAD, "ld");
    CASES_FROM_MEMORY(FLOAT_STORE, "st");
    CASE(FLOAT_LOAD, AS_INT64, "fildll %0");
    CASE(FLOAT_LOAD, AS_DECIMAL, "fbld %0");
    CASE(FLOAT_STORE, AS_INT64, "fistpll %0");
    CASE(FLOAT_STORE, AS_DECIMAL, "fbstp %0");
    CASE(FLOAT_COMPARE_QUIETLY, AS_REGISTER, "fucom %%st(1)");
    CASE(FLOAT_ONE, AS_REGISTER, "fld1");
    CASE(FLOAT_LOG2_10, AS_REGISTER, "fldl2t");
    CASE(FLOAT_LOG2_E, AS_REGISTER, "fldl2e");
    CASE(FLOAT_PI, AS_REGISTER, "fldpi");
    CASE(FLOAT_LOG10_2, AS_REGISTER, "fldlg2");
    CASE(FLOAT_LN_2, AS_REGISTER, "fldln2");
    CASE(FLOAT_ZERO, AS_REGISTER, "fldz");
    CASE(FLOAT_F2XM1, AS_REGISTER, "f2xm1");
    CASE(FLOAT_FYL2X, AS_REGISTER, "fyl2x");
    CASE(FLOAT_FPTAN, AS_REGISTER, "fptan");
    CASE(FLOAT_FPATAN, AS_REGISTER, "fpatan");
    CASE(FLOAT_FXTRACT, AS_REGISTER, "fxtract");
    CASE(FLOAT_FPREM1, AS_REGISTER, "fprem1");
    CASE(FLOAT_FPREM, AS_REGISTER, "fprem");
    CASE(FLOAT_FYL2XP1, AS_REGISTER, "fyl2xp1");
    CASE(FLOAT_FSQRT, AS_REGISTER, "fsqrt");
    CASE(FLOAT_FSINCOS, AS_REGISTER, "fsincos");
    CASE(FLOAT_FRNDINT, AS_REGISTER, "frndint");
    CASE(FLOAT_FSCALE, AS_REGISTER, "fscale");
    CASE(FLOAT_FSIN, AS_REGISTER, "fsin");
    CASE(FLOAT_FCOS, AS_REGISTER, "fcos");
    default: break;
    }
}
// clang-format on

/* Clearing is slow, and neither instruction waits, so an unmasked exception never traps. */
static inline uint16_t take_status(unsigned tolerated)
{
    uint16_t status;
    __asm__ volatile("fnstsw %0" : "=a"(status));
    if (status & X87_EXCEPTIONS & ~tolerated)
        __asm__ volatile("fnclex");
    return status;
}

void float80_on_host(FloatOperation operation, FloatFormat format, Calculation *calculation)
{
    uint16_t host_control;
    uint16_t before = take_status(calculation->known);
    __asm__ volatile("fnstcw %0" : "=m"(host_control));
    __asm__ volatile("fldt %0" : : "m"(calculation->stack[1]));
    __asm__ volatile("fldt %0" : : "m"(calculation->stack[0]));
    if (calculation->control != host_control)
        __asm__ volatile("fldcw %0" : : "m"(calculation->control));

    run(operation, format, calculation);

    uint16_t after = take_status(calculation->known);
    if (calculation->control != host_control)
        __asm__ volatile("fldcw %0" : : "m"(host_control));
    calculation->status = after & (X87_EXCEPTIONS | X87_CODES);
    calculation->depth = ((before >> X87_TOP_SHIFT) - (after >> X87_TOP_SHIFT)) & 7;
    for (unsigned i = 0; i < calculation->depth; i++)
        __asm__ volatile("fstpt %0" : "=m"(calculation->stack[i]));
}

#endif
