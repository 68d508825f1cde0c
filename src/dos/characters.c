/* The character functions, 01h to 0Ch. They work on the standard handles. */
#include "dos/calls.h"

enum {
    /* A program that has been told this often that its input has ended will never notice. */
    MOST_READS_PAST_END = 64,
    DIRECT_INPUT = 0xFF,
    CHARACTER_READY = 0xFF,
    BUFFER_CAPACITY = 0,
    BUFFER_LENGTH = 1,
    BUFFER_CHARS = 2,
};

static void note_read_past_end(Dos *dos)
{
    if (++dos->keyboard.reads_past_end > MOST_READS_PAST_END)
        pc_fail_for_lack_of_input(dos->pc);
}

static bool input_is_ready(Dos *dos)
{
    OpenFile *input = handle_file(dos, HANDLE_INPUT);
    if (input && sft_has_input(dos, input))
        return true;
    services_note_idle_poll(dos->services);
    return false;
}

DosError call_read_raw(Dos *dos, Registers *regs)
{
    if (!read_char(dos, handle_file(dos, HANDLE_INPUT), &regs->al))
        note_read_past_end(dos);
    return DOS_OK;
}

DosError call_read_quietly(Dos *dos, Registers *regs)
{
    bool is_scan_code = dos->keyboard.pending_scan_code;
    call_read_raw(dos, regs);
    return regs->al == CTRL_C && !is_scan_code ? DOS_INTERRUPTED : DOS_OK;
}

DosError call_read_with_echo(Dos *dos, Registers *regs)
{
    DosError error = call_read_quietly(dos, regs);
    if (!error && !dos->keyboard.reads_past_end)
        print_bytes(dos, &regs->al, 1);
    return error;
}

DosError call_write_char(Dos *dos, Registers *regs)
{
    print_bytes(dos, &regs->dl, 1);
    regs->al = regs->dl == '\t' ? ' ' : regs->dl;
    return DOS_OK;
}

DosError call_read_aux(Dos *dos, Registers *regs)
{
    if (!read_char(dos, handle_file(dos, HANDLE_AUX), &regs->al))
        note_read_past_end(dos);
    return DOS_OK;
}

DosError call_write_aux(Dos *dos, Registers *regs)
{
    print_to(dos, handle_file(dos, HANDLE_AUX), &regs->dl, 1);
    return DOS_OK;
}

DosError call_write_printer(Dos *dos, Registers *regs)
{
    print_to(dos, handle_file(dos, HANDLE_PRINTER), &regs->dl, 1);
    return DOS_OK;
}

DosError call_direct_console(Dos *dos, Registers *regs)
{
    if (regs->dl != DIRECT_INPUT) {
        OpenFile *output = handle_file(dos, HANDLE_OUTPUT);
        if (output && output->operations == &console_operations)
            show_on_console(dos, output->device->unit, &regs->dl, 1);
        else
            print_to(dos, output, &regs->dl, 1);
        regs->al = regs->dl;
        return DOS_OK;
    }
    bool is_ready = input_is_ready(dos);
    set_flag(regs, FLAG_ZF, !is_ready);
    regs->al = 0;
    return is_ready ? call_read_raw(dos, regs) : DOS_OK;
}

DosError call_write_string(Dos *dos, Registers *regs)
{
    uint8_t chunk[LINE_BYTES];
    size_t length = 0;
    for (uint32_t at = 0; at < SEGMENT_BYTES; at++) {
        uint8_t byte = memory_read8(dos->memory, real_address(regs->ds, (uint16_t)(regs->dx + at)));
        if (byte == '$')
            break;
        chunk[length++] = byte;
        if (length == sizeof chunk) {
            print_bytes(dos, chunk, length);
            length = 0;
        }
    }
    print_bytes(dos, chunk, length);
    regs->al = '$';
    return DOS_OK;
}

DosError call_read_line(Dos *dos, Registers *regs)
{
    Memory *memory = dos->memory;
    uint32_t buffer = ds_dx(regs);
    uint8_t room = memory_read8(memory, buffer + BUFFER_CAPACITY);
    if (room == 0)
        return DOS_OK;
    Line line = {.capacity = room - 1U, .length = memory_read8(memory, buffer + BUFFER_LENGTH)};
    memory_read(memory, buffer + BUFFER_CHARS, line.chars, room);
    if (line.chars[line.length] != '\r')
        line.length = 0;
    DosError error =
        read_line(dos, handle_file(dos, HANDLE_INPUT), handle_file(dos, HANDLE_OUTPUT), &line);
    if (error)
        return error;
    if (line.hit_end && line.length == 0) {
        note_read_past_end(dos);
        if (line.capacity)
            line.chars[line.length++] = CTRL_Z;
    }
    line.chars[line.length] = '\r';
    print_bytes(dos, "\r", 1);
    memory_write8(memory, buffer + BUFFER_LENGTH, (uint8_t)line.length);
    memory_write(memory, buffer + BUFFER_CHARS, line.chars, line.length + 1);
    return DOS_OK;
}

DosError call_input_status(Dos *dos, Registers *regs)
{
    bool is_ready = input_is_ready(dos);
    regs->al = is_ready ? CHARACTER_READY : 0;
    return is_ready && take_break(dos) ? DOS_INTERRUPTED : DOS_OK;
}

DosError call_flush_and_read(Dos *dos, Registers *regs)
{
    static DosHandler *const readers[] = {
        [0x01] = call_read_with_echo, [0x06] = call_direct_console, [0x07] = call_read_raw,
        [0x08] = call_read_quietly,   [0x0A] = call_read_line,
    };
    pc_flush_keys(dos->pc);
    dos->keyboard.pending_scan_code = 0;
    if (regs->al < COUNT_OF(readers) && readers[regs->al])
        return readers[regs->al](dos, regs);
    regs->al = 0;
    return DOS_OK;
}
