/* What programs hold of expanded and extended memory, described for a debugger. */
#include "memmgr/ems/ems.h"
#include "memmgr/state.h"

void memmgr_report_ems(const MemoryManager *manager, LineSink sink)
{
    const Ems *ems = manager->ems;
    sink_line(sink, "handle  pages  name");
    for (unsigned number = 0; ems && number < EMS_MAX_HANDLES; number++) {
        const EmsHandle *handle = &ems->handles[number];
        if (!handle->is_open)
            continue;
        char buffer[64];
        Text name = text_in(buffer, sizeof buffer);
        text_add_quoted(&name, handle->name, strnlen((const char *)handle->name, EMS_NAME_BYTES));
        sink_line(sink, "%6u  %5u  %s", number, handle->page_count, buffer);
    }
    for (unsigned window = 0; ems && window < EMS_FRAME_WINDOWS; window++) {
        EmsMapping mapping = ems->windows[window].mapping;
        if (mapping.page != EMS_UNMAP)
            sink_line(sink, "%04X shows page %u of handle %u", ems_window_segment(window),
                      mapping.page, mapping.handle);
    }
}

void memmgr_report_xms(const MemoryManager *manager, LineSink sink)
{
    const Xms *xms = &manager->xms;
    sink_line(sink, "handle  address        KiB  locks");
    for (unsigned index = 0; xms->blocks && index < manager->options.xms_handles; index++) {
        const XmsBlock *block = &xms->blocks[index];
        if (block->is_used)
            sink_line(sink, "%6u  %08X  %8u  %5u", index + 1, block->run.address, block->kib,
                      block->locks);
    }
    sink_line(sink, "the HMA is %s, and A20 is %s", xms->hma_is_taken ? "taken" : "free",
              manager->memory->a20_enabled ? "on" : "off");
}
