/* SHELL: opening documents with their programs, and the icons of programs. */
#include "win16/user/user.h"

int ShellAbout(Win *win, Handle owner, const char *program, const char *more, Handle icon)
{
    (void)icon;
    char text[4 * LONGEST_NAME];
    snprintf(text, sizeof text, "%s\n%s", program, more ? more : "");
    return MessageBox(win, owner, text, "About", MB_ICONINFORMATION);
}

/* WIN.INI has lines such as "txt=notepad.exe ^.txt". */
Handle FindExecutable(Win *win, const char *file, const char *folder, Span program)
{
    char name[2 * LONGEST_PATH_NAME];
    char path[LONGEST_PATH_NAME];
    snprintf(name, sizeof name, "%s\\%s", folder ? folder : ".", file);
    put_string(program, 1, "");
    if (!file_search(win, name, path) && !file_search(win, file, path))
        return LOAD_NOT_FOUND;
    const char *dot = strrchr(path_file_name(path), '.');
    if (!dot)
        return SE_ERR_NOASSOC;
    bool is_program = strcmp(dot, ".EXE") == 0 || strcmp(dot, ".COM") == 0;
    GetProfileString(win, "Extensions", dot + 1, "", (Span){(uint8_t *)name, sizeof name},
                     sizeof name);
    name[strcspn(name, " ")] = '\0';
    return put_string(program, LONGEST_PATH_NAME, is_program ? path : name) ? LOAD_FIRST_HANDLE + 1
                                                                            : SE_ERR_NOASSOC;
}

Handle ShellExecute(Win *win, Handle owner, const char *verb, const char *file, const char *tail,
                    const char *folder, unsigned show)
{
    (void)owner;
    char program[LONGEST_PATH_NAME];
    char line[3 * LONGEST_PATH_NAME];
    char here[LONGEST_PATH_NAME];
    Handle found = FindExecutable(win, file, folder, (Span){(uint8_t *)program, sizeof program});
    if (found <= LOAD_FIRST_HANDLE || (verb && strcasecmp(verb, "open") != 0))
        return found <= LOAD_FIRST_HANDLE ? found : SE_ERR_NOASSOC;
    bool is_program = strcasecmp(path_file_name(program), path_file_name(file)) == 0;
    snprintf(line, sizeof line, "%s %s", program, !is_program ? file : tail ? tail : "");
    path_in_full(win, "", here);
    go_to_directory(win, folder ? folder : "");
    Handle instance = WinExec(win, line, show);
    go_to_directory(win, here);
    return instance;
}

/* With an index of -1, it counts the icons. */
Handle ExtractIcon(Win *win, Handle instance, const char *file, unsigned index)
{
    const Handle is_no_program = 1;
    LoadFailure failure;
    Module *module = module_load(win, file, ".EXE", &failure);
    if (!module)
        return failure == LOAD_NOT_FOUND ? 0 : is_no_program;
    unsigned count = 0;
    Handle icon = 0;
    for (size_t i = 0; i < module->ne.resource_count; i++) {
        NeResourceId id = module->ne.resources[i].id;
        if ((module->ne.resources[i].type.number & INT16_MAX) != RT_GROUP_ICON || count++ != index)
            continue;
        char name[LONGEST_NAME];
        if (id.name.length)
            snprintf(name, sizeof name, "%.*s", id.name.length, id.name.chars);
        else
            number_name(id.number, name);
        icon = CopyIcon(win, instance, LoadIcon(win, module->handle, name));
    }
    module_release(win, module);
    return index == UINT16_MAX ? count : icon;
}
