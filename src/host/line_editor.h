/* Lines from standard input: edited through libedit on a terminal, and plain otherwise. */
#ifndef EXTDOS_HOST_LINE_EDITOR_H
#define EXTDOS_HOST_LINE_EDITOR_H

#include "base/base.h"

typedef struct LineEditor LineEditor;

/* Offers the sink every word that may follow `before`. The editor picks those that fit. */
typedef void Completer(void *owner, const char *before, LineSink words);

LineEditor *line_editor_create(const char *prompt, Completer *complete, void *owner);
void line_editor_destroy(LineEditor *editor);
/* Without its line end, and good until the next call. NULL at the end of input, or on a signal. */
const char *line_editor_read(LineEditor *editor, bool *was_interrupted);

#endif
