/* Int 31h: all of DPMI 0.9, and the part of 1.0 that clients use. */
#include "extender/dpmi/dpmi.h"

typedef struct {
    CallInfo info;
    DpmiHandler *handler;
} DpmiFunction;

/* The specification has a host without virtual memory succeed in these, and do nothing. */
static DpmiStatus take_paging_advice(Client *client, Registers *regs)
{
    (void)client;
    (void)regs;
    return DPMI_OK;
}

static const DpmiFunction functions[] = {
    {{AX(0x0000), "allocate descriptors", "count=cx -> selector=ax"}, dpmi_allocate_descriptors},
    {{AX(0x0001), "free descriptor", "selector=bx"}, dpmi_free_descriptor},
    {{AX(0x0002), "map segment", "segment=bx -> selector=ax"}, dpmi_map_segment},
    {{AX(0x0003), "get selector increment", "-> increment=ax"}, dpmi_get_increment},
    {{AX(0x0004), "lock selector", "selector=bx"}, take_paging_advice},
    {{AX(0x0005), "unlock selector", "selector=bx"}, take_paging_advice},
    {{AX(0x0006), "get base", "selector=bx -> base=cx:dx"}, dpmi_get_base},
    {{AX(0x0007), "set base", "selector=bx base=cx:dx"}, dpmi_set_base},
    {{AX(0x0008), "set limit", "selector=bx limit=cx:dx"}, dpmi_set_limit},
    {{AX(0x0009), "set rights", "selector=bx rights=cx"}, dpmi_set_rights},
    {{AX(0x000A), "create alias", "selector=bx -> alias=ax"}, dpmi_create_alias},
    {{AX(0x000B), "get descriptor", "selector=bx descriptor=es:di:out[8]"}, dpmi_get_descriptor},
    {{AX(0x000C), "set descriptor", "selector=bx descriptor=es:di:in[8]"}, dpmi_set_descriptor},
    {{AX(0x000D), "allocate specific descriptor", "selector=bx"}, dpmi_allocate_specific},
    {{AX(0x000E), "get descriptors", "count=cx list=es:di:ptr"}, dpmi_get_descriptors},
    {{AX(0x000F), "set descriptors", "count=cx list=es:di:ptr"}, dpmi_set_descriptors},
    {{AX(0x0100), "allocate DOS memory", "paragraphs=bx -> segment=ax selector=dx"},
     dpmi_allocate_dos_memory},
    {{AX(0x0101), "free DOS memory", "selector=dx"}, dpmi_free_dos_memory},
    {{AX(0x0102), "resize DOS memory", "selector=dx paragraphs=bx"}, dpmi_resize_dos_memory},
    {{AX(0x0200), "get real-mode vector", "vector=bl -> handler=cx:dx"}, dpmi_get_real_vector},
    {{AX(0x0201), "set real-mode vector", "vector=bl handler=cx:dx"}, dpmi_set_real_vector},
    {{AX(0x0202), "get exception handler", "exception=bl -> handler=cx:dx:ptr"},
     dpmi_get_exception_handler},
    {{AX(0x0203), "set exception handler", "exception=bl handler=cx:dx:ptr"},
     dpmi_set_exception_handler},
    {{AX(0x0204), "get vector", "vector=bl -> handler=cx:dx:ptr"}, dpmi_get_vector},
    {{AX(0x0205), "set vector", "vector=bl handler=cx:dx:ptr"}, dpmi_set_vector},
    {{AX(0x0210), "get extended exception handler", "exception=bl -> handler=cx:dx:ptr"},
     dpmi_get_exception_handler},
    {{AX(0x0212), "set extended exception handler", "exception=bl handler=cx:dx:ptr"},
     dpmi_set_exception_handler},
    {{AX(0x0300), "simulate interrupt", "vector=bl words=cx registers=es:di:ptr"},
     dpmi_call_real_mode},
    {{AX(0x0301), "call far procedure", "words=cx registers=es:di:ptr"}, dpmi_call_real_mode},
    {{AX(0x0302), "call interrupt procedure", "words=cx registers=es:di:ptr"}, dpmi_call_real_mode},
    {{AX(0x0303), "allocate callback", "procedure=ds:si:ptr registers=es:di:ptr -> callback=cx:dx"},
     dpmi_allocate_callback},
    {{AX(0x0304), "free callback", "callback=cx:dx"}, dpmi_free_callback},
    {{AX(0x0305), "get state savers", "-> bytes=ax"}, dpmi_get_state_savers},
    {{AX(0x0306), "get raw switches", "-> up=bx:cx down=si:di:ptr"}, dpmi_get_raw_switches},
    {{AX(0x0400), "get version", "-> version=ax flags=bx cpu=cl"}, dpmi_get_version},
    {{AX(0x0401), "get capabilities", "host=es:di:out[128] -> capabilities=ax"},
     dpmi_get_capabilities},
    {{AX(0x0500), "get free memory", "information=es:di:out[48]"}, dpmi_get_free_memory},
    {{AX(0x0501), "allocate memory", "bytes=bx:cx -> address=bx:cx handle=si:di"},
     dpmi_allocate_memory},
    {{AX(0x0502), "free memory", "handle=si:di"}, dpmi_free_memory},
    {{AX(0x0503), "resize memory", "handle=si:di bytes=bx:cx -> address=bx:cx"},
     dpmi_resize_memory},
    {{AX(0x0504), "allocate linear memory",
      "address=ebx bytes=ecx flags=edx -> address=ebx handle=esi"},
     dpmi_allocate_linear},
    {{AX(0x0505), "resize linear memory", "handle=esi bytes=ecx flags=edx -> address=ebx"},
     dpmi_resize_linear},
    {{AX(0x0506), "get page attributes", "handle=esi offset=ebx pages=ecx"},
     dpmi_get_page_attributes},
    {{AX(0x0507), "set page attributes", "handle=esi offset=ebx pages=ecx"},
     dpmi_set_page_attributes},
    {{AX(0x0508), "map device into block", "handle=esi offset=ebx pages=ecx address=edx"},
     dpmi_map_device},
    {{AX(0x0509), "map conventional memory into block",
      "handle=esi offset=ebx pages=ecx address=edx"},
     dpmi_map_conventional},
    {{AX(0x050A), "get block size and base", "handle=si:di -> bytes=si:di address=bx:cx"},
     dpmi_get_block},
    {{AX(0x050B), "get memory information", "information=es:di:out[128]"},
     dpmi_get_memory_information},
    {{AX(0x0600), "lock region", "address=bx:cx bytes=si:di"}, take_paging_advice},
    {{AX(0x0601), "unlock region", "address=bx:cx bytes=si:di"}, take_paging_advice},
    {{AX(0x0602), "mark real-mode region pageable", "address=bx:cx bytes=si:di"},
     take_paging_advice},
    {{AX(0x0603), "relock real-mode region", "address=bx:cx bytes=si:di"}, take_paging_advice},
    {{AX(0x0604), "get page size", "-> bytes=bx:cx"}, dpmi_get_page_size},
    {{AX(0x0702), "mark paging candidate", "address=bx:cx bytes=si:di"}, take_paging_advice},
    {{AX(0x0703), "discard page contents", "address=bx:cx bytes=si:di"}, take_paging_advice},
    {{AX(0x0800), "map physical address", "address=bx:cx bytes=si:di -> linear=bx:cx"},
     dpmi_map_physical},
    {{AX(0x0801), "free physical mapping", "linear=bx:cx"}, take_paging_advice},
    {{AX(0x0900), "disable interrupts", "-> were_enabled=al"}, dpmi_use_interrupt_flag},
    {{AX(0x0901), "enable interrupts", "-> were_enabled=al"}, dpmi_use_interrupt_flag},
    {{AX(0x0902), "get interrupt state", "-> enabled=al"}, dpmi_use_interrupt_flag},
    {{AX(0x0A00), "get vendor entry", "name=ds:si:str -> entry=es:di:ptr"}, dpmi_get_vendor_entry},
    {{AX(0x0B00), "set watchpoint", "address=bx:cx size=dl type=dh -> handle=bx"},
     dpmi_set_watchpoint},
    {{AX(0x0B01), "clear watchpoint", "handle=bx"}, dpmi_clear_watchpoint},
    {{AX(0x0B02), "get watchpoint state", "handle=bx -> hit=ax"}, dpmi_get_watchpoint},
    {{AX(0x0B03), "reset watchpoint", "handle=bx"}, dpmi_reset_watchpoint},
    {{AX(0x0E00), "get coprocessor status", "-> status=ax"}, dpmi_get_coprocessor},
    {{AX(0x0E01), "set coprocessor emulation", "flags=bx"}, dpmi_set_coprocessor},
};

