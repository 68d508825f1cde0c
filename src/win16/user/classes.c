/* Window classes, and the words that classes and windows carry. */
#include "win16/user/user.h"

enum {
    WNDCLASS_BYTES = 26,
    CLASS_NAME_FIELD = -4,
    MOST_EXTRA_BYTES = 4096,
    CONTROL = CS_GLOBALCLASS | CS_DBLCLKS,
};

static uint8_t *field_at(uint8_t *origin, int offset, int least, int end, int size)
{
    return offset >= least && offset + size <= end ? origin + offset : NULL;
}

static uint8_t *class_field(Class *class, int offset, int size)
{
    return field_at(class->fields + WNDCLASS_BYTES, offset, -WNDCLASS_BYTES, class->extra_bytes,
                    size);
}

unsigned class_word(const Class *class, int offset)
{
    return load16(class->fields + WNDCLASS_BYTES + offset);
}

uint32_t class_long(const Class *class, int offset)
{
    return load32(class->fields + WNDCLASS_BYTES + offset);
}

static Class *class_add(Win *win, const char *name, const uint8_t *fields, int extra_bytes)
{
    Class *class = win_allocate(win, sizeof *class + WNDCLASS_BYTES + extra_bytes);
    snprintf(class->name, sizeof class->name, "%s", name);
    memcpy(class->fields, fields, WNDCLASS_BYTES);
    class->extra_bytes = extra_bytes;
    class->next = win->user->classes;
    return win->user->classes = class;
}

