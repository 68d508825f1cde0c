/* Disassembly through Zydis. */
#include "host/disassembler.h"

#include <Zydis/Zydis.h>
#include <dlfcn.h>
#include <stdio.h>

typedef ZyanStatus DisassembleIntel(ZydisMachineMode mode, ZyanU64 address, const void *bytes,
                                    ZyanUSize length, ZydisDisassembledInstruction *result);

/* The result's layout is that of the headers, so only their version will do. */
static DisassembleIntel *load_zydis(void)
{
    char name[32];
    snprintf(name, sizeof name, "libZydis.so.%u.%u", ZYDIS_VERSION_MAJOR(ZYDIS_VERSION),
             ZYDIS_VERSION_MINOR(ZYDIS_VERSION));
    void *library = dlopen(name, RTLD_LAZY);
    return library ? (DisassembleIntel *)dlsym(library, "ZydisDisassembleIntel") : NULL;
}

size_t disassemble(const uint8_t *bytes, size_t available, bool code32, uint32_t offset, Text *text)
{
    DisassembleIntel *disassemble_intel = load_zydis();
    ZydisMachineMode mode = code32 ? ZYDIS_MACHINE_MODE_LEGACY_32 : ZYDIS_MACHINE_MODE_LEGACY_16;
    ZydisDisassembledInstruction result;
    if (!disassemble_intel ||
        !ZYAN_SUCCESS(disassemble_intel(mode, offset, bytes, available, &result)))
        return 0;
    text_add(text, "%s", result.text);
    return result.info.length;
}
