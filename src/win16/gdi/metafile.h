/* The metafile format, for recording and playing. A metafile's handle is that of its memory. */
#ifndef EXTDOS_WIN16_GDI_METAFILE_H
#define EXTDOS_WIN16_GDI_METAFILE_H

#include "win16/gdi/gdi.h"

enum {
    METAFILE_HEADER_BYTES = 18,
    METAFILE_OBJECTS_FIELD = 10,
    RECORD_HEADER_BYTES = 6,
};

/*
 * Most records hold a call's arguments as they lay on the stack, and their number is the count of
 * words and the function's ordinal. This gives such a record's row, or NULL.
 */
const Export *plain_record_row(unsigned function);

#endif
