/* The RP2040 from reset until main(), and the processor's own controls. */
#ifndef FIRMWARE_PICO_RP2040_SYSTEM_H
#define FIRMWARE_PICO_RP2040_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))

/* A peripheral's aliases, which change only the bits that are written as 1. */
#define REG_FLIP(address) REG((address) + 0x1000)
#define REG_SET(address) REG((address) + 0x2000)
#define REG_CLEAR(address) REG((address) + 0x3000)

enum { SYSTEM_MHZ = 125 };
enum irq { IRQ_ALARM0 = 0, IRQ_PIO0 = 7, IRQ_GPIO = 13 };

/*
 * The program supplies these. At main(), the clocks and the timer run, the pins and both PIOs are
 * fresh from reset, PRIMASK is clear, and each interrupt is disabled in the NVIC.
 */
int main(void);
void on_alarm0(void);
void on_pio0(void);
void on_gpio(void);

/* pico_checksum() of the image as it was loaded. */
uint32_t system_image_checksum(void);

_Noreturn void system_reboot_to_bootsel(void);

static inline uint32_t system_time_us(void)
{
    return REG(0x40054028); /* TIMERAWL */
}

static inline void interrupts_off(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void interrupts_on(void)
{
    __asm__ volatile("cpsie i" ::: "memory");
}

#endif
