/*
 * What vi2cd and the Pico's firmware say to each other. Both come from one build, so all of this
 * may change, but for the ids and the greeting. Numbers are little-endian.
 */
#ifndef PROTO_PICO_H
#define PROTO_PICO_H

#include <stdbool.h>
#include <stdint.h>

/* One of the ids that pid.codes leaves free for private use. */
enum { PICO_VENDOR = 0x1209, PICO_PRODUCT = 0x000c, PICO_SUBCLASS = 0x76 };
#define PICO_PRODUCT_NAME "vi2c Pico bridge"

enum { PICO_IMAGE_ADDRESS = 0x20000000, PICO_STACK_TOP = 0x20042000 };

/* FNV-1a, over the whole image. */
static inline uint32_t pico_checksum(const uint8_t *bytes, uint32_t size)
{
    uint32_t sum = 0x811c9dc5;

    for (uint32_t i = 0; i < size; i++)
        sum = (sum ^ bytes[i]) * 0x01000193;
    return sum;
}

enum {
    PICO_GPIOS = 29,
    PICO_MAX_CHIPS = 16,
    PICO_REGISTERS = 256,
    PICO_SLOTS = PICO_REGISTERS + 4, /* the first spare one stands for every unlisted subaddress */
    PICO_MAX_PAIRS = 4,
    PICO_MAX_CHANGES = 4,
    PICO_MAX_FAULTS = 10, /* more would make an answer late at 400 kHz */
    PICO_MAX_OUTPUTS = 8,
    PICO_MAX_EDGES = 256,
    PICO_MAX_BATCH = 4092,
};

/*
 * To the Pico go batches, one at a time. A batch is one USB transfer that ends with a short packet.
 * One whose size is not as it says is dropped, so any short packet clears what a dead daemon left.
 */
struct pico_batch {
    uint32_t size;
    uint32_t seen; /* how many words from the Pico the daemon had played */
};

/*
 * The greeting is a whole batch. Firmware with another checksum reboots to BOOTSEL. Otherwise it
 * forgets everything, and its words start again with the magic and the nonce.
 */
#define PICO_MAGIC UINT32_C(0xf6326976)
struct pico_greeting {
    uint32_t magic;
    uint32_t nonce;
    uint32_t checksum;
};

/* Any other batch is commands, each of a header and the struct that is named here. */
struct pico_header {
    uint8_t command;
    uint8_t index;
    uint16_t size; /* of what follows, a multiple of 4 */
};

enum pico_command {
    PICO_PAD,
    PICO_TABLES,    /* pico_tables, of chip `index` */
    PICO_STATE,     /* pico_state, likewise */
    PICO_FAULT,     /* pico_fault, for slot `index` */
    PICO_END_FAULT, /* nothing */
    PICO_EDGES,     /* pico_edges, for output `index` */
    PICO_START,     /* pico_pins */
    PICO_STOP,      /* nothing */
};

/*
 * How a chip behaves, whatever its state. With a subaddress of one byte, the pointer is a row's
 * number, and its register's slot is `pointer & select`. With two, both are the pointer's place in
 * `subaddresses`.
 */
struct pico_tables {
    struct pico_row {
        uint16_t write_step; /* of the pointer */
        uint16_t read_step;
        uint8_t set_by_one;   /* bits that are 1 after a write: from 0 by a 1, */
        uint8_t kept_by_one;  /* from 1 by a 1, */
        uint8_t kept_by_zero; /* and from 1 by a 0 */
        uint8_t kept_by_read;

        /* With the row's own number or subaddress as a write's subaddress. */
        bool refused;
        uint8_t pointer; /* its low byte afterwards */
    } rows[PICO_SLOTS];
    uint8_t reset[PICO_SLOTS];
    uint16_t subaddresses[PICO_REGISTERS]; /* in rising order */
    uint16_t subaddress_count;
    uint8_t subaddress_size;
    uint8_t select;

