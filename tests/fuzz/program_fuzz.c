/*
 * Any file, run as a program or installed as a driver: the loaders, and whatever it then does. Its
 * last byte picks the machine.
 */
#include "fuzz/fuzz.h"

enum { IS_DRIVER = 1 << 6 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char uses_drivers[] = "echo x>d:a\ndir d:\necho x>queue\ntype queue\n";
    if (size-- == 0)
        return 0;
    put_file("t.exe", NULL, data, size);
    Extdos *machine = make_machine(data[size]);
    if (data[size] & IS_DRIVER) {
        put_file("t.bat", NULL, (const uint8_t *)uses_drivers, strlen(uses_drivers));
        extdos_set(machine, "device", "t.exe 64");
    }
    run_briefly(machine, (const char *[]){data[size] & IS_DRIVER ? "t.bat" : "t.exe", "one", NULL});
    return 0;
}
