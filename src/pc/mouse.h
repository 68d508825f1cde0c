/* The mouse driver's state. The pointer is laid over the picture, not drawn in video memory. */
#ifndef EXTDOS_PC_MOUSE_H
#define EXTDOS_PC_MOUSE_H

#include "pc/pc.h"

enum {
    MOUSE_BUTTONS = 3,
    POINTER_SIDE = 16,
};

/* Across, or down. Positions are on the driver's virtual screen. */
typedef struct {
    int16_t position;
    int16_t least;
    int16_t most;
    int16_t mickeys;
    int16_t mickeys_per_8;
    int16_t remainder; /* Mickeys that have not yet made a pixel. */
    int16_t hot_spot;
    int16_t host_position; /* Where the host's pointer last was, to count mickeys from. */
} MouseAxis;

typedef struct {
    uint16_t count;
    uint16_t x;
    uint16_t y;
} ButtonRecord;

/* Programs may save and restore all of this, so any bytes must be safe in it. */
typedef struct {
    uint8_t is_used;
    uint8_t buttons;
    uint8_t page;
    uint8_t is_disabled;
    int16_t hidings;
    MouseAxis x, y;
    ButtonRecord presses[MOUSE_BUTTONS];
    ButtonRecord releases[MOUSE_BUTTONS];
    uint16_t text_masks[2];
    uint16_t shape[2][POINTER_SIDE];
    uint16_t sensitivity[3];
    uint16_t pending_events;
    uint16_t wanted_events;
    FarPointer handler;
} Mouse;

extern const CallTable mouse_calls;

void mouse_install(Pc *pc);
void mouse_driver_install(Pc *pc);
void mouse_reset(Pc *pc);
/* Takes a new video mode's ranges. */
void mouse_follow_mode(Pc *pc);
void mouse_take_event(Pc *pc, UserEvent event);
void mouse_draw(Pc *pc, Surface *surface);
void mouse_move_to(MouseAxis *axis, int position);
/* The position as programs get it: in a text mode, that of a cell's corner. */
void mouse_position(Pc *pc, uint16_t *x, uint16_t *y);

#endif
