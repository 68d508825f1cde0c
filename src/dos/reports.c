/* DOS's structures, described for a debugger. A program may have damaged them. */
#include "dos/kernel.h"

enum { MOST_BLOCKS = 4096 };

static void add_owner(Dos *dos, Text *line, uint16_t owner)
{
    char name[NAME_STEM_LENGTH];
    if (owner == OWNER_NONE || owner == OWNER_DOS) {
        text_add(line, "%s", owner == OWNER_NONE ? "free" : "DOS");
        return;
    }
    memory_read(dos->memory, real_address(owner - 1, MCB_NAME), name, sizeof name);
    text_add(line, "%04X ", owner);
    text_add_quoted(line, name, strnlen(name, sizeof name));
}

void dos_report_arena(Dos *dos, LineSink sink)
{
    Memory *memory = dos->memory;
    uint16_t header = memory_read16(memory, DATA_BASE + LIST_FIRST_MCB);
    sink_line(sink, "segment    bytes  owner");
    for (unsigned count = 0; count < MOST_BLOCKS; count++) {
        uint8_t kind = memory_read8(memory, real_address(header, MCB_KIND));
        uint16_t size = memory_read16(memory, real_address(header, MCB_SIZE));
        if (kind != MCB_MIDDLE && kind != MCB_LAST)
            break;
        char buffer[64];
        Text owner = text_in(buffer, sizeof buffer);
        add_owner(dos, &owner, memory_read16(memory, real_address(header, MCB_OWNER)));
        sink_line(sink, "%04X    %8u  %s", (uint16_t)(header + 1), size * PARAGRAPH_BYTES, buffer);
        if (kind == MCB_LAST)
            return;
        header = (uint16_t)(header + size + 1);
    }
    sink_line(sink, "the header at %04X is damaged", header);
}

void dos_report_files(Dos *dos, LineSink sink)
{
    static const char *const modes[] = {"read", "write", "update"};
    Memory *memory = dos->memory;
    uint16_t psp = dos_current_psp(dos);
    uint32_t table = far_address(memory_read_far(memory, real_address(psp, PSP_HANDLE_TABLE)));
    unsigned count = memory_read16(memory, real_address(psp, PSP_HANDLE_COUNT));
    sink_line(sink, "handle  mode      position        size  name");
    for (unsigned handle = 0; handle < count; handle++) {
        uint8_t index = memory_read8(memory, table + handle);
        if (index >= FILE_COUNT || !dos->files[index].operations)
            continue;
        uint32_t entry = dos->files[index].entry;
        unsigned mode = memory_read16(memory, entry + SFT_MODE) & MODE_ACCESS;
        char padded[PADDED_NAME_BYTES];
        memory_read(memory, entry + SFT_NAME, padded, sizeof padded);
        char buffer[64];
        Text name = text_in(buffer, sizeof buffer);
        text_add_quoted(&name, padded, sizeof padded);
        sink_line(sink, "%6u  %-6s  %10u  %10u  %s", handle,
                  mode < COUNT_OF(modes) ? modes[mode] : "?",
                  memory_read32(memory, entry + SFT_POSITION),
                  memory_read32(memory, entry + SFT_SIZE), buffer);
    }
}
