/* The Extended Memory Specification, version 3.0. */
#ifndef EXTDOS_MEMMGR_XMS_XMS_H
#define EXTDOS_MEMMGR_XMS_XMS_H

#include "memmgr/state.h"

enum {
    XMS_VERSION = 0x0300,
    FIRST_32_BIT_FUNCTION = 0x80,
};

typedef enum {
    XMS_OK = 0x00,
    XMS_NOT_IMPLEMENTED = 0x80,
    XMS_A20_ERROR = 0x82,
    XMS_NO_HMA = 0x90,
    XMS_HMA_IN_USE = 0x91,
    XMS_BELOW_HMA_MINIMUM = 0x92,
    XMS_HMA_NOT_ALLOCATED = 0x93,
    XMS_A20_STILL_ON = 0x94,
    XMS_OUT_OF_MEMORY = 0xA0,
    XMS_OUT_OF_HANDLES = 0xA1,
    XMS_BAD_HANDLE = 0xA2,
    XMS_BAD_SOURCE_HANDLE = 0xA3,
    XMS_BAD_SOURCE_OFFSET = 0xA4,
    XMS_BAD_DESTINATION_HANDLE = 0xA5,
    XMS_BAD_DESTINATION_OFFSET = 0xA6,
    XMS_BAD_LENGTH = 0xA7,
    XMS_NOT_LOCKED = 0xAA,
    XMS_LOCKED = 0xAB,
    XMS_TOO_MANY_LOCKS = 0xAC,
    XMS_SMALLER_UMB = 0xB0,
    XMS_NO_UMB = 0xB1,
    XMS_BAD_UMB = 0xB2,
} XmsStatus;

typedef XmsStatus XmsHandler(MemoryManager *manager, Registers *regs);

/* hma.c */
XmsHandler xms_get_version, xms_request_hma, xms_release_hma, xms_enable_a20, xms_disable_a20,
    xms_enable_a20_globally, xms_disable_a20_globally, xms_query_a20;

/* blocks.c */
XmsHandler xms_query_free, xms_allocate_block, xms_free_block, xms_resize_block, xms_lock_block,
    xms_unlock_block, xms_describe_block, xms_move_block;

/* upper.c */
XmsHandler xms_request_umb, xms_release_umb, xms_resize_umb;

static inline bool is_32_bit_call(const Registers *regs)
{
    return regs->ah >= FIRST_32_BIT_FUNCTION;
}

#endif
