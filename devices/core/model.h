/* What a kind of chip is: constant tables, and a few callbacks for its quirks. */
#ifndef DEVICES_CORE_MODEL_H
#define DEVICES_CORE_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "devices/core/time/bus_timing.h"
#include "devices/core/time/wave.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct chip;
struct outage;
struct video;

/*
 * One register, or the run of like registers from `address` to `last`. Here and in a field's bits,
 * a register is known by its slot. That is its subaddress, unless the model lists `subaddresses`.
 */
struct reg {
    uint8_t address;
    uint8_t reset;
    uint8_t last;
    bool read_only;
    uint8_t dont_care; /* bits in no field that may hold anything; other such bits are reserved */
    const char *name;
};

// clang-format off
#define REGISTER(address_, ...) {.address = (address_), .reset = __VA_ARGS__}
// clang-format on

struct bits {
    uint8_t reg;
    uint8_t high;
    uint8_t low;
    bool follows; /* it is a part of a field, and not the first */
};

enum { FIELD_MAX_PARTS = 4, FIELD_FEW_VALUES = 16, FIELD_MAX_VALUES = 256 };

struct field {
    const char *name;
    const char *aliases; /* the datasheet's other spellings, separated by spaces */
    const char *doc;
    struct bits parts[FIELD_MAX_PARTS];   /* most significant first */
    const char *values[FIELD_FEW_VALUES]; /* if there are any, a value left out is prohibited */
    const char *const *many_values;       /* FIELD_MAX_VALUES in their place, or NULL */
    bool any_value;                       /* but with this, one that is left out has no name */
    unsigned min;                         /* a lesser value is prohibited */
    unsigned max;                         /* if not 0, so is a greater one */
    bool latched;
    bool read_clear;
    bool read_only;   /* in a register that is not */
    bool one_clears;  /* a 1 that is written clears a bit, and a 0 leaves it */
    bool self_clears; /* at once */
};

/*
 * A chip's fields.def is a list of FIELD(name, register, high bit, low bit, ...) rows. Its header
 * reads the list as an enum, and its tables as rows of struct field.
 */
// clang-format off
#define FIELD_ENUM(name_, ...) name_,
#define FIELD_ROW(name_, reg, high, low, ...) {.name = #name_, .parts[0] = {reg, high, low}, __VA_ARGS__},
#define THEN(reg, high, low) .parts[1] = {reg, high, low, true}
#define LAST(reg, high, low) .parts[2] = {reg, high, low, true}
#define OFF_ON {"off", "on"}
#define INVERTS {"normal", "inverted"}
// clang-format on

enum pin_kind {
    PIN_LOGIC, /* a level, or a number on a group of pins */
    PIN_VOLTS,
    PIN_CLOCK,  /* hertz; 0 is stopped */
    PIN_PULSE,  /* hertz, or held at level 0 or 1 */
    PIN_SWITCH, /* volts, which the chip compares with a threshold */
    PIN_SIGNAL, /* volts from blanking, which may be negative, all through the picture */
    PIN_OUTPUT, /* a level that only the chip drives */
};

/* Which output of the chip before it a pin is wired to. */
enum wire { WIRE_NONE, WIRE_CLOCK, WIRE_HSYNC, WIRE_VSYNC };

enum pin_role {
    ROLE_NONE,
    ROLE_STRAP,           /* sets `address_bit` */
    ROLE_RESET,           /* low holds the chip in reset */
    ROLE_SUPPLY,          /* below `min` the chip is off */
    ROLE_ANALOGUE_SUPPLY, /* below `min` there is no signal, but the bus works */
    ROLE_TIE_LOW,         /* the datasheet wants it at ground */
};

struct pin {
    const char *name;
    enum pin_kind kind;
    enum pin_role role;
    double initial; /* a pin that starts as VI2C_PIN_AUTO is fed by the model's supplied() */
    double min;
    double max; /* for logic, 0 means a single pin */
    uint8_t address_bit;
    enum wire wire;  /* in a chain, this feeds an automatic pin in place of supplied() */
    enum wire feeds; /* for an output: the wire that it drives in a chain */
    bool optional;   /* a state file may lack it */
    bool no_line;    /* its value is no logic level, so no GPIO line can be wired to it */
    const char *aliases;
    const char *doc;
};

/* The datasheet's pins that the model lacks, beside SCL and SDA. Spaces separate the names. */
struct other_pins {
    const char *from_source;
    const char *outputs;
    const char *fixed; /* grounds, pins for fixed parts, and those that are left open */
};

#define EIGHT_PINS(name)                                                                           \
    name "0 " name "1 " name "2 " name "3 " name "4 " name "5 " name "6 " name "7 "

struct measurement {
    const char *name;
    double (*take)(const struct chip *chip);
    const char *doc;
    double (*take_one)(const struct chip *chip, int which); /* in place of take() */
    int which;
};

// clang-format off
#define MEASURE_ONE(name, function, which_, doc) {name, NULL, doc, function, which_}
// clang-format on

