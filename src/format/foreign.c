/* Telling files that are not DOS programs, so that they are refused by name and not run. */
#include "format/format.h"

enum {
    /* A real loader in front of a Windows-style header is larger, or says other things. */
    LARGEST_REFUSING_STUB = 2 * KIB,
    OPCODE_JMP_NEAR = 0xE9,
    OPCODE_JMP_SHORT = 0xEB,
    CTRL_Z = 0x1A,
};

static const struct {
    const char *magic;
    const char *kind;
} signatures[] = {
    {"\177ELF", "a Linux (ELF) program"},
    {"#!/", "a Unix script"},
    {"#! /", "a Unix script"},
    {"\xCF\xFA\xED\xFE", "a macOS (Mach-O) program"},
    {"\xCE\xFA\xED\xFE", "a macOS (Mach-O) program"},
    {"\xCA\xFE\xBA\xBE", "a macOS program or a Java class"},
    {"PK\3\4", "a ZIP archive"},
    {"\x1F\x8B\x08", "a gzip archive"},
    {"SZDD\x88", "a file packed by Microsoft's COMPRESS"},
    {"KWAJ\x88", "a file packed by Microsoft's COMPRESS"},
    {"\x89PNG", "a PNG picture"},
    {"%PDF-", "a PDF document"},
    {"version https://git-lfs", "a Git LFS pointer"},
};

static bool holds(const uint8_t *bytes, size_t length, const char *text)
{
    return memmem(bytes, length, text, strlen(text)) != NULL;
}

static bool calls_dos(const uint8_t *bytes, size_t length)
{
    return holds(bytes, length, "\xCD\x21") || holds(bytes, length, "\xCD\x20");
}

static const char *foreign_exe_kind(FileHead head)
{
    const size_t new_header_field = 0x3C;
    if (head.length < new_header_field + sizeof(uint32_t))
        return NULL;
    uint32_t at = load32(head.bytes + new_header_field);
    if (at > LARGEST_REFUSING_STUB || at + sizeof "PE\0" > head.length)
        return NULL;
    if (calls_dos(head.bytes, at) && !holds(head.bytes, at, "This program "))
        return NULL;
    if (memcmp(head.bytes + at, "PE\0", sizeof "PE\0") == 0)
        return "a Windows (PE) program";
    return memcmp(head.bytes + at, "NE", 2) == 0 ? "a 16-bit Windows or OS/2 (NE) program" : NULL;
}

static bool is_text(FileHead head)
{
    for (size_t at = 0; at < head.length; at++) {
        uint8_t byte = head.bytes[at];
        if (byte < ' ' && byte != CTRL_Z && (byte < '\t' || byte > '\r'))
            return false;
    }
    return true;
}

const char *format_foreign_kind(FileHead head, bool is_named_com)
{
    if (head.length == 0)
        return "an empty file";
    if (mz_has_signature(head))
        return foreign_exe_kind(head);
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        size_t length = strlen(signatures[i].magic);
        if (head.length >= length && memcmp(head.bytes, signatures[i].magic, length) == 0)
            return signatures[i].kind;
    }
    /* DOS goes by the contents, and some COM programs were shipped under other names. */
    bool starts_with_jump = head.bytes[0] == OPCODE_JMP_NEAR || head.bytes[0] == OPCODE_JMP_SHORT;
    if (is_named_com || starts_with_jump || calls_dos(head.bytes, head.length))
        return NULL;
    return is_text(head) ? "a text file" : "a file of an unknown kind";
}
