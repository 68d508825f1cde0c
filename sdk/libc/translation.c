/* Lets Int 21h and Int 10h take flat pointers, by passing what they point at through low memory. */
#include "runtime.h"

#include <string.h>
#include <unistd.h>

uint32_t __call_interrupt(int vector, DpmiRegisters *regs);

typedef enum {
    PATH,        /* In, and for DOS_CREATE_TEMPORARY out too. */
    DOLLAR_TEXT, /* In. */
    LINE,        /* In and out, as long as its first byte says. */
    BYTES_IN,
    BYTES_OUT,
    BYTES_BOTH,
} Contents;

typedef struct {
    uint8_t vector;
    uint16_t function; /* AH, or AX if it is over FFh. */
    uint8_t pointer;   /* Its register's offset in a frame. */
    uint8_t contents;
    uint16_t bytes;
    uint8_t bytes_per_cx;
} Translation;

#define IN(name) offsetof(HandlerFrame, name)

enum { FLAGS_ARITHMETIC = 0x08D5, MOST_DIRECTORY_BYTES = 64, TEMPORARY_NAME_BYTES = 13 };

static const Translation translations[] = {
    {INT_DOS, DOS_PRINT, IN(edx), DOLLAR_TEXT, 0, 0},
    {INT_DOS, DOS_READ_LINE, IN(edx), LINE, 0, 0},
    {INT_DOS, DOS_MAKE_DIRECTORY, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_REMOVE_DIRECTORY, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_CHANGE_DIRECTORY, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_CREATE, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_OPEN, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_DELETE, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_ATTRIBUTES, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_GET_DIRECTORY, IN(esi), BYTES_OUT, MOST_DIRECTORY_BYTES, 0},
    {INT_DOS, DOS_RENAME, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_CREATE_TEMPORARY, IN(edx), PATH, TEMPORARY_NAME_BYTES, 0},
    {INT_DOS, DOS_CREATE_NEW, IN(edx), PATH, 0, 0},
    {INT_DOS, DOS_OPEN_EXTENDED, IN(esi), PATH, 0, 0},
    {INT_VIDEO, 0x1002, IN(edx), BYTES_IN, 17, 0},  /* Set the palette registers. */
    {INT_VIDEO, 0x1009, IN(edx), BYTES_OUT, 17, 0}, /* Read them. */
    {INT_VIDEO, 0x1012, IN(edx), BYTES_IN, 0, 3},   /* Set colours. */
    {INT_VIDEO, 0x1017, IN(edx), BYTES_OUT, 0, 3},  /* Read them. */
    {INT_VIDEO, 0x1300, IN(ebp), BYTES_IN, 0, 1},   /* Write a string... */
    {INT_VIDEO, 0x1301, IN(ebp), BYTES_IN, 0, 1},
    {INT_VIDEO, 0x1302, IN(ebp), BYTES_IN, 0, 2}, /* ...with attributes. */
    {INT_VIDEO, 0x1303, IN(ebp), BYTES_IN, 0, 2},
    {INT_VIDEO, 0x4F00, IN(edi), BYTES_BOTH, 256, 0}, /* VESA's information... */
    {INT_VIDEO, 0x4F01, IN(edi), BYTES_OUT, 256, 0},  /* ...and a mode's. */
};

static struct find_t own_dta;
static struct find_t *dta = &own_dta;

static size_t length_of(const Translation *translation, const char *data, uint16_t cx)
{
    switch (translation->contents) {
    case PATH:
        return strlen(data) + 1;
    case DOLLAR_TEXT:
        return strcspn(data, "$") + 1;
    case LINE:
        return (uint8_t)data[0] + 2;
    default:
        return translation->bytes + translation->bytes_per_cx * cx;
    }
}

