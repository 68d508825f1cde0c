/* What the files of this folder share. A failure sets `fault`, and reads then give zeros. */
#ifndef EXTDOS_DOS_FAT_CLUSTERS_H
#define EXTDOS_DOS_FAT_CLUSTERS_H

#include "dos/fat/fat.h"

enum {
    NO_CLUSTER = 0,
    FIRST_CLUSTER = 2,
};

/* Ends a call: gives its fault if there was one, or else `outcome`. */
DosError fat_finish(Fat *fat, DosError outcome);

void volume_read(Fat *fat, uint64_t at, void *into, uint32_t length);
/* With no `from`, this writes zeros. */
void volume_write(Fat *fat, uint64_t at, const void *from, uint32_t length);

uint32_t cluster_bytes(const Fat *fat);
uint64_t cluster_start(const Fat *fat, uint32_t cluster);
/* NO_CLUSTER if the chain is shorter than that. */
uint32_t chain_cluster(Fat *fat, uint32_t first, uint32_t index);
/* Adds a cluster after `last`, or starts a chain. NO_CLUSTER if the disk is full. */
uint32_t chain_extend(Fat *fat, uint32_t last);
/* Frees all but the first `kept` clusters. */
void chain_cut(Fat *fat, uint32_t first, uint32_t kept);

void node_store(Fat *fat, const FatNode *node);

#endif