/* What a datasheet demands. A finding's id is the model's name, a dot and the rule's id. */
struct rule {
    const char *id;
    enum { EVENT, CONDITION } kind;
    const char *demand;
};

/* Some of a chip's `state` words, under the name that a state file gives them. */
struct memory {
    const char *name;
    unsigned first;
    unsigned words;
    uint64_t max; /* of each, or of its size if it is real */
    enum { HOLDS_NUMBERS, HOLDS_REALS, HOLDS_TEXT } holds;
    bool optional; /* a state file may lack it */
};

/* Two registers that belong together: once both have been written, `flags` rise in `field`. */
struct register_pair {
    uint8_t first;
    unsigned field;
    uint8_t flags;
};

/* What differs between makers of one part. A board file gives it, and no reset changes it. */
struct setting {
    const char *name;
    bool is_duration;                                              /* in nanoseconds */
    const char *(*check)(const struct chip *chip, uint64_t value); /* the problem, or NULL */
    uint64_t initial;
};

enum { REASON_SIZE = 240 };

struct summary {
    char mode[160];
    char output[REASON_SIZE + 16];
    char no_signal[REASON_SIZE]; /* why there is none, or empty */
    char captions[2][72];        /* the text that last went out in the odd and even fields */
};

// clang-format off
#define TABLE(type) struct { const type *rows; size_t count; }
#define ROWS(array) {array, COUNT_OF(array)}
// clang-format on

struct model {
    const char *name;
    const char *part;
    const char *aliases;
    uint8_t base_address; /* with every strap low; 0 if a board must give one, which may be any */
    uint8_t block_bits;   /* of an address: the chip answers whatever they are */
    enum { ONE_BYTE_SUBADDRESS, TWO_BYTE_SUBADDRESS, NO_SUBADDRESS } subaddress;
    TABLE(uint16_t) subaddresses; /* with two bytes: each slot's, in rising order */
    uint32_t storage_size;        /* of an EEPROM, which has bytes in place of registers */
    uint32_t max_speed_hz;
    const struct bus_timing *bus_timing; /* NULL for those of UM10204's mode for that speed */
    uint8_t unknown_reads_as;
    uint8_t pointer_flags; /* bits of a subaddress that select no register */
    bool latches_all;      /* the V-latch covers every bit, not only the latched fields */
    bool undefined_at_power_on;

    TABLE(struct reg) registers;
    TABLE(struct field) fields;
    TABLE(struct pin) pins;
    struct other_pins other_pins;
    TABLE(struct measurement) measurements;
    TABLE(struct rule) rules;
    TABLE(struct memory) memories;
    TABLE(struct setting) settings;
    TABLE(struct register_pair) pairs;
    unsigned pair_halves;      /* the `state` word with two bits for each pair that is not whole */
    const struct video *video; /* for devices/video/, or NULL; the core never looks inside */

    /*
     * The bus. A refusal is the reason for a NACK, such as "has no clock"; NULL is an ACK. Of a
     * subaddress of two bytes, the first goes straight to `pointer_high`, and point() gets the
     * last.
     */
    const char *(*start)(struct chip *chip);                     /* optional */
    const char *(*point)(struct chip *chip, uint8_t subaddress); /* optional */
    void (*write)(struct chip *chip, uint8_t value);
    uint8_t (*read)(struct chip *chip); /* NULL on a write-only chip */

    /* Both are optional. The first is for a chip that has ACKed its address since the last STOP. */
    void (*stop)(struct chip *chip, bool in_last_message);
    unsigned (*open_segments)(const struct chip *chip); /* of a mux: a bit for each */

    /* Both are optional, and come while the chip is still as it was. */
    void (*restart)(struct chip *chip); /* a repeated START ends a message that it has ACKed */
    void (*halt)(struct chip *chip);    /* a pin takes its power, or resets it */

    /* Time. Each is optional. run() must take no longer for an hour than for a field. */
    double (*vsync_hz)(const struct chip *chip);
    bool (*latching)(const struct chip *chip); /* NULL if the chip has no V-latch */
    void (*run)(struct chip *chip, uint64_t until_ns);

    /* Pins. pin_changed() is optional; `held_ns` is how long the pin had its old value. */
    double (*supplied)(const struct chip *chip, unsigned pin);
    void (*pin_changed)(struct chip *chip, unsigned pin, double old, uint64_t held_ns);

    /*
     * Of a pulse pin that has a rate, or of another logic pin that is automatic. If that may have
     * no edges, it tells `why`, which can be NULL.
     */
    struct wave (*wave)(const struct chip *chip, unsigned pin, struct outage *why);

    /* For a chip that can feed another: the hertz on one of its outputs. */
    double (*sends)(const struct chip *chip, enum wire wire);

    /* Both are optional. What the driver has switched the signal off with, as in "standby". */
    const char *(*resting)(const struct chip *chip);
    bool (*outage)(const struct chip *chip, struct outage *why); /* see outage.h */

    /* Both are optional. judge() reports each condition, and sees waiting values as if latched. */
    void (*judge)(const struct chip *chip);
    void (*describe)(const struct chip *chip, struct summary *summary);
};

#endif