void classes_create(Win *win)
{
    static const struct {
        const char *name;
        const char *procedure;
        int style, extra_bytes, background;
    } classes[] = {
        {"Button", "ButtonWndProc", CONTROL | CS_HREDRAW | CS_VREDRAW, 3, 0},
        {"Static", "StaticWndProc", CS_GLOBALCLASS, 6, 0},
        {"Edit", "EditWndProc", CONTROL, 6, 0},
        {"ListBox", "ListBoxWndProc", CONTROL, 2, 0},
        {"ComboLBox", "ListBoxWndProc", CONTROL | CS_SAVEBITS, 2, 0},
        {"ComboBox", "ComboBoxWndProc", CONTROL, 2, 0},
        {"ScrollBar", "ScrollBarWndProc", CS_GLOBALCLASS, 10, 0},
        {"MDIClient", "MDIClientWndProc", CS_GLOBALCLASS, 16, COLOR_APPWORKSPACE + 1},
        {MENU_CLASS, "MenuWndProc", CS_GLOBALCLASS | CS_SAVEBITS, 0, 0},
        {DESKTOP_CLASS, "DefWindowProc", CONTROL, 0, COLOR_BACKGROUND + 1},
        {DIALOG_CLASS, "DefDlgProc", CONTROL | CS_SAVEBITS, DLGWINDOWEXTRA, 0},
        {TITLE_CLASS, "TitleWndProc", CONTROL, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        uint8_t fields[WNDCLASS_BYTES] = {0};
        Far procedure = thunk_for(win, "USER", counted(classes[i].procedure), 0);
        put_words((Span){fields, sizeof fields},
                  WORDS(classes[i].style, HALVES(procedure), 0, classes[i].extra_bytes, 0, 0, 0,
                        classes[i].background));
        class_add(win, classes[i].name, fields, 0);
    }
}

/* A module's own class comes before one that is for all. */
Class *class_find(Win *win, const char *name, Handle instance)
{
    const Module *module = module_of(win, instance);
    Class *found = NULL;
    for (Class *class = win->user->classes; class; class = class->next) {
        if (strcasecmp(class->name, name) != 0)
            continue;
        if (class->module == module)
            return class;
        if (!found || (class_word(class, GCW_STYLE) & CS_GLOBALCLASS))
            found = class;
    }
    return found;
}

bool is_of_class(const Window *window, const char *name)
{
    return strcasecmp(window->class->name, name) == 0;
}

bool RegisterClass(Win *win, Bytes description)
{
    char buffer[NUMBER_NAME_BYTES];
    if (description.size < WNDCLASS_BYTES)
        return false;
    const uint8_t *end = description.data + WNDCLASS_BYTES;
    const char *name = far_name(win, load32(end + CLASS_NAME_FIELD), buffer);
    Handle instance = load16(end + GCW_HMODULE);
    const Module *module = instance ? module_of(win, instance) : current_task(win)->module;
    const Class *twin = name && module ? class_find(win, name, module->handle) : NULL;
    int extra_bytes = load16(end + GCW_CBCLSEXTRA);
    if (!name || !*name || !module || (twin && twin->module == module) ||
        MAX(extra_bytes, load16(end + GCW_CBWNDEXTRA)) > MOST_EXTRA_BYTES)
        return false;
    Class *class = class_add(win, name, description.data, extra_bytes);
    class->module = module;
    store16(class_field(class, GCW_HMODULE, 2), (uint16_t)module->handle);
    /* The menu's name may be on the caller's stack. */
    const char *menu = far_string(win, class_long(class, GCL_MENUNAME));
    Handle copy = menu ? global_copy(win, menu, strlen(menu) + 1, module->handle) : 0;
    if (copy)
        store32(class_field(class, GCL_MENUNAME, 4), make_far(selector_of(copy), 0));
    return true;
}

/* Destroyed windows still point at it, so it only loses its name. */
static void retire(Class *class)
{
    class->name[0] = '\0';
    class->module = NULL;
}

bool UnregisterClass(Win *win, const char *name, Handle instance)
{
    Class *class = class_find(win, name, instance);
    if (!class || !class->module || class->module != module_of(win, instance) || class->windows)
        return false;
    retire(class);
    return true;
}

void classes_drop(Win *win, const Module *module)
{
    for (Class *class = win->user->classes; class; class = class->next) {
        if (class->module == module)
            retire(class);
    }
}

bool GetClassInfo(Win *win, Handle instance, Far name, Span description)
{
    char buffer[NUMBER_NAME_BYTES];
    const char *text = far_name(win, name, buffer);
    const Class *class = text ? class_find(win, text, instance) : NULL;
    if (!class || description.size < WNDCLASS_BYTES ||
        (class->module != module_of(win, instance) &&
         !(class_word(class, GCW_STYLE) & CS_GLOBALCLASS)))
        return false;
    memcpy(description.data, class->fields, WNDCLASS_BYTES);
    store32(description.data + WNDCLASS_BYTES + CLASS_NAME_FIELD, name);
    return true;
}

int GetClassName(Window *window, Span buffer, int capacity)
{
    return put_string(buffer, capacity, window->class->name);
}

/* Reads a field that may be absent, and writes it if there is a new value. */
static uint32_t exchange(void *field, size_t size, const uint32_t *value)
{
    uint32_t old = 0;
    if (field)
        memcpy(&old, field, size);
    if (field && value)
        memcpy(field, value, size);
    return old;
}

static void *window_field(Window *window, int offset, int size)
{
    switch (offset) {
    case GWL_WNDPROC:
        return &window->procedure;
    case GWL_STYLE:
        return &window->style;
    case GWL_EXSTYLE:
        return &window->extended_style;
    case GWW_HINSTANCE:
        return size == 2 ? &window->instance : NULL;
    case GWW_ID:
        return size == 2 ? &window->id : NULL;
    case GWW_HWNDPARENT:
        if (size != 2)
            return NULL;
        window->parent_word = is_child(window) ? window_handle(window->parent) : window->owner;
        return &window->parent_word;
    default:
        return field_at(window->extra, offset, 0, window->extra_bytes, size);
    }
}

#define ACCESSORS(Name, type, size, field)                                                         \
    type Get##Name(Window *window, int offset)                                                     \
    {                                                                                              \
        return exchange(field, size, NULL);                                                        \
    }                                                                                              \
                                                                                                   \
    type Set##Name(Window *window, int offset, type value)                                         \
    {                                                                                              \
        window->win->gdi->layout += offset == GWL_STYLE;                                           \
        return exchange(field, size, &value);                                                      \
    }

ACCESSORS(ClassWord, unsigned, 2, class_field(window->class, offset, 2))
ACCESSORS(ClassLong, uint32_t, 4, class_field(window->class, offset, 4))
ACCESSORS(WindowWord, unsigned, 2, window_field(window, offset, 2))
ACCESSORS(WindowLong, uint32_t, 4, window_field(window, offset, 4))
