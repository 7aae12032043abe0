/* Assembles to the UF2 file of the RAM image that IMAGE names. It is no part of the firmware. */
    .set MAGIC_FIRST, 0x0a324655
    .set MAGIC_SECOND, 0x9e5d5157
    .set MAGIC_LAST, 0x0ab16f30
    .set HAS_FAMILY, 0x2000
    .set FAMILY_RP2040, 0xe48bff56
    .set RAM, 0x20000000
    .set PAYLOAD, 256
    .set PAYLOAD_ROOM, 476

    /* Only to learn the size: a section without flags is left out of the output. */
    .section .measure, ""
first:
    .incbin IMAGE
    .set BLOCKS, (. - first) / PAYLOAD

    .text
    .set block, 0
    .rept BLOCKS
    .word MAGIC_FIRST, MAGIC_SECOND, HAS_FAMILY, RAM + block * PAYLOAD
    .word PAYLOAD, block, BLOCKS, FAMILY_RP2040
    .incbin IMAGE, block * PAYLOAD, PAYLOAD
    .zero PAYLOAD_ROOM - PAYLOAD
    .word MAGIC_LAST
    .set block, block + 1
    .endr
