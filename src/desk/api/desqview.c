/* Int 15h's function DEh, which is also 11h: DESQview's own calls. */
#include "desk/api/api.h"

enum {
    CONVENTIONAL_KIB = 640,
    MODE_COLOUR_80 = 3,
    BAD_INSTANCE_TYPE = 4,
};

static void report_memory(Request *request, uint32_t available, uint32_t largest, uint32_t total)
{
    request->regs->bx = (uint16_t)MIN(available, UINT16_MAX);
    request->regs->cx = (uint16_t)MIN(largest, UINT16_MAX);
    request->regs->dx = (uint16_t)MIN(total, UINT16_MAX);
}

static void get_common_memory(Request *request)
{
    HeapUsage usage = heap_usage(&request->desk->common);
    report_memory(request, usage.free_bytes, usage.largest, COMMON_BYTES);
}

/* What another program could have, which is always a whole machine's. */
static void get_conventional_memory(Request *request)
{
    unsigned kib = dos_limit_memory(request->process->machine->dos, UINT16_MAX);
    report_memory(request, kib, kib, CONVENTIONAL_KIB);
}

static void get_expanded_memory(Request *request)
{
    const uint32_t page_kib = PAGE_BYTES / KIB;
    PoolUsage usage = pool_usage(memmgr_pool(request->process->machine->memory_manager));
    report_memory(request, usage.free_pages * page_kib, usage.largest_run * page_kib,
                  usage.total_pages * page_kib);
}

static void get_process_memory(Request *request)
{
    const Task *task = request_task(request, (Handle)request->regs->dx << 16);
    if (!task)
        return;
    const Process *process = task->window.object.process;
    unsigned kib =
        process->file.most_kib ? MIN(process->file.most_kib, CONVENTIONAL_KIB) : CONVENTIONAL_KIB;
    report_memory(request, SYSTEM_BYTES / 16, heap_usage(&process->system).largest / 16,
                  (kib * KIB + SYSTEM_BYTES) / 16);
    request->regs->ax = process->file.shares_system_memory;
}

static void get_common(Request *request)
{
    call_get_memory_from(request, &request->desk->common);
}

static void get_number(Request *request)
{
    request->regs->ax = (uint16_t)request->process->number;
}

static void poke(Request *request)
{
    Desk *desk = request->desk;
    size_t length = strlen(desk->poked);
    length = length < (size_t)desk->size.column / 2 ? length : 0;
    desk->poked[length] = (char)request->regs->bl;
    desk->poked[length + 1] = '\0';
}

static void require_level(Request *request)
{
    uint16_t level = request->regs->bx;
    if (level > API_VERSION)
        request_fail(request, API_BAD_VALUE, "it needs DESQview %u.%02u, and this is 2.60",
                     level >> 8, level & UINT8_MAX);
    request->regs->ax = API_VERSION;
}

static void find_mailbox(Request *request)
{
    Registers *regs = request->regs;
    Span name;
    const Mailbox *mailbox =
        request_es_di(request, regs->cx, &name) ? mailbox_named(request, name) : NULL;
    regs->bx = mailbox != NULL;
    if (!mailbox) {
        services_note_idle_poll(request->process->machine->services);
        return;
    }
    regs->si = 0;
    *(regs->addressing == ADDRESSING_REAL ? &regs->ds : &regs->si) =
        (uint16_t)(mailbox->object.handle >> 16);
}

static void enable_extensions(Request *request)
{
    request->process->notified_window = request->task->window.object.handle;
    request->task->window.keeps_reverse_colours = true;
}

static void push_key(Request *request)
{
    pc_store_key(request->process->machine->pc, request->regs->bx, true);
}

static void put_key(Request *request)
{
    Task *task = request_task(request, (Handle)request->regs->dx << 16);
    if (!task)
        return;
    Process *process = task->window.object.process;
    ApiKeyboard *keyboard =
        task == process->main ? NULL : object_find(request->desk, task->keyboard, CLASS_KEYBOARD);
    if (keyboard)
        keyboard_take_key(request, keyboard, request->regs->bx);
    request->regs->ax = !keyboard && !pc_store_key(process->machine->pc, request->regs->bx, false);
    process_wake(process);
}

static void justify(Request *request)
{
    request->process->never_justifies = request->regs->bl == 0;
}

static void set_line_ends(Request *request)
{
    request->task->has_c_line_ends = request->regs->bl != 0;
}

static void get_critical_depth(Request *request)
{
    request->regs->bx = (uint16_t)request->task->critical_depth;
}

static void get_class(Request *request)
{
    const Object *object = request_es_object(request);
    request->regs->bl = object ? (uint8_t)object->class : CLASS_NONE;
}

static void set_error_mode(Request *request)
{
    request->task->error_mode = request->regs->bl;
}

static void get_error_mode(Request *request)
{
    request->regs->bl = request->task->error_mode;
}

