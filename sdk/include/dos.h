/* Software interrupts and directory searches, as DOS compilers offer them. */
#ifndef EXTDOS_SDK_DOS_H
#define EXTDOS_SDK_DOS_H

#include <dpmi.h>
#include <ports.h>

struct DWORDREGS {
    unsigned eax, ebx, ecx, edx, esi, edi, ebp, cflag, flags;
};

struct WORDREGS {
    unsigned short ax, _1, bx, _2, cx, _3, dx, _4, si, _5, di, _6, bp, _7;
    unsigned cflag, flags;
};

struct BYTEREGS {
    unsigned char al, ah, _1[2], bl, bh, _2[2], cl, ch, _3[2], dl, dh, _4[2];
};

union REGS {
    struct DWORDREGS x;
    struct WORDREGS w;
    struct BYTEREGS h;
};

/*
 * These return EAX. A DOS or video call that takes a pointer takes a flat one, in the 32-bit form
 * of its register; docs/sdk.md lists the calls. For any other, use real_interrupt.
 */
int int386(int vector, const union REGS *in, union REGS *out);
int intdos(const union REGS *in, union REGS *out);

enum {
    _A_NORMAL = 0x00,
    _A_RDONLY = 0x01,
    _A_HIDDEN = 0x02,
    _A_SYSTEM = 0x04,
    _A_VOLID = 0x08,
    _A_SUBDIR = 0x10,
    _A_ARCH = 0x20,
};

struct __attribute__((packed)) find_t {
    char reserved[21];
    unsigned char attrib;
    unsigned short wr_time;
    unsigned short wr_date;
    unsigned size;
    char name[13];
};

/* These return 0, or DOS's error code. */
unsigned _dos_findfirst(const char *pattern, unsigned attributes, struct find_t *found);
unsigned _dos_findnext(struct find_t *found);

/* In steps of the timer's 55 ms. */
void delay(unsigned milliseconds);

#endif
