/* What keeps the USB controller clear of two faults in its silicon. No call waits. */
#ifndef FIRMWARE_PICO_RP2040_USB_ERRATA_H
#define FIRMWARE_PICO_RP2040_USB_ERRATA_H

#include <stdbool.h>

void usb_errata_note_bus_reset(void);
void usb_errata_poll(void);

/* Whether a bulk IN buffer may be offered now. */
bool usb_errata_may_send(void);

#endif
