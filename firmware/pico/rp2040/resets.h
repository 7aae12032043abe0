/* The peripherals' reset lines (RP2040 datasheet, 2.14). */
#ifndef FIRMWARE_PICO_RP2040_RESETS_H
#define FIRMWARE_PICO_RP2040_RESETS_H

#include "firmware/pico/rp2040/system.h"

enum { RESETS_RESET = 0x4000c000, RESETS_DONE = 0x4000c008 };

enum {
    BLOCK_DMA = 1 << 2,
    BLOCK_IO_BANK0 = 1 << 5,
    BLOCK_IO_QSPI = 1 << 6,
    BLOCK_PADS_BANK0 = 1 << 8,
    BLOCK_PADS_QSPI = 1 << 9,
    BLOCK_PIO0 = 1 << 10,
    BLOCK_PIO1 = 1 << 11,
    BLOCK_PLL_SYS = 1 << 12,
    BLOCK_PLL_USB = 1 << 13,
    BLOCK_SYSINFO = 1 << 19,
    BLOCK_TIMER = 1 << 21,
    BLOCK_USB = 1 << 24,
};

static inline void resets_hold(uint32_t blocks)
{
    REG_SET(RESETS_RESET) = blocks;
}

/* Each block's clock must be running. */
static inline void resets_restart(uint32_t blocks)
{
    resets_hold(blocks);
    REG_CLEAR(RESETS_RESET) = blocks;
    while ((REG(RESETS_DONE) & blocks) != blocks)
        continue;
}

#endif
