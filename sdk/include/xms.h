/* Blocks of XMS memory. The functions return 0, or the driver's error code. */
#ifndef EXTDOS_SDK_XMS_H
#define EXTDOS_SDK_XMS_H

#include <stddef.h>

/* Such as 0x0300; 0 if there is no driver. */
unsigned xms_version(void);
int xms_free_kib(unsigned *largest, unsigned *total);
int xms_allocate(unsigned kib, unsigned *handle);
int xms_release(unsigned handle);
/* The length must be even. */
int xms_write(unsigned handle, size_t offset, const void *from, size_t length);
int xms_read(unsigned handle, size_t offset, void *into, size_t length);

#endif
