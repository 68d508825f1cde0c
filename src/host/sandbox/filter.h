/* The sandbox's filter of system calls. */
#ifndef EXTDOS_HOST_SANDBOX_FILTER_H
#define EXTDOS_HOST_SANDBOX_FILTER_H

#include "host/sandbox.h"

/* The process must have given up new privileges. False if the kernel has no seccomp. */
bool filter_system_calls(SandboxNeeds needs);

#endif
