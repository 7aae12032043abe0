/* The rules that hold for every chip, and those of the bus itself. */
#ifndef DEVICES_CORE_RULES_H
#define DEVICES_CORE_RULES_H

#include "devices/core/model.h"

enum common_rule {
    RULE_UNKNOWN_SUBADDRESS,
    RULE_RESERVED_BITS,
    RULE_READ_ONLY,
    RULE_PROHIBITED,
    RULE_WRITE_ONLY,
    RULE_BUS_TOO_FAST,
    RULE_NOT_RUNNING,
    RULE_PIN_NOT_LOW,
    RULE_PIN_CONFLICT,
    RULE_LATCH_STALLED,
    RULE_NO_SIGNAL,
    COMMON_RULE_COUNT
};

enum bus_rule { RULE_EIGHT_BIT_ADDRESS, RULE_ADDRESS_CLASH, RULE_SEGMENT_CLOSED, BUS_RULE_COUNT };

extern const struct rule common_rules[COMMON_RULE_COUNT];
extern const struct rule bus_rules[BUS_RULE_COUNT];

#endif
