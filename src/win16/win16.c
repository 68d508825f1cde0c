/* Windows' life: it starts when DOS is asked to run a Windows program, and ends with the last. */
#include "win16/win16.h"

#include "extender/dpmi/dpmi.h"
#include "win16/user/user.h"

enum {
    MOST_FILES = 255,
    UNKNOWN_MEDIA = 0x0207,
};

/* What a machine keeps while Windows is not running. */
typedef struct {
    Extdos *machine;
    Win *win;
    FarPointer trap;
} Host;

_Noreturn void win_stop(Win *win, ExitStatus status, const char *format, ...)
{
    Error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, status, format, arguments);
    va_end(arguments);
    services_fail(win->services, status, "%s", error.message);
    for (;;)
        services_run_guest(win->services, GUEST_MAY_NOT_RETURN);
}

void *win_resize(Win *win, void *block, size_t size)
{
    void *resized = block ? realloc(block, MAX(size, 1)) : calloc(1, MAX(size, 1));
    if (!resized)
        win_stop(win, EXIT_FAILED, "the host is out of memory");
    return resized;
}

void *win_allocate(Win *win, size_t size)
{
    return win_resize(win, NULL, size);
}

void win_set_text(Win *win, char **place, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = memcpy(win_allocate(win, size), text, size);
    free(*place);
    *place = copy;
}

void *list_insert(Win *win, void *items, int *count, int index, size_t item_size)
{
    uint8_t *list;
    memcpy(&list, items, sizeof list);
    /* The capacity is the next power of two. */
    if ((*count & (*count - 1)) == 0)
        list = win_resize(win, list, MAX(2 * *count, 1) * item_size);
    memcpy(items, &list, sizeof list);
    uint8_t *gap = list + index * item_size;
    memmove(gap + item_size, gap, ((*count)++ - index) * item_size);
    return memset(gap, 0, item_size);
}

void list_remove(void *items, int *count, int index, size_t item_size)
{
    uint8_t *gap = (uint8_t *)items + index * item_size;
    memmove(gap, gap + item_size, (--*count - index) * item_size);
}

uint32_t win_milliseconds(Win *win)
{
    return (uint32_t)(clock_elapsed(win->services->clock) / MILLISECOND);
}

/* ---- Starting ---- */

static bool is_windows_program(void *owner, const DosProgram *program)
{
    const Host *host = owner;
    FileHead head = {program->head, program->head_length, program->file.size};
    return program->head && !(host->win && host->win->client) && win16_runs(head, program->file);
}

/* No drive has sectors here. As in DOS, the flags are left on the stack. */
static bool refuse_sectors(Win *win, Registers *regs)
{
    regs->sp = (uint16_t)(regs->sp - sizeof(uint16_t));
    far_put_words(win, make_far(regs->ss, regs->sp), WORDS((int)regs->eflags));
    regs->ax = UNKNOWN_MEDIA;
    set_flag(regs, FLAG_CF, true);
    return true;
}

static bool serve_interrupt(Client *client, uint8_t vector, Registers *regs)
{
    Win *win = client->owner;
    if (vector == VECTOR_READ_SECTORS || vector == VECTOR_WRITE_SECTORS)
        return refuse_sectors(win, regs);
    if (vector != VECTOR_DOS || !kernel_takes_dos_call(win, regs))
        return dpmi_serve_client(client, vector, regs);
    win->regs = regs;
    win->stack_top = regs->sp;
    DOS3Call(win);
    return true;
}

static void serve_trap(void *owner)
{
    Host *host = owner;
    if (host->win && host->win->client && cpu_uses_selectors(host->machine->cpu))
        serve_thunk(host->win);
    else
        services_fail(host->machine->services, EXIT_FAULTED,
                      "the program called Windows in real mode");
}

static void discard(Host *host)
{
    Win *win = host->win;
    if (!win)
        return;
    user_destroy(win->user);
    gdi_destroy(win->gdi);
    kernel_destroy(win->kernel);
    free(win->thunks);
    free(win);
    host->win = NULL;
}

static bool is_named_exe(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".exe") == 0;
}

/* The last picture stays for a screenshot if Windows was all that the run was for. */
static void notice_end(void *owner, uint16_t psp, bool stays_resident)
{
    Host *host = owner;
    (void)stays_resident;
    if (!host->win || !host->win->client || host->win->client->psp != psp)
        return;
    host->win->client = NULL;
    if (host->machine->arguments.count == 0 || !is_named_exe(host->machine->arguments.items[0]))
        pc_lend_screen(host->machine->pc, (ScreenClient){0});
}

static bool become_client(Win *win)
{
    uint16_t size = CLIENT_DATA_PARAGRAPHS;
    static const ClientKind kind = {.services = serve_interrupt};
    ClientOptions options = {.kind = &kind};
    if (dos_allocate(win->dos, &size, &options.data_segment) != DOS_OK)
        return false;
    win->client = client_start(win->extender, options);
    if (win->client)
        win->client->owner = win;
    return win->client && client_map_psp(win->client, 0, 0);
}

static void start_windows(void *owner)
{
    Host *host = owner;
    Extdos *machine = host->machine;
    discard(host);
    Win first = {.services = machine->services,
                 .memory = machine->memory,
                 .extender = machine->extender,
                 .dos = machine->dos,
                 .pc = machine->pc,
                 .display = machine->display,
                 .codepage = &machine->codepage};
    Win *win = host->win = win_allocate(&first, sizeof *win);
    *win = first;
    if (!host->trap.segment)
        host->trap = services_add_trap(win->services, serve_trap, host);
    Registers files = {.ah = DOS_SET_HANDLE_COUNT, .bx = MOST_FILES};
    services_interrupt(win->services, VECTOR_DOS, &files);
    if (!become_client(win) || !kernel_create(win) || !thunks_create(win, host->trap))
        win_stop(win, EXIT_NOT_RUNNABLE, "Windows needs more memory; raise --memory");
    gdi_create(win, machine->settings.desktop.width, machine->settings.desktop.height);
    user_create(win);

    char tail[PSP_BYTES - PSP_TAIL];
    memory_read_string(win->memory, real_address(win->client->psp, PSP_TAIL + 1), '\r', tail,
                       sizeof tail);
    task_start_first(win, tail);
}

static bool attach(Extdos *machine)
{
    Host *host = machine->layer.state = calloc(1, sizeof *host);
    if (!host)
        return error_out_of_memory(&machine->error);
    host->machine = machine;
    return (dos_add_loader(machine->dos, (DosLoader){is_windows_program, start_windows, host}) &&
            dos_on_process_end(machine->dos, notice_end, host)) ||
           error_set(&machine->error, EXIT_FAILED, "DOS has no room for Windows' loader");
}

static void detach(Extdos *machine)
{
    if (machine->layer.state)
        discard(machine->layer.state);
    free(machine->layer.state);
}

void win16_offer(Extdos *machine)
{
    machine->layer = (MachineLayer){.attach = attach, .detach = detach};
}
