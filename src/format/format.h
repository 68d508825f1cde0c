/* Executable formats: bytes in, a checked description out. */
#ifndef EXTDOS_FORMAT_FORMAT_H
#define EXTDOS_FORMAT_FORMAT_H

#include "base/base.h"

enum {
    PARAGRAPH_BYTES = 16,
    /* This much of a file's start is enough to tell its format. */
    FORMAT_HEAD_BYTES = 4 * KIB,
    MZ_FIXUP_BYTES = 4,
    COM_MAX_BYTES = 0xFF00 - 2,
};

/* The start of a file: all of it, or at least FORMAT_HEAD_BYTES. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
    uint32_t file_size;
} FileHead;

/* A DOS EXE. Its fixups and its image lie within the file. */
typedef struct {
    uint32_t image_at;
    uint32_t image_size;       /* What DOS loads: up to the end of the last page. */
    uint32_t exact_image_size; /* What the header declares. */
    uint32_t image_paragraphs; /* What DOS sets aside for the image: whole 512-byte pages. */
    uint32_t fixups_at;
    uint16_t fixup_count;
    uint16_t min_extra; /* In paragraphs. */
    uint16_t max_extra;
    uint16_t ss, sp, cs, ip;
    bool is_from_first_linker; /* Microsoft's LINK 1.x, of 1981 and 1982. */
    uint32_t new_header_at;    /* Where an NE, LE or PE header would be; 0 if it names no place. */
} MzHeader;

bool mz_has_signature(FileHead head);
/* Errors have the status EXIT_NOT_RUNNABLE, and read well after "NAME: ". */
bool mz_parse(FileHead head, MzHeader *header, Error *error);

/*
 * What a file is if it is plainly not for DOS, such as "a Linux (ELF) program"; else NULL. Any
 * bytes could be a COM program, so a file with that extension gets the benefit of the doubt.
 */
const char *format_foreign_kind(FileHead head, bool is_named_com);

#endif
