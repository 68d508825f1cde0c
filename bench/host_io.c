/* The yardstick for guest/bulk_io.asm: host_io read|write COUNT moves 1 MiB that many times. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BYTES = 1 << 20 };

int main(int count, char **arguments)
{
    static _Alignas(4096) char buffer[BYTES];
    int file = open("bulk.dat", O_RDWR);
    if (count != 3 || file < 0)
        return 1;
    int writes = strcmp(arguments[1], "write") == 0;
    for (long left = strtol(arguments[2], NULL, 10); left > 0; left--) {
        lseek(file, 0, SEEK_SET);
        if ((writes ? write(file, buffer, BYTES) : read(file, buffer, BYTES)) != BYTES)
            return 1;
    }
    return 0;
}
