/* Installable device drivers: guest code that DOS calls with request packets. */
#ifndef EXTDOS_DOS_DRIVERS_DRIVERS_H
#define EXTDOS_DOS_DRIVERS_DRIVERS_H

#include "dos/fat/fat.h"
#include "dos/kernel.h"

typedef enum {
    COMMAND_INITIALIZE = 0x00,
    COMMAND_CHECK_MEDIA = 0x01,
    COMMAND_BUILD_BPB = 0x02,
    COMMAND_READ_CONTROL = 0x03,
    COMMAND_READ = 0x04,
    COMMAND_PEEK = 0x05,
    COMMAND_WRITE = 0x08,
    COMMAND_OUTPUT_STATUS = 0x0A,
    COMMAND_WRITE_CONTROL = 0x0C,
    COMMAND_OPEN = 0x0D,
    COMMAND_CLOSE = 0x0E,
    COMMAND_IS_REMOVABLE = 0x0F,
    COMMAND_GENERIC_CONTROL = 0x13,
} DriverCommand;

enum { STATUS_BUSY = 0x0200 };

/* A request packet, as it is in guest memory. */
typedef struct __attribute__((packed)) {
    uint8_t length;
    uint8_t unit;
    uint8_t command;
    uint16_t status;
    uint8_t reserved[8];
    union {
        struct __attribute__((packed)) {
            uint8_t units;
            FarPointer end;
            FarPointer table; /* The command line going in, and the units' BPBs coming out. */
            uint8_t first_drive;
            uint16_t wants_message;
        } initialize;
        struct __attribute__((packed)) {
            uint8_t media;
            int8_t is_unchanged; /* 0 if the driver cannot tell, and negative for a change. */
        } check;
        struct __attribute__((packed)) {
            uint8_t media;
            FarPointer buffer;
            FarPointer bpb;
        } build;
        struct __attribute__((packed)) {
            uint8_t media;
            FarPointer buffer;
            uint16_t count;
            uint16_t sector;
            FarPointer label;
            uint32_t far_sector;
        } transfer;
        struct __attribute__((packed)) {
            uint8_t category;
            uint8_t function;
            uint16_t si;
            uint16_t di;
            FarPointer block;
        } generic;
    };
} Request;

/* One unit of a block driver. */
struct Disk {
    Dos *dos;
    FarPointer header;
    uint8_t unit;
    int drive;
    bool is_known; /* Its medium has been asked for its BPB. */
    Fat fat;
};

/* ---- requests.c ---- */

uint16_t driver_attributes(Dos *dos, FarPointer header);
/* FAT_LARGEST_SECTOR bytes of guest memory, through which data passes to and from drivers. */
DosError driver_buffer(Dos *dos, FarPointer *buffer);
DosError driver_call(Dos *dos, FarPointer header, Request *request);
/* Whether the driver answers a command that has no arguments with "busy". */
bool driver_is_busy(Dos *dos, FarPointer header, uint8_t unit, DriverCommand command);
/* IOCTL's functions 02h to 05h, 0Ch and 0Dh. */
DosError driver_control(Dos *dos, FarPointer header, uint8_t unit, DriverCommand command,
                        Registers *regs);

/* ---- characters.c, disks.c, fat_volume.c and install.c ---- */

extern const FileOperations driver_operations;
extern const Volume fat_volume;

/* Makes a drive of a unit. False if the host is out of memory. */
bool disk_add(Dos *dos, int drive, FarPointer header, uint8_t unit, FatGeometry geometry);
/* Asks the driver whether its medium has changed, as DOS does before it looks up a name. */
DosError disk_check_media(Disk *disk);
/* Int 25h and 26h. */
DosError disk_transfer_for_program(Disk *disk, const Registers *regs, bool writes);

/* As a DEVICE= line does. `tail` is what follows the file's name. */
bool driver_install(Dos *dos, const Path *path, const char *tail, Error *error);

#endif
