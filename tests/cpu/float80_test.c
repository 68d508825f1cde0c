/* The software x87 against the host's. */
#include "rig.h"

#include <stdio.h>

#ifdef __x86_64__

#include "cpu/x87/float80_formats.h"
#include "random_float.h"

enum { TRIALS = 20000, TOLERATED_ULPS = 2 };

static bool is_transcendental(FloatOperation operation)
{
    return (operation >= FLOAT_F2XM1 && operation <= FLOAT_FPATAN) || operation == FLOAT_FYL2XP1 ||
           operation == FLOAT_FSINCOS || operation >= FLOAT_FSIN;
}

static bool exists(FloatOperation operation, FloatFormat format)
{
    if (operation == FLOAT_LOAD || operation == FLOAT_STORE)
        return format <= AS_DECIMAL;
    bool takes_memory = operation < FLOAT_ONE && operation != FLOAT_COMPARE_QUIETLY;
    return format == AS_REGISTER || (takes_memory && format <= AS_INT16);
}

static bool is_in_domain(FloatOperation operation, FpuRegister x)
{
    int32_t exponent = number_from_register(x).real.exponent;
    if (float80_class(x) != CLASS_NORMAL)
        return true;
    return operation == FLOAT_F2XM1 ? exponent < 0 : operation != FLOAT_FYL2XP1 || exponent < -2;
}

/* The values of one sign, numbered in order. */
static __int128 rank(FpuRegister x)
{
    uint64_t significand = load64(x.bytes);
    unsigned field = load16(x.bytes + 8);
    unsigned denormal_as_normal = !(field & FLOAT80_MAX_EXPONENT) && significand >> 63;
    return (__int128)(field + denormal_as_normal) << 63 | (significand & INT64_MAX);
}

static bool agree(FloatOperation operation, FloatFormat format, const Calculation *ours,
                  const Calculation *hosts)
{
    static const uint8_t sizes[] = {4, 4, 8, 2, 8, 10};
    bool compares = operation == FLOAT_COMPARE || operation == FLOAT_COMPARE_QUIETLY;
    bool has_quotient = (operation == FLOAT_FPREM || operation == FLOAT_FPREM1) &&
                        float80_class(hosts->stack[0]) != CLASS_NAN &&
                        !(hosts->status & ~hosts->control & X87_BEFORE_RESULT);
    unsigned defined = X87_EXCEPTIONS | (compares || has_quotient ? X87_CODES : X87_C1);
    if (is_transcendental(operation))
        defined = X87_BEFORE_RESULT;
    if ((ours->status ^ hosts->status) & defined)
        return false;

    if (operation == FLOAT_STORE)
        return (hosts->status & ~hosts->control & ~X87_INEXACT & X87_EXCEPTIONS) ||
               memcmp(ours->memory, hosts->memory, sizes[format]) == 0;
    for (unsigned i = 0; i < hosts->depth; i++) {
        __int128 gap = rank(ours->stack[i]) - rank(hosts->stack[i]);
        if ((gap < 0 ? -gap : gap) > (is_transcendental(operation) ? TOLERATED_ULPS : 0))
            return false;
    }
    return ours->depth == hosts->depth;
}

static void print_value(const char *label, FpuRegister x)
{
    print_message(" %s %04X:%016llX", label, load16(x.bytes + 8), (long long)load64(x.bytes));
}

static unsigned count_differences(FloatOperation operation, FloatFormat format, Random *random)
{
    unsigned count = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        Calculation before = {.control = random_control_word(random)};
        before.stack[0] = random_float80(random);
        before.stack[1] = random_float80(random);
        random_float_memory(random, before.memory);
        if (!is_in_domain(operation, before.stack[0]))
            continue;
        /* An error of one unit in the last place can decide whether a result underflows. */
        if (is_transcendental(operation))
            before.control |= X87_OVERFLOW | X87_UNDERFLOW;

        Calculation ours = before, hosts = before;
        float80_in_software(operation, format, &ours);
        float80_on_host(operation, format, &hosts);
        if (agree(operation, format, &ours, &hosts) || count++ > 1)
            continue;
        print_message("%d/%d, control %04X:", operation, format, before.control);
        print_value("of", before.stack[0]);
        print_value("and", before.stack[1]);
        print_value("is", ours.stack[0]);
        print_value("not", hosts.stack[0]);
        print_message("; status %04X, not %04X\n", ours.status, hosts.status);
    }
    return count;
}

static void results_are_the_hosts_and_transcendentals_nearly_so(void **state)
{
    (void)state;
    Random random = {80};
    unsigned differences = 0;
    for (FloatOperation operation = 0; operation <= FLOAT_FCOS; operation++) {
        for (FloatFormat format = 0; format < FLOAT_FORMAT_COUNT; format++)
            differences +=
                exists(operation, format) ? count_differences(operation, format, &random) : 0;
    }
    assert_int_equal(differences, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_are_the_hosts_and_transcendentals_nearly_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#else

int main(void)
{
    puts("skipped: it compares with the host's x87, and this host has none");
    return RIG_SKIPPED;
}

#endif
