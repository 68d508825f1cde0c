/* DOS's structures in guest memory, as the Interrupt List gives them for DOS 5 and 6. */
#ifndef EXTDOS_DOS_LAYOUT_H
#define EXTDOS_DOS_LAYOUT_H

#include "format/format.h"
#include "host/files.h"

enum {
    /* Drivers of the time refuse a later one, and next to nothing needs it. */
    DEFAULT_VERSION = 5,
    SEGMENT_BYTES = 0x10000,
    /*
     * EXEPACK's unpacker relies on the 1 MB wrap when it is loaded below 64 KiB. Round addresses
     * were rare on real machines, and bring out bugs: DOS/16M 6 loses its page table when it is
     * loaded at 1000h, and Turbo Profiler fails when its PSP is there.
     */
    LOWEST_LOAD_SEGMENT = 0x1017,
};

/* A memory control block. */
enum {
    MCB_KIND = 0,
    MCB_OWNER = 1,
    MCB_SIZE = 3,
    MCB_NAME = 8,
    MCB_MIDDLE = 'M',
    MCB_LAST = 'Z',
    OWNER_NONE = 0,
    OWNER_DOS = 8,
};

/* The program segment prefix. */
enum {
    PSP_EXIT_CODE = 0x00,
    PSP_MEMORY_END = 0x02,
    PSP_CPM_CALL = 0x05,
    PSP_SAVED_VECTORS = 0x0A, /* Int 22h, 23h and 24h. */
    PSP_PARENT = 0x16,
    PSP_HANDLES = 0x18,
    PSP_ENVIRONMENT = 0x2C,
    PSP_STACK = 0x2E,
    PSP_HANDLE_COUNT = 0x32,
    PSP_HANDLE_TABLE = 0x34,
    PSP_PREVIOUS = 0x38,
    PSP_VERSION = 0x40,
    PSP_DOS_CALL = 0x50,
    PSP_FIRST_FCB = 0x5C,
    PSP_SECOND_FCB = 0x6C,
    PSP_TAIL = 0x80,
    PSP_BYTES = 0x100,
    PSP_PARAGRAPHS = PSP_BYTES / PARAGRAPH_BYTES,

    PSP_FCB_BYTES = 16,
    TAIL_BYTES = 0x80,
    TAIL_MAX_LENGTH = 126,
    DEFAULT_HANDLE_COUNT = 20,
    HANDLE_UNUSED = 0xFF,
    ENVIRONMENT_MAX_BYTES = 32 * KIB,
};

enum { HANDLE_INPUT, HANDLE_OUTPUT, HANDLE_ERROR, HANDLE_AUX, HANDLE_PRINTER };

/* A system file table, and an entry in one. */
enum {
    SFT_TABLE_COUNT = 4,
    SFT_TABLE_HEADER_BYTES = 6,

    SFT_USERS = 0x00,
    SFT_MODE = 0x02,
    SFT_ATTRIBUTES = 0x04,
    SFT_INFO = 0x05,
    SFT_DRIVER = 0x07,
    SFT_STAMP = 0x0D,
    SFT_SIZE = 0x11,
    SFT_POSITION = 0x15,
    SFT_NAME = 0x20,
    SFT_OWNER = 0x31,
    SFT_BYTES = 0x3B,

    FILE_COUNT = 255,
    FIRST_TABLE_FILES = 5,
};

/* SFT_MODE */
enum {
    MODE_READ = 0,
    MODE_WRITE = 1,
    MODE_UPDATE = 2,
    MODE_ACCESS = 0x07,
    MODE_SHARING_SHIFT = 4,
    MODE_SHARING = 0x70,
    MODE_PRIVATE = 0x80,
    MODE_COMMITS = 0x4000,
    MODE_FCB = 0x8000,
};

/* SFT_INFO, whose low byte IOCTL shows. */
enum {
    INFO_DRIVE = 0x3F,
    INFO_RAW = 0x20,
    INFO_UNWRITTEN = 0x40,
    INFO_NOT_AT_END = 0x40,
    INFO_DEVICE = 0x80,
    INFO_PRIVATE = 0x1000,
    INFO_TIME_SET = 0x4000,
};

/* A device driver's header. */
enum {
    DRIVER_NEXT = 0x00,
    DRIVER_ATTRIBUTES = 0x04,
    DRIVER_STRATEGY = 0x06,
    DRIVER_INTERRUPT = 0x08,
    DRIVER_NAME = 0x0A,
    DRIVER_BYTES = 0x12,

    DRIVER_IS_INPUT = 0x0001,
    DRIVER_IS_OUTPUT = 0x0002,
    DRIVER_IS_NUL = 0x0004,
    DRIVER_IS_CLOCK = 0x0008,
    DRIVER_HAS_INT29 = 0x0010,
    DRIVER_HAS_FAR_SECTORS = 0x0002,
    DRIVER_HAS_GENERIC = 0x0040,
    DRIVER_HAS_OPEN = 0x0800,
    DRIVER_IS_NOT_IBM = 0x2000,
    DRIVER_HAS_IOCTL = 0x4000,
    DRIVER_IS_CHARACTER = 0x8000,
};

/* A current directory structure, and a drive parameter block. */
enum {
    CDS_PATH_BYTES = 67,
    CDS_FLAGS = 0x43,
    CDS_DPB = 0x45,
    CDS_CLUSTER = 0x49,
    CDS_ROOT_OFFSET = 0x4F,
    CDS_BYTES = 0x58,
    CDS_PHYSICAL = 0x4000,

