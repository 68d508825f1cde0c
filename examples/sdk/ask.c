/* Mails its arguments to factor.c, in another window of the desk, and prints the replies. */
#include <dvapi.h>
#include <stdio.h>
#include <stdlib.h>

enum { TRIES = 50, TENTH_OF_A_SECOND = 10 };

/* The other program may not have started yet. */
static DvHandle find_factor(void)
{
    DvHandle timer = tim_new();
    DvHandle mailbox;
    for (int tries = 0; !(mailbox = mal_find("Factor", 6)) && tries < TRIES; tries++) {
        tim_addto(timer, TENTH_OF_A_SECOND);
        tim_read(timer);
    }
    tim_free(timer);
    return mailbox;
}

int main(int count, char **arguments)
{
    DvHandle factor = api_init() ? find_factor() : 0;
    if (!factor) {
        fputs("Run this beside its partner: extdos desk factor.exe 'ask.exe 1989'\n", stderr);
        return 1;
    }
    for (int i = 1; i < count; i++) {
        uint32_t number = strtoul(arguments[i], NULL, 10);
        char *reply;
        int length;
        mal_write(factor, &number, sizeof number);
        mal_read(mal_me(), &reply, &length);
        printf("%lu:", (unsigned long)number);
        for (int at = 0; at < length; at += (int)sizeof number)
            printf(" %lu", (unsigned long)*(uint32_t *)(reply + at));
        putchar('\n');
    }
    mal_write(factor, "", 0);
    return 0;
}
