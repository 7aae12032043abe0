/* The TWI unit as a master, after the ATmega328P's datasheet. It takes the place of simavr's. */
#ifndef CLIENT_AVR_TWI_H
#define CLIENT_AVR_TWI_H

#include <avr_twi.h>

#include "client/avr/part.h"
#include "client/avr/waveform.h"

struct twi {
    struct part *part;
    struct bus *bus;
    avr_twi_t *unit; /* simavr's, for its addresses and its vector; NULL if the part has none */
    bool on_the_bus; /* its pins are joined to SCL and SDA */

    /* Called when the unit has used the wires, or has taken or given back its pins. */
    void (*changed)(void *context);
    void *context;

    enum twi_phase { NOT_MASTER, ADDRESSING, TRANSMITTING, RECEIVING } phase;
    bool busy;
    enum symbol symbol;
    struct waveform waveform;
};

void twi_attach(struct twi *twi, struct part *part, struct bus *bus);
void twi_after_reset(struct twi *twi);

/* While it does, the port's registers do not reach SCL and SDA. */
bool twi_has_wires(const struct twi *twi);

/* Plays what the unit does up to then. Call it before anything else moves board time. */
void twi_catch_up(struct twi *twi, uint64_t until_ns);

#endif
