/* Standard streams that are pipes or files. To a program they are files that it was given. */
#include "dos/kernel.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    KEPT_BEHIND_BYTES = 64 * KIB,
    LARGEST_SPOOL_BYTES = 256 * MIB,
};

/* A file's reads are never short, but a writer silent this long after a line awaits an answer. */
#define CONVERSATION_PAUSE SECOND

static bool make_room(Spool *spool, size_t more)
{
    size_t behind = (size_t)MIN(spool->position - spool->start, spool->length);
    if (spool->length + more > spool->capacity && behind > 4 * KEPT_BEHIND_BYTES) {
        size_t dropped = behind - KEPT_BEHIND_BYTES;
        spool->length -= dropped;
        spool->start += dropped;
        memmove(spool->bytes, spool->bytes + dropped, spool->length);
    }
    if (spool->length + more <= spool->capacity)
        return true;
    size_t capacity = 2 * (spool->length + more);
    uint8_t *bytes = spool->length < LARGEST_SPOOL_BYTES ? realloc(spool->bytes, capacity) : NULL;
    if (!bytes)
        return false;
    spool->bytes = bytes;
    spool->capacity = capacity;
    return true;
}

static bool ends_a_turn(Spool *spool, Nanoseconds last_arrival)
{
    if (spool->start + spool->length <= spool->position || spool->bytes[spool->length - 1] != '\n')
        return false;
    spool->is_conversation |= host_monotonic_time() - last_arrival > CONVERSATION_PAUSE;
    return spool->is_conversation;
}

/* Takes no more than is asked for, since the BIOS reads its keys from the same pipe. */
static void spool_until(Dos *dos, uint64_t end, bool may_stop_early)
{
    Spool *spool = &dos->spool;
    Nanoseconds last_arrival = NEVER;
    while (spool->start + spool->length < end) {
        size_t wanted = (size_t)MIN(end - spool->start - spool->length, KEPT_BEHIND_BYTES);
        InputState state = console_input_state(dos->console);
        if (state == INPUT_ENDED || !make_room(spool, wanted))
            return;
        if (state == INPUT_READY) {
            spool->length += console_read(dos->console, spool->bytes + spool->length, wanted);
            last_arrival = NEVER;
            services_breathe(dos->services);
            continue;
        }
        last_arrival = MIN(last_arrival, host_monotonic_time());
        if (may_stop_early && ends_a_turn(spool, last_arrival))
            return;
        services_wait(dos->services);
    }
}

static bool is_seekable(Dos *dos, const OpenFile *file)
{
    return console_is_seekable(dos->console, file->stream);
}

static DosError read_stream(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                            uint32_t *done)
{
    /* Pagers read their keys from handle 2. */
    if (file->stream != STREAM_INPUT)
        return console_operations.read(dos, file, at, into, length, done);
    *done = 0;
    if (is_seekable(dos, file)) {
        while (*done < length && console_input_state(dos->console) == INPUT_READY)
            *done += (uint32_t)console_read(dos->console, into + *done, length - *done);
        return DOS_OK;
    }
    Spool *spool = &dos->spool;
    spool_until(dos, spool->position + length, true);
    uint64_t offset = spool->position - spool->start;
    if (offset < spool->length) {
        *done = (uint32_t)MIN(length, spool->length - offset);
        memcpy(into, spool->bytes + offset, *done);
        spool->position += *done;
    }
    return DOS_OK;
}

static DosError write_stream(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                             uint32_t length, uint32_t *done)
{
    (void)at;
    Stream stream = file->stream == STREAM_ERROR ? STREAM_ERROR : STREAM_OUTPUT;
    bool has_failed = pc_console_write(dos->pc, stream, from, length) != 0;
    *done = has_failed ? 0 : length;
    return has_failed ? DOS_DISK_FULL : DOS_OK;
}

static uint32_t seek_in_spool(Dos *dos, DosSeek origin, uint32_t offset)
{
    Spool *spool = &dos->spool;
    int64_t target = offset;
    if (origin == DOS_SEEK_FROM_END) {
        spool_until(dos, UINT64_MAX, false);
        target = (int64_t)(spool->start + spool->length) + (int32_t)offset;
    } else if (origin == DOS_SEEK_FROM_HERE) {
        target = (int64_t)spool->position + (int32_t)offset;
    }
    spool->position = (uint64_t)MAX(target, (int64_t)spool->start);
    return (uint32_t)spool->position;
}

static uint32_t seek_stream(Dos *dos, OpenFile *file, DosSeek origin, uint32_t offset)
{
    static const int whences[] = {SEEK_SET, SEEK_CUR, SEEK_END};
    if (is_seekable(dos, file)) {
        int64_t distance = origin == DOS_SEEK_FROM_START ? (int64_t)offset : (int32_t)offset;
        int64_t position = console_seek(dos->console, file->stream, distance, whences[origin]);
        if (position >= 0)
            return (uint32_t)position;
    } else if (file->stream == STREAM_INPUT) {
        return seek_in_spool(dos, origin, offset);
    }
    return memory_read32(dos->memory, file->entry + SFT_POSITION);
}

static bool stream_has_input(Dos *dos, OpenFile *file)
{
    const Spool *spool = &dos->spool;
    if (file->stream != STREAM_INPUT)
        return console_operations.has_input(dos, file);
    if (spool->position < spool->start + spool->length)
        return true;
    InputState state = console_input_state(dos->console);
    if (state == INPUT_ENDED)
        pc_note_hopeless_poll(dos->pc);
    return state == INPUT_READY;
}

const FileOperations stream_operations = {
    .read = read_stream,
    .write = write_stream,
    .seek = seek_stream,
    .has_input = stream_has_input,
    .runs_guest_code = true,
};
