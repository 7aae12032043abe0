#include "firmware/pico/faults.h"

#include "devices/chance/splitmix.h"
#include "firmware/pico/events.h"

struct fault_masks fault_masks;

static struct fault {
    struct pico_fault plan;
    uint32_t luck; /* a bit for each time that it will be met, the next lowest */
    unsigned drawn;
} faults[PICO_MAX_FAULTS];

static uint32_t of_write;
static uint32_t anywhere;
static uint32_t by_chance;

static void put_bit(uint32_t *mask, uint32_t bit, bool set)
{
    *mask = set ? *mask | bit : *mask & ~bit;
}

void fault_end(unsigned slot)
{
    struct chip *chip = &chips[faults[slot].plan.chip];
    uint32_t bit = 1U << slot;

    interrupts_off();
    chip->faults &= ~bit;
    fault_masks.due &= ~bit;
    interrupts_on();
    by_chance &= ~bit;
}

static void draw(struct fault *fault, uint32_t bit)
{
    /* Or the compiler moves the long multiplications to where interrupts are off. */
    volatile uint32_t fires = splitmix_next(&fault->plan.noise) < fault->plan.threshold;

    interrupts_off();
    fault->luck |= fires << fault->drawn++;
    put_bit(&fault_masks.due, bit, fault->luck & 1);
    interrupts_on();
}

void fault_begin(unsigned slot, const struct pico_fault *plan)
{
    uint32_t bit = 1U << slot;
    bool of_address = plan->kind == PICO_NACK_ADDRESS;

    faults[slot] = (struct fault){*plan};
    put_bit(&fault_masks.of_address[0], bit, of_address && !plan->at_register);
    put_bit(&fault_masks.of_address[1], bit, of_address);
    put_bit(&fault_masks.of_read, bit, plan->kind == PICO_FLIP);
    put_bit(&of_write, bit, plan->kind == PICO_NACK_BYTE);
    put_bit(&by_chance, bit, plan->threshold != 0);
    put_bit(&anywhere, bit, !plan->at_register);
    for (unsigned byte = 0; byte < 256; byte++) {
        put_bit(&fault_masks.at_low[byte], bit,
                !plan->at_register || byte == (plan->subaddress & 0xffU));
        put_bit(&fault_masks.at_high[byte], bit,
                !plan->at_register || byte == plan->subaddress >> 8U);
    }
    while (plan->threshold && faults[slot].drawn < 32)
        draw(&faults[slot], bit);

    interrupts_off();
    fault_masks.due |= plan->threshold ? 0 : bit;
    chips[plan->chip].faults |= bit;
    interrupts_on();
}

void faults_draw(void)
{
    struct fault *fault = faults;

    for (uint32_t bit = 1; bit && bit <= by_chance; bit <<= 1, fault++) {
        while ((by_chance & bit) && fault->drawn < 32)
            draw(fault, bit);
    }
}

uint32_t faults_of_byte(const struct chip *chip, unsigned number)
{
    uint32_t found = chip->faults & of_write;
    const struct fault *fault = faults;

    if (number < chip->subaddress_size)
        found &= anywhere;
    for (uint32_t bit = 1; bit && bit <= found; bit <<= 1, fault++) {
        if (fault->plan.amount != number)
            found &= ~bit;
    }
    return found;
}

uint8_t faults_flips(uint32_t firing)
{
    uint32_t flips = 0;

    for (const struct fault *fault = faults; firing; firing >>= 1, fault++) {
        if (firing & 1)
            flips ^= fault->plan.amount;
    }
    return (uint8_t)flips;
}

void faults_spend(uint32_t met, uint32_t firing)
{
    for (unsigned slot = 0; met; met >>= 1, slot++) {
        struct fault *fault = &faults[slot];
        uint32_t bit = 1U << slot;

        if (!(met & 1))
            continue;
        if (fault->drawn) {
            fault->drawn--;
            fault->luck >>= 1;
            put_bit(&fault_masks.due, bit, fault->luck & 1);
        }
        if (!(firing & bit))
            continue;
        events_put(PICO_FIRED, slot);
        if (fault->plan.times && --fault->plan.times == 0)
            chips[fault->plan.chip].faults &= ~bit;
        if (fault->plan.kind != PICO_FLIP)
            return; /* a NACK keeps the byte from the faults after it */
    }
}
