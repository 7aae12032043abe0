/* The AVR's port pins that are joined to SCL, to SDA, or to pins of the chips. */
#ifndef CLIENT_AVR_PINS_H
#define CLIENT_AVR_PINS_H

#include "client/avr/pin_interrupts.h"
#include "client/avr/twi.h"
#include "client/lib/wires.h"

struct pin {
    struct join join;
    avr_ioport_t *port;
    enum vi2c_drive drive;
    struct pin_look look; /* at a chip's pin, while the AVR does not drive it */
    struct pin_interrupts interrupts;
};

struct pins {
    struct part *part;
    struct bus *bus;
    struct twi *twi;
    struct pin all[MAX_JOINS + 2];
    unsigned count;
    uint64_t edge_ns; /* the next at any chip's pin */
};

/* Also joins the TWI unit's pins, unless the options have others. Returns CONTINUE or a status. */
int pins_attach(struct pins *pins, struct twi *twi, const struct options *options);
void pins_after_reset(struct pins *pins);

/* Brings the board to the AVR's time, and reads every input afresh. */
void pins_refresh(struct pins *pins);

#endif
