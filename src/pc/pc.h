/* The PC around the processor: its chips and its BIOS. */
#ifndef EXTDOS_PC_PC_H
#define EXTDOS_PC_PC_H

#include "host/display.h"
#include "service/service.h"

typedef struct Pc Pc;

/* The first megabyte, in paragraphs. */
enum {
    PC_CONVENTIONAL_END = 0xA000,
    PC_VIDEO_ROM_SEGMENT = 0xC000,
    PC_UMB_SEGMENT = 0xC800,
    PC_UMB_END = 0xE000,
    PC_EMS_FRAME_SEGMENT = 0xE000,
};

/* Video memory, in bytes. */
enum {
    GRAPHICS_WINDOW = 0xA0000,
    WINDOW_BYTES = 64 * KIB,
    MONO_TEXT = 0xB0000,
    COLOUR_TEXT = 0xB8000,
    TEXT_BYTES = 32 * KIB,
};

/* Installs the CpuBus and the BIOS. A20 is left as it is. */
Pc *pc_create(Services *services, Console *console, Error *error);
void pc_destroy(Pc *pc);

/* ---- For the machine's loop ---- */

/*
 * Raises the interrupts that are due, feeds keys and flushes old output. Returns when it must
 * next be called, in clock_elapsed time. A device that moves that time ends the CPU's run.
 */
Nanoseconds pc_update(Pc *pc);
/* Shows what the program has drawn. If too soon, returns the host's time to wake, or NEVER. */
Nanoseconds pc_show_before_sleep(Pc *pc);
/* After CPU_STOP_SHUTDOWN: resets the CPU and resumes as the CMOS shutdown code says, if any. */
bool pc_resume_after_shutdown(Pc *pc);

/* ---- Devices ---- */

/* Wider accesses arrive a byte at a time. Either function may be NULL. */
typedef struct {
    uint16_t first;
    uint16_t count;
    uint8_t (*read)(void *owner, uint16_t port);
    void (*write)(void *owner, uint16_t port, uint8_t value);
    void *owner;
} PortRange;

/* A later claim hides an earlier one. False if there are too many. */
bool pc_claim_ports(Pc *pc, PortRange range);
void pc_raise_irq(Pc *pc, unsigned irq);
/* The vector that the interrupt controllers now give an IRQ. */
uint8_t pc_irq_vector(const Pc *pc, unsigned irq);

/* ---- The console, for DOS's CON ---- */

/* Shows text as ANSI.SYS does, and sends it to a stream. Returns as console_write. */
int pc_console_write(Pc *pc, Stream stream, const void *bytes, size_t length);
/* The cursor's column, for expanding tabs. */
unsigned pc_console_column(Pc *pc);

/* Is offered all text written through Int 10h. False lets it go to the stdout stream. */
typedef bool TeletypeCapture(void *owner, const uint8_t *bytes, size_t length);
void pc_capture_teletype(Pc *pc, TeletypeCapture *capture, void *owner);

/*
 * The keyboard as Int 16h sees it, piped stdin included: the scan code is the high byte, and the
 * character the low one. None of these waits; call services_wait on INPUT_NOT_YET.
 */
InputState pc_peek_key(Pc *pc, uint16_t *key);
InputState pc_take_key(Pc *pc, uint16_t *key);
/* Looks only at keys already typed, and so leaves stdin alone: for DOS's Ctrl-C checks. */
bool pc_peek_typed_key(Pc *pc, uint16_t *key);
/* Drops type-ahead. Piped input is not type-ahead. */
void pc_flush_keys(Pc *pc);
/* Ends the run, saying that the program waits for a key that can never come. */
void pc_fail_for_lack_of_input(Pc *pc);
/* The program has asked whether input is ready, and it never will be. */
void pc_note_hopeless_poll(Pc *pc);

/* ---- The screen, the keyboard and the mouse, as the user has them ---- */

typedef struct {
    DisplayKind kind;
    bool is_watched;     /* The screen is seen, even if stdout is a pipe. */
    bool keys_never_end; /* A program that waits for a key is left to wait. */
} MonitorOptions;

/* With no display, the screen is seen through pc_draw, and events come from pc_send_event. */
bool pc_connect_display(Pc *pc, Display *display, MonitorOptions options, Error *error);
/* Gives the terminal back, with the last screen of text left in it. */
void pc_release_display(Pc *pc);
/* At the end of a run: a pipe that has had nothing printed to it gets the screen's text. */
void pc_finish_transcript(Pc *pc);
/* False if the host is out of memory. */
bool pc_draw(Pc *pc, Surface *surface);
/* False if too many are waiting. */
bool pc_send_event(Pc *pc, UserEvent event);
/* Whether the program has dealt with all its input and has asked for more, or has had time to. */
bool pc_wants_input(Pc *pc);
/* The CPU has halted, or only polls. If the program has looked for input, it is waiting for it. */
void pc_note_resting(Pc *pc);
/* For a ScreenClient: the program is waiting for input, so a script may go on. */
void pc_note_waiting(Pc *pc);

/* Whether the program has asked for input, and had none since. */
bool pc_is_waiting(const Pc *pc);
/* Puts a key in the BIOS's buffer, to be read last or next. False if it is full. */
bool pc_store_key(Pc *pc, uint16_t key, bool is_next);
bool pc_is_in_interrupt(const Pc *pc);

/* The active page of characters. Its cells are in memory only if it `is_text`. */
typedef struct {
    bool is_text;
    bool blinks;
    bool shows_cursor;
    uint8_t mode;
    uint32_t address;
    unsigned columns, rows;
    unsigned cursor_column, cursor_row;
} TextPage;

TextPage pc_text_page(Pc *pc);
void pc_move_cursor(Pc *pc, unsigned column, unsigned row);
/* Gives the BIOS a page of any shape that fits in video memory, as a window has. */
bool pc_reshape_text(Pc *pc, unsigned columns, unsigned rows);

/* Stands in for the VGA, the keyboard and the mouse, for the display, scripts and screenshots. */
typedef struct {
    bool (*draw)(void *owner, Surface *surface);
    bool (*take)(void *owner, UserEvent event); /* False has it offered again later. */
    void *owner;
} ScreenClient;

/* A client of all zeros gives them back. */
void pc_lend_screen(Pc *pc, ScreenClient client);

/* False means that the byte was lost. */
typedef bool PrintByte(void *owner, uint8_t byte);
void pc_connect_printer(Pc *pc, PrintByte *print_byte, void *owner);

/* ---- Time ---- */

/* After clock_set_local: makes the BIOS's count of ticks since midnight agree. */
void pc_clock_changed(Pc *pc);

/* The BIOS's tables of calls, ending in NULL, for the docs and for pointer translation. */
const CallTable *const *pc_call_tables(void);
/* The table that serves a vector's function, or NULL. */
const CallTable *pc_calls_of_vector(uint8_t vector, uint16_t ax);

#endif
