/* DESQview's program files, the windows that they ask for, and a user at the desk. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.dvp", NULL, data, size);
    Extdos *model = make_machine(0);
    type_at_random(model, (Bytes){data, size}, DESK_SIZE);
    run_desk(make_desk(model, (const char *[]){"t.dvp", NULL}), model);
    return 0;
}
