/* C functions as interrupt handlers and real-mode callbacks. entries.asm leads to them. */
#include "runtime.h"

enum {
    HANDLER_ENTRIES = 24,
    ENTRY_BYTES = 5,
    MOST_CALLBACKS = 8,
    MOST_REAL_VECTORS = 16,
};

typedef struct {
    InterruptHandler *on_hardware;
    SoftwareHandler *on_software;
    RealCallback *on_callback;
    uint8_t vector;
    FarPointer next;
    RealReturn kind;
    RealRegisters regs;
} Handler;

extern const uint8_t __handler_entries[];
bool __dpmi_with_code(uint16_t function, DpmiRegisters *regs);
const FarPointer *__run_handler(HandlerFrame *frame);

static Handler handlers[HANDLER_ENTRIES];
static unsigned callback_count;
static unsigned real_vector_count;
static struct {
    uint8_t vector;
    RealPointer old;
} real_vectors[MOST_REAL_VECTORS];

static void run_callback(Handler *handler)
{
    RealRegisters regs = handler->regs;
    const uint16_t *pushed = real_memory(regs.ss, regs.sp);
    regs.ip = pushed[0];
    regs.cs = pushed[1];
    regs.sp += 2 * sizeof *pushed;
    if (handler->kind == RETURNS_FROM_INTERRUPT) {
        regs.flags = pushed[2];
        regs.sp += sizeof *pushed;
    }
    handler->on_callback(&regs);
    handler->regs = regs;
}

/* Returns where the interrupt goes next, if it does. */
const FarPointer *__run_handler(HandlerFrame *frame)
{
    Handler *handler = &handlers[(frame->entry - (uint32_t)__handler_entries) / ENTRY_BYTES - 1];
    if (handler->on_callback) {
        run_callback(handler);
        return NULL;
    }
    if (handler->on_software)
        return handler->on_software(handler->vector, frame) ? &handler->next : NULL;
    if (handler->on_hardware())
        return &handler->next;
    /* Under a DPMI host, an IRET may not bring the interrupt flag back. */
    _enable();
    return NULL;
}

static Handler *free_handler(void)
{
    for (Handler *handler = handlers; handler < handlers + HANDLER_ENTRIES; handler++) {
        if (!handler->on_hardware && !handler->on_software && !handler->on_callback)
            return handler;
    }
    return NULL;
}

static uint32_t entry_of(const Handler *handler)
{
    return (uint32_t)&__handler_entries[(handler - handlers) * ENTRY_BYTES];
}

static bool set_vector(uint8_t vector, FarPointer target)
{
    return dpmi(DPMI_SET_VECTOR,
                &(DpmiRegisters){.bl = vector, .cx = target.selector, .edx = target.offset});
}

static bool hook(Handler wanted)
{
    Handler *handler = free_handler();
    DpmiRegisters regs = {.bl = wanted.vector};
    if (!handler || !dpmi(DPMI_GET_VECTOR, &regs))
        return false;
    *handler = wanted;
    handler->next = (FarPointer){regs.edx, regs.cx};
    if (set_vector(wanted.vector, (FarPointer){entry_of(handler), code_selector()}))
        return true;
    *handler = (Handler){0};
    return false;
}

static void unhook(Handler *handler)
{
    set_vector(handler->vector, handler->next);
    *handler = (Handler){0};
}

bool memory_lock(const void *start, size_t bytes)
{
    uint32_t linear = (uint32_t)start + __handover->base;
    return dpmi(DPMI_LOCK, &(DpmiRegisters){.bx = (uint16_t)(linear >> 16),
                                            .cx = (uint16_t)linear,
                                            .si = (uint16_t)(bytes >> 16),
                                            .di = (uint16_t)bytes});
}

/* A handler may interrupt DOS, which could not then read a page back in. */
static bool lock_program(void)
{
    return memory_lock(__image_start, (size_t)(__image_end - __image_start));
}

bool __hook_software_interrupt(uint8_t vector, SoftwareHandler *handler)
{
    return hook((Handler){.on_software = handler, .vector = vector});
}

bool interrupt_hook(uint8_t vector, InterruptHandler *handler)
{
    interrupt_unhook(vector);
    return lock_program() && hook((Handler){.on_hardware = handler, .vector = vector});
}

void interrupt_unhook(uint8_t vector)
{
    for (Handler *handler = handlers; handler < handlers + HANDLER_ENTRIES; handler++) {
        if (handler->on_hardware && handler->vector == vector)
            unhook(handler);
    }
}

bool real_callback(RealCallback *callback, RealReturn kind, RealPointer *address)
{
    Handler *handler = free_handler();
    if (!handler || callback_count == MOST_CALLBACKS || !lock_program())
        return false;
    DpmiRegisters regs = {.esi = entry_of(handler), .edi = (uint32_t)&handler->regs};
    if (!__dpmi_with_code(DPMI_ALLOCATE_CALLBACK, &regs))
        return false;
    *handler = (Handler){.on_callback = callback, .kind = kind};
    *address = (RealPointer){regs.dx, regs.cx};
    callback_count++;
    return true;
}

RealPointer real_vector(uint8_t vector)
{
    DpmiRegisters regs = {.bl = vector};
    dpmi(DPMI_GET_REAL_VECTOR, &regs);
    return (RealPointer){regs.dx, regs.cx};
}

static bool store_real_vector(uint8_t vector, RealPointer handler)
{
    return dpmi(DPMI_SET_REAL_VECTOR,
                &(DpmiRegisters){.bl = vector, .cx = handler.segment, .dx = handler.offset});
}

bool real_set_vector(uint8_t vector, RealPointer handler)
{
    unsigned known = 0;
    while (known < real_vector_count && real_vectors[known].vector != vector)
        known++;
    if (known == MOST_REAL_VECTORS)
        return false;
    if (known == real_vector_count) {
        real_vectors[known].vector = vector;
        real_vectors[real_vector_count++].old = real_vector(vector);
    }
    return store_real_vector(vector, handler);
}

void __restore_vectors(void)
{
    while (real_vector_count > 0) {
        real_vector_count--;
        store_real_vector(real_vectors[real_vector_count].vector,
                          real_vectors[real_vector_count].old);
    }
    for (Handler *handler = handlers + HANDLER_ENTRIES; handler-- > handlers;) {
        if (handler->on_hardware || handler->on_software)
            unhook(handler);
    }
}
