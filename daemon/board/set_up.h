/* The writes that bring a chip from reset to the settings that it has now. */
#ifndef DAEMON_BOARD_SET_UP_H
#define DAEMON_BOARD_SET_UP_H

#include "devices/core/chip.h"

enum { SET_UP_WARNINGS = 8 };

struct set_up {
    unsigned count;
    uint8_t slots[REGISTER_SPACE];  /* in the order to write them, each in a message of its own */
    uint8_t values[REGISTER_SPACE]; /* by slot */
    bool waits;                     /* the last of them takes effect at a V-latch */

    unsigned warning_count;
    struct vi2c_finding warnings[SET_UP_WARNINGS]; /* the first rules that the writes break */
};

/* Not for an EEPROM. False if memory ran out. */
bool set_up_plan(const struct chip *chip, struct set_up *plan);

#endif
