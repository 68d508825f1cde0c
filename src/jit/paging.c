/* Under the guest's own paging: the TLB of translated code, and the pages that blocks rest on. */
#include "jit/state.h"

static void drop_tlb_fills(Jit *jit, uint32_t kept)
{
    while (jit->tlb_fill_count > kept) {
        uint32_t index = jit->tlb_fills[--jit->tlb_fill_count];
        jit->runtime->read_tlb[index] = 0;
        jit->runtime->write_tlb[index] = 0;
    }
    jit->user_tlb_fill_count = kept;
}

static void fill_entry(Jit *jit, uintptr_t *tlb, uint32_t index, uintptr_t addend)
{
    if (jit->tlb_fill_count == MAX_TLB_FILLS)
        drop_tlb_fills(jit, 0);
    tlb[index] = addend;
    jit->tlb_fills[jit->tlb_fill_count++] = index;
    if (jit->cpu->system.cpl == 3)
        jit->user_tlb_fill_count = jit->tlb_fill_count;
}

static void fill_page(Jit *jit, uintptr_t *tlb, uint32_t page, uintptr_t addend)
{
    uint32_t index = 2 * page;
    if (tlb[index] != addend)
        fill_entry(jit, tlb, index, addend);
    /* An access may cross into a neighbour that also lies next to it physically. */
    if (page + 1 < PAGE_COUNT && tlb[index + 2] == addend && !tlb[index + 1])
        fill_entry(jit, tlb, index + 1, addend);
    if (page > 0 && tlb[index - 2] == addend && !tlb[index - 1])
        fill_entry(jit, tlb, index - 1, addend);
}

void fill_tlb(Jit *jit, uint32_t linear, Access access)
{
    uint32_t physical;
    if (!cpu_translate(jit->cpu, linear, access, &physical))
        return;
    uintptr_t addend = (uintptr_t)jit->runtime->memory + physical - linear;
    fill_page(jit, jit->runtime->read_tlb, linear >> PAGE_SHIFT, addend);
    if (access == ACCESS_WRITE)
        fill_page(jit, jit->runtime->write_tlb, linear >> PAGE_SHIFT, addend);
}

void note_code_mapping(Jit *jit, uint32_t linear_page, uint32_t physical_page)
{
    for (uint32_t i = jit->code_mapping_count; i-- > 0;) {
        const PageMapping *known = &jit->code_mappings[i];
        if (known->linear == linear_page && known->physical == physical_page)
            return;
    }
    jit->code_mappings[jit->code_mapping_count++] = (PageMapping){linear_page, physical_page};
}

static void kill_remapped_code(Jit *jit)
{
    for (uint32_t i = jit->code_mapping_count; i-- > 0;) {
        PageMapping *mapping = &jit->code_mappings[i];
        uint32_t physical;
        if (cpu_peek_translation(jit->cpu, mapping->linear << PAGE_SHIFT, &physical) &&
            physical >> PAGE_SHIFT == mapping->physical)
            continue;
        kill_blocks_on_page(jit, mapping->physical);
        *mapping = jit->code_mappings[--jit->code_mapping_count];
    }
}

void synchronise_paging(Jit *jit, unsigned mode)
{
    if (!(mode & MODE_PAGING))
        return;
    if (jit->tlb_epoch != jit->paging_epoch) {
        jit->tlb_epoch = jit->paging_epoch;
        drop_tlb_fills(jit, 0);
        kill_remapped_code(jit);
    } else if (mode & MODE_USER) {
        drop_tlb_fills(jit, jit->user_tlb_fill_count);
    }
}
