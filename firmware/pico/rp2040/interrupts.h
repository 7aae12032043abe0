/* The NVIC, and the timer's first alarm (RP2040 datasheet, sections 2.4.8 and 4.6). */
#ifndef FIRMWARE_PICO_RP2040_INTERRUPTS_H
#define FIRMWARE_PICO_RP2040_INTERRUPTS_H

#include "firmware/pico/rp2040/system.h"

#define TIMER_ALARM0 0x40054010
#define TIMER_INTR 0x40054034
#define TIMER_INTE 0x40054038

static inline void irq_enable(enum irq irq)
{
    __asm__ volatile("" ::: "memory");
    REG(0xe000e100) = 1U << irq;
}

static inline void irq_disable(enum irq irq)
{
    REG(0xe000e180) = 1U << irq;
    __asm__ volatile("dsb\n isb" ::: "memory");
}

static inline void irq_raise(enum irq irq)
{
    __asm__ volatile("" ::: "memory");
    REG(0xe000e200) = 1U << irq;
}

/* From 0, the most urgent, to 3. */
static inline void irq_set_priority(enum irq irq, unsigned priority)
{
    uint32_t address = 0xe000e400 + (irq & ~3U);
    unsigned shift = 8 * (irq % 4) + 6;

    REG(address) = (REG(address) & ~(3U << shift)) | priority << shift;
}

#endif
