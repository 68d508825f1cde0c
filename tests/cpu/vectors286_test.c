/* The 286 model against the SingleStepTests recordings of a Harris 80C286. */
#include "rig.h"

#include <stdio.h>
#include <stdlib.h>

enum { REGISTER_COUNT = 14, AT_IP = 12, AT_FLAGS = 13, CHUNK_HEADER = 8, RAM_ENTRY = 5 };

typedef struct {
    const uint8_t *bytes;
    size_t size;
} Chunk;

/* docs/cpu.md gives the reason for each kind of difference that is allowed. */
typedef enum {
    AGREES,
    UNRESTARTABLE_FAULT,
    FLAGS_OF_AAM_0,
    IDIV_OVERFLOW_MISSED,
    NO_COPROCESSOR,
    DAMAGED_RECORDING,
    UNEXPLAINED,
    VERDICT_COUNT,
} Verdict;

typedef unsigned Tally[VERDICT_COUNT];

static Chunk skip_bytes(Chunk chunk, size_t count)
{
    return (Chunk){chunk.bytes + count, chunk.size - count};
}

/* Takes chunks from the front of `list`, up to the first with this tag. */
static Chunk take_chunk(Chunk *list, const char *tag)
{
    while (list->size >= CHUNK_HEADER) {
        const uint8_t *header = list->bytes;
        Chunk body = {header + CHUNK_HEADER, load32(header + 4)};
        assert_true(body.size <= list->size - CHUNK_HEADER);
        *list = skip_bytes(*list, CHUNK_HEADER + body.size);
        if (memcmp(header, tag, 4) == 0)
            return body;
    }
    return (Chunk){0};
}

static Chunk find_chunk(Chunk list, const char *tag)
{
    return take_chunk(&list, tag);
}

static void read_registers(Chunk state, uint16_t *values)
{
    const uint8_t *at = find_chunk(state, "REGS").bytes;
    unsigned present = load16(at);
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        if (present >> i & 1) {
            at += 2;
            values[i] = load16(at);
        }
    }
}

static uint16_t *register_at(Cpu *cpu, unsigned index)
{
    CpuRegisters *r = &cpu->regs;
    Segment *s = r->seg;
    // clang-format off
    uint16_t *in_file_order[REGISTER_COUNT] = {
        &r->ax, &r->bx, &r->cx, &r->dx,
        &s[SEG_CS].selector, &s[SEG_SS].selector, &s[SEG_DS].selector, &s[SEG_ES].selector,
        &r->sp, &r->bp, &r->si, &r->di, &r->ip, &r->flags,
    };
    // clang-format on
    return in_file_order[index];
}

static void set_up(Cpu *cpu, Chunk initial, uint16_t *values)
{
    cpu_reset(cpu);
    read_registers(initial, values);
    values[AT_FLAGS] = (values[AT_FLAGS] & 0x0FD5) | FLAG_ALWAYS_SET;
    for (unsigned i = 0; i < REGISTER_COUNT; i++)
        *register_at(cpu, i) = values[i];
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        cpu_load_real_segment(cpu, index, cpu->regs.seg[index].selector);

    Chunk ram = find_chunk(initial, "RAM ");
    for (size_t at = 4; at < ram.size; at += RAM_ENTRY)
        memory_write8(cpu->memory, load32(ram.bytes + at), ram.bytes[at + 4]);
}

static bool agrees(Cpu *cpu, Chunk test, uint16_t defined_flags, Text *difference)
{
    uint16_t values[REGISTER_COUNT];
    Chunk final = find_chunk(test, "FINA");
    set_up(cpu, find_chunk(test, "INIT"), values);
    cpu->budget = INT16_MAX;
    cpu->fault_count = 0;
    cpu_step(cpu);
    /* Each recording ends with a HLT. */
    if (cpu->stop != CPU_STOP_HALT)
        cpu->regs.ip++;
    cpu->stop = CPU_RUNNING;

    read_registers(final, values);
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        uint16_t found = *register_at(cpu, i);
        if ((found ^ values[i]) & (i == AT_FLAGS ? defined_flags : UINT16_MAX))
            text_add(difference, " register %u is %04X, not %04X;", i, found, values[i]);
    }

    uint32_t pushed_flags = cpu->regs.seg[SEG_SS].base + (uint16_t)(cpu->regs.sp + 4);
    Chunk ram = find_chunk(final, "RAM ");
    for (size_t at = 4; at < ram.size; at += RAM_ENTRY) {
        uint32_t address = load32(ram.bytes + at);
        uint8_t found = memory_read8(cpu->memory, address);
        bool is_flags = cpu->fault_count && address - pushed_flags < 2;
        uint8_t mask = is_flags ? defined_flags >> 8 * (address - pushed_flags) : UINT8_MAX;
        if ((found ^ ram.bytes[at + 4]) & mask)
            text_add(difference, " [%X] is %02X, not %02X;", address, found, ram.bytes[at + 4]);
    }
    return difference->length == 0;
}