const CallTable dpmi_calls = CALL_TABLE("dpmi", "DPMI (Int 31h)", functions);

static const char *status_name(DpmiStatus status)
{
    static const char *const names[] = {
        [0] = "unsupported",
        [DPMI_INVALID_STATE - DPMI_UNSUPPORTED] = "invalid state",
        [DPMI_SYSTEM_INTEGRITY - DPMI_UNSUPPORTED] = "not allowed",
        [DPMI_NO_DESCRIPTOR - DPMI_UNSUPPORTED] = "no descriptor",
        [DPMI_NO_LINEAR_MEMORY - DPMI_UNSUPPORTED] = "no linear memory",
        [DPMI_NO_PHYSICAL_MEMORY - DPMI_UNSUPPORTED] = "no physical memory",
        [DPMI_NO_CALLBACK - DPMI_UNSUPPORTED] = "no callback",
        [DPMI_NO_HANDLE - DPMI_UNSUPPORTED] = "no handle",
        [DPMI_INVALID_VALUE - DPMI_UNSUPPORTED] = "invalid value",
        [DPMI_INVALID_SELECTOR - DPMI_UNSUPPORTED] = "invalid selector",
        [DPMI_INVALID_HANDLE - DPMI_UNSUPPORTED] = "invalid handle",
        [DPMI_INVALID_CALLBACK - DPMI_UNSUPPORTED] = "invalid callback",
        [DPMI_INVALID_ADDRESS - DPMI_UNSUPPORTED] = "invalid address",
    };
    if (status < DPMI_UNSUPPORTED)
        return dos_error_name((DosError)status);
    return names[status - DPMI_UNSUPPORTED];
}

static void report(Registers *regs, DpmiStatus status)
{
    if (status != DPMI_OK)
        regs->ax = (uint16_t)status;
    set_flag(regs, FLAG_CF, status != DPMI_OK);
}

void dpmi_serve_call(Client *client, Registers *regs)
{
    Services *services = client->extender->services;
    const DpmiFunction *function = call_find(&dpmi_calls, regs->ax);
    if (!function) {
        call_unknown(services, dpmi_calls.service, regs);
        report(regs, DPMI_UNSUPPORTED);
        return;
    }
    Call call;
    call_begin(services, &call, &dpmi_calls, &function->info, regs);
    DpmiStatus status = function->handler(client, regs);
    report(regs, status);
    call_end(services, &call, regs, status == DPMI_OK ? NULL : status_name(status));
}
