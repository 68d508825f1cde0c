/* The host's end of a puppet, and the arguments that it makes up. */
#include "fuzz/puppet.h"

#include "extender/core.h"

enum {
    VECTOR_PUPPET = 0x15,
    ASK = 0xA5F0,
    TELL = 0xA5F1,
    STUB_BYTES = 8,
    CALL_BYTES = 6,

    MOST_MACHINES = 32,
    MOST_TURNS_IN_A_CALL = 600,
    WORK_PER_TURN = 300,
};

#define LONGEST_CALL (SECOND / 4)

typedef struct {
    Puppet *puppet;
    Extdos *machine;
    /* An extender has room for one, and a desk may have taken it. */
    InterruptHandler *interceptor;
    void *interceptor_owner;
} Link;

uint32_t puppet_below(Puppet *puppet, uint32_t bound)
{
    return random_below(&puppet->random, bound);
}

bool puppet_one_in(Puppet *puppet, uint32_t count)
{
    return puppet_below(puppet, count) == 0;
}

uint32_t puppet_number(Puppet *puppet)
{
    static const uint32_t bounds[] = {1, 2, 2, 4, 4, 4, 8, 8, 16, 32, 80, 256, 640, 0x10000};
    if (!puppet_one_in(puppet, 6))
        return puppet_below(puppet, ONE_OF(puppet, bounds));
    static const unsigned widths[] = {16, 16, 16, 33};
    unsigned width = ONE_OF(puppet, widths);
    uint64_t power = 1ULL << (puppet_one_in(puppet, 3) ? 16 : puppet_below(puppet, width));
    return (uint32_t)(power - puppet_below(puppet, 3));
}

void puppet_remember(Puppet *puppet, const char *name, uint32_t value)
{
    Result *result = &puppet->results[puppet->result_count++ % MOST_RESULTS];
    string_copy(result->name, sizeof result->name, name);
    result->value = value;
}

bool puppet_has_result(const Puppet *puppet, const char *name)
{
    for (unsigned i = 0; i < MIN(puppet->result_count, MOST_RESULTS); i++) {
        if (strcmp(puppet->results[i].name, name) == 0)
            return true;
    }
    return false;
}

uint32_t puppet_recall(Puppet *puppet, const char *name)
{
    uint32_t value = puppet_number(puppet);
    if (puppet_one_in(puppet, 20))
        return value;
    for (unsigned age = 1; age <= MIN(puppet->result_count, MOST_RESULTS); age++) {
        const Result *result = &puppet->results[(puppet->result_count - age) % MOST_RESULTS];
        if (name && strcmp(result->name, name) != 0)
            continue;
        value = result->value;
        if (puppet_one_in(puppet, name ? 4 : 12))
            break;
    }
    return value;
}

/* ---- The program's memory ---- */

static uint32_t stack_base(const Puppet *puppet)
{
    Segment stack = {.base = real_address(puppet->regs->ss, 0)};
    if (puppet->regs->addressing != ADDRESSING_REAL)
        cpu_find_segment(puppet->machine->cpu, puppet->regs->ss, &stack);
    return stack.base;
}

static bool has_big_stack(const Puppet *puppet)
{
    return puppet->regs->addressing != ADDRESSING_REAL &&
           (puppet->machine->cpu->regs.seg[SEG_SS].attributes & SEGMENT_BIG);
}

static uint32_t stack_top(const Puppet *puppet)
{
    return stack_base(puppet) + (has_big_stack(puppet) ? puppet->regs->esp : puppet->regs->sp);
}

void puppet_push(Puppet *puppet, uint32_t value, unsigned bytes)
{
    puppet->regs->esp -= bytes;
    memory_write(puppet->machine->memory, stack_top(puppet), &value, bytes);
}

uint32_t puppet_peek(const Puppet *puppet, unsigned depth)
{
    return memory_read32(puppet->machine->memory, stack_top(puppet) + depth * sizeof(uint32_t));
}

static uint32_t join(const Puppet *puppet, uint16_t segment, uint32_t offset)
{
    return puppet->regs->addressing == ADDRESSING_32 ? offset : (uint32_t)segment << 16 | offset;
}

uint32_t puppet_pointer(const Puppet *puppet, uint32_t offset)
{
    return join(puppet, puppet->regs->ss, offset);
}

uint32_t puppet_stub_offset(const Puppet *puppet, unsigned stub)
{
    return puppet->stubs + stub * STUB_BYTES;
}

uint32_t puppet_stub_pointer(const Puppet *puppet, Stub stub)
{
    return join(puppet, puppet->regs->cs, puppet_stub_offset(puppet, stub));
}

static uint32_t any_slot(Puppet *puppet)
{
    return puppet->buffers + puppet_below(puppet, SLOT_COUNT) * SLOT_BYTES;
}

