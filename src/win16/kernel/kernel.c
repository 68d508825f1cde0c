/* KERNEL's state, its way to DOS, and what it says of the system. */
#include "win16/kernel/kernel.h"

enum { DOS_GET_VERSION = 0x30 };

bool kernel_create(Win *win)
{
    win->kernel = win_allocate(win, sizeof *win->kernel);
    win->kernel->instance_thunks = global_create(win, 0, PAGE_BYTES, 0);
    global_make_code(win, win->kernel->instance_thunks);
    return win->kernel->instance_thunks != 0;
}

void kernel_destroy(Kernel *kernel)
{
    if (!kernel)
        return;
    while (kernel->modules) {
        Module *module = kernel->modules;
        kernel->modules = module->next;
        module_destroy(module);
    }
    for (unsigned i = 0; i < kernel->globals_used; i++)
        global_forget(&kernel->globals[i]);
    atoms_destroy(&kernel->atoms);
    free(kernel);
}

uint32_t kernel_variable(Win *win, const char *name)
{
    unsigned value;
    if (strcmp(name, "__AHSHIFT") == 0)
        value = SELECTOR_INDEX_SHIFT;
    else if (strcmp(name, "__AHINCR") == 0)
        value = DESCRIPTOR_BYTES;
    else if (strcmp(name, "__WINFLAGS") == 0)
        value = GetWinFlags(win);
    else if (strcmp(name, "__ROMBIOS") == 0)
        value = selector_of_segment(win->client, ROM_SEGMENT);
    else /* The name is a segment's number, as in __B800H. */
        value = selector_of_segment(win->client, (uint16_t)strtoul(name + strlen("__"), NULL, 16));
    return make_long(value, value);
}

bool call_dos(Win *win, Registers *regs)
{
    regs->addressing = ADDRESSING_16;
    translate_dos_call(win->client, regs);
    return !(regs->eflags & FLAG_CF);
}

static bool starts_or_ends_program(const Registers *regs)
{
    return regs->ah == DOS_EXIT || (regs->ah == DOS_EXEC && regs->al == 0);
}

bool kernel_takes_dos_call(Win *win, const Registers *regs)
{
    return starts_or_ends_program(regs) || regs->ah == DOS_SET_DRIVE ||
           regs->ah == DOS_CHANGE_DIRECTORY || win->kernel->has_tried_floppy;
}

/*
 * Every PC has a drive A, and programs that count drives rely on it. They select each and ask which
 * is selected, so A seems to have been selected for just that long.
 */
static void pass_on_to_dos(Win *win, Registers *regs)
{
    uint8_t function = regs->ah;
    bool has_tried_floppy = win->kernel->has_tried_floppy;
    win->kernel->has_tried_floppy = function == DOS_SET_DRIVE && regs->dl == 0;
    call_dos(win, regs);
    if (function == DOS_GET_DRIVE && has_tried_floppy)
        regs->al = 0;
    if (function == DOS_SET_DRIVE || function == DOS_CHANGE_DIRECTORY)
        path_in_full(win, "", current_task(win)->directory);
}

void DOS3Call(Win *win)
{
    Registers *regs = win->regs;
    if (!starts_or_ends_program(regs)) {
        pass_on_to_dos(win, regs);
        return;
    }
    if (regs->ah == DOS_EXIT)
        task_exit(win, regs->al);
    regs->ax = (uint16_t)LoadModule(win, far_text(win, make_far(regs->ds, regs->dx)),
                                    make_far(regs->es, regs->bx));
    set_flag(regs, FLAG_CF, regs->ax < LOAD_FIRST_HANDLE);
}

Far GetDOSEnvironment(Win *win)
{
    return make_far(far_word(win, make_far(win->client->psp_selector, PSP_ENVIRONMENT)), 0);
}

const char *environment_value(Win *win, const char *name)
{
    Cursor cursor = cursor_at(far_bytes(win, GetDOSEnvironment(win)), 0);
    size_t length = strlen(name);
    for (const char *entry; *(entry = take_string(&cursor));) {
        if (strncasecmp(entry, name, length) == 0 && entry[length] == '=')
            return entry + length + 1;
    }
    return NULL;
}

/* A program that was built for 3.1 is told so, as it would refuse to start otherwise. */
uint32_t GetVersion(Win *win)
{
    Registers dos = {.ah = DOS_GET_VERSION};
    call_dos(win, &dos);
    uint16_t version = expects_3_1(current_task(win)) ? WINDOWS_3_1 : WINDOWS_3_0;
    return make_long(__builtin_bswap16(version), __builtin_bswap16(dos.ax));
}

uint32_t GetWinFlags(Win *win)
{
    CpuModel model = win->services->cpu->model;
    unsigned processor = model == CPU_286 ? WF_CPU286 : model == CPU_386 ? WF_CPU386 : WF_CPU486;
    return WF_PMODE | WF_STANDARD | WF_80x87 | processor;
}

void FatalExit(Win *win, int code)
{
    win_stop(win, EXIT_FAULTED, "the program gave up with FatalExit(0x%x)", low_word(code));
}

void kernel_say(Win *win, const char *prefix, const char *text)
{
    char buffer[4 * LONGEST_NAME];
    Text line = text_in(buffer, sizeof buffer);
    text_add_quoted(&line, text, strlen(text));
    services_notice(win->services, "%s %s", prefix, buffer);
}

void FatalAppExit(Win *win, unsigned action, const char *message)
{
    (void)action;
    kernel_say(win, "the program gave up, saying", message);
    task_exit(win, UINT8_MAX);
}

void OutputDebugString(Win *win, const char *text)
{
    kernel_say(win, "the program's debugging output:", text);
}

void DebugBreak(Win *win)
{
    services_notice(win->services, "the program called DebugBreak at %04X:%04X", win->regs->cs,
                    win->regs->ip);
}

uint32_t InquireSystem(Win *win, unsigned question, int drive)
{
    const uint32_t tick_microseconds = 54925;
    return question == 0 ? tick_microseconds : question == 1 ? GetDriveType(win, drive) : 0;
}

unsigned SetErrorMode(Win *win, unsigned mode)
{
    unsigned old = current_task(win)->error_mode;
    current_task(win)->error_mode = mode;
    return old;
}
