/* DESQview's program files, and the windows that they ask for. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.dvp", NULL, data, size);
    run_on_a_desk(make_machine(0), "t.dvp");
    return 0;
}