static Verdict explain(const Cpu *cpu, unsigned opcode, Chunk test)
{
    static const uint8_t unrestartable[] = {0x6D, 0x6F, 0x8F, 0xA5, 0xA7, 0xAB, 0xAD, 0xAF};
    static const uint32_t damaged[][2] = {{0xC6, 1982}, {0xCD, 2044}, {0xCE, 1193}, {0xFF, 1141}};
    Chunk parts = skip_bytes(test, 4);
    Chunk exception = find_chunk(parts, "EXCP");
    int theirs = exception.bytes ? exception.bytes[0] : -1;
    int ours = cpu->fault_count ? cpu->faults[0].event.vector : -1;
    uint16_t final[REGISTER_COUNT] = {0};
    read_registers(find_chunk(parts, "INIT"), final);
    read_registers(find_chunk(parts, "FINA"), final);

    if (memchr(unrestartable, opcode, sizeof unrestartable) && ours == VECTOR_PROTECTION &&
        theirs == ours)
        return UNRESTARTABLE_FAULT;
    if (opcode == 0xD4 && ours == VECTOR_DIVIDE && theirs == ours)
        return FLAGS_OF_AAM_0;
    if (opcode == 0xF6 && ours == VECTOR_DIVIDE && theirs < 0 && (uint8_t) final[0] == 0x80)
        return IDIV_OVERFLOW_MISSED;
    if (opcode == 0xD8 && ours == VECTOR_PROTECTION && theirs < 0)
        return NO_COPROCESSOR;
    for (size_t i = 0; i < COUNT_OF(damaged); i++) {
        if (opcode == damaged[i][0] && load32(test.bytes) == damaged[i][1])
            return DAMAGED_RECORDING;
    }
    return UNEXPLAINED;
}

/* `member` is ModRM's middle field, or -1. */
static uint16_t flags_defined_for(const char *metadata, unsigned opcode, int member)
{
    char key[16];
    snprintf(key, sizeof key, "\"%02X\": {", opcode);
    const char *entry = strstr(metadata, key);
    if (member >= 0) {
        snprintf(key, sizeof key, "\"%d\": {", member);
        entry = strstr(entry, key);
    }
    const char *mask = strstr(entry, "\"flags-mask\":");
    return mask && mask < strchr(entry, '}') ? strtol(strchr(mask, ':') + 1, NULL, 10) : UINT16_MAX;
}

static void run_file(Cpu *cpu, const char *metadata, unsigned opcode, int member, Tally tally)
{
    char name[64];
    snprintf(name, sizeof name,
             member < 0 ? "80286/v1_real_mode/%02X.MOO.gz" : "80286/v1_real_mode/%02X.%d.MOO.gz",
             opcode, member);
    size_t size;
    uint8_t *file = rig_read_program(name, &size);
    if (!file)
        return;

    uint16_t defined_flags = flags_defined_for(metadata, opcode, member);
    Chunk list = {file, size};
    for (Chunk test = take_chunk(&list, "TEST"); test.bytes; test = take_chunk(&list, "TEST")) {
        char buffer[200];
        Text difference = text_in(buffer, sizeof buffer);
        Chunk parts = skip_bytes(test, 4);
        bool same = agrees(cpu, parts, defined_flags, &difference);
        Verdict verdict = same ? AGREES : explain(cpu, opcode, test);
        if (tally[verdict]++ < 20 && verdict == UNEXPLAINED)
            printf("%s, test %u:%s\n", name, load32(test.bytes), buffer);
    }
    free(file);
}

static void each_instruction_does_what_the_hardware_did(void **metadata)
{
    Cpu *cpu = rig_create(CPU_286);
    Tally tally = {0};
    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        for (int member = -1; member < 8; member++)
            run_file(cpu, *metadata, opcode, member, tally);
    }
    rig_destroy(cpu);
    static const Tally expected = {1470863, 2116, 9, 4, 4, 4, 0};
    for (Verdict verdict = VERDICT_COUNT; verdict-- > 0;)
        assert_int_equal(tally[verdict], expected[verdict]);
}

int main(void)
{
    size_t size;
    uint8_t *metadata = rig_read_program("80286/v1_real_mode/metadata.json", &size);
    if (!metadata)
        return RIG_SKIPPED;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(each_instruction_does_what_the_hardware_did, metadata),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free(metadata);
    return failures;
}
