/* Coroutines. swapcontext would cost a system call for each switch, and every DOS call has two. */
#include "host/fiber.h"

#include "host/pages.h"

enum {
    /* Batch files nest on it. With its guard taken out, it is too small for a huge page. */
    STACK_BYTES = 2 * MIB,
    GUARD_BYTES = 64 * KIB,
};

/* Saves the callee-saved registers and the stack pointer, and takes up those of `next`. */
void extdos_fiber_switch(void **saved, void *next);
/* Calls the body that a new stack's first frame names. */
void extdos_fiber_start(void);

#if defined(__x86_64__)

typedef struct {
    void *r15, *r14, *r13, *rbp;
    void *argument;       /* r12 */
    void (*body)(void *); /* rbx */
    void (*resume_at)(void);
} SavedFrame;

__asm__(".text\n"
        ".globl extdos_fiber_switch, extdos_fiber_start\n"
        ".hidden extdos_fiber_switch, extdos_fiber_start\n"
        "extdos_fiber_switch:\n"
        "    push %rbx; push %r12; push %rbp; push %r13; push %r14; push %r15\n"
        "    mov %rsp, (%rdi)\n"
        "    mov %rsi, %rsp\n"
        "    pop %r15; pop %r14; pop %r13; pop %rbp; pop %r12; pop %rbx\n"
        "    ret\n"
        "extdos_fiber_start:\n"
        "    mov %r12, %rdi\n"
        "    call *%rbx\n");

#elif defined(__aarch64__)

typedef struct {
    void (*body)(void *); /* x19 */
    void *argument;       /* x20 */
    void *x21_to_x29[9];
    void (*resume_at)(void);
    uint64_t d8_to_d15[8];
} SavedFrame;

__asm__(".text\n"
        ".globl extdos_fiber_switch, extdos_fiber_start\n"
        ".hidden extdos_fiber_switch, extdos_fiber_start\n"
        "extdos_fiber_switch:\n"
        "    stp x19, x20, [sp, -160]!\n"
        "    stp x21, x22, [sp, 16]; stp x23, x24, [sp, 32]; stp x25, x26, [sp, 48]\n"
        "    stp x27, x28, [sp, 64]; stp x29, x30, [sp, 80]\n"
        "    stp d8, d9, [sp, 96]; stp d10, d11, [sp, 112]\n"
        "    stp d12, d13, [sp, 128]; stp d14, d15, [sp, 144]\n"
        "    mov x9, sp\n"
        "    str x9, [x0]\n"
        "    mov sp, x1\n"
        "    ldp x21, x22, [sp, 16]; ldp x23, x24, [sp, 32]; ldp x25, x26, [sp, 48]\n"
        "    ldp x27, x28, [sp, 64]; ldp x29, x30, [sp, 80]\n"
        "    ldp d8, d9, [sp, 96]; ldp d10, d11, [sp, 112]\n"
        "    ldp d12, d13, [sp, 128]; ldp d14, d15, [sp, 144]\n"
        "    ldp x19, x20, [sp], 160\n"
        "    ret\n"
        "extdos_fiber_start:\n"
        "    mov x0, x20\n"
        "    blr x19\n");

#else
#error "extdos runs on x86-64 and aarch64 hosts"
#endif

#ifdef EXTDOS_SANITIZED
#include <sanitizer/asan_interface.h>

/* AddressSanitizer must know which stack is in use, and forget the frames that a fiber left. */
static void note_leaving(const void *next_stack, size_t bytes)
{
    void *unused;
    __sanitizer_start_switch_fiber(&unused, next_stack, bytes);
}

static void note_arriving(const void **last_stack, size_t *bytes)
{
    __sanitizer_finish_switch_fiber(NULL, last_stack, bytes);
}

static void forget_frames(const Fiber *fiber)
{
    uint8_t *lowest = fiber->suspended_at;
    if (lowest)
        __asan_unpoison_memory_region(lowest, fiber->stack + STACK_BYTES - lowest);
}
#else
#define note_leaving(next_stack, bytes) ((void)0)
#define note_arriving(last_stack, bytes) ((void)0)
#define forget_frames(fiber) ((void)0)
#endif

static void run_body(void *argument)
{
    Fiber *fiber = argument;
    note_arriving(&fiber->resumers_stack, &fiber->resumers_stack_bytes);
    fiber->body(fiber->argument);
}

bool fiber_prepare(Fiber *fiber, void (*body)(void *argument), void *argument)
{
    if (!fiber->stack) {
        fiber->stack = pages_reserve(STACK_BYTES, PAGES_WRITABLE);
        if (!fiber->stack)
            return false;
        pages_protect(fiber->stack, GUARD_BYTES, PAGES_NO_ACCESS);
    }
    forget_frames(fiber);
    fiber->body = body;
    fiber->argument = argument;
    SavedFrame *frame = (SavedFrame *)(fiber->stack + STACK_BYTES) - 1;
    *frame = (SavedFrame){.body = run_body, .argument = fiber, .resume_at = extdos_fiber_start};
    fiber->suspended_at = frame;
    return true;
}

void fiber_resume(Fiber *fiber)
{
    note_leaving(fiber->stack, STACK_BYTES);
    extdos_fiber_switch(&fiber->resumed_from, fiber->suspended_at);
    note_arriving(NULL, NULL);
}

void fiber_yield(Fiber *fiber)
{
    note_leaving(fiber->resumers_stack, fiber->resumers_stack_bytes);
    extdos_fiber_switch(&fiber->suspended_at, fiber->resumed_from);
    note_arriving(&fiber->resumers_stack, &fiber->resumers_stack_bytes);
}

void fiber_destroy(Fiber *fiber)
{
    forget_frames(fiber);
    pages_release(fiber->stack, STACK_BYTES);
    *fiber = (Fiber){0};
}
