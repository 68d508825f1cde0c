/* A window's properties. One that is named by a global atom is found by the atom's string too. */
#include "win16/user/user.h"

static const char *property_name(const Window *window, const char *name,
                                 char buffer[NUMBER_NAME_BYTES])
{
    const char *text = atom_name(&window->win->kernel->atoms, name_number(name), buffer);
    return text ? text : name;
}

static Property *find_property(Window *window, const char *name)
{
    char buffer[NUMBER_NAME_BYTES];
    name = property_name(window, name, buffer);
    for (int i = 0; i < window->property_count; i++) {
        if (strcasecmp(window->properties[i].name, name) == 0)
            return &window->properties[i];
    }
    return NULL;
}

Handle GetProp(Window *window, const char *name)
{
    const Property *property = find_property(window, name);
    return property ? property->value : 0;
}

bool SetProp(Window *window, const char *name, Handle value)
{
    char buffer[NUMBER_NAME_BYTES];
    Property *property = find_property(window, name);
    if (!property) {
        property = LIST_APPEND(window->win, window->properties, window->property_count);
        win_set_text(window->win, &property->name, property_name(window, name, buffer));
    }
    property->value = value;
    return true;
}

Handle RemoveProp(Window *window, const char *name)
{
    Property *property = find_property(window, name);
    if (!property)
        return 0;
    Handle value = property->value;
    free(property->name);
    LIST_REMOVE(window->properties, window->property_count, (int)(property - window->properties));
    return value;
}

int EnumProps(Window *window, Far callback)
{
    Win *win = window->win;
    unsigned stack_top = win->stack_top;
    int result = -1;
    for (int i = window->property_count - 1; result && i >= 0;
         i = MIN(i, window->property_count) - 1) {
        const Property *property = &window->properties[i];
        Far name = property->name[0] == '#' ? name_number(property->name)
                                            : stack_string(win, property->name);
        result = signed_word(call_guest(
            win, callback, 0, WORDS((int)window->handle, HIGH_FIRST(name), (int)property->value)));
        win->stack_top = stack_top;
    }
    return result;
}
