/* The DESQview API: the desk, tasks, and every class but windows. */
#include "dvapi_messages.h"

#include <string.h>

enum {
    DETECT = 0x2B01,
    SIGNATURE_DE = 0x4445,
    SIGNATURE_SQ = 0x5351,
    BAD_DATE = 0xFF,

    SEND_MESSAGE = 0x1200,
    PAUSE = 0x1000,
    ISOBJ = 0x1016,
    BEGINC = 0x101B,
    ENDC = 0x101C,
    STOP = 0x101D,
    START = 0x101E,
    POSTTASK = 0x102B,
    NEWPROC = 0x102C,
    APPNUM = 0xDE07,
    FINDMAIL = 0xDE0E,
    CSTYLE = 0xDE12,
    GETCOMMON = 0xDE19,
    PUTCOMMON = 0xDE1A,

    STACK_ALIGNMENT = 16,
};

static DpmiRegisters call(uint32_t function, DpmiRegisters regs)
{
    regs.eax = function;
    __asm__ volatile("int $0x15"
                     : "+a"(regs.eax), "+b"(regs.ebx), "+c"(regs.ecx), "+d"(regs.edx),
                       "+S"(regs.esi), "+D"(regs.edi)
                     :
                     : "memory");
    return regs;
}

static uint16_t segment_of(DvHandle handle)
{
    return (uint16_t)(handle >> 16);
}

/* A task that the message makes starts with `inherited` in ESI. */
static DvResults send(int message, int alias, const uint32_t *arguments, int count, void *inherited)
{
    uint32_t eax = SEND_MESSAGE, ebx = (uint32_t)(message << 8 | alias), bytes_left;
    __asm__ volatile("    mov %%esp, %%edi\n"
                     "    jecxz 2f\n"
                     "1:  pushl (%%edx)\n"
                     "    add $4, %%edx\n"
                     "    loop 1b\n"
                     "2:  int $0x15\n"
                     "    mov (%%esp), %%eax\n"
                     "    mov 4(%%esp), %%ebx\n"
                     "    xchg %%edi, %%esp\n"
                     "    sub %%esp, %%edi\n"
                     "    neg %%edi"
                     : "+a"(eax), "+b"(ebx), "+c"(count), "+d"(arguments), "=&D"(bytes_left)
                     : "S"(inherited)
                     : "memory");
    return (DvResults){(int)(bytes_left / sizeof eax), {bytes_left ? eax : 0, ebx}};
}

DvResults dv_send(int message, int alias, const uint32_t *arguments, int count)
{
    return send(message, alias, arguments, count, NULL);
}

/* ---- The desk ---- */

unsigned api_init(void)
{
    RealRegisters regs = {.ax = DETECT, .cx = SIGNATURE_DE, .dx = SIGNATURE_SQ};
    if (__handover->host != HOST_DPMI || !real_interrupt(INT_DOS, &regs) || regs.al == BAD_DATE)
        return 0;
    call(CSTYLE, (DpmiRegisters){.bl = true});
    return regs.bx;
}

void api_pause(void)
{
    call(PAUSE, (DpmiRegisters){0});
}

void api_beginc(void)
{
    call(BEGINC, (DpmiRegisters){0});
}

void api_endc(void)
{
    call(ENDC, (DpmiRegisters){0});
}

bool api_isobj(DvHandle object)
{
    return call(ISOBJ, (DpmiRegisters){.di = segment_of(object)}).bx;
}

void *api_getcommon(unsigned bytes)
{
    return bytes > UINT16_MAX ? NULL
                              : from_linear(call(GETCOMMON, (DpmiRegisters){.ebx = bytes}).edi);
}

void api_putcommon(void *block)
{
    call(PUTCOMMON, (DpmiRegisters){.edi = (uint32_t)block + __handover->base});
}

DvHandle app_start(const void *dvp, int length)
{
    return (DvHandle)call(NEWPROC, (DpmiRegisters){.ebx = length, .edi = (uint32_t)dvp}).bx << 16;
}

int app_number(void)
{
    return call(APPNUM, (DpmiRegisters){0}).ax;
}

/* ---- Tasks ---- */

DvHandle tsk_me(void)
{
    return ask(HANDLE, ME);
}

__attribute__((used)) static void run_task(void (*entry)(void))
{
    entry();
    ask(FREE, ME);
}

/* C needs SS to be DS. The new stack has run_task's argument on it. */
__attribute__((naked)) static void enter_task(void)
{
    __asm__("push %ds; pop %ss; mov %esi, %esp; fninit; call run_task");
}

DvHandle tsk_new(void (*entry)(void), void *stack, int stack_bytes, const char *title,
                 int title_length, int rows, int columns)
{
    void *top = (void *)(((uint32_t)stack + stack_bytes - sizeof entry) & -STACK_ALIGNMENT);
    memcpy(top, &entry, sizeof entry);
    const uint32_t arguments[] = {(uint32_t)title,     title_length, rows, columns, 0, 0, 0,
                                  (uint32_t)enter_task};
    return send(NEW, WINDOW, arguments, COUNT_OF(arguments), top).values[0];
}

