/* The faults that NACK or flip bits. A mask has a bit for each of the daemon's slots. */
#ifndef FIRMWARE_PICO_FAULTS_H
#define FIRMWARE_PICO_FAULTS_H

#include "firmware/pico/chips.h"

/* The bus has no time to look at each fault, so which ones a byte meets is an AND of masks. */
extern struct fault_masks {
    uint32_t due;           /* fire when they are next met */
    uint32_t of_address[2]; /* for a write, and for a read */
    uint32_t of_read;
    uint32_t at_low[256]; /* by each byte of the pointer */
    uint32_t at_high[256];
} fault_masks;

static inline uint32_t faults_at(const struct chip *chip, unsigned pointer)
{
    return fault_masks.at_low[pointer & chip->select] & fault_masks.at_high[pointer >> 8];
}

/* For the main loop. faults_draw() keeps each fault's luck drawn ahead. */
void fault_begin(unsigned slot, const struct pico_fault *plan);
void fault_end(unsigned slot);
void faults_draw(void);

/* For the bus's interrupt. Those that NACK that byte of a write, where the subaddress is 1. */
uint32_t faults_of_byte(const struct chip *chip, unsigned number);

/* The bits that these faults flip between them. */
uint8_t faults_flips(uint32_t firing);

/* Counts a byte against the faults that it `met`, and tells of those that were `firing`. */
void faults_spend(uint32_t met, uint32_t firing);

#endif