/* A program's context is its number. No other program's memory can be mapped in. */
static void assert_map(Request *request)
{
    uint16_t own = (uint16_t)request->process->number;
    if (request->regs->bx && request->regs->bx != own)
        request_fail(request, API_BAD_VALUE,
                     "another program's memory cannot be mapped in; use common memory");
    request->regs->bx = own;
}

static void get_screen(Request *request)
{
    request->regs->cl = (uint8_t)request->desk->size.row;
    request->regs->ch = (uint8_t)request->desk->size.column;
    request->regs->bl = MODE_COLOUR_80;
}

static void get_dos_user(Request *request)
{
    bool is_in_dos = memory_read8(request->memory, dos_in_dos_address()) != 0;
    request->regs->bx = is_in_dos ? (uint16_t)(request->task->window.object.handle >> 16) : 0;
}

static void dispatch_interrupt(Request *request)
{
    call_interrupt_task(request, false);
}

/* Every screen is virtual, always. */
static void assert_virtual(Request *request)
{
    request->regs->bx = true;
}

static void get_directory(Request *request)
{
    static const char root[] = "C:\\";
    Span span;
    if (request_es_di(request, sizeof root, &span))
        memory_write(request->memory, span.address, root, sizeof root);
}

static void get_foreground(Request *request)
{
    const Process *front = request->desk->foreground;
    request->regs->bx = front ? (uint16_t)(front->main->window.object.handle >> 16) : 0;
}

/* A process has its own memory already, so only data for each task needs saving. */
static void add_instance_data(Request *request)
{
    enum { FOR_TASK = 1, ITEM_BYTES = 6 };
    Registers *regs = request->regs;
    InstanceItem *items = request->process->instance_items;
    set_flag(regs, FLAG_CF, regs->bx > FOR_TASK);
    regs->ax = regs->bx > FOR_TASK ? BAD_INSTANCE_TYPE : 0;
    Span list, data;
    size_t used = 0;
    while (used < MOST_INSTANCE_ITEMS && items[used].length)
        used++;
    for (uint32_t at = 0; regs->bx == FOR_TASK && request_es_di(request, at + 2, &list);
         at += ITEM_BYTES) {
        uint16_t length = memory_read16(request->memory, list.address + at);
        if (!length || !request_span(request, memory_read32(request->memory, list.address + at + 2),
                                     length, &data))
            return;
        if (used == MOST_INSTANCE_ITEMS)
            request_lacks_memory(request, "the list of instance data");
        else
            items[used++] = (InstanceItem){data.address, length};
    }
}

static void get_next_object(Request *request)
{
    const Object *from = request_es_object(request);
    bool wants_window = !from || from->class == CLASS_WINDOW;
    size_t at = from ? (from->handle >> 16) - FIRST_HANDLE_SEGMENT + 1 : 0;
    const Object *next;
    while ((next = object_next(request->desk, &at, NULL, CLASS_NONE)) &&
           ((next->class == CLASS_WINDOW) != wants_window || !next->process->machine))
        continue;
    request->regs->ax = !next || (!from && request_es_handle(request));
    if (!request->regs->ax)
        request_set_es_handle(request, next->handle);
}

static void get_window_information(Request *request)
{
    enum { IS_TASK, NUMBER, OWNER, CONTEXT = 4, STATUS = 6, BITS = 8, FOREGROUND_ONLY = 10, BYTES };
    enum { STATUS_WAITING = 0x00, STATUS_SLICING = 0x0A, STOPPED_ITSELF = 1 << 3, FROZEN = 1 << 4 };
    const Window *window = request_window(request, request->regs->bx);
    Span span;
    if (!window || !request_es_di(request, BYTES, &span))
        return;
    const Process *process = window->object.process;
    const Task *task = window->is_task ? (const Task *)window : window->object.owner;
    uint8_t bytes[BYTES] = {
        [IS_TASK] = window->is_task,
        [NUMBER] = window == &process->main->window ? (uint8_t)process->number : 0,
        [CONTEXT] = (uint8_t)process->number,
        [STATUS] = task->is_blocked ? STATUS_WAITING : STATUS_SLICING,
        [BITS] = (task->is_stopped ? STOPPED_ITSELF : 0) | (process->is_frozen ? FROZEN : 0),
        [FOREGROUND_ONLY] = process->file.runs_only_in_foreground,
    };
    if (window->object.owner && !window->is_orphan)
        store16(bytes + OWNER, (uint16_t)(window->object.owner->window.object.handle >> 16));
    memory_write(request->memory, span.address, bytes, sizeof bytes);
    request->regs->ax = 0;
}

/* These are as DESQview/X answers the first, and as plain DESQview answers the other two. */
static void answer_none_in_ax(Request *request)
{
    request->regs->ax = 0;
}

static void answer_none_in_bx(Request *request)
{
    request->regs->bx = 0;
}

/* DESQview 2 does nothing for these either. */
static void refuse(Request *request)
{
    set_flag(request->regs, FLAG_CF, true);
}

