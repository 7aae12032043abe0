/* The chips, as far as the bus sees them: registers that follow the daemon's tables. */
#ifndef FIRMWARE_PICO_CHIPS_H
#define FIRMWARE_PICO_CHIPS_H

#include "proto/pico.h"

/* What the bus needs first lies first, where a short instruction reaches it. */
struct chip {
    uint8_t pointer;
    uint8_t select;
    uint8_t halves;
    uint8_t address;
    uint8_t takes;
    bool unplaced;   /* its address may have changed */
    uint32_t faults; /* a bit for each slot that is aimed at it */
    const struct pico_row *rows;
    uint8_t values[PICO_REGISTERS];

    /* The numbers of the latest events that changed the chip, or one register of it. */
    uint32_t visited;
    uint32_t was_reset;
    uint32_t touched[PICO_REGISTERS];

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

/* For each address byte, the chip that would ACK it, or NULL. */
extern struct chip *volatile chip_at[256];

/* For the main loop. */
void chips_forget(void);
void chip_set_tables(struct chip *chip, const struct pico_tables *tables);
void chip_set_state(struct chip *chip, struct pico_state *state, uint32_t seen);

/* For the bus's interrupt. `event` is the number of the one that tells of it. */
void chip_write(struct chip *chip, uint8_t byte, unsigned bytes_before, uint32_t event);
void chip_was_read(struct chip *chip, uint8_t value, uint32_t event);

static inline unsigned chip_register(const struct chip *chip)
{
    return chip->pointer & chip->select;
}

/* For the pins' interrupt. The first brings chip_at[] up to date with the GPIOs' levels. */
void chip_place(struct chip *chip, uint32_t levels);
void chip_reset(struct chip *chip, uint32_t event);

/* For the alarm's interrupt. Returns the next change that is not yet due, or NULL. */
const struct pico_change *chip_make_changes(struct chip *chip, uint32_t now_us);

#endif
