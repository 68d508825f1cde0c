/* A linear congruential generator with Knuth's 64-bit constants; the high half is used. */
#include "support/test.h"

uint32_t random_next(Random *random)
{
    random->state = random->state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(random->state >> 32);
}

uint32_t random_below(Random *random, uint32_t bound)
{
    return (uint32_t)((uint64_t)random_next(random) * bound >> 32);
}
