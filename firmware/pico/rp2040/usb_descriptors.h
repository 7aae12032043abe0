/* How the device describes itself to a host. */
#ifndef FIRMWARE_PICO_RP2040_USB_DESCRIPTORS_H
#define FIRMWARE_PICO_RP2040_USB_DESCRIPTORS_H

#include <stdint.h>

#include "firmware/pico/rp2040/usb_registers.h"

enum { USB_CONFIGURATION = 1 };

/* Reads the serial number, which takes a while. */
void usb_descriptors_start(void);

/* Returns the size, which is less than a packet's. -1 if there is no such descriptor. */
int usb_descriptors_get(uint8_t type, uint8_t index, uint8_t bytes[USB_PACKET_SIZE]);

#endif
