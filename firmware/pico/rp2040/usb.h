/* A polled USB device with one bulk endpoint each way. No call waits, or masks interrupts. */
#ifndef FIRMWARE_PICO_RP2040_USB_H
#define FIRMWARE_PICO_RP2040_USB_H

#include <stdbool.h>
#include <stdint.h>

enum { USB_PACKET_WORDS = 16 };

/* Its serial number is the flash chip's id. */
void usb_start(void);

/* Answers the host's control requests. Returns whether the device is configured. */
bool usb_poll(void);

/* Takes a packet, and returns its size in bytes. -1 if none has come. */
int usb_receive(uint32_t words[USB_PACKET_WORDS]);

/* Returns false, and takes nothing, if there is no room yet. `count` may be 0. */
bool usb_send(const uint32_t *words, unsigned count);

#endif
