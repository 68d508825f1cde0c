/* DESQview's panel libraries and streams, which panels.asm hands to the desk. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.com", "guest/fuzz/panels.com", data, size);
    Extdos *model = make_machine(0);
    type_at_random(model, (Bytes){data, size}, DESK_SIZE);
    run_desk(make_desk(model, (const char *[]){"t.com", NULL}), model);
    return 0;
}
