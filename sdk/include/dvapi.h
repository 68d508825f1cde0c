/*
 * The DESQview API, under the names that Quarterdeck's C library gave it. It works on
 * `extdos desk`, with the built-in DPMI host. Any other call before api_init has succeeded is an
 * error. Tasks share the C library, which is not reentrant: use it between api_beginc and api_endc.
 */
#ifndef EXTDOS_SDK_DVAPI_H
#define EXTDOS_SDK_DVAPI_H

#include <stdbool.h>
#include <stdint.h>

typedef uint32_t DvHandle;

/* ---- The desk ---- */

/* The version, as 023Ch for 2.60; or 0 when the program is not on the desk. */
unsigned api_init(void);
/* Gives up the rest of the time slice. */
void api_pause(void);
/* No other task runs between these two, which nest. */
void api_beginc(void);
void api_endc(void);
bool api_isobj(DvHandle object);
/* Common memory, which every program can read. NULL when there is no room. */
void *api_getcommon(unsigned bytes);
void api_putcommon(void *block);
/* Starts a program from the bytes of a DVP file. Returns its main task, or 0. */
DvHandle app_start(const void *dvp, int length);
int app_number(void);
void app_gofore(DvHandle window);
void app_goback(DvHandle window);

/* ---- Tasks. A task's handle is also its window's. ---- */

DvHandle tsk_me(void);
/* The task ends when `entry` returns. Its window is hidden until win_redraw. */
DvHandle tsk_new(void (*entry)(void), void *stack, int stack_bytes, const char *title,
                 int title_length, int rows, int columns);
void tsk_stop(DvHandle task);
void tsk_start(DvHandle task);
/* Puts the task's own handle in its object queue. */
void tsk_post(DvHandle task);
#define tsk_free dv_free

/* ---- Windows ---- */

typedef enum { DV_WINDOW_STREAM, DV_QUERY_STREAM, DV_MANAGER_STREAM = 0x10 } DvStreamKind;
enum { DV_ESCAPE = 0x1B };
/* The bytes of a whole stream, for an initializer, from its opcodes and their operands. */
#define DV_STREAM(kind, ...)                                                                       \
    DV_ESCAPE, kind, sizeof((uint8_t[]){__VA_ARGS__}) % 256,                                       \
        sizeof((uint8_t[]){__VA_ARGS__}) / 256, __VA_ARGS__

