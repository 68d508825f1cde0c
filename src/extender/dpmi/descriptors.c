/* DPMI functions 0000h to 000Fh: the LDT. */
#include "extender/dpmi/dpmi.h"

enum {
    LARGEST_BYTE_LIMIT = 0xFFFFF,
    ATTRIBUTES_SHIFT = 40,
    ATTRIBUTE_BITS = 0xF0FF,
    ATTRIBUTE_RESERVED = 1 << 13,
    LIST_ENTRY_BYTES = 2 + DESCRIPTOR_BYTES,
};

#define BASE_BITS UINT64_C(0xFF0000FFFFFF0000)
#define LIMIT_BITS UINT64_C(0x008F00000000FFFF) /* With the granularity. */

static DpmiStatus change_bits(Client *client, uint16_t selector, uint64_t mask, uint64_t bits)
{
    Extender *extender = client->extender;
    if (!selector_record(extender, selector))
        return DPMI_INVALID_SELECTOR;
    descriptor_write(extender, selector,
                     (descriptor_read(extender, selector) & ~mask) | (bits & mask));
    return DPMI_OK;
}

/* Our own segments may be looked at, since clients find them in their registers and vectors. */
static bool is_visible(Client *client, uint16_t selector)
{
    if (selector & SELECTOR_IN_LDT)
        return selector_record(client->extender, selector);
    return selector_segment(client->extender, selector).attributes;
}

/* Software may keep what it likes in the type of a segment that is not present. */
static bool are_client_rights(uint16_t attributes)
{
    if ((attributes & SEGMENT_DPL) != SEGMENT_DPL)
        return false;
    if (!(attributes & SEGMENT_PRESENT))
        return true;
    bool is_conforming = (attributes & SEGMENT_CODE) && (attributes & SEGMENT_CONFORMING);
    return (attributes & SEGMENT_NOT_SYSTEM) && !is_conforming &&
           !(attributes & ATTRIBUTE_RESERVED);
}

static DpmiStatus return_selector(Registers *regs, uint16_t selector)
{
    regs->ax = selector;
    return selector ? DPMI_OK : DPMI_NO_DESCRIPTOR;
}

DpmiStatus dpmi_allocate_descriptors(Client *client, Registers *regs)
{
    if (regs->cx == 0)
        return DPMI_INVALID_VALUE;
    return return_selector(regs, selectors_allocate(client, regs->cx));
}

DpmiStatus dpmi_free_descriptor(Client *client, Registers *regs)
{
    if (!selector_record(client->extender, regs->bx))
        return DPMI_INVALID_SELECTOR;
    uint16_t selector = client_selector(client, regs->bx);
    if (selector == regs->cs || selector == regs->ss)
        return DPMI_INVALID_SELECTOR;
    selector_free(client->extender, selector);
    return DPMI_OK;
}

DpmiStatus dpmi_map_segment(Client *client, Registers *regs)
{
    return return_selector(regs, selector_of_segment(client, regs->bx));
}

DpmiStatus dpmi_get_increment(Client *client, Registers *regs)
{
    (void)client;
    regs->ax = DESCRIPTOR_BYTES;
    return DPMI_OK;
}

DpmiStatus dpmi_get_base(Client *client, Registers *regs)
{
    if (!is_visible(client, regs->bx))
        return DPMI_INVALID_SELECTOR;
    Segment segment =
        segment_from_descriptor(regs->bx, descriptor_read(client->extender, regs->bx));
    split_words(segment.base, &regs->cx, &regs->dx);
    return DPMI_OK;
}

DpmiStatus dpmi_set_base(Client *client, Registers *regs)
{
    uint64_t bits = descriptor_make(join_words(regs->cx, regs->dx), 0, 0);
    return change_bits(client, regs->bx, BASE_BITS, bits);
}

DpmiStatus dpmi_set_limit(Client *client, Registers *regs)
{
    uint32_t limit = join_words(regs->cx, regs->dx);
    if (limit >= SEGMENT_BYTES && client->extender->cpu->model == CPU_286)
        return DPMI_INVALID_VALUE;
    /* A large limit should end a page. Like other hosts, we round up one that does not. */
    if (limit > LARGEST_BYTE_LIMIT)
        limit |= PAGE_OFFSET_MASK;
    return change_bits(client, regs->bx, LIMIT_BITS, descriptor_make(0, limit, 0));
}

