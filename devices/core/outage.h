/*
 * Why a chip gives no signal. The code that decides so gives the reason, and the status, the
 * monitor and the findings all repeat it.
 */
#ifndef DEVICES_CORE_OUTAGE_H
#define DEVICES_CORE_OUTAGE_H

#include "devices/core/chip.h"
#include "devices/core/rules.h"

struct outage {
    const struct rule *rule; /* the condition that reports it; NULL if the driver means it */
    unsigned detail;
    char reason[REASON_SIZE];
};

/* Whether the chip gives no signal. */
bool chip_outage(const struct chip *chip, struct outage *why);

/* Whether it is off because the driver means it to be: in reset or standby, or muted. */
bool chip_rests(const struct chip *chip);

void outage_report(const struct chip *chip, const struct outage *why);

/* For a model's outage(). Each of these returns true, and fills `why` unless that is NULL. */
PRINTF_LIKE(4)
bool outage_breaks(struct outage *why, const struct rule *rule, unsigned detail, const char *format,
                   ...);

/* For a cause that has no rule of its own. */
#define NO_SIGNAL(why, ...) outage_breaks(why, &common_rules[RULE_NO_SIGNAL], 0, __VA_ARGS__)

/* For a chip that has lost its clock or syncs to a reset or power-off of the one that feeds it. */
bool outage_of_halted_input(struct outage *why, const struct chip *chip);

/* For a model's wave(): an output that has stopped with the chip, or with its clock or syncs. */
struct wave outage_of_output(struct outage *why, const struct chip *chip);

/* For a clock or sync pin that is at rest. */
bool outage_of_pin(struct outage *why, const struct chip *chip, unsigned pin);

#endif
