/* Answers each number that is mailed to it with its prime factors, until it gets an empty letter.
 */
#include <dvapi.h>
#include <stdio.h>
#include <string.h>

int main(void)
{
    if (!api_init()) {
        fputs("Run this on the desk: extdos desk factor.exe 'ask.exe 1989'\n", stderr);
        return 1;
    }
    mal_name(mal_me(), "Factor", 6);
    for (;;) {
        char *letter;
        int length;
        uint32_t number, factors[32];
        mal_read(mal_me(), &letter, &length);
        if (length != sizeof number)
            return 0;
        memcpy(&number, letter, sizeof number);
        win_printf(win_me(), "Asked about %lu.\n", (unsigned long)number);

        int count = 0;
        for (uint32_t divisor = 2; divisor <= number / divisor; divisor++) {
            for (; number % divisor == 0 && number != divisor; number /= divisor)
                factors[count++] = divisor;
        }
        factors[count++] = number;
        mal_write(mal_of(mal_addr(mal_me())), factors, count * (int)sizeof *factors);
    }
}
