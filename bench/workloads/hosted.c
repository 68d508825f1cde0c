/* Runs a workload as a Linux program: native "NAME ROUNDS". */
#include "workloads.h"

#include <stdio.h>

int main(int count, char **arguments)
{
    printf("%08X\n", count == 2 ? run_workload(arguments[1]) : 0);
    return 0;
}
