/* newlib's header, and the one function that it leaves out for a system like this. */
#ifndef EXTDOS_SDK_SYS_STAT_H
#define EXTDOS_SDK_SYS_STAT_H

#include_next <sys/stat.h>

int lstat(const char *path, struct stat *status);

#endif
