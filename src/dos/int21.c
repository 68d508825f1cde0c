/* Int 21h: the table of its functions, and their dispatch. */
#include "dos/calls.h"

enum {
    LAST_CHARACTER_FUNCTION = 0x0C,
    DIRECT_CONSOLE = 0x06,
    RAW_INPUT = 0x07,
    BREAK_FUNCTIONS = 0x33,
    SWITCH_FUNCTIONS = 0x37,
    LAST_FUNCTION = 0x6C,
    FAILED = 0xFF,
};

/* clang-format off */
static const DosFunction functions[] = {
    {{AH(0x00), "terminate", ""}, call_exit_without_code, RETURNS_NOTHING},
    {{AH(0x01), "read character with echo", "-> char=al"}, call_read_with_echo, RETURNS_NOTHING},
    {{AH(0x02), "write character", "char=dl"}, call_write_char, RETURNS_NOTHING},
    {{AH(0x03), "read AUX", "-> char=al"}, call_read_aux, RETURNS_NOTHING},
    {{AH(0x04), "write AUX", "char=dl"}, call_write_aux, RETURNS_NOTHING},
    {{AH(0x05), "write printer", "char=dl"}, call_write_printer, RETURNS_NOTHING},
    {{AH(0x06), "direct console", "char=dl -> char=al none=zf"},
     call_direct_console, RETURNS_NOTHING},
    {{AH(0x07), "read raw character", "-> char=al"}, call_read_raw, RETURNS_NOTHING},
    {{AH(0x08), "read character", "-> char=al"}, call_read_quietly, RETURNS_NOTHING},
    {{AH(0x09), "write string", "text=ds:dx:dollar"}, call_write_string, RETURNS_NOTHING},
    {{AH(0x0A), "read line", "buffer=ds:dx:inout[257]"}, call_read_line, RETURNS_NOTHING},
    {{AH(0x0B), "input status", "-> ready=al"}, call_input_status, RETURNS_NOTHING},
    {{AH(0x0C), "flush input and read", "function=al -> char=al"},
     call_flush_and_read, RETURNS_NOTHING},
    {{AX(0x0C0A), "flush input and read line", "buffer=ds:dx:inout[257]"},
     call_flush_and_read, RETURNS_NOTHING},
    {{AH(0x0D), "reset disks", ""}, call_reset_disks, RETURNS_NOTHING},
    {{AH(0x0E), "select drive", "drive=dl -> count=al"}, call_select_drive, RETURNS_NOTHING},
    {{AH(0x0F), "FCB open", "fcb=ds:dx:inout[44]"}, call_fcb_open, RETURNS_AL},
    {{AH(0x10), "FCB close", "fcb=ds:dx:inout[44]"}, call_fcb_close, RETURNS_AL},
    {{AH(0x11), "FCB find first", "fcb=ds:dx:inout[44]"}, call_fcb_find_first, RETURNS_AL},
    {{AH(0x12), "FCB find next", "fcb=ds:dx:inout[44]"}, call_fcb_find_next, RETURNS_AL},
    {{AH(0x13), "FCB delete", "fcb=ds:dx:inout[44]"}, call_fcb_remove, RETURNS_AL},
    {{AH(0x14), "FCB read", "fcb=ds:dx:inout[44] -> result=al"}, call_fcb_read, RETURNS_NOTHING},
    {{AH(0x15), "FCB write", "fcb=ds:dx:inout[44] -> result=al"}, call_fcb_write, RETURNS_NOTHING},
    {{AH(0x16), "FCB create", "fcb=ds:dx:inout[44]"}, call_fcb_create, RETURNS_AL},
    {{AH(0x17), "FCB rename", "fcb=ds:dx:inout[44]"}, call_fcb_rename, RETURNS_AL},
    {{AH(0x18), "unused", ""}, call_nothing, RETURNS_AL},
    {{AH(0x19), "get drive", "-> drive=al"}, call_get_drive, RETURNS_NOTHING},
    {{AH(0x1A), "set DTA", "dta=ds:dx:ptr"}, call_set_dta, RETURNS_NOTHING},
    {{AH(0x1B), "get default allocation", "-> sectors=al bytes=cx clusters=dx media=ds:bx:ptr"},
     call_get_default_allocation, RETURNS_NOTHING},
    {{AH(0x1C), "get allocation", "drive=dl -> sectors=al bytes=cx clusters=dx media=ds:bx:ptr"},
     call_get_allocation, RETURNS_NOTHING},
    {{AH(0x1D), "unused", ""}, call_nothing, RETURNS_AL},
    {{AH(0x1E), "unused", ""}, call_nothing, RETURNS_AL},
    {{AH(0x1F), "get default DPB", "-> dpb=ds:bx:ptr"}, call_get_default_dpb, RETURNS_AL},
    {{AH(0x20), "unused", ""}, call_nothing, RETURNS_AL},
    {{AH(0x21), "FCB random read", "fcb=ds:dx:inout[44] -> result=al"},
     call_fcb_read_random, RETURNS_NOTHING},
    {{AH(0x22), "FCB random write", "fcb=ds:dx:inout[44] -> result=al"},
     call_fcb_write_random, RETURNS_NOTHING},
    {{AH(0x23), "FCB file size", "fcb=ds:dx:inout[44]"}, call_fcb_size, RETURNS_AL},
    {{AH(0x24), "FCB set random record", "fcb=ds:dx:inout[44]"},
     call_fcb_set_random, RETURNS_NOTHING},
    {{AH(0x25), "set vector", "vector=al handler=ds:dx:ptr"}, call_set_vector, RETURNS_NOTHING},
    {{AH(0x26), "copy PSP", "psp=dx:seg"}, call_copy_psp, RETURNS_NOTHING},
    {{AH(0x27), "FCB block read", "fcb=ds:dx:inout[44] records=cx -> result=al records=cx"},
     call_fcb_read_block, RETURNS_NOTHING},
    {{AH(0x28), "FCB block write", "fcb=ds:dx:inout[44] records=cx -> result=al records=cx"},
     call_fcb_write_block, RETURNS_NOTHING},
    {{AH(0x29), "parse file name",
      "options=al text=ds:si:in[128] fcb=es:di:inout[16] -> result=al end=si"},
     call_parse_name, RETURNS_NOTHING},
    {{AH(0x2A), "get date", "-> year=cx month=dh day=dl weekday=al"},
     call_get_date, RETURNS_NOTHING},
    {{AH(0x2B), "set date", "year=cx month=dh day=dl"}, call_set_date, RETURNS_AL},
    {{AH(0x2C), "get time", "-> hour=ch minute=cl second=dh hundredths=dl"},
     call_get_time, RETURNS_NOTHING},
    {{AH(0x2D), "set time", "hour=ch minute=cl second=dh hundredths=dl"},
     call_set_time, RETURNS_AL},
    {{AH(0x2E), "set verify", "on=al"}, call_set_verify, RETURNS_NOTHING},
    {{AH(0x2F), "get DTA", "-> dta=es:bx:ptr"}, call_get_dta, RETURNS_NOTHING},
    {{AH(0x30), "get version", "-> major=al minor=ah"}, call_get_version, RETURNS_NOTHING},
    {{AH(0x31), "stay resident", "code=al paragraphs=dx"}, call_stay_resident, RETURNS_NOTHING},
    {{AH(0x32), "get DPB", "drive=dl -> dpb=ds:bx:ptr"}, call_get_dpb, RETURNS_AL},
    {{AX(0x3300), "get break checking", "-> on=dl"}, call_get_break, RETURNS_NOTHING},
    {{AX(0x3301), "set break checking", "on=dl"}, call_set_break, RETURNS_NOTHING},
    {{AX(0x3302), "swap break checking", "on=dl -> was=dl"}, call_swap_break, RETURNS_NOTHING},
    {{AX(0x3305), "get boot drive", "-> drive=dl"}, call_get_boot_drive, RETURNS_NOTHING},
    {{AX(0x3306), "get true version", "-> major=bl minor=bh"},
     call_get_true_version, RETURNS_NOTHING},
    {{AH(0x34), "get InDOS flag", "-> flag=es:bx:ptr"}, call_get_in_dos, RETURNS_NOTHING},
    {{AH(0x35), "get vector", "vector=al -> handler=es:bx:ptr"}, call_get_vector, RETURNS_NOTHING},
    {{AH(0x36), "get free space", "drive=dl -> sectors=ax free=bx bytes=cx clusters=dx"},
     call_get_free_space, RETURNS_NOTHING},
    {{AX(0x3700), "get switch character", "-> char=dl"}, call_get_switch_char, RETURNS_AL},
    {{AX(0x3701), "set switch character", "char=dl"}, call_set_switch_char, RETURNS_AL},
    {{AX(0x3702), "get device prefix rule", "-> optional=dl"}, call_get_device_prefix, RETURNS_AL},
    {{AH(0x38), "country", "country=al info=ds:dx:out[24] -> country=bx"},
     call_country, RETURNS_CARRY},
    {{AH(0x39), "make directory", "path=ds:dx:str"}, call_make_folder, RETURNS_CARRY},
    {{AH(0x3A), "remove directory", "path=ds:dx:str"}, call_remove_folder, RETURNS_CARRY},
    {{AH(0x3B), "change directory", "path=ds:dx:str"}, call_change_directory, RETURNS_CARRY},
    {{AH(0x3C), "create", "path=ds:dx:str attributes=cx -> handle=ax"}, call_create, RETURNS_CARRY},
    {{AH(0x3D), "open", "path=ds:dx:str mode=al -> handle=ax"}, call_open, RETURNS_CARRY},
    {{AH(0x3E), "close", "handle=bx"}, call_close, RETURNS_CARRY},
    {{AH(0x3F), "read", "handle=bx buffer=ds:dx:out[cx] length=cx -> count=ax"},
     call_read, RETURNS_CARRY},
    {{AH(0x40), "write", "handle=bx data=ds:dx:in[cx] length=cx -> count=ax"},
     call_write, RETURNS_CARRY},
    {{AH(0x41), "delete", "path=ds:dx:str"}, call_remove, RETURNS_CARRY},
    {{AH(0x42), "seek", "handle=bx origin=al offset=cx:dx -> position=dx:ax"},
     call_seek, RETURNS_CARRY},
    {{AX(0x4300), "get attributes", "path=ds:dx:str -> attributes=cx"},
     call_get_attributes, RETURNS_CARRY},
    {{AX(0x4301), "set attributes", "path=ds:dx:str attributes=cx"},
     call_set_attributes, RETURNS_CARRY},
    {{AX(0x4400), "get device info", "handle=bx -> info=dx"}, call_get_device_info, RETURNS_CARRY},
    {{AX(0x4401), "set device info", "handle=bx info=dx"}, call_set_device_info, RETURNS_CARRY},
    {{AX(0x4402), "read control data", "handle=bx buffer=ds:dx:inout[cx] -> count=ax"},
     call_transfer_control, RETURNS_CARRY},
    {{AX(0x4403), "write control data", "handle=bx data=ds:dx:in[cx] -> count=ax"},
     call_transfer_control, RETURNS_CARRY},
    {{AX(0x4404), "read drive control data", "drive=bl buffer=ds:dx:inout[cx] -> count=ax"},
     call_transfer_drive_control, RETURNS_CARRY},
    {{AX(0x4405), "write drive control data", "drive=bl data=ds:dx:in[cx] -> count=ax"},
     call_transfer_drive_control, RETURNS_CARRY},
    {{AX(0x4406), "is input ready", "handle=bx -> ready=al"}, call_is_input_ready, RETURNS_CARRY},
    {{AX(0x4407), "is output ready", "handle=bx -> ready=al"}, call_is_output_ready, RETURNS_CARRY},
    {{AX(0x4408), "is drive removable", "drive=bl -> fixed=ax"}, call_is_removable, RETURNS_CARRY},
    {{AX(0x4409), "is drive remote", "drive=bl -> attributes=dx"},
     call_is_drive_remote, RETURNS_CARRY},
    {{AX(0x440A), "is handle remote", "handle=bx -> info=dx"},
     call_is_handle_remote, RETURNS_CARRY},
    {{AX(0x440B), "set sharing retries", "pause=cx retries=dx"}, call_nothing, RETURNS_CARRY},
    {{AX(0x440C), "control device", "handle=bx category=ch code=cl block=ds:dx:inout[32]"},
     call_control_device, RETURNS_CARRY},
    {{AX(0x440D), "control drive", "drive=bl category=ch code=cl block=ds:dx:inout[25]"},
     call_control_drive, RETURNS_CARRY},
    {{AX(0x440E), "get drive map", "drive=bl -> letter=al"}, call_map_drive, RETURNS_CARRY},
    {{AX(0x440F), "set drive map", "drive=bl -> letter=al"}, call_map_drive, RETURNS_CARRY},
    {{AX(0x4411), "query drive control", "drive=bl category=ch code=cl"},
     call_query_control, RETURNS_CARRY},
    {{AH(0x45), "duplicate handle", "handle=bx -> handle=ax"}, call_duplicate, RETURNS_CARRY},
    {{AH(0x46), "force duplicate", "handle=bx onto=cx"}, call_force_duplicate, RETURNS_CARRY},
    {{AH(0x47), "get directory", "drive=dl path=ds:si:outstr[64]"},
     call_get_directory, RETURNS_CARRY},
    {{AH(0x48), "allocate", "paragraphs=bx -> block=ax:seg"}, call_allocate, RETURNS_CARRY},
    {{AH(0x49), "free", "block=es:seg"}, call_free, RETURNS_CARRY},
    {{AH(0x4A), "resize", "block=es:seg paragraphs=bx"}, call_resize, RETURNS_CARRY},
    {{AX(0x4B00), "exec", "path=ds:dx:str block=es:bx:in[14]"}, call_exec, RETURNS_CARRY},
    {{AX(0x4B01), "load", "path=ds:dx:str block=es:bx:inout[22]"}, call_exec, RETURNS_CARRY},
    {{AX(0x4B03), "load overlay", "path=ds:dx:str block=es:bx:in[4]"},
     call_load_overlay, RETURNS_CARRY},
    {{AX(0x4B05), "set execution state", "state=ds:dx:in[18]"}, call_nothing, RETURNS_CARRY},
    {{AH(0x4C), "exit", "code=al"}, call_exit, RETURNS_NOTHING},
    {{AH(0x4D), "get return code", "-> code=al ending=ah"}, call_get_return_code, RETURNS_CARRY},
    {{AH(0x4E), "find first", "pattern=ds:dx:str attributes=cx"}, call_find_first, RETURNS_CARRY},
    {{AH(0x4F), "find next", ""}, call_find_next, RETURNS_CARRY},
    {{AH(0x50), "set PSP", "psp=bx:seg"}, call_set_psp, RETURNS_NOTHING},
    {{AH(0x51), "get PSP", "-> psp=bx:seg"}, call_get_psp, RETURNS_NOTHING},
    {{AH(0x52), "get List of Lists", "-> lists=es:bx:ptr"}, call_get_lists, RETURNS_NOTHING},
    {{AH(0x54), "get verify", "-> on=al"}, call_get_verify, RETURNS_NOTHING},
    {{AH(0x55), "create child PSP", "psp=dx:seg end=si"}, call_create_child_psp, RETURNS_NOTHING},
    {{AH(0x56), "rename", "from=ds:dx:str to=es:di:str"}, call_rename, RETURNS_CARRY},
    {{AX(0x5700), "get file time", "handle=bx -> time=cx date=dx"},
     call_get_file_time, RETURNS_CARRY},
    {{AX(0x5701), "set file time", "handle=bx time=cx date=dx"}, call_set_file_time, RETURNS_CARRY},
    {{AX(0x5704), "get access date", "handle=bx -> date=dx"}, call_get_file_time, RETURNS_CARRY},
    {{AX(0x5705), "set access date", "handle=bx date=dx"}, call_set_lesser_time, RETURNS_CARRY},
    {{AX(0x5706), "get creation time", "handle=bx -> time=cx date=dx"},
     call_get_file_time, RETURNS_CARRY},
    {{AX(0x5707), "set creation time", "handle=bx time=cx date=dx"},
     call_set_lesser_time, RETURNS_CARRY},
    {{AX(0x5800), "get allocation strategy", "-> strategy=ax"}, call_get_strategy, RETURNS_CARRY},
    {{AX(0x5801), "set allocation strategy", "strategy=bx"}, call_set_strategy, RETURNS_CARRY},
    {{AX(0x5802), "get UMB link", "-> linked=al"}, call_get_upper_link, RETURNS_CARRY},
    {{AX(0x5803), "set UMB link", "linked=bx"}, call_set_upper_link, RETURNS_CARRY},
    {{AH(0x59), "get extended error", "-> error=ax class=bh action=bl locus=ch"},
     call_get_error, RETURNS_NOTHING},
    {{AH(0x5A), "create temporary file", "path=ds:dx:inout[128] attributes=cx -> handle=ax"},
     call_create_unique, RETURNS_CARRY},
    {{AH(0x5B), "create new file", "path=ds:dx:str attributes=cx -> handle=ax"},
     call_create_new, RETURNS_CARRY},
    {{AH(0x5C), "lock or unlock", "unlock=al handle=bx offset=cx:dx length=si:di"},
     call_lock, RETURNS_CARRY},
    {{AX(0x5D01), "commit all files", ""}, call_reset_disks, RETURNS_CARRY},
    {{AX(0x5D06), "get swappable data area", "-> area=ds:si:ptr bytes=cx always=dx"},
     call_get_swappable_area, RETURNS_CARRY},
    {{AX(0x5D0A), "set extended error", "list=ds:dx:in[22]"}, call_set_error, RETURNS_NOTHING},
    {{AX(0x5E00), "get machine name", "name=ds:dx:out[16] -> valid=ch"},
     call_get_machine_name, RETURNS_CARRY},
    {{AH(0x60), "true name", "path=ds:si:str full=es:di:outstr[128]"},
     call_true_name, RETURNS_CARRY},
    {{AH(0x61), "unused", ""}, call_nothing, RETURNS_AL},
    {{AH(0x62), "get PSP", "-> psp=bx:seg"}, call_get_psp, RETURNS_NOTHING},
    {{AX(0x6300), "get lead byte table", "-> table=ds:si:ptr"}, call_get_lead_bytes, RETURNS_AL},
    {{AH(0x65), "get country information",
      "kind=al codepage=bx country=dx info=es:di:out[cx] -> length=cx"},
     call_get_country_info, RETURNS_CARRY},
    {{AX(0x6520), "capitalize character", "char=dl -> char=dl"},
     call_capitalize_char, RETURNS_CARRY},
    {{AX(0x6521), "capitalize bytes", "text=ds:dx:inout[cx]"},
     call_capitalize_bytes, RETURNS_CARRY},
    {{AX(0x6522), "capitalize string", "text=ds:dx:inout[256]"},
     call_capitalize_string, RETURNS_CARRY},
    {{AX(0x6523), "yes or no", "char=dl -> answer=ax"}, call_yes_or_no, RETURNS_CARRY},
    {{AX(0x65A0), "capitalize name character", "char=dl -> char=dl"},
     call_capitalize_char, RETURNS_CARRY},
    {{AX(0x65A1), "capitalize name bytes", "text=ds:dx:inout[cx]"},
     call_capitalize_bytes, RETURNS_CARRY},
    {{AX(0x65A2), "capitalize name string", "text=ds:dx:inout[256]"},
     call_capitalize_string, RETURNS_CARRY},
    {{AX(0x6601), "get code page", "-> active=bx system=dx"}, call_get_codepage, RETURNS_CARRY},
    {{AX(0x6602), "set code page", "active=bx"}, call_set_codepage, RETURNS_CARRY},
    {{AH(0x67), "set handle count", "count=bx"}, call_set_handle_count, RETURNS_CARRY},
    {{AH(0x68), "commit", "handle=bx"}, call_commit, RETURNS_CARRY},
    {{AX(0x6900), "get serial number", "drive=bl info=ds:dx:out[25]"},
     call_get_media_id, RETURNS_CARRY},
    {{AH(0x6A), "commit", "handle=bx"}, call_commit, RETURNS_CARRY},
    {{AH(0x6B), "unused", ""}, call_nothing, RETURNS_AL},
    {{AH(0x6C), "extended open",
      "path=ds:si:str mode=bx attributes=cx action=dx -> handle=ax result=cx"},
     call_open_extended, RETURNS_CARRY},
    {{AX(0x710D), "reset drive", "drive=dx"}, call_reset_disks, RETURNS_CARRY},
    {{AX(0x7139), "long make directory", "path=ds:dx:str"}, call_make_folder, RETURNS_CARRY},
    {{AX(0x713A), "long remove directory", "path=ds:dx:str"}, call_remove_folder, RETURNS_CARRY},
    {{AX(0x713B), "long change directory", "path=ds:dx:str"}, call_change_directory, RETURNS_CARRY},
    {{AX(0x7141), "long delete", "path=ds:dx:str wildcards=si attributes=cx"},
     call_long_remove, RETURNS_CARRY},
    {{AX(0x7143), "long attributes", "path=ds:dx:str action=bl value=cx -> value=cx"},
     call_long_attributes, RETURNS_CARRY},
    {{AX(0x7147), "long get directory", "drive=dl path=ds:si:outstr[261]"},
     call_get_directory, RETURNS_CARRY},
    {{AX(0x714E), "long find first",
      "pattern=ds:dx:str attributes=cx found=es:di:out[318] -> handle=ax"},
     call_long_find_first, RETURNS_CARRY},
    {{AX(0x714F), "long find next", "handle=bx found=es:di:out[318]"},
     call_long_find_next, RETURNS_CARRY},
    {{AX(0x7156), "long rename", "from=ds:dx:str to=es:di:str"}, call_rename, RETURNS_CARRY},
    {{AX(0x7160), "long true name", "form=cl path=ds:si:str full=es:di:outstr[261]"},
     call_long_true_name, RETURNS_CARRY},
    {{AX(0x716C), "long open",
      "path=ds:si:str mode=bx attributes=cx action=dx -> handle=ax result=cx"},
     call_open_extended, RETURNS_CARRY},
    {{AX(0x71A0), "get volume information", "root=ds:dx:str system=es:di:outstr[cx] -> flags=bx"},
     call_get_volume_info, RETURNS_CARRY},
    {{AX(0x71A1), "long find close", "handle=bx"}, call_long_find_close, RETURNS_CARRY},
    {{AX(0x71A6), "get file information", "handle=bx info=ds:dx:out[52]"},
     call_get_handle_info, RETURNS_CARRY},
    {{AX(0x71A7), "convert file time", "to_file_time=bl from=ds:si:in[8] to=es:di:inout[8]"},
     call_convert_time, RETURNS_CARRY},
    {{AX(0x71A8), "make short name", "name=ds:si:str form=dh short=es:di:inout[13]"},
     call_make_short_name, RETURNS_CARRY},
};
/* clang-format on */

