/* Programs that use the DESQview API. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.com", NULL, data, size);
    run_on_a_desk(make_machine(0), "t.com");
    return 0;
}
