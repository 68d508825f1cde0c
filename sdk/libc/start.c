/* A program's start and end, its environment, and its heap. */
#include "runtime.h"

#include <errno.h>
#include <reent.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    PSP_TAIL = 0x80,
    LONGEST_TAIL = 126,
    LEAST_HEAP_BLOCK = 64 * 1024,
    MOST_HEAP_STEP = 4 * 1024 * 1024,
    STATUS_BY_SIGNAL = 128,
};

typedef void Routine(void);
extern Routine *const __init_array_start[], *const __init_array_end[];
extern Routine *const __fini_array_start[], *const __fini_array_end[];

int main(int count, char **arguments, char **environment);

Handover *__handover;
char **environ;

static struct {
    uint32_t next;
    uint32_t end;
    uint32_t total;
} heap;

/* malloc copes with gaps, but needs addresses to rise. A block that lies too low is left unused. */
static bool extend_heap(uint32_t bytes)
{
    uint32_t step = MIN(heap.total / 2, MOST_HEAP_STEP) + LEAST_HEAP_BLOCK;
    for (;;) {
        uint32_t size = round_to_pages(bytes + step);
        DpmiRegisters regs = {.bx = (uint16_t)(size >> 16), .cx = (uint16_t)size};
        if (size < bytes || !dpmi(DPMI_ALLOCATE_MEMORY, &regs)) {
            if (step == 0)
                return false;
            step = step > PAGE_BYTES ? step / 4 : 0;
            continue;
        }
        uint32_t linear = join_words(regs.bx, regs.cx);
        if (linear < __handover->base + heap.end)
            continue;
        if (linear - __handover->base != heap.end)
            heap.next = linear - __handover->base;
        heap.end = linear - __handover->base + size;
        heap.total += size;
        return true;
    }
}

void *_sbrk_r(struct _reent *state, ptrdiff_t growth)
{
    if (growth > 0 && (uint32_t)growth > heap.end - heap.next && !extend_heap((uint32_t)growth)) {
        state->_errno = ENOMEM;
        return (void *)-1;
    }
    heap.next += (uint32_t)growth;
    return (void *)(heap.next - (uint32_t)growth);
}

/* Returns the program's path, which follows the variables. */
static const char *read_environment(void)
{
    char *first = real_memory(__handover->environment, 0);
    size_t count = 0;
    char *at = first;
    for (; *at; at += strlen(at) + 1)
        count++;
    environ = calloc(count + 1, sizeof *environ);
    for (size_t i = 0; environ && i < count; first += strlen(first) + 1)
        environ[i++] = first;
    return at + 3;
}

/* A tail that did not fit is in CMDLINE, after the program's name. */
static const char *read_tail(char *buffer)
{
    const uint8_t *counted = real_memory(__handover->psp, PSP_TAIL);
    const char *line = getenv("CMDLINE");
    if (counted[0] > LONGEST_TAIL && line) {
        const char *quote = line[0] == '"' ? strchr(line + 1, '"') : NULL;
        return quote ? quote + 1 : line + strcspn(line, " \t");
    }
    return memcpy(buffer, counted + 1, MIN(counted[0], LONGEST_TAIL));
}

static void run_destructors(void)
{
    for (Routine *const *routine = __fini_array_end; routine != __fini_array_start;)
        (*--routine)();
}

void __start_program(Handover *handover)
{
    static const char no_memory[] = "There is not enough memory for this program.\r\n";
    __handover = handover;
    heap.next = heap.end = handover->end;
    __catch_faults();
    __start_translation();
    __start_files();
    const char *path = read_environment();
    char buffer[LONGEST_TAIL + 1] = "";
    int count;
    char **arguments = environ ? __read_arguments(path, read_tail(buffer), &count) : NULL;
    if (!arguments) {
        __dos_transfer(DOS_WRITE, STDERR_FILENO, (void *)no_memory, sizeof no_memory - 1);
        _exit(STATUS_FAILED);
    }
    atexit(run_destructors);
    for (Routine *const *routine = __init_array_start; routine != __init_array_end; routine++)
        (*routine)();
    exit(main(count, arguments, environ));
}

void _exit(int status)
{
    __restore_vectors();
    for (;;)
        __asm__ volatile("int $0x21" : : "a"(DOS_EXIT << 8 | (uint8_t)status));
}

int _getpid_r(struct _reent *state)
{
    (void)state;
    return __handover->psp;
}

/* newlib comes here for a signal that has no handler. */
int _kill_r(struct _reent *state, int process, int signal)
{
    if (process == __handover->psp && signal == SIGINT)
        exit(STATUS_INTERRUPTED);
    if (process == __handover->psp && signal != 0)
        _exit(STATUS_BY_SIGNAL + signal);
    state->_errno = ESRCH;
    return process == __handover->psp ? 0 : -1;
}

const char *extender_host(void)
{
    static const char *const names[] = {"DPMI", "VCPI", "XMS", "Int 15h"};
    return names[__handover->host];
}