const CallTable int21_calls = CALL_TABLE("dos", "DOS (Int 21h)", functions);

const CallTable *dos_calls(void)
{
    return &int21_calls;
}

/* Extenders are detected by calls past the last one, which DOS answers with AL = 0 alone. */
static void refuse(Dos *dos, Registers *regs)
{
    call_unknown(dos->services, int21_calls.service, regs);
    if (regs->ah == BREAK_FUNCTIONS || regs->ah == SWITCH_FUNCTIONS) {
        regs->al = FAILED;
    } else if (regs->ah > LAST_FUNCTION) {
        regs->al = 0;
        if (name_style(regs) == NAMES_LONG)
            set_flag(regs, FLAG_CF, true);
    } else {
        regs->ax = record_error(dos, DOS_INVALID_FUNCTION);
        set_flag(regs, FLAG_CF, true);
    }
}

/* The functions of DOS 2 keep to its error codes, and leave the exact one to function 59h. */
static uint16_t code_for_caller(DosError error, const Registers *arguments)
{
    const uint8_t first_of_dos_3 = 0x59;
    return error > DOS_NO_MORE_FILES && arguments->ah < first_of_dos_3 ? DOS_ACCESS_DENIED
                                                                       : (uint16_t)error;
}

static void report(Dos *dos, const DosFunction *function, const Registers *arguments,
                   Registers *regs, DosError error)
{
    if (error == DOS_UNKNOWN_CALL)
        error = DOS_INVALID_FUNCTION;
    record_error(dos, error);
    if (function->returns == RETURNS_AL) {
        regs->al = error ? FAILED : 0;
    } else if (function->returns == RETURNS_CARRY) {
        set_flag(regs, FLAG_CF, error != DOS_OK);
        if (error)
            regs->ax = code_for_caller(error, arguments);
    }
}

