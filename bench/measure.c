/*
 * measure RUNS COMMAND...: runs it, and prints on stderr the median wall and CPU seconds, the
 * peak resident KiB and the last exit status. It is small, so it adds little to either.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MOST_RUNS = 1000 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

static int ascending(const void *left, const void *right)
{
    double difference = *(const double *)left - *(const double *)right;
    return (difference > 0) - (difference < 0);
}

static double median(double *values, long count)
{
    qsort(values, (size_t)count, sizeof *values, ascending);
    return values[count / 2];
}

int main(int count, char **arguments)
{
    long runs = count > 2 ? strtol(arguments[1], NULL, 10) : 0;
    if (runs < 1 || runs > MOST_RUNS)
        return 1;
    double wall[MOST_RUNS];
    double cpu[MOST_RUNS];
    struct rusage usage = {0};
    int status = 0;
    for (long run = 0; run < runs; run++) {
        double started = now();
        pid_t child = fork();
        if (child == 0) {
            execvp(arguments[2], arguments + 2);
            _exit(127);
        }
        wait4(child, &status, 0, &usage);
        wall[run] = now() - started;
        cpu[run] = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    }
    fprintf(stderr, "\n%.9f %.9f %ld %d\n", median(wall, runs), median(cpu, runs), usage.ru_maxrss,
            WIFEXITED(status) ? WEXITSTATUS(status) : -1);
    return 0;
}
