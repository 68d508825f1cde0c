/* Expanded memory, as in the LIM EMS 4.0 specification. */
#ifndef EXTDOS_MEMMGR_EMS_EMS_H
#define EXTDOS_MEMMGR_EMS_EMS_H

#include "memmgr/memmgr.h"

enum {
    EMS_PAGE_BYTES = 16 * KIB,
    EMS_PAGE_PARAGRAPHS = EMS_PAGE_BYTES / 16,
    EMS_MAX_PAGES = 32 * MIB / EMS_PAGE_BYTES,
    EMS_MAX_HANDLES = 255,
    EMS_NAME_BYTES = 8,
    EMS_UNMAP = 0xFFFF,
    EMS_SYSTEM_HANDLE = 0,
    EMS_REGISTER_SETS = 8, /* Set 0 and the alternates. */

    /* Physical pages 0 to 3 are the page frame, and the rest lie in conventional memory. */
    EMS_FRAME_WINDOWS = 4,
    EMS_CONVENTIONAL_SEGMENT = 0x4000,
    EMS_CONVENTIONAL_WINDOWS =
        (PC_CONVENTIONAL_END - EMS_CONVENTIONAL_SEGMENT) / EMS_PAGE_PARAGRAPHS,
    EMS_MAX_WINDOWS = EMS_FRAME_WINDOWS + EMS_CONVENTIONAL_WINDOWS,
};

typedef enum {
    EMS_OK = 0x00,
    EMS_INTERNAL_ERROR = 0x80,
    EMS_BAD_HANDLE = 0x83,
    EMS_BAD_FUNCTION = 0x84,
    EMS_OUT_OF_HANDLES = 0x85,
    EMS_HAS_SAVED_MAP = 0x86,
    EMS_MORE_THAN_EXISTS = 0x87,
    EMS_MORE_THAN_IS_FREE = 0x88,
    EMS_ZERO_PAGES = 0x89,
    EMS_BAD_LOGICAL_PAGE = 0x8A,
    EMS_BAD_PHYSICAL_PAGE = 0x8B,
    EMS_MAP_ALREADY_SAVED = 0x8D,
    EMS_NO_SAVED_MAP = 0x8E,
    EMS_BAD_SUBFUNCTION = 0x8F,
    EMS_BAD_ATTRIBUTE = 0x90,
    EMS_UNSUPPORTED = 0x91,
    EMS_SOURCE_OVERWRITTEN = 0x92,
    EMS_PAST_HANDLE = 0x93,
    EMS_OVERLAPS_CONVENTIONAL = 0x94,
    EMS_BAD_OFFSET = 0x95,
    EMS_TOO_LONG = 0x96,
    EMS_EXCHANGE_OVERLAPS = 0x97,
    EMS_BAD_MEMORY_TYPE = 0x98,
    EMS_NO_SUCH_REGISTER_SET = 0x9A,
    EMS_OUT_OF_REGISTER_SETS = 0x9B,
    EMS_NO_DMA_SETS = 0x9C,
    EMS_UNALLOCATED_REGISTER_SET = 0x9D,
    EMS_NAME_NOT_FOUND = 0xA0,
    EMS_BAD_NAME = 0xA1,
    EMS_WRAPS = 0xA2,
    EMS_DAMAGED_MAP = 0xA3,
    EMS_ACCESS_DENIED = 0xA4,
} EmsStatus;

/* What a window shows. `page` is EMS_UNMAP for nothing. */
typedef struct {
    uint16_t handle;
    uint16_t page;
} EmsMapping;

typedef struct {
    bool is_open;
    bool has_saved_map;
    bool is_pinned; /* Its pages stay at their homes, whose addresses a VCPI client has. */
    uint16_t page_count;
    uint32_t *homes; /* Each page's address in the pool. */
    uint8_t name[EMS_NAME_BYTES];
    EmsMapping saved_map[EMS_FRAME_WINDOWS];
} EmsHandle;

typedef struct {
    EmsMapping mapping;
    bool is_echo; /* The page is elsewhere, and accesses here are passed on to it. */
} EmsWindow;

typedef struct {
    bool is_allocated;
    EmsMapping map[EMS_MAX_WINDOWS];
} EmsRegisterSet;

typedef struct Ems {
    Services *services;
    Memory *memory;
    Pool *pool;
    unsigned pages_in_use;
    unsigned window_count;
    EmsWindow windows[EMS_MAX_WINDOWS];

    uint8_t active_set;
    FarPointer system_save_area;
    EmsRegisterSet sets[EMS_REGISTER_SETS];
    bool denies_system_functions;
    uint32_t access_key; /* 0 until it is handed out. */

    EmsHandle handles[EMS_MAX_HANDLES];
} Ems;

/* calls.c */
extern const CallTable ems_calls;
void ems_serve(Ems *ems, Registers *regs);
const char *ems_status_name(EmsStatus status);

/* handles.c */
Ems *ems_create(Services *services, Pool *pool);
void ems_destroy(Ems *ems);
EmsHandle *ems_find_handle(Ems *ems, uint16_t number);
/* Whether a program holds a handle. */
bool ems_is_in_use(const Ems *ems);

/* windows.c */
uint16_t ems_window_segment(unsigned window);
/* The window at a segment, or a number past the last. */
unsigned ems_window_at(const Ems *ems, uint16_t segment);
/* A mapping to a page that no longer exists shows nothing. */
void ems_show(Ems *ems, unsigned window, EmsMapping mapping);
/* Makes the windows forget a handle's pages from `first` on, which are about to be freed. */
void ems_forget_pages(Ems *ems, uint16_t handle, uint16_t first);
/* Where a page's bytes are now. */
uint32_t ems_page_address(const Ems *ems, EmsMapping mapping);
/* A physical address that will always hold what an address in the first megabyte now shows. */
uint32_t ems_pin_address(Ems *ems, uint32_t address);

/* maps.c */
unsigned ems_map_bytes(unsigned window_count);
void ems_write_map(Ems *ems, uint32_t address);
EmsStatus ems_read_map(Ems *ems, uint32_t address);

typedef EmsStatus EmsHandler(Ems *ems, Registers *regs);

EmsHandler ems_count_pages, ems_allocate, ems_allocate_any, ems_release, ems_reallocate,
    ems_count_handles, ems_count_handle_pages, ems_list_handle_pages, ems_get_attribute,
    ems_set_attribute, ems_get_name, ems_set_name, ems_list_names, ems_find_name;
EmsHandler ems_map_page, ems_map_pages, ems_save_map, ems_restore_map, ems_get_map, ems_set_map,
    ems_swap_map, ems_get_map_size, ems_get_partial_map, ems_get_partial_map_size, ems_map_and_jump,
    ems_map_and_call, ems_get_call_stack_size, ems_list_windows, ems_count_windows;
EmsHandler ems_move, ems_exchange;
EmsHandler ems_describe_hardware, ems_get_register_set, ems_set_register_set,
    ems_get_register_set_size, ems_allocate_register_set, ems_free_register_set,
    ems_allocate_dma_set, ems_use_dma_set, ems_control_system_functions;

static inline uint32_t ems_source(const Registers *regs)
{
    return real_address(regs->ds, regs->si);
}

static inline uint32_t ems_destination(const Registers *regs)
{
    return real_address(regs->es, regs->di);
}

#endif