    DPB_DRIVE = 0x00,
    DPB_UNIT = 0x01,
    DPB_SECTOR_BYTES = 0x02,
    DPB_LAST_SECTOR_IN_CLUSTER = 0x04,
    DPB_CLUSTER_SHIFT = 0x05,
    DPB_FIRST_TABLE = 0x06,
    DPB_TABLE_COUNT = 0x08,
    DPB_ROOT_ENTRIES = 0x09,
    DPB_FIRST_DATA = 0x0B,
    DPB_LAST_CLUSTER = 0x0D,
    DPB_TABLE_SECTORS = 0x0F,
    DPB_FIRST_ROOT = 0x11,
    DPB_DRIVER = 0x13,
    DPB_MEDIA = 0x17,
    DPB_NEXT = 0x19,
    DPB_FREE_CLUSTERS = 0x1F,
    DPB_BYTES = 0x21,

    SECTOR_BYTES = 512,
    CLUSTER_SHIFT = 5,
    SECTORS_PER_CLUSTER = 1 << CLUSTER_SHIFT,
    /* Just under 512 MiB: old programs keep this, and a cluster's size, in signed words. */
    MOST_CLUSTERS = 0x7FF0,
    MEDIA_FIXED_DISK = 0xF8,
};

/* A directory entry, after its name. */
enum {
    ENTRY_ATTRIBUTES = 0x0B,
    ENTRY_STAMP = 0x16,
    ENTRY_CLUSTER = 0x1A,
    ENTRY_SIZE = 0x1C,
    ENTRY_BYTES = 0x20,
};

/* The start of a file control block. */
enum {
    FCB_DRIVE = 0,
    FCB_NAME = 1,
    PADDED_NAME_BYTES = NAME_STEM_LENGTH + NAME_EXTENSION_LENGTH,
};

/*
 * DOS's data segment. The first offsets are those of MS-DOS, which programs take for granted.
 * What every run needs comes first, so that few pages are touched.
 */
enum {
    DATA_SEGMENT = 0x0060,
    DATA_BASE = DATA_SEGMENT * PARAGRAPH_BYTES,

    DATA_SDA_FORMAT = 0x04,
    LIST_FIRST_MCB = 0x24,
    LIST_OF_LISTS = 0x26,
    LIST_FIRST_DPB = LIST_OF_LISTS,
    LIST_FIRST_SFT = LIST_OF_LISTS + 0x04,
    LIST_CLOCK = LIST_OF_LISTS + 0x08,
    LIST_CON = LIST_OF_LISTS + 0x0C,
    LIST_SECTOR_BYTES = LIST_OF_LISTS + 0x10,
    LIST_BUFFERS = LIST_OF_LISTS + 0x12,
    LIST_CDS = LIST_OF_LISTS + 0x16,
    LIST_FCB_TABLE = LIST_OF_LISTS + 0x1A,
    LIST_BLOCK_DEVICES = LIST_OF_LISTS + 0x20,
    LIST_LAST_DRIVE = LIST_OF_LISTS + 0x21,
    LIST_NUL = LIST_OF_LISTS + 0x22,
    LIST_BOOT_DRIVE = LIST_OF_LISTS + 0x43,
    LIST_BUFFER_INFO = LIST_OF_LISTS + 0x47,
    LIST_UMB_LINKED = LIST_OF_LISTS + 0x63,
    LIST_FIRST_UMB = LIST_OF_LISTS + 0x66,
    DATA_FIRST_SFT = 0x00CC,
    DATA_DRIVERS = 0x0200,
    DATA_BLOCK_DRIVER = 0x02D0,
    DATA_DRIVER_CODE = 0x02E8,
    DATA_FCB_TABLE = 0x02F8,
    DATA_STRATEGY = 0x0302,

    SDA = 0x0320,
    SDA_IN_CRITICAL_ERROR = SDA,
    SDA_IN_DOS = SDA + 0x01,
    SDA_ERROR_LOCUS = SDA + 0x03,
    SDA_ERROR = SDA + 0x04,
    SDA_ERROR_ACTION = SDA + 0x06,
    SDA_ERROR_CLASS = SDA + 0x07,
    SDA_DTA = SDA + 0x0C,
    SDA_PSP = SDA + 0x10,
    SDA_RETURN_CODE = SDA + 0x14,
    SDA_DRIVE = SDA + 0x16,
    SDA_BREAK = SDA + 0x17,
    SDA_ALWAYS_SWAPPED_BYTES = 0x1A,
    SDA_BYTES = 0x78C,

    DATA_CDS = 0x0AB0,
    DATA_DPBS = DATA_CDS + DRIVE_COUNT * CDS_BYTES,
    DATA_SECOND_SFT = DATA_DPBS + DRIVE_COUNT * DPB_BYTES,
    DATA_COUNTRY_TABLES = 0x5100,
    DATA_ADDED_DRIVERS = 0x5300,
    ADDED_DRIVER_BYTES = 0x30,
    MOST_ADDED_DRIVERS = 8,
    DATA_END = DATA_ADDED_DRIVERS + MOST_ADDED_DRIVERS * ADDED_DRIVER_BYTES,

    END_OF_CHAIN = 0xFFFF,
};

_Static_assert(DATA_SECOND_SFT + SFT_TABLE_HEADER_BYTES +
                       (FILE_COUNT - FIRST_TABLE_FILES) * SFT_BYTES <=
                   DATA_COUNTRY_TABLES,
               "the file tables fit");

enum {
    CTRL_C = 0x03,
    CTRL_Z = 0x1A,
    ESCAPE = 0x1B,
    OPCODE_CALL_FAR = 0x9A,
    OPCODE_RETF = 0xCB,
    OPCODE_INT = 0xCD,
    OPCODE_JUMP_FAR = 0xEA,
};

#endif
