/* Faults stand between the bus and the chips. No model knows of them. */
#ifndef DEVICES_CORE_FAULTS_H
#define DEVICES_CORE_FAULTS_H

#include "devices/core/chip.h"

enum { MAX_FAULTS = 32, FAULT_KINDS = VI2C_FAULT_BROWN_OUT + 1 };

struct fault {
    unsigned id;
    unsigned chip;          /* its place on the board */
    struct vi2c_fault plan; /* whose `chip` is NULL */
    uint64_t fired;
    uint64_t noise;
    bool holds_bus;
    unsigned visits; /* the chip's, when the bus stuck; only a reset can change them after that */
};

struct faults {
    struct fault list[MAX_FAULTS];
    unsigned count;
    unsigned last_id;

    /* While a real master's past is replayed, only the faults that its bridge fired can act. */
    bool paused;
    struct fault *relayed;
    unsigned relayed_count;

    /* The adapter's: Linux's I2C_TIMEOUT and I2C_RETRIES. */
    uint64_t timeout_ns;
    uint32_t retries;

    uint64_t stretched_ns; /* in this transfer */
};

extern const char *const fault_kind_names[FAULT_KINDS];

unsigned fault_subaddress(const struct vi2c_fault *plan, const struct chip *chip);

enum fault_moment { AT_ADDRESS, AT_WRITE, AT_READ };

/*
 * Before a chip is given a byte or asked for one. Returns the reason if the byte must not reach it,
 * and may then have set the bus's `failure`. `byte` is the one being written, or gets bits to flip.
 */
const char *faults_intercept(struct vi2c_board *board, struct chip *chip, enum fault_moment moment,
                             uint8_t *byte);

/* On its own segment, which may be closed. */
bool fault_holds_sda(const struct vi2c_board *board, const struct fault *fault);

/* The fault that is holding the master's SDA low, or NULL. */
const struct fault *faults_holding_bus(const struct vi2c_board *board);

#endif
