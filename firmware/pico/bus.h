/* The slave: bits become bytes, which the chips answer. */
#ifndef FIRMWARE_PICO_BUS_H
#define FIRMWARE_PICO_BUS_H

#include "firmware/pico/chips.h"

void bus_start(unsigned sda, unsigned scl);
void bus_stop(void);

/* For a chip that has gone into reset: if it is in a message, it lets go. */
void bus_drop(const struct chip *chip);

#endif
