/* Batch files, and so the shell's commands. */
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    put_file("t.bat", NULL, data, size);
    run_briefly(make_machine(0), (const char *[]){"t.bat", "one", "two.txt", NULL});
    return 0;
}
