/* The DPMI host's functions, which calls.c lists. */
#ifndef EXTDOS_EXTENDER_DPMI_DPMI_H
#define EXTDOS_EXTENDER_DPMI_DPMI_H

#include "extender/core.h"

/* A DosError may stand in for one of these. */
typedef enum {
    DPMI_OK = 0,
    DPMI_UNSUPPORTED = 0x8001,
    DPMI_INVALID_STATE = 0x8002,
    DPMI_SYSTEM_INTEGRITY = 0x8003,
    DPMI_NO_DESCRIPTOR = 0x8011,
    DPMI_NO_LINEAR_MEMORY = 0x8012,
    DPMI_NO_PHYSICAL_MEMORY = 0x8013,
    DPMI_NO_CALLBACK = 0x8015,
    DPMI_NO_HANDLE = 0x8016,
    DPMI_INVALID_VALUE = 0x8021,
    DPMI_INVALID_SELECTOR = 0x8022,
    DPMI_INVALID_HANDLE = 0x8023,
    DPMI_INVALID_CALLBACK = 0x8024,
    DPMI_INVALID_ADDRESS = 0x8025,
} DpmiStatus;

typedef DpmiStatus DpmiHandler(Client *client, Registers *regs);

extern const CallTable dpmi_calls;
void dpmi_serve_call(Client *client, Registers *regs);
ClientServices dpmi_serve_client;
/* Lets programs find the host, if the policy says so. `kind` is NULL for plain clients. */
void dpmi_offer(Extender *extender, const ClientKind *kind);

/* descriptors.c */
DpmiHandler dpmi_allocate_descriptors, dpmi_free_descriptor, dpmi_map_segment, dpmi_get_increment,
    dpmi_get_base, dpmi_set_base, dpmi_set_limit, dpmi_set_rights, dpmi_create_alias,
    dpmi_get_descriptor, dpmi_set_descriptor, dpmi_allocate_specific, dpmi_get_descriptors,
    dpmi_set_descriptors;

/* memory.c */
DpmiHandler dpmi_allocate_dos_memory, dpmi_free_dos_memory, dpmi_resize_dos_memory,
    dpmi_get_free_memory, dpmi_allocate_memory, dpmi_free_memory, dpmi_resize_memory,
    dpmi_allocate_linear, dpmi_resize_linear, dpmi_get_page_attributes, dpmi_set_page_attributes,
    dpmi_get_block, dpmi_get_memory_information, dpmi_map_device, dpmi_map_conventional,
    dpmi_get_page_size, dpmi_map_physical;

/* vectors.c */
DpmiHandler dpmi_get_real_vector, dpmi_set_real_vector, dpmi_get_exception_handler,
    dpmi_set_exception_handler, dpmi_get_vector, dpmi_set_vector, dpmi_call_real_mode,
    dpmi_allocate_callback, dpmi_free_callback, dpmi_get_state_savers, dpmi_get_raw_switches,
    dpmi_use_interrupt_flag;

/* host.c */
DpmiHandler dpmi_get_version, dpmi_get_capabilities, dpmi_get_vendor_entry;

/* processor.c */
DpmiHandler dpmi_set_watchpoint, dpmi_clear_watchpoint, dpmi_get_watchpoint, dpmi_reset_watchpoint,
    dpmi_get_coprocessor, dpmi_set_coprocessor;

static inline bool is_386(const Extender *extender)
{
    return extender->cpu->model != CPU_286;
}

/* The specification knows of nothing later than a 486. */
static inline uint8_t processor_type(const Extender *extender)
{
    return (uint8_t)MIN(extender->cpu->model, CPU_486);
}

static inline uint32_t join_words(uint16_t high, uint16_t low)
{
    return (uint32_t)high << 16 | low;
}

static inline void split_words(uint32_t value, uint16_t *high, uint16_t *low)
{
    *high = (uint16_t)(value >> 16);
    *low = (uint16_t)value;
}

/* Most functions take their buffer at ES:(E)DI. */
static inline DpmiStatus read_buffer(Client *client, const Registers *regs, void *into,
                                     uint32_t length)
{
    bool is_read = client_read(client, regs->es, client_offset(client, regs->edi), into, length);
    return is_read ? DPMI_OK : DPMI_INVALID_VALUE;
}

static inline DpmiStatus write_buffer(Client *client, const Registers *regs, const void *from,
                                      uint32_t length)
{
    bool is_written =
        client_write(client, regs->es, client_offset(client, regs->edi), from, length);
    return is_written ? DPMI_OK : DPMI_INVALID_VALUE;
}

#endif
