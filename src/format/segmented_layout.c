/* Builds the image of a 16-bit program, and writes it out. */
#include "format/segmented_layout.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_IMAGE_BYTES = 15 * MIB };

bool layout_refuse(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, EXIT_NOT_RUNNABLE, format, arguments);
    va_end(arguments);
    return false;
}

bool layout_make_image(Layout *layout, uint64_t bytes, Error *error)
{
    if (bytes > MOST_IMAGE_BYTES)
        return layout_refuse(error,
                             "it needs more than the 15 MB of extended memory that a 286 can have");
    layout->header.memory_bytes = (uint32_t)bytes;
    layout->image = calloc(bytes + 1, 1);
    return layout->image || error_out_of_memory(error);
}

bool layout_put_selector(Layout *layout, uint32_t at, unsigned row, Error *error)
{
    uint32_t *fixup = APPEND(layout->fixups, layout->fixup_count, error);
    if (fixup)
        *fixup = at;
    store16(layout->image + at, (uint16_t)(row * SELECTOR_STEP));
    return fixup != NULL;
}

bool layout_finish(Layout *layout, bool is_sound, Bytes *payload, Error *error)
{
    Header *header = &layout->header;
    memcpy(header->magic, "X2", sizeof header->magic);
    header->fixup_count = (uint32_t)layout->fixup_count;
    header->file_bytes = is_sound ? header->memory_bytes : 0;
    while (header->file_bytes > 0 && layout->image[header->file_bytes - 1] == 0)
        header->file_bytes--;
    *payload = (Bytes){0};
    FILE *stream = is_sound ? open_memstream((char **)&payload->data, &payload->size) : NULL;
    if (stream) {
        fwrite(header, sizeof *header, 1, stream);
        fwrite(layout->rows, sizeof(Row), header->row_count, stream);
        fwrite(layout->image, 1, header->file_bytes, stream);
        for (size_t i = 0; i < layout->fixup_count; i++)
            fwrite(&layout->fixups[i], sizeof(uint32_t), 1, stream);
    }
    free(layout->image);
    free(layout->fixups);
    return is_sound && ((stream && fclose(stream) == 0) || error_out_of_memory(error));
}
