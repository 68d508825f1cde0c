/* DESQview's panel libraries and streams, which panels.asm hands to the desk. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.com", "fuzz/panels.com", data, size);
    run_on_a_desk(make_machine(0), "t.com");
    return 0;
}
