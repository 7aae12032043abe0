/* What the host's control requests do to the two bulk endpoints. */
#ifndef FIRMWARE_PICO_RP2040_USB_BULK_H
#define FIRMWARE_PICO_RP2040_USB_BULK_H

#include <stdbool.h>

enum usb_endpoint { USB_BULK_OUT = 0x01, USB_BULK_IN = 0x81 };

/* Either way, both endpoints start afresh, and lose the packets that they held. */
void usb_bulk_enable(bool enabled);
bool usb_bulk_is_enabled(void);

void usb_bulk_halt(enum usb_endpoint endpoint);
bool usb_bulk_is_halted(enum usb_endpoint endpoint);

/* Ends a halt, and returns to DATA0. Packets that the host has not yet fetched are lost. */
void usb_bulk_restart(enum usb_endpoint endpoint);

#endif