void tsk_stop(DvHandle task)
{
    call(STOP, (DpmiRegisters){.di = segment_of(task)});
}

void tsk_start(DvHandle task)
{
    call(START, (DpmiRegisters){.di = segment_of(task)});
}

void tsk_post(DvHandle task)
{
    call(POSTTASK, (DpmiRegisters){.bx = segment_of(task)});
}

/* ---- Panels ---- */

DvHandle pan_new(void)
{
    return ask(NEW, PANEL);
}

int pan_open(DvHandle panels, const void *source, int length)
{
    TELL(OPEN, (uint32_t)source, length, panels);
    return dv_status(panels);
}

int pan_apply(DvHandle panels, DvHandle window, const char *name, int name_length,
              DvHandle *new_window, DvHandle *keyboard)
{
    DvResults results = TELL(APPLY, (uint32_t)name, name_length, window, panels);
    *new_window = results.values[0];
    *keyboard = results.values[1];
    return dv_status(panels);
}

/* ---- Mailboxes ---- */

DvHandle mal_me(void)
{
    return ask(HANDLE, MY_MAILBOX);
}

DvHandle mal_of(DvHandle task)
{
    return SEND(HANDLE, MAILBOX_OF_TASK, task).values[0];
}

DvHandle mal_new(void)
{
    return ask(NEW, MAILBOX);
}

void mal_name(DvHandle mailbox, const char *name, int length)
{
    TELL(SETNAME, (uint32_t)name, length, mailbox);
}

DvHandle mal_find(const char *name, int length)
{
    DpmiRegisters regs = call(FINDMAIL, (DpmiRegisters){.ecx = length, .edi = (uint32_t)name});
    return regs.bx ? (DvHandle)regs.si << 16 : 0;
}

void mal_write(DvHandle mailbox, const void *bytes, int length)
{
    TELL(WRITE, (uint32_t)bytes, length, mailbox);
}

void mal_addto(DvHandle mailbox, const void *bytes, int length, int status)
{
    TELL(ADDTO, (uint32_t)bytes, length, status, mailbox);
}

int mal_read(DvHandle mailbox, char **bytes, int *length)
{
    DvResults results = TELL(READ, mailbox);
    *length = (int)results.values[0];
    *bytes = from_linear(results.values[1]);
    return dv_status(mailbox);
}

DvHandle mal_addr(DvHandle mailbox)
{
    return TELL(ADDR, mailbox).values[0];
}

void mal_lock(DvHandle mailbox)
{
    TELL(LOCK, mailbox);
}

void mal_subfrom(DvHandle mailbox, const void *bytes, int length, int status)
{
    TELL(SUBFROM, (uint32_t)bytes, length, status, mailbox);
}

/* ---- Keyboards and pointers ---- */

DvHandle key_me(void)
{
    return ask(HANDLE, MY_KEYBOARD);
}

DvHandle key_new(void)
{
    return ask(NEW, KEYBOARD);
}

unsigned key_getc(DvHandle keyboard)
{
    char *key;
    int length;
    int scan_code = mal_read(keyboard, &key, &length);
    return *key ? (uint8_t)*key : (unsigned)scan_code << 8;
}

DvHandle ptr_new(void)
{
    return ask(NEW, POINTER);
}

void ptr_read(DvHandle pointer, DvPointerMessage **message, int *length)
{
    char *bytes;
    mal_read(pointer, &bytes, length);
    *message = (DvPointerMessage *)bytes;
}

/* ---- Timers and the object queue ---- */

DvHandle tim_new(void)
{
    return ask(NEW, TIMER);
}

void tim_addto(DvHandle timer, uint32_t interval)
{
    TELL(ADDTO, interval, timer);
}

void tim_write(DvHandle timer, uint32_t time_of_day)
{
    TELL(WRITE, time_of_day, timer);
}

uint32_t tim_read(DvHandle timer)
{
    return TELL(READ, timer).values[0];
}

uint32_t tim_len(DvHandle timer)
{
    return TELL(LEN, timer).values[0];
}

DvHandle obq_read(void)
{
    return ask(READ, MY_QUEUE);
}

int obq_sizeof(void)
{
    return (int)ask(SIZEOF, MY_QUEUE);
}

void obq_subfrom(DvHandle object)
{
    SEND(SUBFROM, MY_QUEUE, object);
}

/* ---- Any class ---- */

void dv_open(DvHandle object)
{
    TELL(OPEN, object);
}

void dv_open_on(DvHandle object, DvHandle window)
{
    TELL(OPEN, window, object);
}

void dv_add_flags(DvHandle object, unsigned flags)
{
    TELL(ADDTO, flags, object);
}

void dv_remove_flags(DvHandle object, unsigned flags)
{
    TELL(SUBFROM, flags, object);
}

int dv_sizeof(DvHandle object)
{
    return (int)TELL(SIZEOF, object).values[0];
}

int dv_status(DvHandle object)
{
    return (int)TELL(STATUS, object).values[0];
}

void dv_erase(DvHandle object)
{
    TELL(ERASE, object);
}

void dv_close(DvHandle object)
{
    TELL(CLOSE, object);
}

void dv_free(DvHandle object)
{
    TELL(FREE, object);
}