#define win_me tsk_me
DvHandle win_new(const char *title, int title_length, int rows, int columns);
/* Text and streams. Returns the window that a stream has made, or 0. */
DvHandle win_write(DvHandle window, const void *bytes, int length);
void win_printf(DvHandle window, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* From the cursor. The bytes last until the window is next read. */
void win_nread(DvHandle window, int count, char **bytes, int *length);
void win_cursor(DvHandle window, int row, int column);
void win_attr(DvHandle window, int colour);
void win_move(DvHandle window, int row, int column);
void win_resize(DvHandle window, int rows, int columns);
void win_title(DvHandle window, const char *title, int length);
void win_frame(DvHandle window, bool has_one);
void win_hide(DvHandle window);
void win_unhide(DvHandle window);
void win_top(DvHandle window);
void win_redraw(DvHandle window);
#define win_erase dv_erase
#define win_free dv_free

/* What the user may do to a window. Its task's mailbox gets a notice of 40h plus the action. */
enum { DV_HMOVE, DV_VMOVE, DV_HSIZE, DV_VSIZE, DV_HSCROLL, DV_VSCROLL, DV_CLOSE, DV_HIDE };
void win_allow(DvHandle window, int action);
void win_disallow(DvHandle window, int action);
void win_notify(DvHandle window, int action);

void qry_cursor(DvHandle window, int *row, int *column);
void qry_position(DvHandle window, int *row, int *column);
void qry_size(DvHandle window, int *rows, int *columns);

/* ---- Fields, which count from 1, and panels ---- */

void fld_write(DvHandle window, int field, const char *text, int length);
void fld_clear(DvHandle window, int field);
void fld_cursor(DvHandle window, int field);

DvHandle pan_new(void);
/* A file's name, or a panel or library in memory. These two return 0, or the error's number. */
int pan_open(DvHandle panels, const void *source, int length);
int pan_apply(DvHandle panels, DvHandle window, const char *name, int name_length,
              DvHandle *new_window, DvHandle *keyboard);
#define pan_close dv_close
#define pan_free dv_free

/* ---- Mailboxes. What mal_read, key_read and ptr_read give lasts until the next read. ---- */

DvHandle mal_me(void);
DvHandle mal_of(DvHandle task);
DvHandle mal_new(void);
void mal_name(DvHandle mailbox, const char *name, int length);
/* Or 0. */
DvHandle mal_find(const char *name, int length);
void mal_write(DvHandle mailbox, const void *bytes, int length);
void mal_addto(DvHandle mailbox, const void *bytes, int length, int status);
/* Sends the bytes' address, if they are in common memory or the mailbox is the program's own. */
void mal_subfrom(DvHandle mailbox, const void *bytes, int length, int status);
/* Waits for a message, and returns its status. */
int mal_read(DvHandle mailbox, char **bytes, int *length);
/* The task that sent the last message read. */
DvHandle mal_addr(DvHandle mailbox);
void mal_lock(DvHandle mailbox);
#define mal_unlock dv_close
#define mal_open dv_open
#define mal_sizeof dv_sizeof
#define mal_erase dv_erase
#define mal_close dv_close
#define mal_free dv_free

/* ---- Keyboards and pointers ---- */

DvHandle key_me(void);
DvHandle key_new(void);
/* Waits for a key. One with no character is its scan code times 256. */
unsigned key_getc(DvHandle keyboard);
#define key_open dv_open_on
#define key_read mal_read
#define key_addto dv_add_flags
#define key_subfrom dv_remove_flags
#define key_sizeof dv_sizeof
#define key_status dv_status
#define key_erase dv_erase
#define key_close dv_close
#define key_free dv_free

typedef struct {
    int16_t row, column;
    uint8_t buttons, field;
} DvPointerMessage;

DvHandle ptr_new(void);
void ptr_read(DvHandle pointer, DvPointerMessage **message, int *length);
#define ptr_open dv_open_on
#define ptr_addto dv_add_flags
#define ptr_subfrom dv_remove_flags
#define ptr_sizeof dv_sizeof
#define ptr_erase dv_erase
#define ptr_close dv_close
#define ptr_free dv_free

/* ---- Timers, in hundredths of a second ---- */

DvHandle tim_new(void);
void tim_addto(DvHandle timer, uint32_t interval);
void tim_write(DvHandle timer, uint32_t time_of_day);
/* Waits for it to run out, and returns the time of day when it did. */
uint32_t tim_read(DvHandle timer);
/* The time left. */
uint32_t tim_len(DvHandle timer);
#define tim_sizeof dv_sizeof
#define tim_erase dv_erase
#define tim_free dv_free

/* ---- The task's object queue ---- */

/* Waits until one of the task's objects has input, and returns that object. */
DvHandle obq_read(void);
int obq_sizeof(void);
void obq_subfrom(DvHandle object);

/* ---- Messages that several classes take ---- */

void dv_open(DvHandle object);
void dv_open_on(DvHandle object, DvHandle window);
void dv_add_flags(DvHandle object, unsigned flags);
void dv_remove_flags(DvHandle object, unsigned flags);
int dv_sizeof(DvHandle object);
int dv_status(DvHandle object);
void dv_erase(DvHandle object);
void dv_close(DvHandle object);
void dv_free(DvHandle object);

/* What a message left on the stack, from the top. */
typedef struct {
    int count;
    uint32_t values[2];
} DvResults;

/* Sends any message, with BH and BL as `message` and `alias`. The arguments are pushed in order. */
DvResults dv_send(int message, int alias, const uint32_t *arguments, int count);

#endif
