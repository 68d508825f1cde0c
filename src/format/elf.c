/* Checks that an ELF file is one that the extender can load and run. */
#include "format/elf.h"

#include <elf.h>

enum {
    MOST_SEGMENTS = 8,
    NULL_PAGE_BYTES = 4 * KIB,
    /* Linux puts programs here. One of ours that needed so much below it would not fit. */
    LINUX_START = 0x08000000,
    MOST_BYTES = 1024 * MIB,
};

bool elf_has_signature(Bytes file)
{
    return bytes_have(file, 0, SELFMAG) && memcmp(file.data, ELFMAG, SELFMAG) == 0;
}

static bool check_segment(Bytes file, const Elf32_Phdr *segment, uint64_t at, Error *error)
{
    if (segment->p_type == PT_INTERP || segment->p_type == PT_DYNAMIC || segment->p_type == PT_TLS)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it uses shared libraries or thread-local storage, which DOS lacks");
    if (segment->p_type != PT_LOAD)
        return true;
    if (segment->p_vaddr < NULL_PAGE_BYTES || segment->p_vaddr >= LINUX_START)
        return refuse_field(error, "load address", at + offsetof(Elf32_Phdr, p_vaddr),
                            "0x%x is not where `extdos cc` puts a program", segment->p_vaddr);
    if (segment->p_memsz < segment->p_filesz || segment->p_memsz > MOST_BYTES)
        return refuse_field(error, "segment size", at + offsetof(Elf32_Phdr, p_memsz),
                            "0x%x is less than its contents, or over 1 GiB", segment->p_memsz);
    return check_extent(file, segment->p_offset, segment->p_filesz, "segment", at, error);
}

bool elf_check_program(Bytes file, Error *error)
{
    Elf32_Ehdr header;
    if (!elf_has_signature(file) || !check_extent(file, 0, sizeof header, "header", 0, error))
        return error_set(error, EXIT_NOT_RUNNABLE, "it is not a whole ELF file");
    memcpy(&header, file.data, sizeof header);
    if (header.e_ident[EI_CLASS] != ELFCLASS32 || header.e_machine != EM_386 ||
        header.e_type != ET_EXEC)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it is not a linked 386 program; build it with `extdos cc -o NAME.elf`");
    if (header.e_phnum > MOST_SEGMENTS || header.e_phentsize != sizeof(Elf32_Phdr))
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it has %u segments, and the limit is %d; was it built for Linux?",
                         header.e_phnum, MOST_SEGMENTS);
    if (!check_extent(file, header.e_phoff, header.e_phnum * sizeof(Elf32_Phdr), "segment table",
                      offsetof(Elf32_Ehdr, e_phoff), error))
        return false;
    bool holds_entry = false;
    for (unsigned i = 0; i < header.e_phnum; i++) {
        Elf32_Phdr segment;
        uint64_t at = header.e_phoff + i * sizeof segment;
        memcpy(&segment, file.data + at, sizeof segment);
        if (!check_segment(file, &segment, at, error))
            return false;
        holds_entry |=
            segment.p_type == PT_LOAD && header.e_entry - segment.p_vaddr < segment.p_filesz;
    }
    return holds_entry || refuse_field(error, "entry point", offsetof(Elf32_Ehdr, e_entry),
                                       "0x%x is in no segment", header.e_entry);
}
