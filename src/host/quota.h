/* --max-output: how much more a run may write, to its streams and files together. */
#ifndef EXTDOS_HOST_QUOTA_H
#define EXTDOS_HOST_QUOTA_H

#include "base/base.h"

typedef struct {
    uint64_t left;
    bool is_exceeded;
} Quota;

/* How many of the bytes may be written. No quota means no limit. */
static inline uint64_t quota_take(Quota *quota, uint64_t bytes)
{
    if (!quota)
        return bytes;
    uint64_t granted = MIN(bytes, quota->left);
    quota->left -= granted;
    quota->is_exceeded |= granted < bytes;
    return granted;
}

#endif
