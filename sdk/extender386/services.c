/* The part of Int 31h that the loader and the C library use. The rest fails, as DPMI provides. */
#include "kernel.h"

enum { UNSUPPORTED = 0x8001 };

typedef bool Service(Frame *frame);

static Descriptor *descriptor_of(const Frame *frame)
{
    bool is_clients = frame->bx >= FIRST_FREE_SELECTOR && frame->bx < kernel.next_selector;
    return is_clients ? &gdt[frame->bx / sizeof(Descriptor)] : NULL;
}

static bool allocate_selectors(Frame *frame)
{
    if (frame->cx == 0 || kernel.next_selector / sizeof(Descriptor) + frame->cx > DESCRIPTOR_COUNT)
        return false;
    frame->ax = kernel.next_selector | 3;
    for (unsigned i = 0; i < frame->cx; i++, kernel.next_selector += sizeof(Descriptor))
        gdt[kernel.next_selector / sizeof(Descriptor)].rights = RIGHTS_DATA | RIGHTS_RING_3;
    return true;
}

static bool get_base(Frame *frame)
{
    uint32_t base = linear_of(client_memory(frame->bx, 0));
    frame->cx = (uint16_t)(base >> 16);
    frame->dx = (uint16_t)base;
    return descriptor_of(frame) != NULL;
}

static bool change_descriptor(Frame *frame)
{
    Descriptor *descriptor = descriptor_of(frame);
    if (!descriptor)
        return false;
    if (frame->ax == DPMI_SET_BASE)
        descriptor_set_base(descriptor, join_words(frame->cx, frame->dx));
    else if (frame->ax == DPMI_SET_LIMIT)
        descriptor_set_limit(descriptor, join_words(frame->cx, frame->dx));
    else
        descriptor_set_rights(descriptor, frame->cx);
    return true;
}

static bool get_real_vector(Frame *frame)
{
    frame->cx = real_vector_at(frame->bl)->segment;
    frame->dx = real_vector_at(frame->bl)->offset;
    return true;
}

static bool set_real_vector(Frame *frame)
{
    *real_vector_at(frame->bl) = (RealPointer){frame->dx, frame->cx};
    return true;
}

static bool set_exception_handler(Frame *frame)
{
    if (frame->bl < EXCEPTION_COUNT)
        kernel.exception_handlers[frame->bl] = (FarPointer){frame->edx, frame->cx};
    return frame->bl < EXCEPTION_COUNT;
}

FarPointer first_handler(uint8_t vector)
{
    return (FarPointer){(uint32_t)&halts[vector], CLIENT_CODE};
}

static bool get_vector(Frame *frame)
{
    int upcall = upcall_of(frame->bl);
    const Gate *gate = &idt[frame->bl];
    FarPointer handler = first_handler(frame->bl);
    if (upcall >= 0 && kernel.pass_ups[upcall].is_hooked)
        handler = kernel.pass_ups[upcall].handler;
    else if (gate->selector != KERNEL_CODE)
        handler = (FarPointer){join_words(gate->offset_high, gate->offset_low), gate->selector};
    frame->cx = handler.selector;
    frame->edx = handler.offset;
    return true;
}

static RealPointer upcall_entry(unsigned index)
{
    return (RealPointer){(uint16_t)(uint32_t)&upcall_entries[index * UPCALL_ENTRY_BYTES],
                         own_segment};
}

/* A software interrupt goes straight to the program. A hardware one is caught in both modes. */
void set_protected_vector(uint8_t vector, FarPointer handler)
{
    bool hooks = handler.selector != CLIENT_CODE;
    int upcall = upcall_of(vector);
    if (upcall < 0) {
        idt[vector] = hooks
                          ? gate_to(handler.selector, handler.offset, RIGHTS_TRAP_GATE)
                          : gate_to(KERNEL_CODE, (uint32_t)&trap_entries[vector * TRAP_ENTRY_BYTES],
                                    RIGHTS_INTERRUPT_GATE);
        return;
    }
    PassUp *pass_up = &kernel.pass_ups[upcall];
    if (hooks && !pass_up->is_hooked) {
        pass_up->real_handler = *real_vector_at(vector);
        *real_vector_at(vector) = upcall_entry((unsigned)upcall);
    } else if (!hooks && pass_up->is_hooked) {
        *real_vector_at(vector) = pass_up->real_handler;
    }
    pass_up->is_hooked = hooks;
    pass_up->handler = handler;
}

