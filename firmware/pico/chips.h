/* The chips, as far as the bus sees them: registers that follow the daemon's tables. */
#ifndef FIRMWARE_PICO_CHIPS_H
#define FIRMWARE_PICO_CHIPS_H

#include "proto/pico.h"

/* What the bus needs first lies first, where a short instruction reaches it. */
struct chip {
    uint16_t pointer;
    uint16_t slot; /* that the pointer selects */
    uint8_t select;
    uint8_t subaddress_size;
    uint8_t halves;
    uint8_t address;
    uint8_t open;    /* segments */
    bool unplaced;   /* its address may have changed */
    uint32_t faults; /* a bit for each slot that is aimed at it */
    const struct pico_row *row;
    uint8_t values[PICO_SLOTS];

    /* The numbers of the latest events that changed the chip, or one register of it. */
    uint32_t visited;
    uint32_t was_reset;
    uint32_t touched[PICO_SLOTS];

    uint32_t bit;         /* in masks of chips */
    uint32_t strap_lines; /* all of those in its tables */

    /* From the latest state. */
    uint8_t base_address;
    uint8_t takes_if_running;
    uint32_t seen;
    unsigned change_count; /* that are still to come, the last first */
    struct pico_change changes[PICO_MAX_CHANGES];

    struct pico_tables tables;
};

extern struct chip chips[PICO_MAX_CHIPS];
extern unsigned chip_count;

/* Masks of chips: for each address byte those that would ACK it, and those in the master's reach.
 */
extern struct directory {
    uint32_t joined;
    struct chip *by_hash[32];
    volatile uint32_t at[256];
} directory;

/* This de Bruijn sequence gives each single bit a number of its own. */
static inline unsigned hash_of_bit(uint32_t bit)
{
    return bit * UINT32_C(0x077cb531) >> 27;
}

/* NULL for an empty mask. */
static inline struct chip *first_chip_of(uint32_t mask)
{
    return mask ? directory.by_hash[hash_of_bit(mask & -mask)] : 0;
}

/* For the main loop. */
void chips_forget(void);
void chip_set_tables(struct chip *chip, const struct pico_tables *tables);
void chip_set_state(struct chip *chip, struct pico_state *state, uint32_t seen);

/* For the bus's interrupt. `event` is the number of the one that tells of it. */
void chip_write(struct chip *chip, uint8_t byte, unsigned bytes_before, uint32_t event);
void chip_was_read(struct chip *chip, uint8_t value, uint32_t event);

void chips_hear_start(void);
void chips_hear_stop(void);

/* Which of the 16 subaddresses of two bytes from `first` on it would NACK, the first lowest. */
uint16_t chip_refusals(const struct chip *chip, unsigned first);

/* For the pins' interrupt. The first brings the directory up to date with the GPIOs' levels. */
void chip_place(struct chip *chip, uint32_t levels);
void chip_reset(struct chip *chip, uint32_t event);

/* For the alarm's interrupt. Returns the next change that is not yet due, or NULL. */
const struct pico_change *chip_make_changes(struct chip *chip, uint32_t now_us);

#endif