    /* A mux's first register has a bit for each segment, which it opens at the STOP. */
    bool is_mux;
    bool is_behind_mux;
    uint8_t mux; /* an earlier chip */
    uint8_t segment;

    /* As struct register_pair in devices/core/model.h. An unused one has no flags. */
    struct pico_pair {
        uint8_t first;
        uint8_t status;
        uint8_t flags;
    } pairs[PICO_MAX_PAIRS];

    uint32_t reset_lines;    /* masks of GPIOs: any that is low holds it in reset */
    uint32_t strap_lines[7]; /* each that is high flips its bit of the address */
};

enum { PICO_TAKES_WRITES = 1, PICO_TAKES_READS = 2 };

/* What the master has changed since `seen` is left as it is. */
struct pico_state {
    uint8_t address;
    uint8_t takes;  /* while its reset lines are high */
    uint8_t halves; /* of pairs, two bits for each */
    uint8_t open;   /* segments */
    uint32_t pointer;
    uint8_t values[PICO_SLOTS];

    /* What the chip will do by itself, in order of time. */
    uint32_t change_count;
    struct pico_change {
        uint32_t time_us;
        uint16_t slot;
        uint16_t value;
    } changes[PICO_MAX_CHANGES];
};

enum pico_fault_kind { PICO_NACK_ADDRESS, PICO_NACK_BYTE, PICO_FLIP };

struct pico_fault {
    uint8_t chip;
    uint8_t kind;
    uint16_t at_register;
    uint16_t subaddress;
    uint16_t amount;
    uint64_t times;     /* 0 for no end */
    uint64_t noise;     /* for splitmix_next() */
    uint64_t threshold; /* it fires on a draw below this, or if this is 0 */
};

/* A full list is to be replaced before it runs out. */
struct pico_edges {
    uint8_t gpio;
    bool driven;
    bool level; /* before the first */
    uint8_t unused;
    uint32_t count;
    uint32_t times_us[PICO_MAX_EDGES];
};

struct pico_pins {
    uint32_t sda;
    uint32_t scl;
    uint32_t inputs; /* masks of GPIOs */
    uint32_t pulled_up;
};

/*
 * From the Pico come events of one word: the kind, ten bits of data, and the low bits of its clock
 * in microseconds.
 */
enum { PICO_TIME_BITS = 18, PICO_DATA_BITS = 10, PICO_MAX_DATA = (1 << PICO_DATA_BITS) - 1 };

enum pico_event {
    PICO_CLOCK, /* in place of the low bits, the high bits for the events after it */
    PICO_TICK,  /* nothing else has happened for a millisecond */
    PICO_DONE,  /* with a batch */

    PICO_ADDRESSED, /* the byte, with PICO_ACKED and PICO_WIRE_LOW */
    PICO_WRITTEN,   /* likewise */
    PICO_READ,      /* the byte that it began to send */
    PICO_GARBLED,   /* the other byte that the wire then showed */
    PICO_READ_CUT,  /* the master ACKed a byte, and ended the message */
    PICO_STOPPED,   /* the shortest period of SCL, in PICO_PERIOD_NS */
    PICO_UNFRAMED,  /* the same, of a byte that had no START */
    PICO_FIRED,     /* the slot of a fault that acts on the next byte */

    PICO_PIN,  /* the GPIO, with PICO_HIGH */
    PICO_LOST, /* enum pico_loss */
};

enum { PICO_ACKED = 0x100, PICO_WIRE_LOW = 0x200, PICO_HIGH = 0x100, PICO_PERIOD_NS = 16 };

enum pico_loss {
    PICO_LOST_MESSAGES, /* it refused some, for lack of room to tell of them */
    PICO_LOST_EDGES,    /* of inputs, likewise */
    PICO_LOST_BITS,     /* they came faster than it could take them */
    PICO_LOST_OUTPUT,   /* a list of edges ran out */
    PICO_LOSSES
};

#endif
