/* Int 67h: the table of EMS functions. */
#include "memmgr/ems/ems.h"

enum {
    EMS_VERSION = 0x40,
    ONLY_VOLATILE = 0,
};

typedef struct {
    CallInfo info;
    EmsHandler *handler;
    bool is_for_system; /* Function 5Dh can deny it. */
} EmsFunction;

/* There is no hardware to fail, or to make ready for a reboot. */
static EmsStatus report_ready(Ems *ems, Registers *regs)
{
    (void)ems;
    (void)regs;
    return EMS_OK;
}

static EmsStatus get_frame(Ems *ems, Registers *regs)
{
    (void)ems;
    regs->bx = PC_EMS_FRAME_SEGMENT;
    return EMS_OK;
}

static EmsStatus get_version(Ems *ems, Registers *regs)
{
    (void)ems;
    regs->al = EMS_VERSION;
    return EMS_OK;
}

static EmsStatus get_attribute_capability(Ems *ems, Registers *regs)
{
    (void)ems;
    regs->al = ONLY_VOLATILE;
    return EMS_OK;
}

static EmsStatus get_handle_limit(Ems *ems, Registers *regs)
{
    (void)ems;
    regs->bx = EMS_MAX_HANDLES;
    return EMS_OK;
}

#define FOR_ALL(number, name, shape, handler)                                                      \
    {                                                                                              \
        {number, name, shape}, handler, false                                                      \
    }
#define FOR_SYSTEM(number, name, shape, handler)                                                   \
    {                                                                                              \
        {number, name, shape}, handler, true                                                       \
    }

static const EmsFunction functions[] = {
    FOR_ALL(AH(0x40), "get status", "", report_ready),
    FOR_ALL(AH(0x41), "get page frame", "-> frame=bx:seg", get_frame),
    FOR_ALL(AH(0x42), "count pages", "-> free=bx total=dx", ems_count_pages),
    FOR_ALL(AH(0x43), "allocate pages", "pages=bx -> handle=dx", ems_allocate),
    FOR_ALL(AH(0x44), "map page", "window=al page=bx handle=dx", ems_map_page),
    FOR_ALL(AH(0x45), "release handle", "handle=dx", ems_release),
    FOR_ALL(AH(0x46), "get version", "-> version=al", get_version),
    FOR_ALL(AH(0x47), "save frame map", "handle=dx", ems_save_map),
    FOR_ALL(AH(0x48), "restore frame map", "handle=dx", ems_restore_map),
    FOR_ALL(AH(0x4B), "count handles", "-> handles=bx", ems_count_handles),
    FOR_ALL(AH(0x4C), "count a handle's pages", "handle=dx -> pages=bx", ems_count_handle_pages),
    FOR_ALL(AH(0x4D), "list handles' pages", "list=es:di:ptr -> handles=bx", ems_list_handle_pages),
    FOR_ALL(AX(0x4E00), "get map", "map=es:di:ptr", ems_get_map),
    FOR_ALL(AX(0x4E01), "set map", "map=ds:si:ptr", ems_set_map),
    FOR_ALL(AX(0x4E02), "get and set map", "old=es:di:ptr new=ds:si:ptr", ems_swap_map),
    FOR_ALL(AX(0x4E03), "get map size", "-> bytes=al", ems_get_map_size),
    FOR_ALL(AX(0x4F00), "get partial map", "segments=ds:si:ptr map=es:di:ptr", ems_get_partial_map),
    FOR_ALL(AX(0x4F01), "set partial map", "map=ds:si:ptr", ems_set_map),
    FOR_ALL(AX(0x4F02), "get partial map size", "windows=bx -> bytes=al", ems_get_partial_map_size),
    FOR_ALL(AX(0x5000), "map pages", "handle=dx count=cx list=ds:si:ptr", ems_map_pages),
    FOR_ALL(AX(0x5001), "map pages by segment", "handle=dx count=cx list=ds:si:ptr", ems_map_pages),
    FOR_ALL(AH(0x51), "reallocate", "handle=dx pages=bx -> pages=bx", ems_reallocate),
    FOR_ALL(AX(0x5200), "get attribute", "handle=dx -> attribute=al", ems_get_attribute),
    FOR_ALL(AX(0x5201), "set attribute", "handle=dx attribute=bl", ems_set_attribute),
    FOR_ALL(AX(0x5202), "get attribute capability", "-> capability=al", get_attribute_capability),
    FOR_ALL(AX(0x5300), "get name", "handle=dx name=es:di:out[8]", ems_get_name),
    FOR_ALL(AX(0x5301), "set name", "handle=dx name=ds:si:in[8]", ems_set_name),
    FOR_ALL(AX(0x5400), "list names", "list=es:di:ptr -> handles=al", ems_list_names),
    FOR_ALL(AX(0x5401), "find name", "name=ds:si:in[8] -> handle=dx", ems_find_name),
    FOR_ALL(AX(0x5402), "get handle limit", "-> handles=bx", get_handle_limit),
    FOR_ALL(AX(0x5500), "map and jump", "handle=dx request=ds:si:ptr", ems_map_and_jump),
    FOR_ALL(AX(0x5501), "map by segment and jump", "handle=dx request=ds:si:ptr", ems_map_and_jump),
    FOR_ALL(AX(0x5600), "map and call", "handle=dx request=ds:si:ptr", ems_map_and_call),
    FOR_ALL(AX(0x5601), "map by segment and call", "handle=dx request=ds:si:ptr", ems_map_and_call),
    FOR_ALL(AX(0x5602), "get call's stack size", "-> bytes=bx", ems_get_call_stack_size),
    FOR_ALL(AX(0x5700), "move region", "request=ds:si:in[18]", ems_move),
    FOR_ALL(AX(0x5701), "exchange regions", "request=ds:si:in[18]", ems_exchange),
    FOR_ALL(AX(0x5800), "list windows", "list=es:di:ptr -> windows=cx", ems_list_windows),
    FOR_ALL(AX(0x5801), "count windows", "-> windows=cx", ems_count_windows),
    FOR_SYSTEM(AX(0x5900), "describe hardware", "info=es:di:out[10]", ems_describe_hardware),
    FOR_ALL(AX(0x5901), "count raw pages", "-> free=bx total=dx", ems_count_pages),
    FOR_ALL(AX(0x5A00), "allocate standard pages", "pages=bx -> handle=dx", ems_allocate_any),
    FOR_ALL(AX(0x5A01), "allocate raw pages", "pages=bx -> handle=dx", ems_allocate_any),
    FOR_SYSTEM(AX(0x5B00), "get register set", "-> set=bl map=es:di:ptr", ems_get_register_set),
    FOR_SYSTEM(AX(0x5B01), "set register set", "set=bl map=es:di:ptr", ems_set_register_set),
    FOR_SYSTEM(AX(0x5B02), "get register set size", "-> bytes=dx", ems_get_register_set_size),
    FOR_SYSTEM(AX(0x5B03), "allocate register set", "-> set=bl", ems_allocate_register_set),
    FOR_SYSTEM(AX(0x5B04), "free register set", "set=bl", ems_free_register_set),
    FOR_SYSTEM(AX(0x5B05), "allocate DMA set", "-> set=bl", ems_allocate_dma_set),
    FOR_SYSTEM(AX(0x5B06), "enable DMA on set", "set=bl channel=dl", ems_use_dma_set),
    FOR_SYSTEM(AX(0x5B07), "disable DMA on set", "set=bl", ems_use_dma_set),
    FOR_SYSTEM(AX(0x5B08), "free DMA set", "set=bl", ems_use_dma_set),
    FOR_ALL(AH(0x5C), "prepare for warm boot", "", report_ready),
    FOR_ALL(AX(0x5D00), "enable system functions", "key=bx:cx -> key=bx:cx",
            ems_control_system_functions),
    FOR_ALL(AX(0x5D01), "disable system functions", "key=bx:cx -> key=bx:cx",
            ems_control_system_functions),
    FOR_ALL(AX(0x5D02), "return key", "key=bx:cx", ems_control_system_functions),
};

