/* From a path as a program gives it to a full one, and the forms of a file's name. */
#include "dos/kernel.h"

static bool is_slash(char c)
{
    return c == '\\' || c == '/';
}

bool has_wildcards(const char *name)
{
    return strpbrk(name, "*?") != NULL;
}

bool path_append(Path *path, const char *name)
{
    return string_append(path->text, sizeof path->text, path_is_root(path) ? "" : "\\") &&
           string_append(path->text, sizeof path->text, name);
}

Path path_folder(const Path *path)
{
    Path folder = *path;
    folder.text[MAX(path_name(path) - path->text - 1, PATH_ROOT_LENGTH)] = '\0';
    return folder;
}

static void pad_field(Dos *dos, const char *from, size_t length, char *into, size_t width)
{
    memset(into, ' ', width);
    for (size_t at = 0; at < MIN(length, width); at++) {
        if (from[at] == '*') {
            memset(into + at, '?', width - at);
            return;
        }
        into[at] = (char)char_to_upper(dos->codepage, (uint8_t)from[at]);
    }
}

void name_pad(Dos *dos, const char *name, char padded[PADDED_NAME_BYTES])
{
    size_t stem = name[0] == '.' ? strlen(name) : strcspn(name, ".");
    const char *extension = name + stem + (name[stem] == '.');
    pad_field(dos, name, stem, padded, NAME_STEM_LENGTH);
    pad_field(dos, extension, strcspn(extension, "."), padded + NAME_STEM_LENGTH,
              NAME_EXTENSION_LENGTH);
}

static size_t unpadded_length(const char *field, size_t width)
{
    width = strnlen(field, width);
    while (width && field[width - 1] == ' ')
        width--;
    return width;
}

void name_unpad(const char padded[PADDED_NAME_BYTES], char name[SHORT_NAME_BYTES])
{
    size_t length = unpadded_length(padded, NAME_STEM_LENGTH);
    size_t extension = unpadded_length(padded + NAME_STEM_LENGTH, NAME_EXTENSION_LENGTH);
    memcpy(name, padded, length);
    if (extension)
        name[length++] = '.';
    memcpy(name + length, padded + NAME_STEM_LENGTH, extension);
    name[length + extension] = '\0';
}

/* A name that the user typed on the host, or one made from it, is wanted as it is. */
static bool was_typed(Dos *dos, const char *name)
{
    char stem[LONG_NAME_BYTES];
    string_copy(stem, sizeof stem, name);
    name_to_upper(dos->codepage, stem);
    stem[strcspn(stem + 1, ".") + 1] = '\0';
    bool has_long_stem = strlen(stem) > NAME_STEM_LENGTH;
    if (has_long_stem && string_set_find(&dos->typed_stems, stem) != STRING_SET_NONE)
        return true;
    string_copy(stem, sizeof stem, name);
    name_to_upper(dos->codepage, stem);
    return string_set_find(&dos->typed_stems, stem) != STRING_SET_NONE;
}

/* DOS cuts a long name to 8.3. We do so unless the long one names a file, or was asked for. */
static DosError append_short_name(Dos *dos, Path *path, const char *name)
{
    Path whole = *path;
    FileStatus status;
    if (!has_wildcards(name) && path_append(&whole, name) &&
        (name_is_short(name) || was_typed(dos, name) ||
         volume_of(dos, path)->status(dos, &whole, &status) == DOS_OK)) {
        *path = whole;
        return DOS_OK;
    }
    if (name[0] == '.' || strchr(name, '.') != strrchr(name, '.') || strpbrk(name, "+,;=[]"))
        return DOS_FILE_NOT_FOUND;
    char padded[PADDED_NAME_BYTES];
    char cut[SHORT_NAME_BYTES];
    name_pad(dos, name, padded);
    name_unpad(padded, cut);
    return cut[0] && cut[0] != '.' && path_append(path, cut) ? DOS_OK : DOS_PATH_NOT_FOUND;
}

static DosError append_name(Dos *dos, Path *path, char *name, NameStyle style)
{
    size_t length = unpadded_length(name, LONG_NAME_BYTES);
    name[length] = '\0';
    if (strcmp(name, ".") == 0)
        return DOS_OK;
    if (strcmp(name, "..") == 0) {
        if (path_is_root(path))
            return DOS_PATH_NOT_FOUND;
        *path = path_folder(path);
        return DOS_OK;
    }
    bool keeps_dot = style == NAMES_LONG && has_wildcards(name);
    while (!keeps_dot && length && (name[length - 1] == '.' || name[length - 1] == ' '))
        name[--length] = '\0';
    for (const char *at = name; *at; at++) {
        if (!char_fits_long_name((uint8_t)*at) && *at != '*' && *at != '?')
            return DOS_FILE_NOT_FOUND;
    }
    if (length == 0)
        return DOS_FILE_NOT_FOUND;
    if (style == NAMES_SHORT)
        return append_short_name(dos, path, name);
    return path_append(path, name) ? DOS_OK : DOS_PATH_NOT_FOUND;
}

