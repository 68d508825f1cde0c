/* The mouse: where it is, what it looks like, and the calls to a program's event handler. */
#include "pc/state.h"

enum {
    CELL_SIDE = 8,
    NARROWEST_SCREEN = 640,
    EVENT_MOVED = 1 << 0,
    EVENT_FIRST_PRESS = 1 << 1,
    EVENT_FIRST_RELEASE = 1 << 2,
};

/* The virtual screen, and the surface that shows it. */
typedef struct {
    int width, height;
    int surface_width, surface_height;
} Extent;

static Extent extent_of(Pc *pc)
{
    const Canvas *canvas = &pc->video.canvas;
    Screen screen = screen_active(pc);
    int width = (int)(screen.is_text ? screen.columns * CELL_SIDE : canvas->width);
    int height = (int)(screen.is_text ? screen.rows * CELL_SIDE : canvas->height);
    int unit = screen.is_text ? CELL_SIDE : 1;
    /* Mode X has more rows than the BIOS knows of. */
    if (pc->video.window == WINDOW_PLANAR && canvas->bits == 8)
        height = (int)(video_visible_lines(&pc->video.regs) /
                       ((pc->video.regs.crtc.values[CRTC_ROW_HEIGHT] & SCAN_LINE_MASK) + 1U));
    height = MAX(height, unit);
    return (Extent){MAX(width, NARROWEST_SCREEN), height, width / unit, height / unit};
}

void mouse_follow_mode(Pc *pc)
{
    Mouse *mouse = &pc->mouse;
    Extent extent = extent_of(pc);
    mouse->x.least = mouse->y.least = 0;
    mouse->x.most = (int16_t)(extent.width - 1);
    mouse->y.most = (int16_t)(extent.height - 1);
    mouse->x.position = mouse->x.host_position = (int16_t)(extent.width / 2);
    mouse->y.position = mouse->y.host_position = (int16_t)(extent.height / 2);
    mouse->hidings = 1;
}

void mouse_reset(Pc *pc)
{
    Mouse *mouse = &pc->mouse;
    *mouse = (Mouse){
        .is_used = true,
        .buttons = mouse->buttons,
        .x.mickeys_per_8 = 8,
        .y.mickeys_per_8 = 16,
        .text_masks = {0x77FF, 0x7700},
        .sensitivity = {50, 50, 50},
    };
    /* An arrow: a white triangle with a tail, in a black outline. */
    static const uint16_t arrow[POINTER_SIDE] = {0x0000, 0x4000, 0x6000, 0x7000, 0x7800,
                                                 0x7C00, 0x7E00, 0x7F00, 0x7F80, 0x7C00,
                                                 0x6C00, 0x4600, 0x0600, 0x0300, 0x0300};
    for (int row = 0; row < POINTER_SIDE; row++) {
        unsigned near = arrow[MAX(row - 1, 0)] | arrow[row] | arrow[MIN(row + 1, POINTER_SIDE - 1)];
        mouse->shape[0][row] = (uint16_t) ~(near | near << 1 | near >> 1);
        mouse->shape[1][row] = arrow[row];
    }
    mouse_follow_mode(pc);
}

void mouse_move_to(MouseAxis *axis, int position)
{
    axis->position = (int16_t)MAX(MIN(position, axis->most), axis->least);
}

void mouse_position(Pc *pc, uint16_t *x, uint16_t *y)
{
    Extent extent = extent_of(pc);
    bool is_text = pc->video.canvas.layout == PIXELS_NONE;
    *x = (uint16_t)(pc->mouse.x.position & (is_text ? -(extent.width / extent.surface_width) : -1));
    *y = (uint16_t)(pc->mouse.y.position & (is_text ? -CELL_SIDE : -1));
}

/* A range within the screen is a fence. Any other is the program's own scale for the screen. */
static int scale_of(const MouseAxis *axis, int size, int surface_size, bool is_text)
{
    bool is_own_scale = !is_text && axis->least == 0 &&
                        (axis->most > size || axis->most / 2 == (surface_size - 1) / 2);
    return is_own_scale ? axis->most + 1 : size;
}

static void point(MouseAxis *axis, int place, int size, int surface_size, bool is_text)
{
    int host_position = place * size / surface_size;
    axis->mickeys =
        (int16_t)(axis->mickeys + (host_position - axis->host_position) * axis->mickeys_per_8 / 8);
    axis->host_position = (int16_t)host_position;
    mouse_move_to(axis, place * scale_of(axis, size, surface_size, is_text) / surface_size);
}

static void nudge(MouseAxis *axis, int mickeys)
{
    int ratio = MAX(axis->mickeys_per_8, 1);
    int eighths = mickeys * 8 + axis->remainder;
    axis->mickeys = (int16_t)(axis->mickeys + mickeys);
    axis->remainder = (int16_t)(eighths % ratio);
    mouse_move_to(axis, axis->position + eighths / ratio);
}

