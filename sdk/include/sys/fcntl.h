/* newlib's flags for open, with DOS's two modes. */
#ifndef _SYS_FCNTL_H_
#define _SYS_FCNTL_H_

#include <sys/_default_fcntl.h>

#define O_BINARY 0x10000
#define O_TEXT 0x20000

/* The mode of a file that is opened with neither: at first O_TEXT. */
extern int _fmode;
/* Returns the mode that it had. */
int setmode(int descriptor, int mode);

#endif
