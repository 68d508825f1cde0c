/* Any bytes as code, on both engines, in each of the CPU's modes. Faults are stepped over. */
#include "fuzz/fuzz.h"

#include "jit/twins.h"

enum {
    ORIGIN = 0xFC0, /* Near the end of a page. */
    CODE_BYTES = 92,
    MOST_STOPS = 24,
    BUDGET = 100,
};

typedef struct {
    uint32_t flags;
    uint32_t gpr[GPR_COUNT];
    uint8_t code[CODE_BYTES];
} Piece;

static void run(Cpu *cpu)
{
    for (int stops = 0; stops < MOST_STOPS; stops++) {
        CpuStop stop = cpu_run(cpu, BUDGET);
        if (stop == CPU_STOP_SHUTDOWN)
            return;
        if (cpu->regs.eip - ORIGIN >= CODE_BYTES)
            cpu->regs.eip = ORIGIN + stops * CODE_BYTES / MOST_STOPS;
        cpu->regs.eip += stop == CPU_STOP_EVENT;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size <= sizeof(Piece))
        return 0;
    JitOptions options = JIT_DEFAULT_OPTIONS;
    options.threshold = 0;
    Twins twins = twins_create(data[0] % TWIN_MODE_COUNT, options, &(Random){1});
    for (size_t at = 1; at + sizeof(Piece) <= size; at += sizeof(Piece)) {
        Piece piece;
        memcpy(&piece, data + at, sizeof piece);
        twins_write(&twins, TWIN_CODE_BASE + ORIGIN, piece.code, sizeof piece.code);
        twins_reset(&twins, ORIGIN, piece.gpr, piece.flags);
        run(twins.interpreted);
        run(twins.translated);
    }
    twins_destroy(&twins);
    return 0;
}