static unsigned move_buttons(Pc *pc, uint8_t buttons)
{
    Mouse *mouse = &pc->mouse;
    unsigned events = 0;
    for (unsigned i = 0; i < MOUSE_BUTTONS; i++) {
        if (!((buttons ^ mouse->buttons) >> i & 1))
            continue;
        bool is_pressed = buttons >> i & 1;
        ButtonRecord *record = is_pressed ? &mouse->presses[i] : &mouse->releases[i];
        record->count++;
        mouse_position(pc, &record->x, &record->y);
        events |= (is_pressed ? EVENT_FIRST_PRESS : EVENT_FIRST_RELEASE) << 2 * i;
    }
    mouse->buttons = buttons;
    return events;
}

void mouse_take_event(Pc *pc, UserEvent event)
{
    Mouse *mouse = &pc->mouse;
    if (mouse->is_disabled)
        return;
    MouseAxis x = mouse->x, y = mouse->y;
    Extent extent = extent_of(pc);
    bool is_text = pc->video.canvas.layout == PIXELS_NONE;
    if (event.action == USER_NUDGES) {
        nudge(&mouse->x, event.x);
        nudge(&mouse->y, event.y);
    } else {
        point(&mouse->x, event.x, extent.width, extent.surface_width, is_text);
        point(&mouse->y, event.y, extent.height, extent.surface_height, is_text);
    }
    bool has_moved = memcmp(&x, &mouse->x, sizeof x) != 0 || memcmp(&y, &mouse->y, sizeof y) != 0;
    unsigned events = move_buttons(pc, event.buttons) | (has_moved ? EVENT_MOVED : 0);
    if (events & mouse->wanted_events) {
        mouse->pending_events |= (uint16_t)events;
        pic_unmask(pc, IRQ_MOUSE);
        pc_raise_irq(pc, IRQ_MOUSE);
    }
}

/* The interrupt stays in service during the call, so the handler is never entered twice. */
static bool serve_mouse_interrupt(void *owner, Registers *interrupted)
{
    (void)interrupted;
    Pc *pc = owner;
    Mouse *mouse = &pc->mouse;
    Registers regs = {.ax = mouse->pending_events & mouse->wanted_events,
                      .bx = mouse->buttons,
                      .si = (uint16_t)mouse->x.mickeys,
                      .di = (uint16_t)mouse->y.mickeys};
    mouse_position(pc, &regs.cx, &regs.dx);
    mouse->pending_events = 0;
    if (regs.ax && far_address(mouse->handler))
        services_call_far(pc->services, mouse->handler, &regs);
    pic_end_interrupt(pc, IRQ_MOUSE);
    return true;
}

static void draw_shape(const Mouse *mouse, Surface *surface, int left, int top)
{
    const Colour white = 0xFFFFFF;
    for (int row = MAX(-top, 0); row < MIN(POINTER_SIDE, (int)surface->height - top); row++) {
        for (int dot = MAX(-left, 0); dot < MIN(POINTER_SIDE, (int)surface->width - left); dot++) {
            Colour *pixel = &surface->pixels[(top + row) * (int)surface->width + left + dot];
            *pixel = mouse->shape[0][row] << dot & 0x8000 ? *pixel : 0;
            *pixel ^= mouse->shape[1][row] << dot & 0x8000 ? white : 0;
        }
    }
}

void mouse_draw(Pc *pc, Surface *surface)
{
    const Mouse *mouse = &pc->mouse;
    surface->wants_pointer = mouse->is_used;
    if (!mouse->is_used || mouse->hidings > 0)
        return;
    Extent extent = extent_of(pc);
    int x = mouse->x.position * extent.surface_width /
            MAX(scale_of(&mouse->x, extent.width, extent.surface_width, surface->is_text), 1);
    int y = mouse->y.position * extent.surface_height /
            MAX(scale_of(&mouse->y, extent.height, extent.surface_height, surface->is_text), 1);
    if (!surface->is_text) {
        draw_shape(mouse, surface, x - mouse->x.hot_spot, y - mouse->y.hot_spot);
    } else if ((unsigned)x < surface->width && (unsigned)y < surface->height) {
        Cell *cell = &surface->cells[y * (int)surface->width + x];
        store16(cell, (load16(cell) & mouse->text_masks[0]) ^ mouse->text_masks[1]);
    }
}

void mouse_install(Pc *pc)
{
    services_on_interrupt(pc->services, VECTOR_MOUSE_IRQ, serve_mouse_interrupt, pc);
    mouse_driver_install(pc);
}
