/* From linear addresses to physical ones: the page tables and the TLB. */
#include "cpu/access.h"

enum {
    ENTRY_PRESENT = 1 << 0,
    ENTRY_WRITABLE = 1 << 1,
    ENTRY_USER = 1 << 2,
    ENTRY_ACCESSED = 1 << 5,
    ENTRY_DIRTY = 1 << 6,
    ENTRY_LARGE = 1 << 7,
    ENTRY_BYTES = 4,
    ENTRIES_PER_TABLE = 1024,
    LARGE_PAGE_BYTES = 4 * MIB,

    ERROR_PROTECTED = 1 << 0,
    ERROR_WRITE = 1 << 1,
    ERROR_USER = 1 << 2,

    ADDRESS_MASK_286 = 0xFFFFFF,
};

/* The entries that map a page. A large page's two are the same. */
typedef struct {
    uint32_t directory_at;
    uint32_t table_at;
    uint32_t directory;
    uint32_t table;
    uint32_t frame;
} Mapping;

static uint32_t page_start(uint32_t address)
{
    return address & ~(uint32_t)PAGE_OFFSET_MASK;
}

static uint32_t tlb_right(bool write, bool user)
{
    return 1U << (2 * user + write);
}

static bool find_mapping(Cpu *cpu, uint32_t linear, Mapping *mapping)
{
    mapping->directory_at = page_start(cpu->system.cr3) + linear / LARGE_PAGE_BYTES * ENTRY_BYTES;
    mapping->directory = memory_read32(cpu->memory, mapping->directory_at);
    if (!(mapping->directory & ENTRY_PRESENT))
        return false;

    uint32_t index = (linear >> PAGE_SHIFT) % ENTRIES_PER_TABLE;
    if ((mapping->directory & ENTRY_LARGE) && (cpu->system.cr4 & CR4_PSE)) {
        mapping->table_at = mapping->directory_at;
        mapping->table = mapping->directory;
        mapping->frame = (mapping->directory & -(uint32_t)LARGE_PAGE_BYTES) + index * PAGE_BYTES;
        return true;
    }
    mapping->table_at = page_start(mapping->directory) + index * ENTRY_BYTES;
    mapping->table = memory_read32(cpu->memory, mapping->table_at);
    mapping->frame = page_start(mapping->table);
    return mapping->table & ENTRY_PRESENT;
}

static uint32_t rights_of(const Cpu *cpu, const Mapping *mapping)
{
    uint32_t both = mapping->directory & mapping->table;
    uint32_t rights = tlb_right(false, false);
    if ((both & ENTRY_WRITABLE) || !(cpu->system.cr0 & CR0_WP))
        rights |= tlb_right(true, false);
    if (both & ENTRY_USER)
        rights |= tlb_right(false, true);
    if ((both & ENTRY_USER) && (both & ENTRY_WRITABLE))
        rights |= tlb_right(true, true);
    return rights;
}

static void mark_entry(Cpu *cpu, uint32_t address, uint32_t entry, uint32_t bits)
{
    if ((entry & bits) != bits)
        memory_write8(cpu->memory, address, (uint8_t)(entry | bits));
}

typedef enum { PAGE_OK, PAGE_MISSING, PAGE_FORBIDDEN } Verdict;

static Verdict fill_tlb(Cpu *cpu, uint32_t linear, bool write, bool user, TlbEntry *entry)
{
    Mapping mapping;
    *entry = (TlbEntry){0};
    if (!find_mapping(cpu, linear, &mapping))
        return PAGE_MISSING;
    uint32_t rights = rights_of(cpu, &mapping);
    if (!(rights & tlb_right(write, user)))
        return PAGE_FORBIDDEN;

    mark_entry(cpu, mapping.directory_at, mapping.directory, ENTRY_ACCESSED);
    mark_entry(cpu, mapping.table_at, mapping.table, ENTRY_ACCESSED | (write ? ENTRY_DIRTY : 0));
    /* The first write to a clean page must come back here. */
    if (!write && !(mapping.table & ENTRY_DIRTY))
        rights &= tlb_right(false, false) | tlb_right(false, true);
    *entry = (TlbEntry){linear >> PAGE_SHIFT, mapping.frame | rights};
    return PAGE_OK;
}

INLINE Verdict translate(Cpu *cpu, uint32_t linear, bool write, bool user, uint32_t *physical)
{
    if (cpu->system.cr0 & CR0_PG) {
        uint32_t page = linear >> PAGE_SHIFT;
        TlbEntry *entry = &interpreter_of(cpu)->tlb[page % TLB_ENTRIES];
        if (UNLIKELY(entry->page != page || !(entry->frame & tlb_right(write, user)))) {
            Verdict verdict = fill_tlb(cpu, linear, write, user, entry);
            if (verdict != PAGE_OK)
                return verdict;
        }
        *physical = page_start(entry->frame) | (linear & PAGE_OFFSET_MASK);
    } else {
        *physical = cpu->model == CPU_286 ? linear & ADDRESS_MASK_286 : linear;
    }

    PageKind kind = memory_kind(cpu->memory, *physical);
    /* Under the host's supervision, nothing is mapped where there is no memory. */
    bool is_void = kind == PAGE_DEFAULT && *physical >= cpu->memory->ram_size;
    if ((kind & PAGE_ABSENT) || (is_void && cpu->system.supervised))
        return PAGE_MISSING;
    return write && (kind & PAGE_READ_ONLY) ? PAGE_FORBIDDEN : PAGE_OK;
}

uint32_t paging_translate(Cpu *cpu, uint32_t linear, bool write, bool user)
{
    uint32_t physical;
    Verdict verdict = translate(cpu, linear, write, user, &physical);
    if (LIKELY(verdict == PAGE_OK))
        return physical;

    uint32_t code = (write ? ERROR_WRITE : 0) | (user ? ERROR_USER : 0);
    cpu->system.cr2 = linear;
    if (verdict == PAGE_MISSING)
        fault_raise_code(cpu, VECTOR_PAGE, code, "the page is not present");
    fault_raise_code(cpu, VECTOR_PAGE, code | ERROR_PROTECTED,
                     write ? "the page is write-protected" : "the page belongs to the system");
}

void paging_flush(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    memset(state->tlb, 0, sizeof state->tlb);
    interpreter_recheck(cpu);
    if (cpu->engine.paging_changed)
        cpu->engine.paging_changed(cpu->engine.owner);
}

bool cpu_translate(Cpu *cpu, uint32_t linear, Access access, uint32_t *physical)
{
    return translate(cpu, linear, access == ACCESS_WRITE, access_is_user(cpu), physical) == PAGE_OK;
}

bool cpu_peek_translation(Cpu *cpu, uint32_t linear, uint32_t *physical)
{
    if (!(cpu->system.cr0 & CR0_PG)) {
        *physical = cpu->model == CPU_286 ? linear & ADDRESS_MASK_286 : linear;
        return true;
    }
    Mapping mapping;
    if (!find_mapping(cpu, linear, &mapping))
        return false;
    *physical = mapping.frame | (linear & PAGE_OFFSET_MASK);
    return true;
}

bool cpu_peek_linear(Cpu *cpu, uint32_t linear, void *into, size_t length)
{
    for (size_t done = 0; done < length;) {
        uint32_t address = linear + (uint32_t)done;
        size_t piece = MIN(length - done, PAGE_BYTES - (address & PAGE_OFFSET_MASK));
        uint32_t physical;
        if (!cpu_peek_translation(cpu, address, &physical))
            return false;
        memory_read(cpu->memory, physical, (uint8_t *)into + done, piece);
        done += piece;
    }
    return true;
}
