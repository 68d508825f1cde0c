/* The DOS EXE header. */
#include "format/format.h"

enum {
    MZ_LAST_PAGE_BYTES = 0x02,
    MZ_PAGE_COUNT = 0x04,
    MZ_FIXUP_COUNT = 0x06,
    MZ_HEADER_PARAGRAPHS = 0x08,
    MZ_MIN_EXTRA = 0x0A,
    MZ_MAX_EXTRA = 0x0C,
    MZ_SS = 0x0E,
    MZ_SP = 0x10,
    MZ_CHECKSUM = 0x12,
    MZ_IP = 0x14,
    MZ_CS = 0x16,
    MZ_FIXUPS_AT = 0x18,
    MZ_FIXED_BYTES = 0x1A,
    MZ_FIRST_LINKER_FIXUPS_AT = 0x1C,
    MZ_NEW_HEADER_AT = 0x3C,
    MZ_EXTENDED_BYTES = 0x40,

    MZ_PAGE_BYTES = 512,
    /* DOS ignores the higher bits of the page count. */
    MZ_PAGE_COUNT_MASK = 0x7FF,
    /* The first linkers always wrote this as the size of the last page. */
    MZ_MEANINGLESS_LAST_PAGE = 4,
    MZ_MISSING_SHARE = 16, /* A file that lacks a sixteenth of itself was cut short. */
};

bool mz_has_signature(FileHead head)
{
    return head.length >= 2 &&
           (memcmp(head.bytes, "MZ", 2) == 0 || memcmp(head.bytes, "ZM", 2) == 0);
}

static uint32_t least_file_size(uint32_t page_count, uint32_t last_page_bytes)
{
    bool is_exact = last_page_bytes > MZ_MEANINGLESS_LAST_PAGE && last_page_bytes <= MZ_PAGE_BYTES;
    return (page_count - 1) * MZ_PAGE_BYTES + (is_exact ? last_page_bytes : 1);
}

static uint32_t find_new_header(FileHead head)
{
    uint32_t at = head.length >= MZ_EXTENDED_BYTES ? load32(head.bytes + MZ_NEW_HEADER_AT) : 0;
    return at >= MZ_EXTENDED_BYTES && at < head.file_size ? at : 0;
}

bool mz_parse(FileHead head, MzHeader *header, Error *error)
{
    if (!mz_has_signature(head))
        return error_set(error, EXIT_NOT_RUNNABLE, "it does not start with MZ, as an EXE does");
    if (head.length < MZ_FIXED_BYTES)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it ends after %zu bytes, inside its EXE header; is it truncated?",
                         head.length);

    const uint8_t *bytes = head.bytes;
    *header = (MzHeader){
        .image_at = load16(bytes + MZ_HEADER_PARAGRAPHS) * (uint32_t)PARAGRAPH_BYTES,
        .fixups_at = load16(bytes + MZ_FIXUPS_AT),
        .fixup_count = load16(bytes + MZ_FIXUP_COUNT),
        .min_extra = load16(bytes + MZ_MIN_EXTRA),
        .max_extra = load16(bytes + MZ_MAX_EXTRA),
        .ss = load16(bytes + MZ_SS),
        .sp = load16(bytes + MZ_SP),
        .cs = load16(bytes + MZ_CS),
        .ip = load16(bytes + MZ_IP),
        .new_header_at = find_new_header(head),
    };
    header->is_from_first_linker = header->fixups_at == MZ_FIRST_LINKER_FIXUPS_AT &&
                                   header->min_extra == 0 && header->max_extra == UINT16_MAX &&
                                   load16(bytes + MZ_CHECKSUM) != 0;
    uint32_t page_count = load16(bytes + MZ_PAGE_COUNT) & MZ_PAGE_COUNT_MASK;
    uint32_t end = page_count * MZ_PAGE_BYTES;
    if (header->image_at >= end)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "its EXE header leaves no room for any code; is it damaged?");
    if (header->fixup_count &&
        header->fixups_at + header->fixup_count * (uint32_t)MZ_FIXUP_BYTES > head.file_size)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "its relocation table (at 0x%x) runs past the end of the file; is it "
                         "truncated?",
                         header->fixups_at);
    uint32_t least =
        MAX(least_file_size(page_count, load16(bytes + MZ_LAST_PAGE_BYTES)), header->image_at + 1);
    /* Some linkers count more of the last page than they write, and DOS does not mind. */
    bool is_nearly_whole = head.file_size > MAX(end - MZ_PAGE_BYTES, header->image_at) &&
                           head.file_size > least - least / MZ_MISSING_SHARE;
    if (head.file_size < least && !is_nearly_whole)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it has %u bytes, and its EXE header needs %u; is it truncated?",
                         head.file_size, least);

    header->image_size = MIN(end, head.file_size) - header->image_at;
    bool is_exact = least % MZ_PAGE_BYTES != 1 && least <= head.file_size;
    header->exact_image_size = is_exact ? least - header->image_at : header->image_size;
    header->image_paragraphs = (end - header->image_at) / PARAGRAPH_BYTES;
    return true;
}
