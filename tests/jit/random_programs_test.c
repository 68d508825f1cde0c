/* The JIT gives the interpreter's results and faults. JIT_TEST_ROUNDS asks for more rounds. */
#include "jit/generator.h"

#include <stdlib.h>

enum {
    USUAL_ROUNDS = 6,
    PROGRAMS_PER_ROUND = 150,
    /* Later runs meet the links, TLB entries and selectors that the first left. */
    RUNS_PER_PROGRAM = 3,
};

static uint32_t random_register(Random *random)
{
    static const uint32_t edges[] = {0,      1,      0x7F,   0x80,       0xFFE,     0xFFF,
                                     0x7FFF, 0xEFFE, 0xFFFF, 0x80000000, 0xFFFFFFFF};
    switch (random_below(random, 10)) {
    case 0:
        return edges[random_below(random, COUNT_OF(edges))];
    case 1:
        return random_next(random);
    default:
        return random_below(random, 0x2000);
    }
}

static void check_program(Twins *twins, const Program *program, Random *random)
{
    twins_write(twins, TWIN_CODE_BASE + program->origin, program->bytes, program->length);
    uint32_t gpr[GPR_COUNT];
    for (int run = 0; run < RUNS_PER_PROGRAM; run++) {
        for (size_t i = 0; i < GPR_COUNT; i++) {
            if (run == 0 || random_below(random, 4) == 0)
                gpr[i] = random_register(random);
        }
        /* Some string instructions are to overlap themselves. */
        if (random_below(random, 4) == 0)
            gpr[GPR_DI] = gpr[GPR_SI] + random_below(random, 40) - 20;
        twins_reset(twins, program->origin, gpr, random_next(random));
        twins_run(twins, run == 1 ? 20 : 10000);

        uint32_t undefined = undefined_flags_at(program, twins->interpreted->regs.eip);
        const char *difference = twins_difference(twins, undefined);
        if (difference) {
            print_program(program, twins);
            fail_msg("in mode %d, run %d differs in %s", twins->mode, run, difference);
        }
    }
}

static void check_round(TwinMode mode, Mix mix, int round)
{
    Random random = {(uint64_t)round << 16 | mode << 8 | mix};
    JitOptions options = JIT_DEFAULT_OPTIONS;
    options.threshold = 0;
    Twins twins = twins_create(mode, options, &random);
    if (round % 2)
        twins_attach_device(&twins);
    /* Programs share pages, so the first are guarded by the MMU and later ones check themselves. */
    for (int i = 0; i < PROGRAMS_PER_ROUND; i++) {
        Program program = {.origin = 0x100 + random_below(&random, TWIN_CODE_BYTES - 0x400)};
        generate_program(&program, &twins, mix, &random);
        check_program(&twins, &program, &random);
    }
    assert_true(jit_statistics(twins.jit).instructions > PROGRAMS_PER_ROUND);
    twins_destroy(&twins);
}

static void check_mix(Mix mix)
{
    const char *asked = getenv("JIT_TEST_ROUNDS");
    long rounds = asked ? strtol(asked, NULL, 10) : USUAL_ROUNDS;
    for (int round = 0; round < rounds; round++) {
        for (TwinMode mode = 0; mode < TWIN_MODE_COUNT; mode++)
            check_round(mode, mix, round);
    }
}

static void integer_instructions_agree_in_every_mode(void **state)
{
    (void)state;
    check_mix(MIX_INTEGER);
}

static void branches_calls_and_segment_loads_agree_in_every_mode(void **state)
{
    (void)state;
    check_mix(MIX_CONTROL);
}

static void x87_instructions_agree_in_every_mode(void **state)
{
    (void)state;
    check_mix(MIX_X87);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integer_instructions_agree_in_every_mode),
        cmocka_unit_test(branches_calls_and_segment_loads_agree_in_every_mode),
        cmocka_unit_test(x87_instructions_agree_in_every_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
