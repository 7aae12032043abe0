/* The PIO blocks' registers and instructions (RP2040 datasheet, sections 3.4 and 3.7). */
#ifndef FIRMWARE_PICO_RP2040_PIO_H
#define FIRMWARE_PICO_RP2040_PIO_H

#include "firmware/pico/rp2040/system.h"

enum { PIO0 = 0x50200000, PIO1 = 0x50300000 };

#define PIO_CTRL(pio) (pio)
#define PIO_FSTAT(pio) ((pio) + 0x004)
#define PIO_FDEBUG(pio) ((pio) + 0x008)
#define PIO_FLEVEL(pio) ((pio) + 0x00c)
#define PIO_TXF(pio, machine) ((pio) + 0x010 + 4 * (machine))
#define PIO_RXF(pio, machine) ((pio) + 0x020 + 4 * (machine))
#define PIO_INSTR_MEM(pio, at) ((pio) + 0x048 + 4 * (at))
#define PIO_EXECCTRL(pio, machine) ((pio) + 0x0cc + 0x18 * (machine))
#define PIO_SHIFTCTRL(pio, machine) ((pio) + 0x0d0 + 0x18 * (machine))
#define PIO_INSTR(pio, machine) ((pio) + 0x0d8 + 0x18 * (machine))
#define PIO_PINCTRL(pio, machine) ((pio) + 0x0dc + 0x18 * (machine))
#define PIO_IRQ0_INTE(pio) ((pio) + 0x12c)

#define CTRL_ENABLE(machine) (0x01U << (machine))
#define CTRL_RESTART(machine) (0x10U << (machine))
#define FSTAT_RXEMPTY(machine) (0x100U << (machine))
#define FDEBUG_RXSTALL(machine) (1U << (machine))
#define FLEVEL_RX(levels, machine) ((levels) >> (8 * (machine) + 4) & 0xf)
#define INTE_RXNEMPTY(machine) (1U << (machine))
#define EXECCTRL(jump_pin, first, last) ((jump_pin) << 24 | (last) << 12 | (first) << 7)
#define SHIFTCTRL_JOIN_RX 0x80000000U
#define SHIFTCTRL_OUT_RIGHT 0x00080000U
#define PINCTRL_IN(gpio) ((gpio) << 15)
#define PINCTRL_OUT_AND_SET(gpio) (1U << 26 | 1U << 20 | (gpio) << 5 | (gpio))

enum pio_condition { ALWAYS = 0, X_NOT_ZERO_DECREMENT = 2, X_NOT_Y = 5, PIN_HIGH = 6 };
enum pio_place { PINS = 0, X = 1, Y = 2, ZERO = 3, PINDIRS = 4, ISR = 6, OSR = 7 };

#define JMP(condition, to) ((condition) << 5 | (to))
#define WAIT_LOW 0x2000 /* with a GPIO in the low bits */
#define WAIT_HIGH 0x2080
#define IS_WAIT(instruction) ((instruction) >> 13 == 1)
#define OUT(to, bits) (0x6000 | (to) << 5 | (bits))
#define PUSH_OR_DROP 0x8000
#define PULL_OR_WAIT 0x80a0
#define MOV(to, from) (0xa000 | (to) << 5 | (from))
#define MOV_NOT(to, from) (MOV(to, from) | 0x08)
#define NOP MOV(Y, Y)
#define SET(to, value) (0xe000 | (to) << 5 | (value))
#define DELAY(cycles) ((cycles) << 8)

/* Changing the join drops what both FIFOs hold. */
static inline void pio_clear_fifos(uint32_t pio, unsigned machine)
{
    REG_FLIP(PIO_SHIFTCTRL(pio, machine)) = SHIFTCTRL_JOIN_RX;
    REG_FLIP(PIO_SHIFTCTRL(pio, machine)) = SHIFTCTRL_JOIN_RX;
}

#endif
