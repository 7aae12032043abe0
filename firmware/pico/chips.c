#include "firmware/pico/chips.h"

#include <stddef.h>

#include "firmware/pico/events.h"
#include "firmware/pico/rp2040/interrupts.h"

struct chip chips[PICO_MAX_CHIPS];
unsigned chip_count;
struct chip *volatile chip_at[256];

void chips_forget(void)
{
    for (unsigned byte = 0; byte < 256; byte++)
        chip_at[byte] = NULL;
    __builtin_memset(chips, 0, chip_count * sizeof *chips);
    chip_count = 0;
}

void chip_set_tables(struct chip *chip, const struct pico_tables *tables)
{
    chip->tables = *tables;
    chip->rows = chip->tables.rows;
    chip->select = (uint8_t)tables->select;
    if (chip >= chips + chip_count)
        chip_count = (unsigned)(chip - chips) + 1;
}

/* The master's write is newer than anything that the daemon decided without having seen it. */
static void offer_value(struct chip *chip, unsigned address, uint8_t value, uint32_t seen)
{
    interrupts_off();
    if (!event_is_unseen(chip->touched[address], seen) && !event_is_unseen(chip->was_reset, seen))
        chip->values[address] = value;
    interrupts_on();
}

static bool is_due(const struct pico_change *change, uint32_t now_us)
{
    return (int32_t)(now_us - change->time_us) >= 0;
}

void chip_set_state(struct chip *chip, struct pico_state *state, uint32_t seen)
{
    const struct pico_change *next = state->changes;
    const struct pico_change *end = next + state->change_count;

    /* The daemon's clock is behind, so what it has yet to do may have been done here. */
    chip->change_count = 0;
    for (; next < end && is_due(next, system_time_us()); next++)
        state->values[next->address] = (uint8_t)next->value;
    for (unsigned address = 0; address < PICO_REGISTERS; address++) {
        if (chip->values[address] != state->values[address])
            offer_value(chip, address, state->values[address], seen);
    }

    interrupts_off();
    if (!event_is_unseen(chip->visited, seen)) {
        chip->pointer = state->pointer;
        chip->halves = state->halves;
    }
    interrupts_on();

    irq_disable(IRQ_ALARM0);
    chip->seen = seen;
    while (end > next)
        chip->changes[chip->change_count++] = *--end;
    irq_enable(IRQ_ALARM0);
    if (chip->change_count)
        irq_raise(IRQ_ALARM0);

    if (chip->base_address != state->address || chip->takes_if_running != state->takes) {
        interrupts_off();
        chip->base_address = state->address;
        chip->takes_if_running = state->takes;
        chip->unplaced = true;
        interrupts_on();
        irq_raise(IRQ_GPIO);
    }
}

const struct pico_change *chip_make_changes(struct chip *chip, uint32_t now_us)
{
    for (; chip->change_count; chip->change_count--) {
        const struct pico_change *change = &chip->changes[chip->change_count - 1];

        if (!is_due(change, now_us))
            return change;
        offer_value(chip, change->address, (uint8_t)change->value, chip->seen);
    }
    return NULL;
}

static void note_half(struct chip *chip, unsigned address, bool in_burst, uint32_t event)
{
    const struct pico_pair *pair = chip->tables.pairs;

    for (unsigned i = 0; i < PICO_MAX_PAIRS && pair->flags; i++, pair++) {
        unsigned half = address - pair->first;
        unsigned both = 3U << 2 * i;

        if (half > 1)
            continue;
        chip->halves |= (uint8_t)(half && in_burst ? both : 1U << (2 * i + half));
        if ((chip->halves & both) == both) {
            chip->halves &= (uint8_t)~both;
            chip->values[pair->status] |= pair->flags;
            chip->touched[pair->status] = event;
        }
    }
}

void chip_write(struct chip *chip, uint8_t byte, unsigned bytes_before, uint32_t event)
{
    chip->visited = event;
    if (bytes_before == 0) {
        chip->pointer = chip->rows[byte].pointer;
        return;
    }

    const struct pico_row *row = &chip->rows[chip->pointer];
    unsigned address = chip_register(chip);
    unsigned old = chip->values[address];
    chip->values[address] =
        (uint8_t)((~old & byte & row->set_by_one) | (old & byte & row->kept_by_one) |
                  (old & ~(unsigned)byte & row->kept_by_zero));
    chip->touched[address] = event;
    chip->pointer = row->after_write;
    note_half(chip, address, bytes_before > 1, event);
}

/* A flag that has risen since `value` was fetched stays. */
void chip_was_read(struct chip *chip, uint8_t value, uint32_t event)
{
    const struct pico_row *row = &chip->rows[chip->pointer];

    if (row->kept_by_read != 0xff) {
        chip->values[chip_register(chip)] &= (uint8_t)(row->kept_by_read | ~value);
        chip->touched[chip_register(chip)] = event;
    }
    chip->pointer = row->after_read;
    chip->visited = event;
}

/* Of chips that clash, the one that can be read gets the writes. */
static void elect(unsigned address)
{
    struct chip *writer = NULL;
    struct chip *reader = NULL;

    for (struct chip *chip = chips; chip < chips + chip_count; chip++) {
        if (chip->address == address && (chip->takes & PICO_TAKES_READS))
            reader = chip;
        if (chip->address == address && (chip->takes & PICO_TAKES_WRITES))
            writer = chip;
    }
    chip_at[2 * address] = reader ? reader : writer;
    chip_at[2 * address + 1] = reader;
}

void chip_place(struct chip *chip, uint32_t levels)
{
    unsigned old = chip->address;

    chip->unplaced = false;
    chip->takes = chip->tables.reset_lines & ~levels ? 0 : chip->takes_if_running;
    chip->address = chip->base_address;
    for (unsigned bit = 0; bit < 7; bit++) {
        if (chip->tables.strap_lines[bit] & levels)
            chip->address ^= (uint8_t)(1U << bit);
    }
    elect(chip->address);
    if (old != chip->address)
        elect(old);
}

void chip_reset(struct chip *chip, uint32_t event)
{
    __builtin_memcpy(chip->values, chip->tables.reset, sizeof chip->values);
    chip->pointer = chip->halves = 0;
    chip->visited = chip->was_reset = event;
}
