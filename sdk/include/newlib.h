/* How newlib is configured here. It reads this file in place of one made by its own build. */
#ifndef __NEWLIB_H__
#define __NEWLIB_H__ 1

#include <_newlib_version.h>

#define _WANT_IO_C99_FORMATS 1
#define _WANT_IO_LONG_LONG 1
#define _WANT_IO_LONG_DOUBLE 1
#define _WANT_IO_POS_ARGS 1
#define _MB_LEN_MAX 1
#define HAVE_INITFINI_ARRAY 1
#define _ATEXIT_DYNAMIC_ALLOC 1
#define _HAVE_LONG_DOUBLE 1
#define _FVWRITE_IN_STREAMIO 1
#define _UNBUF_STREAM_OPT 1
#define _WIDE_ORIENT 1
#define __SINGLE_THREAD__ 1
#define _POSIX_TIMERS 1
#define _POSIX_MONOTONIC_CLOCK 1

/* Streams opened as text convert their line ends. */
#define __SCLE 0x4000

#endif
