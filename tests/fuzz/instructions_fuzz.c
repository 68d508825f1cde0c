/* Any bytes as code, on both engines, in each of the CPU's modes. Faults are stepped over. */
#include "fuzz/fuzz.h"

#include "jit/twins.h"

enum {
    ORIGIN = 0xFC0, /* Near the end of a page. */
    MOST_CODE_BYTES = 256,
    MOST_STOPS = 24,
    BUDGET = 500,
};

typedef struct {
    uint8_t mode;
    uint32_t flags;
    uint32_t gpr[GPR_COUNT];
} __attribute__((packed)) Start;

static void run(Cpu *cpu)
{
    for (int stops = 0; stops < MOST_STOPS; stops++) {
        CpuStop stop = cpu_run(cpu, BUDGET);
        if (stop == CPU_STOP_SHUTDOWN)
            return;
        cpu->regs.eip += stop == CPU_STOP_EVENT;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Start start;
    uint32_t gpr[GPR_COUNT];
    if (size <= sizeof start)
        return 0;
    memcpy(&start, data, sizeof start);
    memcpy(gpr, data + offsetof(Start, gpr), sizeof gpr);
    JitOptions options = JIT_DEFAULT_OPTIONS;
    options.threshold = 0;
    Twins twins = twins_create(start.mode % TWIN_MODE_COUNT, options, &(Random){1});
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, data + sizeof start,
                MIN(size - sizeof start, MOST_CODE_BYTES));
    twins_reset(&twins, ORIGIN, gpr, start.flags);
    run(twins.interpreted);
    run(twins.translated);
    twins_destroy(&twins);
    return 0;
}
