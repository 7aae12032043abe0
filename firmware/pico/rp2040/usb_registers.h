/* The USB controller as a device (RP2040 datasheet, 4.1.2 and 4.1.4). */
#ifndef FIRMWARE_PICO_RP2040_USB_REGISTERS_H
#define FIRMWARE_PICO_RP2040_USB_REGISTERS_H

#include "firmware/pico/rp2040/clocks.h"
#include "firmware/pico/rp2040/system.h"

enum {
    USB_ADDRESS = 0x50110000,
    USB_MAIN_CTRL = 0x50110040,
    USB_FRAME = 0x50110048,
    USB_SIE_CTRL = 0x5011004c,
    USB_SIE_STATUS = 0x50110050,
    USB_BUFF_STATUS = 0x50110058,
    USB_STALL_ARM = 0x50110068,
    USB_MUXING = 0x50110074,
    USB_POWER = 0x50110078,
    USB_PHY_DIRECT = 0x5011007c,
    USB_PHY_OVERRIDE = 0x50110080,
};

enum { MAIN_ENABLE = 1 << 0 };
enum { FRAME_BITS = 0x7ff };
enum { SIE_PULL_UP = 1 << 16, SIE_REPORT_EP0_BUFFERS = 1 << 29 };
enum { SIE_LINE_STATE = 3 << 2, SIE_SE0 = 0 << 2 };
enum { SIE_CONNECTED = 1 << 16, SIE_SETUP = 1 << 17, SIE_BUS_RESET = 1 << 19 };
enum { EP0_IN_BIT = 1 << 0, EP0_OUT_BIT = 1 << 1 }; /* in USB_BUFF_STATUS and USB_STALL_ARM */
enum { MUX_TO_PHY = 1 << 0, MUX_TO_GPIO = 1 << 2, MUX_SOFT_CONNECT = 1 << 3 };
enum { POWER_VBUS_PRESENT = 1 << 2, POWER_OVERRIDE_VBUS = 1 << 3 };
enum { DIRECT_DP_PULL_UP = 1 << 1, OVERRIDE_DP_PULL_UP = 1 << 2 };

/* The dual-port RAM. It has no aliases that set or clear bits. */
enum {
    DPRAM = 0x50100000,
    SETUP_PACKET = DPRAM,
    EP1_IN_CONTROL = DPRAM + 0x08,
    EP1_OUT_CONTROL = DPRAM + 0x0c,
    EP0_IN_BUFFER_CONTROL = DPRAM + 0x80,
    EP0_OUT_BUFFER_CONTROL = DPRAM + 0x84,
    EP1_IN_BUFFER_CONTROL = DPRAM + 0x88,
    EP1_OUT_BUFFER_CONTROL = DPRAM + 0x8c,
    EP0_BUFFER = DPRAM + 0x100,
    EP1_OUT_BUFFER = DPRAM + 0x180,
    EP1_IN_BUFFERS = DPRAM + 0x1c0,
};

#define ENDPOINT_ENABLE (1U << 31)
enum { ENDPOINT_BULK = 2 << 26, ENDPOINT_REPORT_BUFFERS = 1 << 29, ENDPOINT_DOUBLE = 1 << 30 };

/* A buffer control register has a half for each of the endpoint's two buffers. */
#define BUFFER_CONTROL(address) (*(volatile uint16_t *)(address))
enum {
    BUFFER_LENGTH = 0x3ff,
    BUFFER_AVAILABLE = 1 << 10,
    BUFFER_STALL = 1 << 11,
    BUFFER_SELECT_FIRST = 1 << 12,
    BUFFER_DATA1 = 1 << 13,
    BUFFER_FULL = 1 << 15,
};

enum { USB_PACKET_SIZE = 64, BUFFER_SETTLE_CYCLES = 18 };

/* The controller has a slower clock, and must not see AVAILABLE before the other bits. */
static inline void usb_offer_buffer(uint32_t control, uint32_t bits)
{
    BUFFER_CONTROL(control) = (uint16_t)bits;
    clocks_spend(BUFFER_SETTLE_CYCLES);
    BUFFER_CONTROL(control) = (uint16_t)(bits | BUFFER_AVAILABLE);
}

#endif
