/* For `inspect`: the functions that a Windows program imports, and whether we have them. */
#ifndef EXTDOS_CLI_WINDOWS_IMPORTS_H
#define EXTDOS_CLI_WINDOWS_IMPORTS_H

#include "cli/report.h"
#include "format/ne.h"
#include "win16/win16.h"

void report_windows_imports(Report *report, const NeModule *ne);

#endif
