/* How programs find XMS and call it. */
#include "memmgr/xms/xms.h"

enum {
    MULTIPLEX_IS_INSTALLED = 0x4300,
    MULTIPLEX_GET_ENTRY = 0x4310,
    XMS_IS_INSTALLED = 0x80,
};

static const char *const status_names[] = {
    [XMS_A20_ERROR] = "A20 error",
    [XMS_NO_HMA] = "no HMA",
    [XMS_HMA_IN_USE] = "HMA in use",
    [XMS_BELOW_HMA_MINIMUM] = "below the HMA minimum",
    [XMS_HMA_NOT_ALLOCATED] = "HMA not allocated",
    [XMS_A20_STILL_ON] = "A20 still on",
    [XMS_OUT_OF_MEMORY] = "out of memory",
    [XMS_OUT_OF_HANDLES] = "out of handles",
    [XMS_BAD_HANDLE] = "bad handle",
    [XMS_BAD_SOURCE_HANDLE] = "bad source handle",
    [XMS_BAD_SOURCE_OFFSET] = "bad source offset",
    [XMS_BAD_DESTINATION_HANDLE] = "bad destination handle",
    [XMS_BAD_DESTINATION_OFFSET] = "bad destination offset",
    [XMS_BAD_LENGTH] = "bad length",
    [XMS_NOT_LOCKED] = "not locked",
    [XMS_LOCKED] = "locked",
    [XMS_TOO_MANY_LOCKS] = "too many locks",
    [XMS_SMALLER_UMB] = "only a smaller UMB",
    [XMS_NO_UMB] = "no UMB",
    [XMS_BAD_UMB] = "bad UMB",
};

/* Most functions answer with AX = 1 and BL = 0. */
typedef enum {
    SETS_AX_AND_BL,
    SETS_AX,
    SETS_NEITHER,
} Success;

typedef struct {
    CallInfo info;
    XmsHandler *handler;
    Success success;
} XmsFunction;

static const XmsFunction functions[] = {
    {{AH(0x00), "get version", "-> version=ax hma=dx"}, xms_get_version, SETS_NEITHER},
    {{AH(0x01), "request HMA", "bytes=dx"}, xms_request_hma, SETS_AX_AND_BL},
    {{AH(0x02), "release HMA", ""}, xms_release_hma, SETS_AX_AND_BL},
    {{AH(0x03), "enable A20 globally", ""}, xms_enable_a20_globally, SETS_AX_AND_BL},
    {{AH(0x04), "disable A20 globally", ""}, xms_disable_a20_globally, SETS_AX_AND_BL},
    {{AH(0x05), "enable A20 locally", ""}, xms_enable_a20, SETS_AX_AND_BL},
    {{AH(0x06), "disable A20 locally", ""}, xms_disable_a20, SETS_AX_AND_BL},
    {{AH(0x07), "query A20", "-> enabled=ax"}, xms_query_a20, SETS_NEITHER},
    {{AH(0x08), "query free memory", "-> largest=ax total=dx"}, xms_query_free, SETS_NEITHER},
    {{AH(0x09), "allocate block", "kib=dx -> handle=dx"}, xms_allocate_block, SETS_AX_AND_BL},
    {{AH(0x0A), "free block", "handle=dx"}, xms_free_block, SETS_AX_AND_BL},
    {{AH(0x0B), "move", "request=ds:si:in[16]"}, xms_move_block, SETS_AX_AND_BL},
    {{AH(0x0C), "lock block", "handle=dx -> address=dx:bx"}, xms_lock_block, SETS_AX},
    {{AH(0x0D), "unlock block", "handle=dx"}, xms_unlock_block, SETS_AX_AND_BL},
    {{AH(0x0E), "describe block", "handle=dx -> locks=bh kib=dx"}, xms_describe_block, SETS_AX},
    {{AH(0x0F), "resize block", "handle=dx kib=bx"}, xms_resize_block, SETS_AX_AND_BL},
    {{AH(0x10), "request UMB", "paragraphs=dx -> segment=bx"}, xms_request_umb, SETS_AX},
    {{AH(0x11), "release UMB", "segment=dx"}, xms_release_umb, SETS_AX_AND_BL},
    {{AH(0x12), "resize UMB", "segment=dx paragraphs=bx"}, xms_resize_umb, SETS_AX},
    {{AH(0x88), "query any free memory", "-> largest=eax total=edx"}, xms_query_free, SETS_NEITHER},
    {{AH(0x89), "allocate any block", "kib=edx -> handle=dx"}, xms_allocate_block, SETS_AX_AND_BL},
    {{AH(0x8E), "describe any block", "handle=dx -> locks=bh kib=edx"},
     xms_describe_block,
     SETS_AX},
    {{AH(0x8F), "resize any block", "handle=dx kib=ebx"}, xms_resize_block, SETS_AX_AND_BL},
};

const CallTable xms_calls = CALL_TABLE("xms", "XMS 3.0", functions);

static void report(Registers *regs, XmsStatus status, Success success)
{
    if (status != XMS_OK || success != SETS_NEITHER)
        regs->ax = status == XMS_OK;
    if (status != XMS_OK || success == SETS_AX_AND_BL)
        regs->bl = (uint8_t)status;
}

static void serve_call(void *owner, Registers *regs)
{
    MemoryManager *manager = owner;
    const XmsFunction *function = call_find(&xms_calls, regs->ax);
    if (!function || (is_32_bit_call(regs) && manager->services->cpu->model == CPU_286)) {
        call_unknown(manager->services, xms_calls.service, regs);
        report(regs, XMS_NOT_IMPLEMENTED, SETS_AX_AND_BL);
        return;
    }
    Call call;
    call_begin(manager->services, &call, &xms_calls, &function->info, regs);
    XmsStatus status = function->handler(manager, regs);
    report(regs, status, function->success);
    call_end(manager->services, &call, regs, status_names[status]);
}

static bool serve_multiplex(void *owner, Registers *regs)
{
    const MemoryManager *manager = owner;
    if (regs->ax == MULTIPLEX_IS_INSTALLED) {
        regs->al = XMS_IS_INSTALLED;
    } else if (regs->ax == MULTIPLEX_GET_ENTRY) {
        regs->es = manager->xms.entry.segment;
        regs->bx = manager->xms.entry.offset;
    } else {
        return false;
    }
    return true;
}

bool xms_install(MemoryManager *manager)
{
    uint16_t segment = dos_add_device(manager->dos, (DosDevice){.name = "XMSXXXX0"});
    if (!segment || (manager->options.offers_upper_memory &&
                     !dos_add_upper_memory(manager->dos, PC_UMB_SEGMENT, PC_UMB_END)))
        return false;

    /* The entry starts with a short jump and three NOPs, which a hook turns into a far jump. */
    static const uint8_t jumps[] = {0xEB, 0x03, 0x90, 0x90, 0x90, 0xEA};
    manager->xms.entry = far_pointer(segment, DOS_DEVICE_SPARE_OFFSET);
    uint32_t entry = far_address(manager->xms.entry);
    memory_write(manager->memory, entry, jumps, sizeof jumps);
    memory_write_far(manager->memory, entry + sizeof jumps,
                     services_add_far_entry(manager->services, serve_call, manager));
    services_on_interrupt(manager->services, VECTOR_MULTIPLEX, serve_multiplex, manager);
    return true;
}