const CallTable ems_calls = CALL_TABLE("ems", "EMS 4.0 (Int 67h)", functions);

static const char *const status_names[] = {
    [EMS_INTERNAL_ERROR] = "internal error",
    [EMS_BAD_HANDLE] = "bad handle",
    [EMS_OUT_OF_HANDLES] = "out of handles",
    [EMS_HAS_SAVED_MAP] = "the handle has a saved map",
    [EMS_MORE_THAN_EXISTS] = "more pages than exist",
    [EMS_MORE_THAN_IS_FREE] = "more pages than are free",
    [EMS_ZERO_PAGES] = "zero pages",
    [EMS_BAD_LOGICAL_PAGE] = "bad logical page",
    [EMS_BAD_PHYSICAL_PAGE] = "bad physical page",
    [EMS_MAP_ALREADY_SAVED] = "map already saved",
    [EMS_NO_SAVED_MAP] = "no saved map",
    [EMS_BAD_ATTRIBUTE] = "bad attribute",
    [EMS_UNSUPPORTED] = "unsupported",
    [EMS_SOURCE_OVERWRITTEN] = "moved, over part of the source",
    [EMS_PAST_HANDLE] = "past the handle's pages",
    [EMS_OVERLAPS_CONVENTIONAL] = "the regions overlap through a window",
    [EMS_BAD_OFFSET] = "offset past the page",
    [EMS_TOO_LONG] = "longer than 1 MB",
    [EMS_EXCHANGE_OVERLAPS] = "the regions overlap",
    [EMS_BAD_MEMORY_TYPE] = "bad memory type",
    [EMS_NO_SUCH_REGISTER_SET] = "no such register set",
    [EMS_OUT_OF_REGISTER_SETS] = "out of register sets",
    [EMS_NO_DMA_SETS] = "no DMA register sets",
    [EMS_UNALLOCATED_REGISTER_SET] = "register set not allocated, or in use",
    [EMS_NAME_NOT_FOUND] = "name not found",
    [EMS_BAD_NAME] = "name empty or taken",
    [EMS_WRAPS] = "wraps at 1 MB",
    [EMS_DAMAGED_MAP] = "damaged map",
    [EMS_ACCESS_DENIED] = "access denied",
};

const char *ems_status_name(EmsStatus status)
{
    return status_names[status];
}

void ems_serve(Ems *ems, Registers *regs)
{
    const EmsFunction *function = call_find(&ems_calls, regs->ax);
    if (!function) {
        call_unknown(ems->services, ems_calls.service, regs);
        bool has_subfunctions = call_find(&ems_calls, (uint16_t)(regs->ah << 8)) != NULL;
        regs->ah = has_subfunctions ? EMS_BAD_SUBFUNCTION : EMS_BAD_FUNCTION;
        return;
    }
    Call call;
    call_begin(ems->services, &call, &ems_calls, &function->info, regs);
    bool is_denied = function->is_for_system && ems->denies_system_functions;
    EmsStatus status = is_denied ? EMS_ACCESS_DENIED : function->handler(ems, regs);
    regs->ah = status;
    call_end(ems->services, &call, regs, status_names[status]);
}
