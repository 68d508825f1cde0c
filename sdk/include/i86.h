/* Where Watcom declares int386 and its like. */
#include <dos.h>
