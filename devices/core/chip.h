/* One chip on a board: its state, and its life from power-on through bus traffic. */
#ifndef DEVICES_CORE_CHIP_H
#define DEVICES_CORE_CHIP_H

#include "devices/core/findings.h"
#include "devices/core/model.h"
#include "devices/core/observer.h"
#include "devices/core/text.h"
#include "devices/core/time/timing.h"

enum { CHIP_NAME_SIZE = 48, CHIP_MAX_PINS = 40, CHIP_STATE_WORDS = 24, REGISTER_SPACE = 256 };
enum { CHIP_SOURCE_WORDS = 4, CHIP_MAX_SETTINGS = 2 };

/* What the model's tables say of one register, as masks. */
struct reg_masks {
    bool present;
    bool read_only;
    uint8_t reset;
    uint8_t reserved;
    uint8_t latched;
    uint8_t read_clear;
    uint8_t fixed; /* read-only bits of a register that is not */
    uint8_t one_clears;
    uint8_t self_clears;
};

/* Plain data. To look ahead without a trace, take a snapshot. */
struct chip {
    const struct model *model;
    struct findings *findings;
    const struct observer *observer;
    char name[CHIP_NAME_SIZE];
    uint64_t time_ns; /* how far the chip has caught up */

    struct reg_masks map[REGISTER_SPACE];
    uint8_t written[REGISTER_SPACE]; /* what the bus last wrote, and reads back */
    uint8_t active[REGISTER_SPACE];  /* what is in effect */
    bool waiting;                    /* the two may differ */
    bool configured;                 /* the driver has written a register since reset */
    uint8_t pointer;
    uint8_t pointer_high;
    uint8_t address_byte;   /* of the message in hand, with its R/W bit */
    unsigned message_bytes; /* since the address byte, before the one in hand */
    bool refused_a_byte;    /* of that message, perhaps by a fault */
    uint64_t
        uncounted_ns; /* for start() and stop(): the transfer's time that board time left out */
    char refusal[48]; /* room for a reason that is not constant */

    /* The viewer's writes are not the driver's, so the chip is judged as if they were undone. */
    bool by_viewer; /* the message in hand is */
    uint64_t edited[REGISTER_SPACE / 64];
    uint8_t unedited[REGISTER_SPACE]; /* what each edited register held before */

    /* For a read that is replayed late; see relay.h. */
    unsigned visits;                /* counts messages and resets */
    uint8_t raised[REGISTER_SPACE]; /* read-clear bits set since the read was prepared */
    bool replaying;                 /* a read leaves those */

    double pins[CHIP_MAX_PINS];
    uint64_t pin_changed_ns[CHIP_MAX_PINS]; /* TIME_NEVER: settled */
    uint8_t base_address;
    uint8_t address;    /* follows from the pins */
    const char *halted; /* follows from the pins: why it is not running */

    int input; /* how many places along its array the chip that feeds it is; 0 for none */
    uint64_t source[CHIP_SOURCE_WORDS]; /* what feeds it otherwise; the core only copies this */

    int mux;         /* likewise for the mux that it is behind. A copy must not follow it */
    uint8_t segment; /* of that mux */

    /* The board owns an EEPROM's bytes. A copy shares them, and so must not be sent a STOP. */
    uint8_t *storage;
    uint64_t settings[CHIP_MAX_SETTINGS];

    /* The rate of its vertical sync when it was last judged, and when that rate began. */
    double vsync_hz;
    uint64_t vsync_since_ns;

    bool seeded; /* power-on contents come from `seed` */
    uint64_t seed;
    uint64_t state[CHIP_STATE_WORDS]; /* the model's own; zero after reset */
};

/* The most chips that can feed one another in a row. */
enum { MAX_CHAIN = 3 };

/* Copies of a chip, and of those that feed it in turn. They report nothing. */
struct snapshot {
    struct chip chips[MAX_CHAIN];
    int count;
};

