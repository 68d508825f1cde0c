/* The keyboard and the text screen. Columns and rows count from 1. */
#ifndef EXTDOS_SDK_CONIO_H
#define EXTDOS_SDK_CONIO_H

#include <ports.h>

enum COLORS {
    BLACK,
    BLUE,
    GREEN,
    CYAN,
    RED,
    MAGENTA,
    BROWN,
    LIGHTGRAY,
    DARKGRAY,
    LIGHTBLUE,
    LIGHTGREEN,
    LIGHTCYAN,
    LIGHTRED,
    LIGHTMAGENTA,
    YELLOW,
    WHITE,
    BLINK = 0x80,
};

int kbhit(void);
/* A key with no character gives 0, and then its scan code. */
int getch(void);
int getche(void);

int putch(int character);
int cputs(const char *text);
int cprintf(const char *format, ...) __attribute__((format(printf, 1, 2)));
void clrscr(void);
void clreol(void);
void gotoxy(int column, int row);
int wherex(void);
int wherey(void);
void textattr(int attribute);
void textcolor(int colour);
void textbackground(int colour);

#endif
