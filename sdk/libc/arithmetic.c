/* What compilers call by themselves. The host's own copies of these need a later processor. */
#include <stddef.h>
#include <stdint.h>

void *memcpy(void *to, const void *from, size_t length)
{
    void *at = to;
    size_t words = length / 4;
    __asm__ volatile("rep movsl; mov %3, %2; rep movsb"
                     : "+&D"(at), "+&S"(from), "+&c"(words)
                     : "r"(length % 4)
                     : "memory");
    return to;
}

void *memset(void *to, int value, size_t length)
{
    void *at = to;
    size_t words = length / 4;
    __asm__ volatile("rep stosl; mov %3, %1; rep stosb"
                     : "+&D"(at), "+&c"(words)
                     : "a"((uint8_t)value * 0x01010101U), "r"(length % 4)
                     : "memory");
    return to;
}

/* The quotient must fit in 32 bits. */
static uint32_t divide_narrowly(uint64_t dividend, uint32_t divisor)
{
    uint32_t low = (uint32_t)dividend;
    uint32_t high = (uint32_t)(dividend >> 32);
    __asm__("divl %2" : "+a"(low), "+d"(high) : "rm"(divisor) : "cc");
    return low;
}

static uint64_t divide(uint64_t dividend, uint64_t divisor)
{
    uint32_t divisor_high = (uint32_t)(divisor >> 32);
    if (divisor_high == 0) {
        uint32_t high = (uint32_t)(dividend >> 32);
        uint64_t rest = (uint64_t)(high % (uint32_t)divisor) << 32 | (uint32_t)dividend;
        return (uint64_t)(high / (uint32_t)divisor) << 32 |
               divide_narrowly(rest, (uint32_t)divisor);
    }
    /* Dividing by the divisor's top 32 bits gives the quotient, or one more. */
    int spare = __builtin_clz(divisor_high);
    uint32_t guess =
        divide_narrowly(dividend >> 1, (uint32_t)(divisor << spare >> 32)) >> (31 - spare);
    guess -= guess != 0;
    return (uint64_t)guess + (dividend - guess * divisor >= divisor);
}

uint64_t __udivmoddi4(uint64_t dividend, uint64_t divisor, uint64_t *remainder)
{
    uint64_t quotient = divide(dividend, divisor);
    if (remainder)
        *remainder = dividend - quotient * divisor;
    return quotient;
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor)
{
    return divide(dividend, divisor);
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor)
{
    return dividend - divide(dividend, divisor) * divisor;
}

static uint64_t magnitude(int64_t value)
{
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

int64_t __divdi3(int64_t dividend, int64_t divisor)
{
    uint64_t quotient = divide(magnitude(dividend), magnitude(divisor));
    return (int64_t)((dividend < 0) != (divisor < 0) ? -quotient : quotient);
}

int64_t __moddi3(int64_t dividend, int64_t divisor)
{
    return (int64_t)((uint64_t)dividend -
                     (uint64_t)__divdi3(dividend, divisor) * (uint64_t)divisor);
}

int64_t __divmoddi4(int64_t dividend, int64_t divisor, int64_t *remainder)
{
    *remainder = __moddi3(dividend, divisor);
    return __divdi3(dividend, divisor);
}

int __popcountsi2(uint32_t bits)
{
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24);
}

int __popcountdi2(uint64_t bits)
{
    return __popcountsi2((uint32_t)bits) + __popcountsi2((uint32_t)(bits >> 32));
}

int __ctzdi2(uint64_t bits)
{
    return (uint32_t)bits ? __builtin_ctz((uint32_t)bits)
                          : 32 + __builtin_ctz((uint32_t)(bits >> 32));
}

int __ffsdi2(uint64_t bits)
{
    return bits ? __ctzdi2(bits) + 1 : 0;
}
