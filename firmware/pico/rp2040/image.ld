/* The firmware runs where it is loaded, so its initialised data needs no copying. */
MEMORY { RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 264K }
ENTRY(entry)

UF2_PAYLOAD = 256;
LEAST_STACK = 2K;

SECTIONS {
    /* The boot ROM starts a UF2 at its lowest address. */
    .text : {
        image_start = .;
        KEEP(*(.entry))
        KEEP(*(.vectors))
        *(.text .text.*)
        *(.rodata .rodata.*)
        *(.data .data.*)
        . = ALIGN(UF2_PAYLOAD);
        image_end = .;
    } > RAM

    /* clear_bss() takes 64 bytes a turn. */
    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(64);
        bss_end = .;
    } > RAM

    .noinit (NOLOAD) : {
        *(.noinit .noinit.*)
        stack_limit = .;
    } > RAM

    /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab .ARM.extab.*) }
}

stack_top = ORIGIN(RAM) + LENGTH(RAM);

ASSERT(stack_limit + LEAST_STACK <= stack_top, "The firmware leaves less than 2 KB for its stack")
ASSERT((entry & ~1) == ORIGIN(RAM), "The firmware must begin with its entry code")
