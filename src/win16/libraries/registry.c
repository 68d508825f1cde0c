/* The registry: a tree of keys with a string each, which lasts as long as Windows does. */
#include "win16/user/user.h"

enum { ROOT_KEY = 1, MOST_KEYS = 4096 };

void registry_destroy(Registry *registry)
{
    for (int i = 0; i < registry->count; i++) {
        free(registry->keys[i].name);
        free(registry->keys[i].value);
    }
    free(registry->keys);
}

/* Handles count on from the root's, which has no entry. */
static RegistryKey *key_of(Win *win, uint32_t handle)
{
    Registry *registry = &win->user->registry;
    uint32_t index = handle - ROOT_KEY - 1;
    return index < (uint32_t)registry->count && registry->keys[index].parent
               ? &registry->keys[index]
               : NULL;
}

/* A key's next child after a given one, or its first after 0. */
static uint32_t next_child(Win *win, uint32_t parent, uint32_t after)
{
    const Registry *registry = &win->user->registry;
    for (uint32_t key = MAX(after, ROOT_KEY) + 1; key <= ROOT_KEY + (uint32_t)registry->count;
         key++) {
        if (key_of(win, key) && key_of(win, key)->parent == parent)
            return key;
    }
    return 0;
}

static uint32_t child_named(Win *win, uint32_t parent, const char *name, bool creates)
{
    Registry *registry = &win->user->registry;
    uint32_t child = next_child(win, parent, 0);
    while (child && lstrcmpi(key_of(win, child)->name, name) != 0)
        child = next_child(win, parent, child);
    if (child || !creates || registry->count == MOST_KEYS)
        return child;
    RegistryKey *key = LIST_APPEND(win, registry->keys, registry->count);
    key->parent = parent;
    win_set_text(win, &key->name, name);
    win_set_text(win, &key->value, "");
    return ROOT_KEY + registry->count;
}

/* 0 if there is no such key. Any handle that is not a key's stands for the root. */
static uint32_t follow(Win *win, uint32_t key, const char *path, bool creates)
{
    key = key_of(win, key) ? key : ROOT_KEY;
    while (key && path && *(path += strspn(path, "\\"))) {
        char name[LONGEST_NAME];
        int length = (int)strcspn(path, "\\");
        snprintf(name, sizeof name, "%.*s", length, path);
        key = child_named(win, key, name, creates);
        path += length;
    }
    return key;
}

static uint32_t give_key(uint32_t key, Span place)
{
    return key && put_words(place, WORDS(HALVES(key))) ? ERROR_SUCCESS : ERROR_BADKEY;
}

uint32_t RegOpenKey(Win *win, uint32_t key, const char *path, Span opened)
{
    return give_key(follow(win, key, path, false), opened);
}

uint32_t RegCreateKey(Win *win, uint32_t key, const char *path, Span opened)
{
    return give_key(follow(win, key, path, true), opened);
}

/* The keys beneath it can no longer be reached by name. */
uint32_t RegDeleteKey(Win *win, uint32_t key, const char *path)
{
    RegistryKey *found = key_of(win, follow(win, key, path, false));
    if (found)
        found->parent = 0;
    return found ? ERROR_SUCCESS : ERROR_BADKEY;
}

uint32_t RegSetValue(Win *win, uint32_t key, const char *path, uint32_t type, const char *value,
                     uint32_t size)
{
    (void)type;
    (void)size;
    RegistryKey *found = key_of(win, follow(win, key, path, true));
    if (found)
        win_set_text(win, &found->value, value ? value : "");
    return found ? ERROR_SUCCESS : ERROR_CANTWRITE;
}

uint32_t RegQueryValue(Win *win, uint32_t key, const char *path, Span value, Span size)
{
    const RegistryKey *found = key_of(win, follow(win, key, path, false));
    if (!found || size.size < sizeof(uint32_t))
        return ERROR_BADKEY;
    int length =
        value.data ? put_string(value, load16(size.data), found->value) : lstrlen(found->value);
    store32(size.data, length + 1);
    return ERROR_SUCCESS;
}

uint32_t RegEnumKey(Win *win, uint32_t key, uint32_t index, Span name, uint32_t capacity)
{
    key = follow(win, key, NULL, false);
    uint32_t child = next_child(win, key, 0);
    for (; child && index > 0; index--)
        child = next_child(win, key, child);
    if (child)
        put_string(name, (int)MIN(capacity, UINT16_MAX), key_of(win, child)->name);
    return child ? ERROR_SUCCESS : ERROR_BADKEY;
}
