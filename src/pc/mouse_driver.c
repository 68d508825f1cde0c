/* Int 33h, as Microsoft's driver 6.26 offers it. */
#include "pc/state.h"

enum {
    DRIVER_VERSION = 0x0626,
    PS2_MOUSE = 4,
    DRIVER_IS_THERE = 0xFFFF,
    EQUIPMENT_MOUSE = 1 << 2,
};

static void reset(Pc *pc, Registers *regs)
{
    mouse_reset(pc);
    regs->ax = DRIVER_IS_THERE;
    regs->bx = MOUSE_BUTTONS;
}

static void show(Pc *pc, Registers *regs)
{
    (void)regs;
    if (pc->mouse.hidings > 0)
        pc->mouse.hidings--;
}

static void hide(Pc *pc, Registers *regs)
{
    (void)regs;
    if (pc->mouse.hidings < INT16_MAX)
        pc->mouse.hidings++;
}

static void get_position(Pc *pc, Registers *regs)
{
    regs->bx = pc->mouse.buttons;
    mouse_position(pc, &regs->cx, &regs->dx);
    input_note_empty_poll(pc);
    services_note_idle_poll(pc->services);
}

static void set_position(Pc *pc, Registers *regs)
{
    mouse_move_to(&pc->mouse.x, (int16_t)regs->cx);
    mouse_move_to(&pc->mouse.y, (int16_t)regs->dx);
}

static void report_button(Pc *pc, Registers *regs, ButtonRecord *records)
{
    ButtonRecord *record = &records[MIN(regs->bx, MOUSE_BUTTONS - 1)];
    regs->ax = pc->mouse.buttons;
    regs->bx = record->count;
    regs->cx = record->x;
    regs->dx = record->y;
    record->count = 0;
    input_note_empty_poll(pc);
    services_note_idle_poll(pc->services);
}

static void get_presses(Pc *pc, Registers *regs)
{
    report_button(pc, regs, pc->mouse.presses);
}

static void get_releases(Pc *pc, Registers *regs)
{
    report_button(pc, regs, pc->mouse.releases);
}

static void set_range(MouseAxis *axis, const Registers *regs)
{
    axis->least = MIN((int16_t)regs->cx, (int16_t)regs->dx);
    axis->most = MAX((int16_t)regs->cx, (int16_t)regs->dx);
    mouse_move_to(axis, axis->position);
}

static void set_columns(Pc *pc, Registers *regs)
{
    set_range(&pc->mouse.x, regs);
}

static void set_rows(Pc *pc, Registers *regs)
{
    set_range(&pc->mouse.y, regs);
}

static void set_shape(Pc *pc, Registers *regs)
{
    pc->mouse.x.hot_spot = (int16_t)regs->bx;
    pc->mouse.y.hot_spot = (int16_t)regs->cx;
    memory_read(pc->memory, real_address(regs->es, regs->dx), pc->mouse.shape,
                sizeof pc->mouse.shape);
}

/* The text cursor is the program's, so asking for it leaves the pointer as it was. */
static void set_text_pointer(Pc *pc, Registers *regs)
{
    if (regs->bx != 0)
        return;
    pc->mouse.text_masks[0] = regs->cx;
    pc->mouse.text_masks[1] = regs->dx;
}

static void take_motion(Pc *pc, Registers *regs)
{
    regs->cx = (uint16_t)pc->mouse.x.mickeys;
    regs->dx = (uint16_t)pc->mouse.y.mickeys;
    pc->mouse.x.mickeys = pc->mouse.y.mickeys = 0;
}

static void set_handler(Pc *pc, Registers *regs)
{
    pc->mouse.wanted_events = regs->cx;
    pc->mouse.handler = far_pointer(regs->es, regs->dx);
}

static void exchange_handler(Pc *pc, Registers *regs)
{
    Mouse before = pc->mouse;
    set_handler(pc, regs);
    regs->cx = before.wanted_events;
    regs->es = before.handler.segment;
    regs->dx = before.handler.offset;
}

static void set_ratio(Pc *pc, Registers *regs)
{
    pc->mouse.x.mickeys_per_8 = (int16_t)regs->cx;
    pc->mouse.y.mickeys_per_8 = (int16_t)regs->dx;
}

/* The host sets the mouse's speed, and a pointer laid over the picture spoils no drawing. */
static void leave_to_host(Pc *pc, Registers *regs)
{
    (void)pc;
    (void)regs;
}

static void get_state_size(Pc *pc, Registers *regs)
{
    regs->bx = sizeof pc->mouse;
}

static void save_state(Pc *pc, Registers *regs)
{
    memory_write(pc->memory, real_address(regs->es, regs->dx), &pc->mouse, sizeof pc->mouse);
}

static void restore_state(Pc *pc, Registers *regs)
{
    memory_read(pc->memory, real_address(regs->es, regs->dx), &pc->mouse, sizeof pc->mouse);
}

static void set_sensitivity(Pc *pc, Registers *regs)
{
    memcpy(pc->mouse.sensitivity, (uint16_t[]){regs->bx, regs->cx, regs->dx},
           sizeof pc->mouse.sensitivity);
}

