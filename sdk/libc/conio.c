/* The keyboard through DOS, so that input can be redirected, and the screen through the BIOS. */
#include "runtime.h"

#include <conio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    VIDEO_SET_CURSOR = 0x02,
    VIDEO_GET_CURSOR = 0x03,
    VIDEO_SCROLL = 0x06,
    VIDEO_WRITE = 0x09,
    VIDEO_TELETYPE = 0x0E,

    BIOS_SEGMENT = 0x40,
    BIOS_COLUMNS = 0x4A,
    BIOS_LAST_ROW = 0x84,
    USUAL_LAST_ROW = 24,
    FOREGROUND_BITS = 0x8F,
};

static uint8_t attribute = LIGHTGRAY;

static RealRegisters video(uint8_t function, RealRegisters regs)
{
    regs.ah = function;
    real_interrupt(INT_VIDEO, &regs);
    return regs;
}

int kbhit(void)
{
    RealRegisters regs = {0};
    return __dos(DOS_HAS_KEY, &regs) && regs.al != 0;
}

int getch(void)
{
    RealRegisters regs = {0};
    fflush(stdout);
    return __dos(DOS_READ_KEY, &regs) ? regs.al : EOF;
}

int getche(void)
{
    int key = getch();
    return key > 0 ? putch(key) : key;
}

int putch(int character)
{
    if ((uint8_t)character >= ' ')
        video(VIDEO_WRITE, (RealRegisters){.al = (uint8_t)character, .bl = attribute, .cx = 1});
    video(VIDEO_TELETYPE, (RealRegisters){.al = (uint8_t)character, .bl = attribute});
    return character;
}

int cputs(const char *text)
{
    while (*text)
        putch(*text++);
    return 0;
}

int cprintf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length >= 0)
        cputs(text);
    free(text);
    return length;
}

static void clear_from(uint16_t corner, uint8_t last_row)
{
    uint8_t last_column = *(uint8_t *)real_memory(BIOS_SEGMENT, BIOS_COLUMNS) - 1;
    video(VIDEO_SCROLL,
          (RealRegisters){.bh = attribute, .cx = corner, .dl = last_column, .dh = last_row});
}

void clrscr(void)
{
    uint8_t last_row = *(uint8_t *)real_memory(BIOS_SEGMENT, BIOS_LAST_ROW);
    clear_from(0, last_row ? last_row : USUAL_LAST_ROW);
    gotoxy(1, 1);
}

void clreol(void)
{
    RealRegisters cursor = video(VIDEO_GET_CURSOR, (RealRegisters){0});
    clear_from(cursor.dx, cursor.dh);
}

void gotoxy(int column, int row)
{
    video(VIDEO_SET_CURSOR, (RealRegisters){.dl = (uint8_t)(column - 1), .dh = (uint8_t)(row - 1)});
}

int wherex(void)
{
    return video(VIDEO_GET_CURSOR, (RealRegisters){0}).dl + 1;
}

int wherey(void)
{
    return video(VIDEO_GET_CURSOR, (RealRegisters){0}).dh + 1;
}

void textattr(int wanted)
{
    attribute = (uint8_t)wanted;
}

void textcolor(int colour)
{
    textattr((attribute & ~FOREGROUND_BITS) | (colour & FOREGROUND_BITS));
}

void textbackground(int colour)
{
    textattr((attribute & FOREGROUND_BITS) | (colour << 4 & ~FOREGROUND_BITS));
}
