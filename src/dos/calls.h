/* The handlers of Int 21h's functions. int21.c has their table, and reports their errors. */
#ifndef EXTDOS_DOS_CALLS_H
#define EXTDOS_DOS_CALLS_H

#include "dos/kernel.h"

typedef DosError DosHandler(Dos *dos, Registers *regs);

/* How a function tells its caller of an error. */
typedef enum {
    RETURNS_NOTHING,
    RETURNS_AL,    /* 0, or FFh. */
    RETURNS_CARRY, /* With the code in AX. */
} ErrorConvention;

typedef struct {
    CallInfo info;
    DosHandler *handler;
    ErrorConvention returns;
} DosFunction;

extern const CallTable int21_calls;

/* arena.c */
DosHandler call_allocate, call_free, call_resize, call_get_strategy, call_set_strategy,
    call_get_upper_link, call_set_upper_link;

/* characters.c */
DosHandler call_read_raw, call_read_quietly, call_read_with_echo, call_write_char, call_read_aux,
    call_write_aux, call_write_printer, call_direct_console, call_write_string, call_read_line,
    call_input_status, call_flush_and_read;

/* country.c */
DosHandler call_country, call_get_country_info, call_capitalize_char, call_capitalize_bytes,
    call_capitalize_string, call_yes_or_no, call_get_lead_bytes, call_get_codepage,
    call_set_codepage;

/* disks.c */
DosHandler call_reset_disks, call_select_drive, call_get_drive, call_get_default_allocation,
    call_get_allocation, call_get_default_dpb, call_get_dpb, call_get_free_space, call_get_media_id,
    call_get_directory, call_change_directory;

/* errors.c */
DosHandler call_get_error, call_set_error;

/* messages.c */
DosHandler call_get_message_table;

/* exec.c */
DosHandler call_exec, call_load_overlay;

/* fcb.c */
DosHandler call_fcb_open, call_fcb_create, call_fcb_close, call_fcb_read, call_fcb_write,
    call_fcb_read_random, call_fcb_write_random, call_fcb_read_block, call_fcb_write_block,
    call_fcb_set_random, call_fcb_size, call_fcb_find_first, call_fcb_find_next, call_fcb_remove,
    call_fcb_rename, call_parse_name;

/* handles.c */
DosHandler call_open, call_create, call_create_new, call_open_extended, call_create_unique,
    call_close, call_read, call_write, call_seek, call_duplicate, call_force_duplicate,
    call_get_file_time, call_set_file_time, call_set_lesser_time, call_lock, call_commit,
    call_set_handle_count;

/* ioctl.c */
DosHandler call_get_device_info, call_set_device_info, call_transfer_control, call_is_input_ready,
    call_is_output_ready, call_is_removable, call_is_drive_remote, call_is_handle_remote,
    call_control_drive, call_control_device, call_transfer_drive_control, call_query_control,
    call_map_drive;

/* long_names.c */
DosHandler call_long_find_first, call_long_find_next, call_long_find_close, call_long_remove,
    call_long_attributes, call_long_true_name, call_get_volume_info, call_get_handle_info,
    call_convert_time, call_make_short_name;

/* names.c */
DosHandler call_make_folder, call_remove_folder, call_remove, call_rename, call_get_attributes,
    call_set_attributes, call_true_name;

/* processes.c */
DosHandler call_exit, call_exit_without_code, call_stay_resident, call_get_return_code,
    call_set_psp, call_get_psp, call_copy_psp, call_create_child_psp;

/* search.c */
DosHandler call_find_first, call_find_next;

/* settings.c */
DosHandler call_nothing, call_set_dta, call_get_dta, call_set_vector, call_get_vector,
    call_set_verify, call_get_verify, call_get_version, call_get_true_version, call_get_break,
    call_set_break, call_swap_break, call_get_boot_drive, call_get_in_dos, call_get_lists,
    call_get_swappable_area, call_get_switch_char, call_set_switch_char, call_get_device_prefix,
    call_get_machine_name;

/* time.c */
DosHandler call_get_date, call_set_date, call_get_time, call_set_time;

static inline uint32_t ds_dx(const Registers *regs)
{
    return real_address(regs->ds, regs->dx);
}

static inline uint32_t ds_si(const Registers *regs)
{
    return real_address(regs->ds, regs->si);
}

static inline uint32_t es_bx(const Registers *regs)
{
    return real_address(regs->es, regs->bx);
}

static inline uint32_t es_di(const Registers *regs)
{
    return real_address(regs->es, regs->di);
}

static inline NameStyle name_style(const Registers *regs)
{
    const uint8_t long_name_functions = 0x71;
    return regs->ah == long_name_functions ? NAMES_LONG : NAMES_SHORT;
}

static inline void write_string(Dos *dos, uint32_t address, const char *string)
{
    memory_write(dos->memory, address, string, strlen(string) + 1);
}

#endif
