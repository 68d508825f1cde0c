/*
 * The extender is one real-mode segment, whose offset 0 is the start of its MZ header. Its
 * protected-mode segments have the same base, so a symbol has the same offset in every mode.
 */
OUTPUT_FORMAT(binary)
SECTIONS
{
    .image 0 : {
        SHORT(0x5A4D)
        SHORT(image_end % 512)
        SHORT((image_end + 511) / 512)
        SHORT(0)                        /* relocations */
        SHORT(2)                        /* paragraphs of header */
        SHORT((stack_top - image_end + 15) / 16)
        SHORT((stack_top - image_end + 15) / 16)
        SHORT(-2)                       /* SS */
        SHORT(stack_top)
        SHORT(0)                        /* checksum */
        SHORT(start)
        SHORT(-2)                       /* CS */
        SHORT(0x1E)                     /* where relocations would be */
        SHORT(0)
        LONG(0)
        *(.text*) *(.rodata*) *(.data*)
        . = ALIGN(16);
    }
    image_end = ABSOLUTE(.);
    .bss (NOLOAD) : {
        *(.bss*) *(COMMON)
        . = ALIGN(16);
    }
    bss_end = ABSOLUTE(.);
    stack_top = bss_end + 12K;
    /DISCARD/ : { *(.comment) *(.note*) *(.eh_frame) *(.llvm*) }
}
ASSERT(stack_top < 64K, "the extender does not fit in a segment")
