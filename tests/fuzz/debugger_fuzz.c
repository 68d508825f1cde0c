/* The debugger's commands and expressions, one to a line. */
#include "fuzz/fuzz.h"

#include "debug/commands.h"

static void ignore_line(void *owner, const char *line)
{
    (void)owner;
    (void)line;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Target *target = make_target(size & USES_INTERPRETER);
    Debugger debugger = {.target = target,
                         .cpu = target->machine->cpu,
                         .programs = &target->programs,
                         .out = {ignore_line, NULL}};
    target_go(target, GO_TO_PROGRAM);
    char *text = strndup((const char *)data, size);
    for (char *rest = text, *line; !debugger.has_quit && (line = strsep(&rest, "\n"));) {
        /* The fuzzer must not go through the host's files. */
        if (!strstr(line, "symbols") || !strchr(line, '/'))
            debugger_obey(&debugger, line);
    }
    free(text);
    destroy_target(target);
    return 0;
}