DpmiStatus dpmi_set_rights(Client *client, Registers *regs)
{
    uint16_t mask = client->extender->cpu->model == CPU_286 ? UINT8_MAX : ATTRIBUTE_BITS;
    if (selector_record(client->extender, regs->bx) && !are_client_rights(regs->cx & mask))
        return DPMI_INVALID_VALUE;
    return change_bits(client, regs->bx, (uint64_t)mask << ATTRIBUTES_SHIFT,
                       (uint64_t)regs->cx << ATTRIBUTES_SHIFT);
}

DpmiStatus dpmi_create_alias(Client *client, Registers *regs)
{
    if (!is_visible(client, regs->bx))
        return DPMI_INVALID_SELECTOR;
    uint64_t descriptor = descriptor_read(client->extender, regs->bx);
    if (descriptor >> ATTRIBUTES_SHIFT & SEGMENT_CODE)
        descriptor &= ~((uint64_t)SEGMENT_TYPE << ATTRIBUTES_SHIFT);
    descriptor |= (uint64_t)SEGMENT_WRITABLE << ATTRIBUTES_SHIFT;
    uint16_t alias = selectors_allocate(client, 1);
    if (alias)
        descriptor_write(client->extender, alias, descriptor);
    return return_selector(regs, alias);
}

DpmiStatus dpmi_get_descriptor(Client *client, Registers *regs)
{
    if (!is_visible(client, regs->bx))
        return DPMI_INVALID_SELECTOR;
    uint64_t descriptor = descriptor_read(client->extender, regs->bx);
    return write_buffer(client, regs, &descriptor, sizeof descriptor);
}

static DpmiStatus replace_descriptor(Client *client, uint16_t selector, uint64_t descriptor)
{
    uint16_t attributes = (uint16_t)(descriptor >> ATTRIBUTES_SHIFT);
    if (selector_record(client->extender, selector) && !are_client_rights(attributes))
        return DPMI_INVALID_VALUE;
    return change_bits(client, selector, UINT64_MAX, descriptor);
}

DpmiStatus dpmi_set_descriptor(Client *client, Registers *regs)
{
    uint64_t descriptor;
    DpmiStatus status = read_buffer(client, regs, &descriptor, sizeof descriptor);
    return status == DPMI_OK ? replace_descriptor(client, regs->bx, descriptor) : status;
}

DpmiStatus dpmi_allocate_specific(Client *client, Registers *regs)
{
    if (!(regs->bx & SELECTOR_IN_LDT))
        return DPMI_INVALID_SELECTOR;
    return selector_claim_reserved(client, regs->bx) ? DPMI_OK : DPMI_NO_DESCRIPTOR;
}

static DpmiStatus copy_list_entry(Client *client, const Registers *at, bool sets)
{
    uint8_t entry[LIST_ENTRY_BYTES];
    DpmiStatus status = read_buffer(client, at, entry, sizeof entry);
    if (status != DPMI_OK)
        return status;
    if (sets)
        return replace_descriptor(client, load16(entry), load64(entry + 2));
    if (!is_visible(client, load16(entry)))
        return DPMI_INVALID_SELECTOR;
    store64(entry + 2, descriptor_read(client->extender, load16(entry)));
    return write_buffer(client, at, entry, sizeof entry);
}

/* After a failure, CX says how many were done. */
static DpmiStatus copy_list(Client *client, Registers *regs, bool sets)
{
    Registers at = *regs;
    for (uint16_t done = 0; done < regs->cx; done++, at.edi += LIST_ENTRY_BYTES) {
        DpmiStatus status = copy_list_entry(client, &at, sets);
        if (status != DPMI_OK) {
            regs->cx = done;
            return status;
        }
    }
    return DPMI_OK;
}

DpmiStatus dpmi_get_descriptors(Client *client, Registers *regs)
{
    return copy_list(client, regs, false);
}

DpmiStatus dpmi_set_descriptors(Client *client, Registers *regs)
{
    return copy_list(client, regs, true);
}
