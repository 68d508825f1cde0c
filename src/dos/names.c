/* Making, removing and renaming files and folders, and their attributes. */
#include "dos/calls.h"

enum {
    CHANGEABLE_ATTRIBUTES =
        ATTRIBUTE_READ_ONLY | ATTRIBUTE_HIDDEN | ATTRIBUTE_SYSTEM | ATTRIBUTE_ARCHIVE,
};

DosError path_status(Dos *dos, const Path *path, FileStatus *status)
{
    return volume_of(dos, path)->status(dos, path, status);
}

bool path_is_folder(Dos *dos, const Path *path)
{
    FileStatus status;
    return path_is_root(path) ||
           (path_status(dos, path, &status) == DOS_OK && status.attributes & ATTRIBUTE_FOLDER);
}

Path path_for_creation(Dos *dos, const Path *path, NameStyle style)
{
    Path spelled = *path;
    if (style == NAMES_SHORT)
        name_to_lower(dos->codepage, strrchr(spelled.text, '\\'));
    return spelled;
}

DosError make_folder(Dos *dos, const Path *path, NameStyle style)
{
    const Volume *volume = volume_of(dos, path);
    if (!volume->make_folder || device_named(dos, path))
        return DOS_ACCESS_DENIED;
    Path spelled = path_for_creation(dos, path, style);
    DosError error = volume->make_folder(dos, &spelled);
    return error == DOS_FILE_EXISTS ? DOS_ACCESS_DENIED : error;
}

static bool is_current_directory(Dos *dos, const Path *path)
{
    Path current;
    Path real = *path;
    current_directory(dos, path_drive(path), &current);
    return !path_respell(dos, &real, NAMES_SHORT) && strcmp(real.text, current.text) == 0;
}

DosError remove_folder(Dos *dos, const Path *path)
{
    const Volume *volume = volume_of(dos, path);
    if (!path_is_folder(dos, path))
        return DOS_PATH_NOT_FOUND;
    if (is_current_directory(dos, path))
        return DOS_CURRENT_DIRECTORY;
    return volume->remove_folder ? volume->remove_folder(dos, path) : DOS_ACCESS_DENIED;
}

DosError remove_file(Dos *dos, const Path *path)
{
    const Volume *volume = volume_of(dos, path);
    if (!volume->remove || device_named(dos, path))
        return DOS_ACCESS_DENIED;
    return volume->remove(dos, path);
}

DosError rename_file(Dos *dos, const Path *from, const Path *to, NameStyle style)
{
    const Volume *volume = volume_of(dos, from);
    if (path_drive(from) != path_drive(to))
        return DOS_NOT_SAME_DEVICE;
    if (!volume->rename || device_named(dos, from) || device_named(dos, to))
        return DOS_ACCESS_DENIED;
    Path spelled = path_for_creation(dos, to, style);
    DosError error = volume->rename(dos, from, &spelled);
    return error == DOS_FILE_EXISTS ? DOS_ACCESS_DENIED : error;
}

DosError set_attributes(Dos *dos, const Path *path, uint16_t attributes)
{
    const Volume *volume = volume_of(dos, path);
    if (!volume->set_attributes || attributes & (ATTRIBUTE_LABEL | ATTRIBUTE_FOLDER))
        return DOS_ACCESS_DENIED;
    return volume->set_attributes(dos, path, attributes & CHANGEABLE_ATTRIBUTES);
}

DosError call_make_folder(Dos *dos, Registers *regs)
{
    Path path;
    if (path_from_guest(dos, ds_dx(regs), name_style(regs), &path))
        return DOS_PATH_NOT_FOUND;
    return make_folder(dos, &path, name_style(regs));
}

DosError call_remove_folder(Dos *dos, Registers *regs)
{
    Path path;
    if (path_from_guest(dos, ds_dx(regs), name_style(regs), &path))
        return DOS_PATH_NOT_FOUND;
    return remove_folder(dos, &path);
}

DosError call_remove(Dos *dos, Registers *regs)
{
    Path path;
    DosError error = path_from_guest(dos, ds_dx(regs), NAMES_SHORT, &path);
    return error ? error : remove_file(dos, &path);
}

DosError call_rename(Dos *dos, Registers *regs)
{
    Path from;
    Path to;
    DosError error = path_from_guest(dos, ds_dx(regs), name_style(regs), &from);
    if (!error)
        error = path_from_guest(dos, es_di(regs), name_style(regs), &to);
    return error ? error : rename_file(dos, &from, &to, name_style(regs));
}

DosError call_get_attributes(Dos *dos, Registers *regs)
{
    Path path;
    FileStatus status;
    DosError error = path_from_guest(dos, ds_dx(regs), name_style(regs), &path);
    if (!error)
        error = path_status(dos, &path, &status);
    if (!error)
        regs->ax = regs->cx = status.attributes;
    return error;
}

DosError call_set_attributes(Dos *dos, Registers *regs)
{
    Path path;
    DosError error = path_from_guest(dos, ds_dx(regs), name_style(regs), &path);
    return error ? error : set_attributes(dos, &path, regs->cx);
}

DosError call_true_name(Dos *dos, Registers *regs)
{
    const size_t result_bytes = 128;
    Path path;
    DosError error = pattern_from_guest(dos, ds_si(regs), NAMES_SHORT, &path);
    if (error)
        return error;
    if (device_named(dos, &path)) {
        /* A device comes back as "C:/NUL". */
        string_copy(path.text + PATH_ROOT_LENGTH, SHORT_NAME_BYTES, path_name(&path));
        path.text[PATH_ROOT_LENGTH - 1] = '/';
    } else if (!name_is_short(path_name(&path))) {
        path_respell(dos, &path, NAMES_SHORT);
    }
    if (strlen(path.text) >= result_bytes)
        return DOS_PATH_NOT_FOUND;
    name_to_upper(dos->codepage, path.text);
    write_string(dos, es_di(regs), path.text);
    regs->ax = 0;
    return DOS_OK;
}

void name_from_template(Dos *dos, const char *old_name, const char pattern[PADDED_NAME_BYTES],
                        char name[SHORT_NAME_BYTES])
{
    char padded[PADDED_NAME_BYTES];
    name_pad(dos, old_name, padded);
    for (size_t at = 0; at < sizeof padded; at++) {
        if (pattern[at] != '?')
            padded[at] = pattern[at];
    }
    name_unpad(padded, name);
}

DosError rename_matching(Dos *dos, const Path *from, uint8_t allowed,
                         const char pattern[PADDED_NAME_BYTES])
{
    Search search;
    FileEntry entry;
    DosError error = DOS_FILE_NOT_FOUND;
    search_start(dos, &search, from, NAMES_SHORT, allowed);
    while (search_next(dos, &search, &entry) == DOS_OK) {
        char name[SHORT_NAME_BYTES];
        Path old = search.folder;
        Path new = search.folder;
        name_from_template(dos, entry.short_name, pattern, name);
        /* The search may meet a file that it has already renamed. */
        if (!search.is_exact && strcasecmp(name, entry.short_name) == 0)
            continue;
        if (!name_is_short(name) || !path_append(&old, entry.short_name) ||
            !path_append(&new, name))
            return DOS_ACCESS_DENIED;
        error = rename_file(dos, &old, &new, NAMES_SHORT);
        if (error)
            break;
    }
    return error;
}
