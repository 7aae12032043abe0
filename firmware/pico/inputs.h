/* The GPIOs that the master drives. Reset and strap pins act here, and the daemon hears of all. */
#ifndef FIRMWARE_PICO_INPUTS_H
#define FIRMWARE_PICO_INPUTS_H

#include <stdint.h>

/* Both are masks of GPIOs. It tells of each one's level, and puts the chips at their addresses. */
void inputs_start(uint32_t gpios, uint32_t pulled_up);
void inputs_stop(void);

/* For the main loop. */
void inputs_poll(void);

#endif
