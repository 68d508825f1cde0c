/* Errors that carry their message and exit status. */
#include "base/base.h"

#include <stdio.h>

bool error_set_list(Error *error, ExitStatus status, const char *format, va_list arguments)
{
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    return false;
}

bool error_set(Error *error, ExitStatus status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, status, format, arguments);
    va_end(arguments);
    return false;
}

bool error_out_of_memory(Error *error)
{
    return error_set(error, EXIT_FAILED, "the host is out of memory");
}
