/* What the shell's files share. */
#ifndef EXTDOS_DOS_SHELL_COMMANDS_H
#define EXTDOS_DOS_SHELL_COMMANDS_H

#include "dos/shell/shell.h"

#define BLANKS " \t"
#define SEPARATORS " \t,;="

/* `text` is all that follows the command's name. */
typedef void Builtin(Shell *shell, const char *text);

typedef struct {
    const char *name;
    Builtin *run;
} BuiltinCommand;

/* The built-in command that a line starts with, or NULL. */
const BuiltinCommand *find_builtin(const char *line, const char **text);

/* Runs one command, without looking for redirection. */
void run_command(Shell *shell, const char *line, bool is_call);
DosError run_batch(Shell *shell, const Path *path, const char *tail, bool is_call);
void show_prompt(Shell *shell);

/* To handle 1. */
void say(Shell *shell, const char *format, ...) PRINTF_LIKE(2, 3);
/* One line to handle 2; the command has failed. */
void report_failure(Shell *shell, const char *format, ...) PRINTF_LIKE(2, 3);
/* Complains if there is an error, and returns whether there is none. */
bool succeeded(Shell *shell, DosError error, const char *subject);

/* Copies the next word, without its quotes, and moves past it. False if there is none. */
bool take_word(const char **text, const char *separators, char *word, size_t capacity);
/* Moves past a keyword in any case, if it comes next. */
bool take_keyword(const char **text, const char *keyword);
/* The shell knows long names. The style says how a new file of this name is to be spelled. */
DosError shell_resolve(Shell *shell, const char *typed, Path *path, NameStyle *style);
DosError shell_open(Shell *shell, const char *typed, uint16_t mode, unsigned action,
                    OpenFile **file);
/* A folder stands for all that is in it. */
DosError shell_start_search(Shell *shell, const char *typed, uint8_t allowed, Search *search);

Builtin builtin_call, builtin_exit, builtin_for, builtin_goto, builtin_if, builtin_shift;
Builtin builtin_copy, builtin_delete, builtin_dir, builtin_rename, builtin_type;

#endif