static const ApiFunction functions[] = {
    {{AX(0xDE00), "get program name", "-> offset=ax"}, answer_none_in_ax},
    {{AX(0xDE01), "update Open menu", ""}, call_do_nothing},
    {{AX(0xDE02), "DESQview 1's set flag", ""}, call_do_nothing},
    {{AX(0xDE03), "DESQview 1's get flag", ""}, call_do_nothing},
    {{AX(0xDE04), "COMMONMEM", "-> free=bx largest=cx total=dx"}, get_common_memory},
    {{AX(0xDE05), "CONVENMEM", "-> free=bx largest=cx total=dx"}, get_conventional_memory},
    {{AX(0xDE06), "EXPANDMEM", "-> free=bx largest=cx total=dx"}, get_expanded_memory},
    {{AX(0xDE07), "APPNUM", "-> number=ax"}, get_number},
    {{AX(0xDE09), "reserved", ""}, call_do_nothing},
    {{AX(0xDE0A), "DBGPOKE", "character=bl"}, poke},
    {{AX(0xDE0B), "APILEVEL", "needed=bx -> highest=ax"}, require_level},
    {{AX(0xDE0C), "GETMEM", "bytes=bx -> block=es:di:ptr"}, call_get_memory},
    {{AX(0xDE0D), "PUTMEM", "block=es:di:ptr"}, call_put_memory},
    {{AX(0xDE0E), "FINDMAIL", "name=es:di:in[cx] -> found=bx mailbox=ds:si"}, find_mailbox},
    {{AX(0xDE0F), "enable extensions", ""}, enable_extensions},
    {{AX(0xDE10), "PUSHKEY", "key=bx"}, push_key},
    {{AX(0xDE11), "JUSTIFY", "follows=bl"}, justify},
    {{AX(0xDE12), "CSTYLE", "is_on=bl"}, set_line_ends},
    {{AX(0xDE13), "GETCRIT", "-> depth=bx"}, get_critical_depth},
    {{AX(0xDE14), "OBJTYPE", "handle=es:di -> class=bl"}, get_class},
    {{AX(0xDE15), "SETERROR", "mode=bl"}, set_error_mode},
    {{AX(0xDE16), "GETERROR", "-> mode=bl"}, get_error_mode},
    {{AX(0xDE17), "ASSERTMAP", "context=bx -> previous=bx"}, assert_map},
    {{AX(0xDE19), "GETCOMMON", "bytes=bx -> block=es:di:ptr failed=ax"}, get_common},
    {{AX(0xDE1A), "PUTCOMMON", "block=es:di:ptr"}, call_put_memory},
    {{AX(0xDE1B), "leave critical region", ""}, call_end_critical},
    {{AX(0xDE1C), "ENTERC", ""}, call_begin_critical},
    {{AX(0xDE1D), "PUTKEY", "task=dx key=bx -> full=ax"}, put_key},
    {{AX(0xDE1E), "SCRNINFO", "-> rows=cl columns=ch mode=bl"}, get_screen},
    {{AX(0xDE1F), "DOSUSER", "-> task=bx"}, get_dos_user},
    {{AX(0xDE20), "DISPATCHINT", "task=bx routine=dx:cx"}, dispatch_interrupt},
    {{AX(0xDE21), "ASSERTVIR", "is_on=bx -> was_on=bx"}, assert_virtual},
    {{AX(0xDE22), "PROCESSMEM", "task=dx -> total=dx system=bx largest=cx flags=ax"},
     get_process_memory},
    {{AX(0xDE24), "XNEWPROC", "dvp=es:di:ptr bytes=bx -> task=bx"}, call_start_program},
    {{AX(0xDE25), "GETDVPATH", "path=es:di:outstr[67]"}, get_directory},
    {{AX(0xDE26), "GETFOREGROUND", "-> task=bx"}, get_foreground},
    {{AX(0xDE27), "ADDINSTANCEDATA", "for_task=bx items=es:di:ptr -> failed=cf"},
     add_instance_data},
    {{AX(0xDE29), "DESQview/X's, which fail in 2.60", "-> failed=cf"}, refuse},
    {{AX(0xDE2A), "DISPATCHINTAFTERDOS", "task=bx routine=dx:cx"}, dispatch_interrupt},
    {{AX(0xDE2B), "OBJNEXT", "from=es:di -> next=es:di failed=ax"}, get_next_object},
    {{AX(0xDE2C), "WININFO", "window=bx buffer=es:di:out[11] -> failed=ax"},
     get_window_information},
    {{AX(0xDE2F), "VIDEONOTIFY", "-> was_direct=bx"}, answer_none_in_bx},
    {{AX(0xDE30), "GETDVXVERSION", "-> version=bx"}, answer_none_in_bx},
};

const CallTable desqview_calls =
    CALL_TABLE("desk", "DESQview: its own calls (Int 15h, also as AH=11h)", functions);
