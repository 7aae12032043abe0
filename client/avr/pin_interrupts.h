/*
 * A joined pin's INTn and PCINT. simavr finds their edges. This adds what it lacks: flags that a
 * write of 1 clears, a flag that fires once it is enabled, and a low level that keeps firing.
 */
#ifndef CLIENT_AVR_PIN_INTERRUPTS_H
#define CLIENT_AVR_PIN_INTERRUPTS_H

#include <avr_extint.h>
#include <avr_ioport.h>

#include "client/avr/part.h"

struct pin_interrupts {
    avr_t *avr;
    avr_ioport_t *port;
    uint8_t mask;
    avr_extint_t *external; /* NULL if the pin is no INTn */
    unsigned number;        /* that n */
};

void pin_interrupts_attach(struct pin_interrupts *interrupts, const struct part *part,
                           avr_ioport_t *port, unsigned bit);
void pin_interrupts_after_reset(const struct part *part);

/* Call it when the pin's level has changed. */
void pin_interrupts_update(struct pin_interrupts *interrupts);

bool pin_interrupts_enabled(const struct pin_interrupts *interrupts);

#endif
