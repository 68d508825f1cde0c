/* Counts the timer's interrupts for half a second. Some come in real mode, while DOS is running. */
#include <dos.h>
#include <stdio.h>

enum { TIMER_VECTOR = 8, TICKS_IN_HALF_A_SECOND = 9 };

static volatile int ticks;

static bool on_tick(void)
{
    ticks++;
    return true; /* The BIOS keeps the time of day, and acknowledges the interrupt. */
}

int main(void)
{
    if (!interrupt_hook(TIMER_VECTOR, on_tick))
        return 1;
    while (ticks < TICKS_IN_HALF_A_SECOND)
        delay(1);
    puts("Half a second has passed.");
    return 0;
}
