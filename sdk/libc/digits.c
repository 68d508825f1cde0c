/*
 * printf turns every floating-point number into digits as a long double. newlib's routine for
 * that is slow and stops at a few dozen digits, so a value that is a double goes to the other.
 */
#include <stdlib.h>

typedef char *Convert(struct _reent *state, long double value, int mode, int digits, int *point,
                      int *sign, char **end);
Convert _ldtoa_r, __ldtoa_of_newlib;

char *_ldtoa_r(struct _reent *state, long double value, int mode, int digits, int *point, int *sign,
               char **end)
{
    /* It must be rounded, not stay in a register. */
    volatile double narrow = (double)value;
    if (narrow != value)
        return __ldtoa_of_newlib(state, value, mode, digits, point, sign, end);

    char *start = _dtoa_r(state, narrow, mode, digits, point, sign, end);
    /* When it rounds a tie down it can leave zeros at the end, which %g must not show. */
    while (end && *end > start + 1 && (*end)[-1] == '0')
        *--*end = '\0';
    return start;
}
