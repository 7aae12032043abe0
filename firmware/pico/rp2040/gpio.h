/* The user bank of pins (RP2040 datasheet, sections 2.3.1.2 and 2.19). */
#ifndef FIRMWARE_PICO_RP2040_GPIO_H
#define FIRMWARE_PICO_RP2040_GPIO_H

#include "firmware/pico/rp2040/system.h"

#define GPIO_CTRL(gpio) (0x40014004 + 8 * (gpio))
#define GPIO_INTR(gpio) (0x400140f0 + 4 * ((gpio) / 8))
#define GPIO_INTE(gpio) (0x40014100 + 4 * ((gpio) / 8))
#define GPIO_PAD(gpio) (0x4001c004 + 4 * (gpio))

#define GPIO_IN 0xd0000004
#define GPIO_OUT_SET 0xd0000014
#define GPIO_OUT_CLEAR 0xd0000018
#define GPIO_ENABLE_SET 0xd0000024
#define GPIO_ENABLE_CLEAR 0xd0000028

enum { FUNCTION_SIO = 5, FUNCTION_PIO1 = 7, OUTPUT_FORCED_LOW = 0x200 };

enum {
    PAD_NO_OUTPUT = 0x80,
    PAD_INPUT = 0x40,
    PAD_4_MA = 0x10,
    PAD_8_MA = 0x20,
    PAD_PULL_UP = 0x08,
    PAD_PULL_DOWN = 0x04,
    PAD_SCHMITT = 0x02,
};

#define EDGE_TO(gpio, level) (((level) ? 8U : 4U) << 4 * ((gpio) % 8))
#define BOTH_EDGES(gpio) (EDGE_TO(gpio, false) | EDGE_TO(gpio, true))

#endif
