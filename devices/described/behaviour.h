/* What a description says beyond a model's tables, and the callbacks that act on it. */
#ifndef DEVICES_DESCRIBED_BEHAVIOUR_H
#define DEVICES_DESCRIBED_BEHAVIOUR_H

#include "devices/core/chip.h"

#define BURST_RULE_ID "no-auto-increment"

/* The pointer moves on after each byte while its bits in `mask` equal `match`. */
struct increment {
    bool never;
    uint8_t mask;
    uint8_t match;
};

struct latch {
    unsigned pin;
    double rate_hz; /* of that pin; 0 if the chip has no sync pin */
    bool switched;  /* values wait only while `field` holds `value` */
    unsigned field;
    unsigned value;
};

/* A field that clears itself after a time. Timer N keeps that moment in the chip's `state[N]`. */
struct timer {
    unsigned field;
    uint64_t duration_ns;
};

struct behaviour {
    struct increment increment;
    uint8_t ignored_bits; /* of a subaddress */
    bool nacks_unknown;
    bool write_only;
    struct latch latch;
    unsigned timer_count;
    struct timer timers[CHIP_STATE_WORDS];
};

struct described {
    struct model model; /* first, so that a callback finds the rest from a chip's model */
    struct behaviour behaviour;
    struct memory memories[CHIP_STATE_WORDS];
};

/* Once the tables and the behaviour are whole: gives the model its callbacks, rules and memories.
 */
void behaviour_install(struct described *described);

#endif
