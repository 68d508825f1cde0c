/* A 32-bit ELF program, as our own 386 extender loads it. */
#ifndef EXTDOS_FORMAT_ELF_H
#define EXTDOS_FORMAT_ELF_H

#include "format/reader.h"

bool elf_has_signature(Bytes file);
/* Errors are as for mz_parse. */
bool elf_check_program(Bytes file, Error *error);

#endif
