/* What the common dialogs share. Their controls have Windows' own numbers, for hooks and templates.
 */
#ifndef EXTDOS_WIN16_LIBRARIES_COMMDLG_COMMON_H
#define EXTDOS_WIN16_LIBRARIES_COMMDLG_COMMON_H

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

enum { OWNER_FIELD = 4 };

/* Where a structure has what a program may change the dialog with. Flags that are 0 are not heeded.
 */
typedef struct {
    unsigned flags_field;
    unsigned hook_field; /* The template's name follows it. */
    uint32_t has_hook, has_template, has_template_handle;
} Customs;

typedef struct {
    const char *title;
    Point size;
    const Control *controls;
    size_t count;
    HostDialog *serve;
    Customs customs;
} CommonDialog;

/* Sets the error that the program may ask for. */
bool common_structure_is_sound(Win *win, Far structure);
/* With our own controls. */
Window *plain_dialog_create(Win *win, CommonDialog description, DialogStart start);
/* As the program's structure asks. */
Window *common_dialog_create(Win *win, Far structure, CommonDialog description);

static inline Far structure_of(Window *dialog)
{
    return dialog->dialog.parameter;
}

#endif
