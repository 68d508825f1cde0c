/* Expanded memory. The functions return 0, or the memory manager's error code. */
#ifndef EXTDOS_SDK_EMS_H
#define EXTDOS_SDK_EMS_H

enum { EMS_PAGE_BYTES = 16384, EMS_FRAME_PAGES = 4 };

/* NULL if there is no expanded memory; the other functions then must not be called. */
void *ems_frame(void);
int ems_free_pages(unsigned *pages);
int ems_allocate(unsigned pages, unsigned *handle);
int ems_map(unsigned handle, unsigned page, unsigned frame_page);
int ems_release(unsigned handle);

#endif
