/* What the common dialogs share. Each keeps the address of the program's structure in DWL_USER. */
#ifndef EXTDOS_WIN16_LIBRARIES_COMMON_H
#define EXTDOS_WIN16_LIBRARIES_COMMON_H

#include "win16/user/user.h"

#define LABEL_ID UINT16_MAX
#define LIST_STYLE (WS_TABSTOP | WS_BORDER | WS_VSCROLL | LBS_NOTIFY)
#define EDIT_STYLE (WS_TABSTOP | WS_BORDER | ES_AUTOHSCROLL)

typedef struct {
    const char *class;
    const char *text;
    uint32_t style;
    int x, y, width, height;
    unsigned id;
} Control;

typedef struct {
    const char *title;
    Point size;
    const Control *controls;
    size_t count;
    HostDialog *serve;
} CommonDialog;

/* The owner is the structure's second field. */
Window *common_dialog_create(Win *win, Far structure, CommonDialog description);

static inline Far structure_of(Window *dialog)
{
    return GetWindowLong(dialog, DWL_USER);
}

#endif
