/* Any file, run as a program: the loaders, and whatever it then does. Its last byte picks the
 * machine. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    put_file("t.exe", NULL, data, size - 1);
    run_briefly(make_machine(data[size - 1]), "t.exe");
    return 0;
}
