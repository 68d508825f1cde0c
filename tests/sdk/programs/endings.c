/* Takes memory and hooks the timer, and then ends in the way that its argument names. */
#include <dos.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS = 8 * 1024 * 1024, WORDS_PER_PAGE = 1024 };

static bool pass_on(void)
{
    return true;
}

static int recurse(volatile int depth)
{
    return depth < 0 ? 0 : recurse(depth + 1) ^ depth;
}

/* Touches 32 MB. The sum of 0, 1024, ... below 2^23 is 2^35 - 2^22. */
static int fill_and_add(void)
{
    unsigned *words = malloc(WORDS * sizeof *words);
    unsigned long long sum = 0;
    for (unsigned i = 0; words && i < WORDS; i += WORDS_PER_PAGE)
        words[i] = i;
    for (unsigned i = 0; words && i < WORDS; i += WORDS_PER_PAGE)
        sum += words[i];
    return printf("%llu\n", sum) < 0;
}

int main(int count, char **arguments)
{
    const char *way = count > 1 ? arguments[1] : "";
    if (!interrupt_hook(8, pass_on))
        return 1;
    if (strcmp(way, "null") == 0)
        return *(volatile int *)arguments[count];
    if (strcmp(way, "divide") == 0)
        return 100 / (count - 2);
    if (strcmp(way, "stack") == 0)
        return recurse(0);
    if (strcmp(way, "read") == 0)
        return intdos(&(union REGS){.h.ah = 0x08}, &(union REGS){0}) + getchar();
    if (strcmp(way, "swap") == 0)
        return fill_and_add();
    if (strcmp(way, "system") == 0)
        return system("endings divide");
    return 0;
}
