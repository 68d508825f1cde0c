/* Counts the primes below 30 million, with one array that is 23 times as large as all of DOS. */
#include <stdio.h>
#include <stdlib.h>

enum { LIMIT = 30000000, ODD_NUMBERS = LIMIT / 2 };

int main(void)
{
    char *is_composite = calloc(ODD_NUMBERS, 1); /* Item n stands for 2n + 1. */
    if (!is_composite) {
        fputs("This program needs 15 MB of memory.\n", stderr);
        return 1;
    }
    long count = 1;
    for (long n = 1; n < ODD_NUMBERS; n++) {
        if (is_composite[n])
            continue;
        count++;
        long prime = 2 * n + 1;
        if (prime > LIMIT / prime)
            continue;
        for (long multiple = prime * prime / 2; multiple < ODD_NUMBERS; multiple += prime)
            is_composite[multiple] = 1;
    }
    printf("%ld,%03ld,%03ld primes below 30 million\n", count / 1000000, count / 1000 % 1000,
           count % 1000);
    return 0;
}
