/* A processor's life: creation, reset, and the accounting of a run. */
#include "cpu/protection.h"
#include "host/pages.h"

enum {
    REGION_BYTES = CPU_ENGINE_AREA_OFFSET + CPU_ENGINE_AREA_BYTES,
    RESET_SEGMENT = 0xF000,
    RESET_OFFSET = 0xFFF0,
    REAL_IDT_LIMIT = 0x3FF,
};

_Static_assert(sizeof(CpuStorage) <= CPU_ENGINE_AREA_OFFSET, "the engine's area is in use");

Cpu *cpu_create(Memory *memory, CpuModel model, Error *error)
{
    Cpu *cpu = pages_reserve(REGION_BYTES, PAGES_WRITABLE);
    if (!cpu) {
        error_out_of_memory(error);
        return NULL;
    }
    cpu->model = model;
    cpu->memory = memory;
    cpu->interpreter = interpreter_of(cpu);
    cpu->interpreter->ram = memory->bytes;
    cpu->interpreter->page_kinds = memory->page_kinds;
    cpu->interpreter->decoded_mask = DECODED_FEWEST - 1;
    x87_reset(&cpu->fpu);
    cpu_reset(cpu);
    return cpu;
}

void cpu_destroy(Cpu *cpu)
{
    if (cpu)
        pages_release(cpu, REGION_BYTES);
}

/* The x87 is left alone, as when a 286 is reset to leave protected mode. */
void cpu_reset(Cpu *cpu)
{
    cpu->regs = (CpuRegisters){.eip = RESET_OFFSET, .eflags = FLAG_ALWAYS_SET};
    if (cpu->model != CPU_286)
        cpu->regs.dh = (uint8_t)cpu->model;
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        cpu_load_real_segment(cpu, index, index == SEG_CS ? RESET_SEGMENT : 0);

    CpuSystem system = {
        .cr0 = cpu->model == CPU_286 ? 0 : CR0_ET,
        .gdtr.limit = UINT16_MAX,
        .idtr.limit = REAL_IDT_LIMIT,
    };
    cpu_set_system(cpu, &system);
    memset(cpu->dr, 0, sizeof cpu->dr);
    cpu->dr[6] = DR6_ALWAYS_SET;
    cpu->dr[7] = DR7_ALWAYS_SET;
    cpu->interrupt_shadow = false;
    cpu->interpreter->debug_traps = 0;
}

void cpu_set_system(Cpu *cpu, const CpuSystem *system)
{
    bool pages = (cpu->system.cr0 | system->cr0) & CR0_PG;
    cpu->system = *system;
    interpreter_recheck(cpu);
    if (pages)
        paging_flush(cpu);
}

uint64_t cpu_work(const Cpu *cpu)
{
    return cpu->work + (uint64_t)((int64_t)cpu->interpreter->granted - cpu->budget);
}

static void grant(Cpu *cpu, int32_t budget)
{
    cpu->work = cpu_work(cpu);
    cpu->interpreter->granted = budget;
    cpu->budget = budget;
}

CpuStop cpu_run(Cpu *cpu, int32_t budget)
{
    grant(cpu, budget);
    cpu->stop = CPU_RUNNING;
    if (cpu->engine.run)
        cpu->engine.run(cpu->engine.owner);
    else
        interpreter_run(cpu);
    grant(cpu, 0);
    if (cpu->stop == CPU_RUNNING)
        cpu->stop = CPU_STOP_BUDGET;
    return cpu->stop;
}

void cpu_yield(Cpu *cpu)
{
    grant(cpu, 0);
}
