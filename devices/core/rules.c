#include "devices/core/rules.h"

const struct rule common_rules[] = {
    [RULE_UNKNOWN_SUBADDRESS] = {"unknown-subaddress", EVENT,
                                 "use only the subaddresses in the register map"},
    [RULE_RESERVED_BITS] = {"reserved-bits", EVENT, "reserved bits must keep their reset values"},
    [RULE_READ_ONLY] = {"read-only", EVENT, "a read-only register drops what is written to it"},
    [RULE_PROHIBITED] = {"prohibited", EVENT, "the datasheet allows no other value"},
    [RULE_WRITE_ONLY] = {"write-only", EVENT,
                         "a write-only chip does not answer reads, so keep a copy in the driver"},
    [RULE_BUS_TOO_FAST] = {"bus-too-fast", EVENT,
                           "SCL must not be faster than any chip on the bus allows"},
    [RULE_NOT_RUNNING] = {"not-running", EVENT,
                          "a chip answers only when powered and out of reset"},
    [RULE_PIN_NOT_LOW] = {"pin-not-low", CONDITION, "this pin must be tied to ground"},
    [RULE_PIN_CONFLICT] = {"pin-conflict", CONDITION, "a pin must not be driven from both sides"},
    [RULE_NO_SIGNAL] = {"no-signal", CONDITION, "a chip that is in use must give a picture"},
    [RULE_LATCH_STALLED] = {"latch-stalled", CONDITION,
                            "a V-latched value takes effect only on a vertical sync"},
};

const struct rule bus_rules[] = {
    [RULE_EIGHT_BIT_ADDRESS] = {"8-bit-address", EVENT,
                                "datasheets count the R/W bit into the address, drivers must not"},
    [RULE_ADDRESS_CLASH] =
        {"address-clash", EVENT,
         "strap each chip to an address of its own, or open only one of their segments"},
    [RULE_SEGMENT_CLOSED] = {"segment-closed", EVENT,
                             "write the segment's bit to the mux, and send a STOP, first"},
};