void snapshot_take(struct snapshot *snapshot, const struct chip *chip);
void snapshot_catch_up(struct snapshot *snapshot, uint64_t now_ns);

/* The chip that feeds this one, or NULL. */
static inline const struct chip *chip_input(const struct chip *chip)
{
    return chip->input ? chip + chip->input : NULL;
}

static inline const struct chip *chip_mux(const struct chip *chip)
{
    return chip->mux ? chip + chip->mux : NULL;
}

static inline bool chip_answers_at(const struct chip *chip, unsigned address)
{
    return (address & ~(unsigned)chip->model->block_bits) == chip->address;
}

static inline unsigned chip_pointer(const struct chip *chip)
{
    return (unsigned)chip->pointer_high << 8 | chip->pointer;
}

static inline void chip_set_pointer(struct chip *chip, unsigned pointer)
{
    chip->pointer_high = (uint8_t)(pointer >> 8);
    chip->pointer = (uint8_t)pointer;
}

static inline bool chip_is_edited(const struct chip *chip, unsigned slot)
{
    return chip->edited[slot / 64] >> slot % 64 & 1;
}

/* How many bytes of a write come before its data. */
static inline unsigned model_subaddress_size(const struct model *model)
{
    return model->subaddress == NO_SUBADDRESS ? 0 : 1U + (model->subaddress == TWO_BYTE_SUBADDRESS);
}

/* For restart() and stop(): the master ended its message after one byte of a subaddress of two. */
static inline bool chip_has_half_a_subaddress(const struct chip *chip)
{
    return chip->model->subaddress == TWO_BYTE_SUBADDRESS && !(chip->address_byte & 1) &&
           chip->message_bytes == 1 && !chip->refused_a_byte;
}

/* Whether `other` is this chip, or feeds it through any others. */
bool chip_follows(const struct chip *chip, const struct chip *other);

/* The shortest that the chip allows an interval on the wires to be. */
uint32_t model_min_ns(const struct model *model, enum interval interval);

/* By short name or part number, in any letter case. */
bool model_is_called(const struct model *model, const char *name);

/* A powered and settled chip at its usual address. */
void chip_init(struct chip *chip, const struct model *model, const char *name);

/* Puts the registers and the model's state as they are after reset. */
void chip_reset(struct chip *chip);

/* As chip_reset(), and every wait after power-on counts as over. */
void chip_power_cycle(struct chip *chip);

/* Applies whatever fell due up to and including `now_ns`. */
void chip_catch_up(struct chip *chip, uint64_t now_ns);

/* Brings `vsync_hz` and `vsync_since_ns` up to date. */
void chip_note_vsync(struct chip *chip);

/* When the V-latch next applies, or TIME_NEVER. */
uint64_t chip_next_vsync_ns(const struct chip *chip);

/* Bus events. NULL is an ACK; anything else is the reason for the NACK. */
const char *chip_bus_start(struct chip *chip, unsigned address, bool read);
const char *chip_bus_write(struct chip *chip, uint8_t byte);
uint8_t chip_bus_read(struct chip *chip);

/* Writes each byte of a subaddress, the high one first. Gives the answer to the last. */
const char *chip_bus_point(struct chip *chip, unsigned subaddress);

bool chip_has_edits(const struct chip *chip);

/* Brings the chip's conditions in the findings up to date. */
void chip_judge(const struct chip *chip);

void chip_describe(const struct chip *chip, struct summary *summary);

double chip_measure(const struct chip *chip, const struct measurement *measurement);

/* Records a finding. `detail` tells apart findings of one rule, such as by register. */
PRINTF_LIKE(4)
void chip_report(const struct chip *chip, const struct rule *rule, unsigned detail,
                 const char *format, ...);

/* As chip_report(), for a field whose name goes into the id. */
PRINTF_LIKE(4)
void chip_report_field(const struct chip *chip, const struct rule *rule, unsigned field,
                       const char *format, ...);

#endif
