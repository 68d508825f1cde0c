/* From a segment and an offset to the guest's bytes. */
#include "debug/address.h"

Address address_with(const Cpu *cpu, uint16_t segment, uint32_t offset)
{
    return (Address){cpu_uses_selectors(cpu) ? ADDRESS_PROTECTED : ADDRESS_REAL, segment, offset};
}

Address address_in(const Cpu *cpu, SegmentIndex index, uint32_t offset)
{
    return address_with(cpu, cpu->regs.seg[index].selector, offset);
}

Address next_instruction(const Cpu *cpu)
{
    return address_in(cpu, SEG_CS, cpu->regs.eip);
}

Address top_of_stack(const Cpu *cpu)
{
    bool is_big = cpu->regs.seg[SEG_SS].attributes & SEGMENT_BIG;
    return address_in(cpu, SEG_SS, is_big ? cpu->regs.esp : cpu->regs.sp);
}

/* In the middle of a mode switch, only a segment register knows what its value means. */
bool address_segment(Cpu *cpu, Address address, Segment *segment)
{
    static const SegmentIndex order[] = {SEG_CS, SEG_SS, SEG_DS, SEG_ES, SEG_FS, SEG_GS};
    if (address.kind == ADDRESS_LINEAR || address.kind == ADDRESS_NUMBER) {
        *segment = segment_make(0, 0, UINT32_MAX, SEGMENT_PRESENT | SEGMENT_BIG);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        *segment = cpu->regs.seg[order[i]];
        if (segment->selector == address.segment && (segment->attributes & SEGMENT_PRESENT) &&
            address.kind == address_with(cpu, 0, 0).kind)
            return true;
    }
    if (address.kind == ADDRESS_PROTECTED)
        return cpu_find_segment(cpu, address.segment, segment) &&
               (segment->attributes & SEGMENT_PRESENT) &&
               (segment->attributes & SEGMENT_NOT_SYSTEM);
    *segment =
        segment_make(address.segment, (uint32_t)address.segment << 4, UINT16_MAX, SEGMENT_PRESENT);
    return true;
}

bool address_is_32_bit(Cpu *cpu, Address address)
{
    Segment segment;
    if (address.kind == ADDRESS_LINEAR)
        return cpu->regs.seg[SEG_CS].attributes & SEGMENT_BIG;
    return address_segment(cpu, address, &segment) && (segment.attributes & SEGMENT_BIG);
}

void address_describe(Cpu *cpu, Address address, Text *text)
{
    if (address.kind == ADDRESS_LINEAR)
        text_add(text, "%%%08X", address.offset);
    else
        text_add(text, "%04X:%0*X", address.segment, address_is_32_bit(cpu, address) ? 8 : 4,
                 address.offset);
}

/* How many of `length` bytes follow one another in memory from `*physical` on. */
static size_t locate(Cpu *cpu, const Segment *segment, uint32_t offset, size_t length,
                     uint32_t *physical)
{
    bool expands_down = segment->first != 0;
    if (expands_down ? offset < segment->first : offset > segment->limit)
        return 0;
    if (!cpu_peek_translation(cpu, segment->base + offset, physical))
        return 0;
    if (!expands_down)
        length = MIN(length, (uint64_t)segment->limit - offset + 1);
    length = MIN(length, PAGE_BYTES - (*physical & PAGE_OFFSET_MASK));
    return memory_readable_span(cpu->memory, *physical, length) ? length : 0;
}

size_t address_read(Cpu *cpu, Address address, void *into, size_t length)
{
    Segment segment;
    size_t done = 0;
    for (bool goes_on = address_segment(cpu, address, &segment); goes_on && done < length;) {
        uint32_t physical;
        size_t count =
            locate(cpu, &segment, address.offset + (uint32_t)done, length - done, &physical);
        if (count)
            memory_read(cpu->memory, physical, (uint8_t *)into + done, count);
        done += count;
        goes_on = count != 0;
    }
    return done;
}

bool address_write(Cpu *cpu, Address address, const void *from, size_t length)
{
    Segment segment;
    uint32_t physical;
    if (!address_segment(cpu, address, &segment))
        return false;
    for (uint32_t i = 0; i < length; i++) {
        if (!locate(cpu, &segment, address.offset + i, 1, &physical) ||
            (memory_kind(cpu->memory, physical) & (PAGE_ROM | PAGE_READ_ONLY)))
            return false;
    }
    for (uint32_t i = 0; i < length; i++) {
        if (locate(cpu, &segment, address.offset + i, 1, &physical))
            memory_write8(cpu->memory, physical, ((const uint8_t *)from)[i]);
    }
    return true;
}

bool address_decode(Cpu *cpu, Address address, Instruction *instruction)
{
    uint8_t bytes[INSTRUCTION_MAX_BYTES];
    size_t available = address_read(cpu, address, bytes, sizeof bytes);
    return decode(bytes, available, cpu->model, address_is_32_bit(cpu, address), instruction) ==
           DECODE_OK;
}
