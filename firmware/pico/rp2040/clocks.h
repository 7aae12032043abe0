/* The clocks and the timer. */
#ifndef FIRMWARE_PICO_RP2040_CLOCKS_H
#define FIRMWARE_PICO_RP2040_CLOCKS_H

#include <stdint.h>

/* Assumes nothing of how they were left, and changes no variable. */
void clocks_start(void);

/* Spends at least this many cycles of clk_sys. */
static inline void clocks_spend(int32_t cycles)
{
    __asm__ volatile("1: subs %0, #3\n"
                     "   bge 1b"
                     : "+l"(cycles)
                     :
                     : "cc", "memory");
}

#endif