DosError pattern_resolve(Dos *dos, const char *typed, NameStyle style, Path *path)
{
    int drive = current_drive(dos);
    typed += strspn(typed, " ");
    if (!typed[0])
        return DOS_PATH_NOT_FOUND;
    if (typed[1] == ':') {
        drive = char_to_upper(dos->codepage, (uint8_t)typed[0]) - 'A';
        typed += 2;
    }
    if (!drive_exists(dos, drive))
        return DOS_PATH_NOT_FOUND;
    current_directory(dos, drive, path);
    if (is_slash(*typed))
        path->text[PATH_ROOT_LENGTH] = '\0';

    while (*(typed += strspn(typed, "\\/"))) {
        char name[LONG_NAME_BYTES];
        size_t length = strcspn(typed, "\\/");
        if (length >= sizeof name || has_wildcards(path->text))
            return DOS_PATH_NOT_FOUND;
        string_copy(name, length + 1, typed);
        typed += length;
        /* Devices may be written "CON:". */
        if (!*typed && length > 1 && name[length - 1] == ':')
            name[length - 1] = '\0';
        DosError error = append_name(dos, path, name, style);
        if (error)
            return *typed ? DOS_PATH_NOT_FOUND : error;
    }
    return DOS_OK;
}

DosError path_resolve(Dos *dos, const char *typed, NameStyle style, Path *path)
{
    DosError error = pattern_resolve(dos, typed, style, path);
    return !error && has_wildcards(path->text) ? DOS_FILE_NOT_FOUND : error;
}

DosError pattern_from_guest(Dos *dos, uint32_t address, NameStyle style, Path *path)
{
    char typed[DOS_PATH_BYTES];
    if (!memory_read_string(dos->memory, address, '\0', typed, sizeof typed))
        return DOS_PATH_NOT_FOUND;
    return pattern_resolve(dos, typed, style, path);
}

DosError path_from_guest(Dos *dos, uint32_t address, NameStyle style, Path *path)
{
    DosError error = pattern_from_guest(dos, address, style, path);
    return !error && has_wildcards(path->text) ? DOS_FILE_NOT_FOUND : error;
}

DosError path_respell(Dos *dos, Path *path, NameStyle style)
{
    if (path_is_root(path))
        return DOS_OK;
    FileEntry entry;
    Path folder = path_folder(path);
    DosError error = volume_of(dos, path)->entry(dos, path, &entry);
    if (!error)
        error = path_respell(dos, &folder, style);
    if (error)
        return error;
    if (!path_append(&folder, style == NAMES_SHORT ? entry.short_name : entry.long_name))
        return DOS_PATH_NOT_FOUND;
    *path = folder;
    return DOS_OK;
}

static const char *parse_field(Dos *dos, const char *text, uint8_t *field, size_t width)
{
    size_t length = 0;
    while (char_fits_short_name((uint8_t)text[length]) || text[length] == '*' ||
           text[length] == '?')
        length++;
    if (length)
        pad_field(dos, text, length, (char *)field, width);
    return text + length;
}

const char *parse_fcb_name(Dos *dos, const char *text, unsigned options, uint8_t *fcb)
{
    uint8_t *extension = fcb + FCB_NAME + NAME_STEM_LENGTH;
    if (!(options & PARSE_KEEP_DRIVE))
        fcb[FCB_DRIVE] = 0;
    if (!(options & PARSE_KEEP_STEM))
        memset(fcb + FCB_NAME, ' ', NAME_STEM_LENGTH);
    if (!(options & PARSE_KEEP_EXTENSION))
        memset(extension, ' ', NAME_EXTENSION_LENGTH);

    text += strspn(text, " \t");
    if (options & PARSE_SKIP_SEPARATOR && *text && strchr(":;,=+", *text))
        text += 1 + strspn(text + 1, " \t");
    if (char_fits_short_name((uint8_t)text[0]) && text[1] == ':') {
        fcb[FCB_DRIVE] = (uint8_t)(char_to_upper(dos->codepage, (uint8_t)text[0]) - 'A' + 1);
        text += 2;
    }
    text = parse_field(dos, text, fcb + FCB_NAME, NAME_STEM_LENGTH);
    if (*text != '.')
        return text;
    memset(extension, ' ', NAME_EXTENSION_LENGTH);
    return parse_field(dos, text + 1, extension, NAME_EXTENSION_LENGTH);
}