static void get_sensitivity(Pc *pc, Registers *regs)
{
    regs->bx = pc->mouse.sensitivity[0];
    regs->cx = pc->mouse.sensitivity[1];
    regs->dx = pc->mouse.sensitivity[2];
}

static void set_page(Pc *pc, Registers *regs)
{
    pc->mouse.page = regs->bl;
}

static void get_page(Pc *pc, Registers *regs)
{
    regs->bx = pc->mouse.page;
}

static void get_language(Pc *pc, Registers *regs)
{
    (void)pc;
    regs->bx = 0;
}

static void get_version(Pc *pc, Registers *regs)
{
    (void)pc;
    regs->bx = DRIVER_VERSION;
    regs->cx = PS2_MOUSE << 8;
}

static void get_extent(Pc *pc, Registers *regs)
{
    regs->bx = pc->mouse.is_disabled;
    regs->cx = (uint16_t)pc->mouse.x.most;
    regs->dx = (uint16_t)pc->mouse.y.most;
}

/* No driver came before ours, so a program that restores the old vector gets ours again. */
static void disable(Pc *pc, Registers *regs)
{
    FarPointer previous = services_stub(VECTOR_MOUSE);
    pc->mouse.is_disabled = true;
    regs->es = previous.segment;
    regs->bx = previous.offset;
}

static void enable(Pc *pc, Registers *regs)
{
    (void)regs;
    pc->mouse.is_disabled = false;
}

_Static_assert(sizeof(Mouse) == 156, "the shapes below give this size");

static const BiosFunction functions[] = {
    {{AX(0x0000), "reset", "-> status=ax buttons=bx"}, reset},
    {{AX(0x0001), "show pointer", ""}, show},
    {{AX(0x0002), "hide pointer", ""}, hide},
    {{AX(0x0003), "get position", "-> buttons=bx x=cx y=dx"}, get_position},
    {{AX(0x0004), "set position", "x=cx y=dx"}, set_position},
    {{AX(0x0005), "get presses", "button=bx -> buttons=ax count=bx x=cx y=dx"}, get_presses},
    {{AX(0x0006), "get releases", "button=bx -> buttons=ax count=bx x=cx y=dx"}, get_releases},
    {{AX(0x0007), "set horizontal range", "least=cx most=dx"}, set_columns},
    {{AX(0x0008), "set vertical range", "least=cx most=dx"}, set_rows},
    {{AX(0x0009), "set graphics pointer", "x=bx y=cx masks=es:dx:in[64]"}, set_shape},
    {{AX(0x000A), "set text pointer", "kind=bx and=cx xor=dx"}, set_text_pointer},
    {{AX(0x000B), "get motion", "-> x=cx y=dx"}, take_motion},
    {{AX(0x000C), "set handler", "events=cx handler=es:dx:ptr"}, set_handler},
    {{AX(0x000E), "stop imitating a light pen", ""}, leave_to_host},
    {{AX(0x000F), "set mickeys per 8 pixels", "x=cx y=dx"}, set_ratio},
    {{AX(0x0010), "keep pointer from area", "left=cx top=dx right=si bottom=di"}, leave_to_host},
    {{AX(0x0013), "set double-speed threshold", "speed=dx"}, leave_to_host},
    {{AX(0x0014), "exchange handlers", "events=cx handler=es:dx:ptr -> events=cx old=es:dx:ptr"},
     exchange_handler},
    {{AX(0x0015), "get size of state", "-> bytes=bx"}, get_state_size},
    {{AX(0x0016), "save state", "state=es:dx:out[156]"}, save_state},
    {{AX(0x0017), "restore state", "state=es:dx:in[156]"}, restore_state},
    {{AX(0x001A), "set sensitivity", "x=bx y=cx threshold=dx"}, set_sensitivity},
    {{AX(0x001B), "get sensitivity", "-> x=bx y=cx threshold=dx"}, get_sensitivity},
    {{AX(0x001C), "set interrupt rate", "rate=bx"}, leave_to_host},
    {{AX(0x001D), "set page", "page=bx"}, set_page},
    {{AX(0x001E), "get page", "-> page=bx"}, get_page},
    {{AX(0x001F), "disable the driver", "-> previous=es:bx:ptr"}, disable},
    {{AX(0x0020), "enable the driver", ""}, enable},
    {{AX(0x0021), "reset the driver", "-> status=ax buttons=bx"}, reset},
    {{AX(0x0023), "get language", "-> language=bx"}, get_language},
    {{AX(0x0024), "get version", "-> version=bx kind=ch irq=cl"}, get_version},
    {{AX(0x0026), "get extent", "-> disabled=bx x=cx y=dx"}, get_extent},
};

const CallTable mouse_calls = CALL_TABLE("mouse", "Mouse (Int 33h)", functions);

static bool serve_mouse(void *owner, Registers *regs)
{
    Pc *pc = owner;
    if (!pc->mouse.is_used)
        mouse_reset(pc);
    return bios_dispatch(pc, &mouse_calls, regs);
}

void mouse_driver_install(Pc *pc)
{
    bios_change_bits(pc, BDA_EQUIPMENT, EQUIPMENT_MOUSE, EQUIPMENT_MOUSE);
    services_on_interrupt(pc->services, VECTOR_MOUSE, serve_mouse, pc);
}