uint32_t puppet_bytes(Puppet *puppet, const void *bytes, size_t length)
{
    uint32_t slot = any_slot(puppet);
    memory_write(puppet->machine->memory, stack_base(puppet) + slot, bytes, length);
    return slot;
}

uint32_t puppet_path(Puppet *puppet)
{
    static const char *const starts[] = {"",   "",   "",   "",     "",   "C:\\",
                                         "D:", "D:", "T:", "Z:\\", "\\", "..\\"};
    static const char *const names[] = {
        "A.TXT",     "A.TXT",    "a.txt",  "SUB",   "SUB",
        "sub\\B",    "*.*",      "?.T*",   "T.EXE", "CON",
        "NUL",       "PRN",      "..",     ".",     "",
        "\x90.\xE5", "EMMXXXX0", "CLOCK$", "QUEUE", "a long name.text",
    };
    char path[SLOT_BYTES];
    Text text = text_in(path, sizeof path);
    text_add(&text, "%s", ONE_OF(puppet, starts));
    while (puppet_one_in(puppet, 8))
        text_add(&text, "%s\\", ONE_OF(puppet, names));
    text_add(&text, "%s", ONE_OF(puppet, names));
    for (uint32_t count = puppet_one_in(puppet, 12) ? puppet_number(puppet) % SLOT_BYTES : 0;
         count > 0; count--)
        text_add(&text, "%c", 1 + puppet_below(puppet, UINT8_MAX));
    return puppet_bytes(puppet, path, strlen(path) + 1);
}

uint32_t puppet_structure(Puppet *puppet)
{
    if (puppet_one_in(puppet, 3))
        return any_slot(puppet);
    uint8_t bytes[SLOT_BYTES + sizeof(uint32_t)] = {0};
    uint32_t share_of_zeros = puppet_below(puppet, 4);
    for (size_t at = 0; at < SLOT_BYTES;) {
        bool is_pointer = puppet_one_in(puppet, 10);
        uint32_t value = is_pointer                 ? puppet_pointer(puppet, any_slot(puppet))
                         : puppet_one_in(puppet, 6) ? puppet_recall(puppet, NULL)
                                                    : puppet_number(puppet);
        store32(bytes + at, puppet_below(puppet, 5) < share_of_zeros ? 0 : value);
        at += is_pointer ? sizeof(uint32_t) : puppet_one_in(puppet, 24) ? 1 : sizeof(uint16_t);
    }
    return puppet_bytes(puppet, bytes, SLOT_BYTES);
}

/* ---- The conversation ---- */

bool puppet_has_calls(const Puppet *puppet)
{
    return puppet->calls.size >= CALL_BYTES;
}

static void answer(Puppet *puppet)
{
    const uint8_t *call = puppet->calls.data;
    puppet->calls = (Bytes){call + CALL_BYTES, puppet->calls.size - CALL_BYTES};
    puppet->group = call[0];
    puppet->function = call[1];
    puppet->random = (Random){load32(call + 2)};
    random_next(&puppet->random);
    Registers *regs = puppet->regs;
    puppet->buffers = has_big_stack(puppet) ? regs->esi : regs->si;
    puppet->stubs = has_big_stack(puppet) ? regs->edi : regs->di;
    puppet->make_call(puppet);
}

static bool serve(void *owner, Registers *regs)
{
    Link *link = owner;
    Puppet *puppet = link->puppet;
    if (regs->bp != ASK && regs->bp != TELL)
        return regs->addressing != ADDRESSING_REAL && link->interceptor &&
               link->interceptor(link->interceptor_owner, regs);
    puppet->machine = link->machine;
    puppet->regs = regs;
    if (regs->bp == TELL)
        puppet->take_result(puppet);
    else if (puppet_has_calls(puppet))
        answer(puppet);
    else
        services_finish(link->machine->services, 0);
    return true;
}

void puppet_attach(Puppet *puppet, Extdos *machine)
{
    static Link links[MOST_MACHINES];
    static unsigned link_count;
    Link *link = &links[link_count++ % MOST_MACHINES];
    Extender *extender = machine->extender;
    *link = (Link){puppet, machine, extender->interceptor.handler, extender->interceptor.owner};
    services_on_interrupt(machine->services, VECTOR_PUPPET, serve, link);
    extender_intercept(extender, VECTOR_PUPPET, serve, link);
}

void puppet_run(Puppet *puppet, Extdos *machine)
{
    puppet_attach(puppet, machine);
    for (size_t left = 0; machine->is_running && left != puppet->calls.size;) {
        left = puppet->calls.size;
        Nanoseconds deadline = host_processor_time() + LONGEST_CALL;
        for (int turn = 0; turn < MOST_TURNS_IN_A_CALL && machine->is_running &&
                           left == puppet->calls.size && host_processor_time() < deadline;
             turn++)
            machine_advance(machine, WORK_PER_TURN);
    }
    finish_machine(machine);
}
