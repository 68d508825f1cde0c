/* Boots the test386.asm ROM, assembled with OUT_PORT set to 0xE9, and reads what it prints. */
#include "rig.h"

#include <stdlib.h>

enum { POST_PORT = 0x190, TEXT_PORT = 0xE9, POST_DONE = 0xFF };

typedef struct {
    uint8_t *rom;
    size_t rom_size;
    const char *expected;
    unsigned line;
    bool differs;
    uint8_t post;
} Run;

static void write_port(void *owner, uint16_t port, unsigned size, uint32_t value)
{
    (void)size;
    Run *run = owner;
    if (port == POST_PORT)
        run->post = value;
    if (port != TEXT_PORT || run->differs)
        return;
    run->differs = *run->expected++ != (char)value;
    run->line += !run->differs && value == '\n';
}

static void the_rom_finishes_and_prints_the_reference_text(void **state)
{
    Run *run = *state;
    Cpu *cpu = rig_create(CPU_386);
    uint32_t start = MIB - run->rom_size;
    memory_set_kind(cpu->memory, start, run->rom_size, PAGE_ROM);
    memory_write_rom(cpu->memory, start, run->rom, run->rom_size);
    cpu->bus = (CpuBus){.write_port = write_port, .owner = run};

    CpuStop stop = cpu_run(cpu, 500 * 1000 * 1000);
    if (run->post != POST_DONE || run->differs)
        fail_msg("POST %02X at %04X:%X, after %u good lines", run->post,
                 cpu->regs.seg[SEG_CS].selector, cpu->regs.eip, run->line);
    assert_int_equal(stop, CPU_STOP_HALT);
    assert_string_equal(run->expected, "");
    rig_destroy(cpu);
}

int main(void)
{
    Run run = {0};
    size_t size;
    run.rom = rig_read_program("test386.asm/test386.bin", &run.rom_size);
    uint8_t *reference = rig_read_program("test386.asm/test386-EE-reference.txt", &size);
    run.expected = (const char *)reference;

    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(the_rom_finishes_and_prints_the_reference_text, &run),
    };
    int status = run.rom && reference ? cmocka_run_group_tests(tests, NULL, NULL) : RIG_SKIPPED;
    free(run.rom);
    free(reference);
    return status;
}
