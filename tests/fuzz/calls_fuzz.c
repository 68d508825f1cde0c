/*
 * The calls of DOS, the BIOS, the memory managers, DPMI and the extenders, and the chips' ports.
 * Two bytes choose the machine and the kind of program, and the rest are a puppet's calls.
 */
#include "fuzz/services.h"

enum { MOST_STARTS = 4 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    Puppet puppet = {services_make_call, services_take_result, .calls = {data + 2, size - 2}};
    /* Many a call ends the program, and the next one then carries on with the list. */
    for (int starts = 0; starts < MOST_STARTS && puppet_has_calls(&puppet); starts++) {
        Extdos *machine = make_machine(data[0]);
        Caller caller = {.stage = stage_prepare(data[1], machine)};
        puppet.owner = &caller;
        puppet.result_count = 0;
        if (extdos_start(machine, (const char *[]){"t.exe", caller.stage->argument, NULL}))
            puppet_run(&puppet, machine);
        else
            destroy_machine(machine);
    }
    return 0;
}
