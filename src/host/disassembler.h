/* Instructions as text, through Zydis, which is loaded when it is first needed. */
#ifndef EXTDOS_HOST_DISASSEMBLER_H
#define EXTDOS_HOST_DISASSEMBLER_H

#include "base/base.h"

/* Adds one instruction in Intel's syntax. Returns its length: 0 if it is invalid, or no Zydis. */
size_t disassemble(const uint8_t *bytes, size_t available, bool code32, uint32_t offset,
                   Text *text);

#endif
