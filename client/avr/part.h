/* The simulated AVR: libsimavr's core, with the firmware in it and board time as its clock. */
#ifndef CLIENT_AVR_PART_H
#define CLIENT_AVR_PART_H

#include <sim_avr.h>

#include "client/avr/firmware.h"
#include "client/avr/options.h"

struct part {
    avr_io_t reset_listener;
    avr_t *avr;
    const char *name;
    uint64_t origin_ns; /* board time at cycle 0 */
    bool was_reset;
};

/* Returns CONTINUE, or says why not and gives the status to exit with. */
int part_make(struct part *part, const struct options *options, const struct firmware *firmware);

/* Call it at the start, and whenever `was_reset` is set. */
void part_after_reset(struct part *part);

/* The next of simavr's units of a kind, such as "port", after `unit` or from the start. */
void *part_next_unit(const struct part *part, const char *kind, const void *unit);

/* Where the TWI unit has VI2C_SCL or VI2C_SDA. False if the part has no such unit. */
bool part_twi_pin(const struct part *part, unsigned wire, struct join *join);

uint64_t part_now_ns(const struct part *part);

/* Calls `timer` at that board time, in place of any call that was to come. A reset cancels it. */
void part_call_at(struct part *part, uint64_t time_ns, avr_cycle_timer_t timer, void *context);

/* Whether it is in a loop of one instruction that nothing can end, as after main() returns. */
bool part_has_halted(const struct part *part);

/* Why simavr stopped with cpu_Crashed. */
const char *part_crash_reason(void);

#endif
