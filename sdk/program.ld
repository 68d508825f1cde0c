/*
 * A program's flat address space. The stack lies just above the null page, so that it faults when
 * it overflows. -Wl,--defsym=__stack_size=N changes its size.
 */
ENTRY(_start)
EXTERN(_start)
PHDRS { image PT_LOAD; }
SECTIONS
{
    . = ALIGN(4K + (DEFINED(__stack_size) ? __stack_size : 256K), 4K);
    __image_start = .;
    .text : { *(.text .text.*) } :image
    .rodata : { *(.rodata .rodata.*) }
    .init_array : {
        __init_array_start = .;
        KEEP(*(SORT(.init_array.*) .init_array))
        __init_array_end = .;
        __fini_array_start = .;
        KEEP(*(SORT(.fini_array.*) .fini_array))
        __fini_array_end = .;
    }
    .data : { *(.data .data.*) }
    .bss : { *(.bss .bss.* COMMON) }
    __image_end = .;
    /DISCARD/ : { *(.note .note.*) *(.comment) *(.eh_frame) }
}