static void pass_through(const Translation *translation, HandlerFrame *frame)
{
    uint32_t *pointer = (uint32_t *)((char *)frame + translation->pointer);
    char *data = (char *)*pointer;
    uint32_t second_path = frame->edi;
    bool renames = translation->function == DOS_RENAME;
    size_t length = MIN(length_of(translation, data, frame->cx), TRANSFER_BYTES);
    memcpy(__transfer_buffer(), data, length);
    *pointer = 0;
    if (renames && __put_path((const char *)second_path, SECOND_PATH_AT))
        frame->edi = SECOND_PATH_AT;

    RealRegisters regs = {.ds = __handover->transfer_buffer, .es = __handover->transfer_buffer};
    memcpy(&regs, frame, sizeof(DpmiRegisters));
    if (translation->vector == INT_DOS)
        __dos(regs.ah, &regs);
    else
        real_interrupt(translation->vector, &regs);
    memcpy(frame, &regs, sizeof(DpmiRegisters));
    frame->eflags = (frame->eflags & ~FLAGS_ARITHMETIC) | (regs.flags & FLAGS_ARITHMETIC);
    *pointer = (uint32_t)data;
    frame->edi = renames ? second_path : frame->edi;
    if (translation->contents == PATH && translation->bytes)
        strcpy(data, __transfer_buffer());
    else if (translation->contents == LINE || translation->contents > BYTES_IN)
        memcpy(data, __transfer_buffer(), length);
}

static void set_result(HandlerFrame *frame, bool has_failed, uint32_t value)
{
    frame->eax = value;
    frame->eflags = (frame->eflags & ~CARRY_FLAG) | has_failed;
}

/* ECX counts the bytes, and EAX those that passed. */
static void read_or_write(HandlerFrame *frame)
{
    ssize_t count = __dos_transfer(frame->ah, frame->bx, (void *)frame->edx, frame->ecx);
    RealRegisters regs = {.bx = frame->bx};
    /* A length of zero sets a file's size, and after a failure it gets the error's code. */
    if (count > 0 || (count == 0 && frame->ecx > 0))
        set_result(frame, false, (uint32_t)count);
    else if (frame->ecx == 0 || !__dos(DOS_IOCTL, &regs))
        set_result(frame, frame->ecx > 0 || !__dos(frame->ah, &regs), regs.ax);
    else
        set_result(frame, true, DOS_DENIED);
}

static bool serve_dos_specially(HandlerFrame *frame)
{
    if (frame->ah == DOS_READ || frame->ah == DOS_WRITE) {
        read_or_write(frame);
    } else if (frame->ah == DOS_SET_DTA) {
        dta = (struct find_t *)frame->edx;
    } else if (frame->ah == DOS_FIND_FIRST || frame->ah == DOS_FIND_NEXT) {
        unsigned error = frame->ah == DOS_FIND_NEXT
                             ? _dos_findnext(dta)
                             : _dos_findfirst((const char *)frame->edx, frame->cx, dta);
        set_result(frame, error != 0, error);
    } else {
        return false;
    }
    return true;
}

static bool translate(uint8_t vector, HandlerFrame *frame)
{
    if (vector == INT_DOS && frame->ah == DOS_EXIT)
        _exit(frame->al);
    if (vector == INT_DOS && serve_dos_specially(frame))
        return false;
    for (const Translation *row = translations; row < translations + COUNT_OF(translations);
         row++) {
        if (row->vector == vector &&
            row->function == (row->function > UINT8_MAX ? frame->ax : frame->ah)) {
            pass_through(row, frame);
            return false;
        }
    }
    return true;
}

void __start_translation(void)
{
    __hook_software_interrupt(INT_DOS, translate);
    __hook_software_interrupt(INT_VIDEO, translate);
}

int int386(int vector, const union REGS *in, union REGS *out)
{
    const struct DWORDREGS *x = &in->x;
    DpmiRegisters regs = {.eax = x->eax,
                          .ebx = x->ebx,
                          .ecx = x->ecx,
                          .edx = x->edx,
                          .esi = x->esi,
                          .edi = x->edi,
                          .ebp = x->ebp};
    uint32_t flags = __call_interrupt(vector, &regs);
    out->x = (struct DWORDREGS){regs.eax, regs.ebx, regs.ecx,           regs.edx, regs.esi,
                                regs.edi, regs.ebp, flags & CARRY_FLAG, flags};
    return (int)regs.eax;
}

int intdos(const union REGS *in, union REGS *out)
{
    return int386(INT_DOS, in, out);
}
