/* The writes that bring a chip from reset to the settings that it has now. */
#ifndef DAEMON_BOARD_SET_UP_H
#define DAEMON_BOARD_SET_UP_H

#include "devices/core/chip.h"

struct set_up {
    unsigned count;
    uint8_t slots[REGISTER_SPACE];  /* in the order to write them, each in a message of its own */
    uint8_t values[REGISTER_SPACE]; /* by slot */
    bool waits;                     /* the last of them takes effect at a V-latch */
};

/* Not for an EEPROM. False if memory ran out. */
bool set_up_plan(const struct chip *chip, struct set_up *plan);

#endif