static bool checks_for_break(Dos *dos, const Registers *regs)
{
    if (regs->ah > LAST_CHARACTER_FUNCTION)
        return memory_read8(dos->memory, data_address(SDA_BREAK)) && regs->ah != BREAK_FUNCTIONS &&
               dos->next_ending == ENDED_NORMALLY;
    return regs->ah != 0 && regs->ah != DIRECT_CONSOLE && regs->ah != RAW_INPUT;
}

static DosError run_in_dos(Dos *dos, const DosFunction *function, const Registers *arguments,
                           Registers *regs)
{
    const uint32_t in_dos = data_address(SDA_IN_DOS);
    if (checks_for_break(dos, regs) && take_break(dos))
        return DOS_INTERRUPTED;
    memory_write8(dos->memory, in_dos, memory_read8(dos->memory, in_dos) + 1);
    dos->caller = *arguments;
    DosError error = function->handler(dos, regs);
    /* The end of a process has cleared the flag. */
    uint8_t depth = memory_read8(dos->memory, in_dos);
    memory_write8(dos->memory, in_dos, depth ? depth - 1 : 0);
    return error;
}

bool serve_int21(void *owner, Registers *regs)
{
    Dos *dos = owner;
    for (;;) {
        const DosFunction *function = call_find(&int21_calls, regs->ax);
        if (!function) {
            refuse(dos, regs);
            return true;
        }
        const Registers arguments = *regs;
        Call call;
        call_begin(dos->services, &call, &int21_calls, &function->info, regs);
        DosError error = run_in_dos(dos, function, &arguments, regs);
        call_end(dos->services, &call, regs, dos_error_name(error));
        if (error != DOS_INTERRUPTED) {
            report(dos, function, &arguments, regs, error);
            return true;
        }
        *regs = arguments;
        handle_ctrl_c(dos, regs);
    }
}
