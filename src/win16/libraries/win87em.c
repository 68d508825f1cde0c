/* WIN87EM. There is always a coprocessor, so its one function is a few x87 instructions. */
#include "win16/kernel/kernel.h"

static const uint8_t code[] = {
#include "win16/libraries/fpmath.bytes"
};

void __fpMath(Win *win)
{
    Kernel *kernel = win->kernel;
    if (!kernel->floating_point) {
        kernel->floating_point = selector_of(global_copy(win, code, sizeof code, 0));
        global_make_code(win, kernel->floating_point);
    }
    Registers regs = *win->regs;
    call_guest_with(win, make_far(kernel->floating_point, 0), &regs);
    win->regs->ax = regs.ax;
    win->regs->dx = regs.dx;
    set_flag(win->regs, FLAG_CF, false);
}
