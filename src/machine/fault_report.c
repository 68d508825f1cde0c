/* What the user is told when the program dies of a fault. */
#include "host/disassembler.h"
#include "machine/machine.h"

enum {
    LINE_BYTES = 512,
    SHOWN_UNDECODED_BYTES = 4,
    SHOWN_MISSES = 3,
    MCB_NAME = 8,
    MCB_NAME_BYTES = 8,
};

static const char *const segment_names[SEG_COUNT] = {"ES", "CS", "SS", "DS", "FS", "GS"};

/* DOS writes a program's name in the arena header before its PSP. */
static void add_program_name(Extdos *machine, Text *line)
{
    char name[MCB_NAME_BYTES + 1] = "";
    uint16_t header = (uint16_t)(dos_current_psp(machine->dos) - 1);
    memory_read(machine->memory, real_address(header, MCB_NAME), name, MCB_NAME_BYTES);
    for (const char *at = name; *at; at++) {
        if (*at < ' ' || *at > '~')
            return;
    }
    if (name[0])
        text_add(line, "%s: ", name);
}

static size_t fetch_code(Extdos *machine, const CpuRegisters *regs, uint8_t *bytes)
{
    const Segment *code = &regs->seg[SEG_CS];
    size_t count = 0;
    for (; count < INSTRUCTION_MAX_BYTES && regs->eip + count <= code->limit; count++) {
        uint32_t physical;
        if (!cpu_peek_translation(machine->cpu, code->base + regs->eip + (uint32_t)count,
                                  &physical))
            break;
        bytes[count] = memory_read8(machine->memory, physical);
    }
    return count;
}

static void report_instruction(Extdos *machine, const CpuRegisters *regs)
{
    bool code32 = regs->seg[SEG_CS].attributes & SEGMENT_BIG;
    uint8_t bytes[INSTRUCTION_MAX_BYTES];
    size_t available = fetch_code(machine, regs, bytes);
    char words[LINE_BYTES];
    Text instruction = text_in(words, sizeof words);
    size_t length = disassemble(bytes, available, code32, regs->eip, &instruction);

    char buffer[LINE_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    text_add(&line, "  at %04X:%0*X ", regs->seg[SEG_CS].selector, code32 ? 8 : 4, regs->eip);
    for (size_t i = 0; i < (length ? length : MIN(available, SHOWN_UNDECODED_BYTES)); i++)
        text_add(&line, " %02X", bytes[i]);
    machine_say(machine, "%s%s%s", buffer, length ? "  " : "", words);
}

static void report_registers(Extdos *machine, const CpuRegisters *regs)
{
    machine_say(machine, "  EAX=%08X EBX=%08X ECX=%08X EDX=%08X EFLAGS=%08X", regs->eax, regs->ebx,
                regs->ecx, regs->edx, regs->eflags);
    machine_say(machine, "  ESI=%08X EDI=%08X EBP=%08X ESP=%08X", regs->esi, regs->edi, regs->ebp,
                regs->esp);
    static const SegmentIndex order[] = {SEG_CS, SEG_DS, SEG_ES, SEG_SS, SEG_FS, SEG_GS};
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        const Segment *segment = &regs->seg[order[i]];
        if (segment->attributes & SEGMENT_PRESENT)
            machine_say(machine, "  %s=%04X base=%08X limit=%08X", segment_names[order[i]],
                        segment->selector, segment->base, segment->limit);
        else
            machine_say(machine, "  %s=%04X (null)", segment_names[order[i]], segment->selector);
    }
}

void machine_report_fault(Extdos *machine)
{
    const Cpu *cpu = machine->cpu;
    for (unsigned i = 0; i < cpu->fault_count; i++) {
        char buffer[LINE_BYTES];
        Text line = text_in(buffer, sizeof buffer);
        if (i == 0)
            add_program_name(machine, &line);
        else
            text_add(&line, "  which led to: ");
        cpu_describe_fault(&cpu->faults[i], &line);
        machine_say(machine, "%s", buffer);
    }
    if (cpu->fault_count == 0)
        machine_say(machine, "the program reset the processor, and left it nowhere to resume");
    else if (cpu->stop == CPU_STOP_SHUTDOWN)
        machine_say(machine, "  which shut the processor down (a triple fault)");
    const CpuRegisters *regs = cpu->fault_count ? &cpu->faults[0].regs : &cpu->regs;
    report_instruction(machine, regs);
    report_registers(machine, regs);
}

void machine_report_what_was_missing(Extdos *machine)
{
    char buffer[4 * LINE_BYTES];
    Text files = text_in(buffer, sizeof buffer);
    for (size_t age = SHOWN_MISSES; age-- > 0;) {
        const char *path = drives_recent_miss(machine->drives, age);
        if (path)
            text_add(&files, "%s", files.length ? ", " : "");
        for (; path && *path; path++)
            text_add(&files, "%c", *path >= ' ' && *path <= '~' ? *path : '?');
    }
    if (files.length)
        machine_say(machine,
                    "it last looked in vain for %s; if it needs one, mount its folder with --drive",
                    buffer);

    Text calls = text_in(buffer, sizeof buffer);
    services_list_unknown_calls(machine->services, &calls);
    if (calls.length)
        machine_say(machine, "it made calls that extdos lacks: %s; --trace shows where", buffer);
}