/* The first eight are the processor's own. */
static bool set_vector(Frame *frame)
{
    if (frame->bl >= 8)
        set_protected_vector(frame->bl, (FarPointer){frame->edx, frame->cx});
    return frame->bl >= 8;
}

static bool call_real_mode(Frame *frame)
{
    RealRegisters regs;
    void *shared = client_memory(frame->es, frame->edi);
    copy_bytes(&regs, shared, REAL_REGISTERS_BYTES);
    if (frame->cx != 0 || regs.ss != 0 || regs.sp != 0)
        return false;
    if (frame->ax == DPMI_REAL_FAR_CALL) {
        visit_real_mode(&regs);
    } else {
        RealPointer handler = *real_vector_at(frame->bl);
        regs.ip = handler.offset;
        regs.cs = handler.segment;
        if (handler.segment || handler.offset)
            visit_real_mode(&regs);
        if (frame->bl == INT_EMS && handover.host == HOST_VCPI)
            paging_follow_ems();
    }
    copy_bytes(shared, &regs, offsetof(RealRegisters, ip));
    return true;
}

static bool allocate_callback(Frame *frame)
{
    for (unsigned i = 0; i < CALLBACK_COUNT; i++) {
        if (kernel.callbacks[i].handler.selector)
            continue;
        kernel.callbacks[i] =
            (Callback){{frame->esi, (uint16_t)frame->ds}, {frame->edi, (uint16_t)frame->es}};
        frame->cx = own_segment;
        frame->dx = upcall_entry(PASS_UP_COUNT + i).offset;
        return true;
    }
    return false;
}

static bool free_callback(Frame *frame)
{
    for (unsigned i = 0; i < CALLBACK_COUNT; i++) {
        if (frame->cx == own_segment && frame->dx == upcall_entry(PASS_UP_COUNT + i).offset) {
            kernel.callbacks[i].handler.selector = 0;
            return true;
        }
    }
    return false;
}

/* A block's handle is its address. */
static bool allocate_memory(Frame *frame)
{
    uint32_t address;
    if (!paging_allocate(join_words(frame->bx, frame->cx), &address))
        return false;
    frame->si = frame->bx = (uint16_t)(address >> 16);
    frame->di = frame->cx = (uint16_t)address;
    return true;
}

/* Only to forbid one page that has not been touched. */
static bool set_page_attributes(Frame *frame)
{
    const uint16_t *attributes = client_memory(frame->es, frame->edx);
    return frame->ecx == 1 && *attributes == 0 && paging_forbid(frame->esi + frame->ebx);
}

static bool lock(Frame *frame)
{
    return paging_lock(join_words(frame->bx, frame->cx), join_words(frame->si, frame->di));
}

static bool map_physical(Frame *frame)
{
    uint32_t address;
    if (!paging_map_device(join_words(frame->bx, frame->cx), join_words(frame->si, frame->di),
                           &address))
        return false;
    frame->bx = (uint16_t)(address >> 16);
    frame->cx = (uint16_t)address;
    return true;
}

static const struct {
    uint16_t function;
    Service *serve;
} services[] = {
    {DPMI_REAL_INTERRUPT, call_real_mode},
    {DPMI_REAL_FAR_CALL, call_real_mode},
    {DPMI_ALLOCATE_SELECTORS, allocate_selectors},
    {DPMI_GET_BASE, get_base},
    {DPMI_SET_BASE, change_descriptor},
    {DPMI_SET_LIMIT, change_descriptor},
    {DPMI_SET_RIGHTS, change_descriptor},
    {DPMI_GET_REAL_VECTOR, get_real_vector},
    {DPMI_SET_REAL_VECTOR, set_real_vector},
    {DPMI_SET_EXCEPTION_HANDLER, set_exception_handler},
    {DPMI_GET_VECTOR, get_vector},
    {DPMI_SET_VECTOR, set_vector},
    {DPMI_ALLOCATE_CALLBACK, allocate_callback},
    {DPMI_FREE_CALLBACK, free_callback},
    {DPMI_ALLOCATE_MEMORY, allocate_memory},
    {DPMI_SET_PAGE_ATTRIBUTES, set_page_attributes},
    {DPMI_LOCK, lock},
    {DPMI_MAP_PHYSICAL, map_physical},
};

void serve_dpmi(Frame *frame)
{
    frame->eflags |= CARRY_FLAG;
    for (unsigned i = 0; i < sizeof services / sizeof services[0]; i++) {
        if (services[i].function != frame->ax)
            continue;
        if (services[i].serve(frame))
            frame->eflags &= ~CARRY_FLAG;
        return;
    }
    frame->ax = UNSUPPORTED;
}
