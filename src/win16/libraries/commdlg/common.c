/* What the common dialogs share. */
#include "win16/libraries/commdlg/common.h"

enum { INSTANCE_FIELD = 6 };

Window *plain_dialog_create(Win *win, CommonDialog description, DialogStart start)
{
    Window *dialog =
        dialog_create_own(win, start.owner, description.title, description.size, start.host);
    if (!dialog)
        return NULL;
    dialog->dialog.parameter = start.parameter;
    SetWindowLong(dialog, DWL_DLGPROC, start.procedure);
    for (const Control *control = description.controls;
         control < description.controls + description.count; control++)
        window_create_in(dialog, control->class, control->text, control->style | WS_VISIBLE,
                         rect_at(control->x, control->y, control->width, control->height),
                         control->id);
    dialog_start(dialog);
    return dialog;
}

bool common_structure_is_sound(Win *win, Far structure)
{
    uint32_t size = far_long(win, structure);
    win->user->dialog_error = size && size <= far_span(win, structure).size ? 0 : CDERR_STRUCTSIZE;
    return !win->user->dialog_error;
}

Window *common_dialog_create(Win *win, Far structure, CommonDialog description)
{
    if (!common_structure_is_sound(win, structure))
        return NULL;
    Customs customs = description.customs;
    uint32_t flags = far_long(win, structure + customs.flags_field);
    Far hook = structure + customs.hook_field;
    DialogStart start = {.owner = window_of(win, far_word(win, structure + OWNER_FIELD)),
                         .procedure = flags & customs.has_hook ? far_long(win, hook) : 0,
                         .host = description.serve,
                         .parameter = structure};
    Handle instance = far_word(win, structure + INSTANCE_FIELD);
    if (flags & customs.has_template_handle)
        return dialog_create(win, 0, global_bytes(win, instance), "in memory", start);
    char buffer[NUMBER_NAME_BYTES];
    const char *name = far_name(win, far_long(win, hook + sizeof(Far)), buffer);
    if ((flags & customs.has_template) && name)
        return dialog_create(win, instance, resource_bytes(win, instance, name, RT_DIALOG), name,
                             start);
    return plain_dialog_create(win, description, start);
}

uint32_t CommDlgExtendedError(Win *win)
{
    return win->user->dialog_error;
}
