/* A growing list of strings. */
#include "machine/settings.h"

#include <stdlib.h>

bool string_list_add(StringList *list, const char *item)
{
    char **items = realloc(list->items, (list->count + 2) * sizeof *items);
    if (!items)
        return false;
    list->items = items;
    items[list->count] = strdup(item);
    items[list->count + 1] = NULL;
    if (!items[list->count])
        return false;
    list->count++;
    return true;
}

void string_list_free(StringList *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (StringList){0};
}
