/* Service calls and port accesses, which caller.asm makes from a list. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t keeps_the_686 = 0xF9;
    if (size == 0)
        return 0;
    put_file("t.com", "fuzz/caller.com", data + 1, size - 1);
    run_briefly(make_machine(data[0] & keeps_the_686), "t.com");
    return 0;
}
