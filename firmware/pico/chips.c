#include "firmware/pico/chips.h"

#include <stddef.h>

#include "firmware/pico/events.h"
#include "firmware/pico/rp2040/interrupts.h"

struct chip chips[PICO_MAX_CHIPS];
unsigned chip_count;
struct directory directory;

static volatile bool segments_moved;
static bool mux_was_written; /* in this transfer */

/* How many of the chip's listed subaddresses are below this one. */
static unsigned count_below(const struct chip *chip, unsigned subaddress)
{
    unsigned low = 0;

    for (unsigned high = chip->tables.subaddress_count; low < high;) {
        unsigned middle = (low + high) / 2;

        if (chip->tables.subaddresses[middle] < subaddress)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct place {
    uint16_t pointer;
    uint16_t slot;
    const struct pico_row *row;
};

static inline struct place find_place(const struct chip *chip, unsigned pointer)
{
    const struct pico_tables *tables = &chip->tables;

    if (chip->subaddress_size < 2)
        return (struct place){pointer & 0xff, pointer & chip->select,
                              &tables->rows[pointer & 0xff]};

    unsigned slot = count_below(chip, pointer & 0xffff);
    if (slot == tables->subaddress_count || tables->subaddresses[slot] != (pointer & 0xffff))
        slot = PICO_REGISTERS;
    return (struct place){(uint16_t)pointer, (uint16_t)slot, &tables->rows[slot]};
}

static inline void move_to(struct chip *chip, struct place place)
{
    chip->pointer = place.pointer;
    chip->slot = place.slot;
    chip->row = place.row;
}

static void point(struct chip *chip, unsigned pointer)
{
    move_to(chip, find_place(chip, pointer));
}

uint16_t chip_refusals(const struct chip *chip, unsigned first)
{
    const struct pico_tables *tables = &chip->tables;
    unsigned refusals = 0xffff;

    if (!tables->rows[PICO_REGISTERS].refused)
        return 0;
    for (unsigned slot = count_below(chip, first);
         slot < tables->subaddress_count && tables->subaddresses[slot] < first + 16; slot++)
        refusals &= ~(1U << (tables->subaddresses[slot] - first));
    return (uint16_t)refusals;
}

void chips_forget(void)
{
    for (unsigned byte = 0; byte < 256; byte++)
        directory.at[byte] = 0;
    __builtin_memset(chips, 0, chip_count * sizeof *chips);
    chip_count = 0;
}

void chip_set_tables(struct chip *chip, const struct pico_tables *tables)
{
    unsigned index = 0;

    while (&chips[index] != chip)
        index++;
    chip->bit = 1U << index;
    chip->tables = *tables;
    chip->select = tables->select;
    chip->subaddress_size = tables->subaddress_size;
    for (unsigned bit = 0; bit < 7; bit++)
        chip->strap_lines |= tables->strap_lines[bit];
    point(chip, 0);
    directory.by_hash[hash_of_bit(chip->bit)] = chip;
    chip_count = index < chip_count ? chip_count : index + 1;
    segments_moved = true;
}

/* The master's write is newer than anything that the daemon decided without having seen it. */
static void offer_value(struct chip *chip, unsigned slot, uint8_t value, uint32_t seen)
{
    interrupts_off();
    if (!event_is_unseen(chip->touched[slot], seen) && !event_is_unseen(chip->was_reset, seen))
        chip->values[slot] = value;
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
        state->values[next->slot] = (uint8_t)next->value;
    for (unsigned slot = 0; slot <= PICO_REGISTERS; slot++) {
        if (chip->values[slot] != state->values[slot])
            offer_value(chip, slot, state->values[slot], seen);
    }

    struct place place = find_place(chip, state->pointer);
    uint8_t was_open = chip->open;
    interrupts_off();
    if (!event_is_unseen(chip->visited, seen)) {
        move_to(chip, place);
        chip->halves = state->halves;
        chip->open = state->open;
    }
    interrupts_on();
    if (chip->open != was_open)
        segments_moved = true;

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
        offer_value(chip, change->slot, (uint8_t)change->value, chip->seen);
    }
    return NULL;
}

static void note_half(struct chip *chip, unsigned slot, bool in_burst, uint32_t event)
{
    const struct pico_pair *pair = chip->tables.pairs;

    for (unsigned i = 0; i < PICO_MAX_PAIRS && pair->flags; i++, pair++) {
        unsigned half = slot - pair->first;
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
    const struct pico_row *row = chip->row;
    unsigned old = chip->values[chip->slot];

    chip->visited = event;
    if (bytes_before >= chip->subaddress_size) {
        chip->values[chip->slot] =
            (uint8_t)((~old & byte & row->set_by_one) | (old & byte & row->kept_by_one) |
                      (old & ~(unsigned)byte & row->kept_by_zero));
        chip->touched[chip->slot] = event;
        note_half(chip, chip->slot, bytes_before > 1, event);
        mux_was_written |= chip->tables.is_mux;
        point(chip, chip->pointer + row->write_step);
    } else if (chip->subaddress_size == 1) {
        point(chip, chip->tables.rows[byte].pointer);
    } else {
        point(chip, bytes_before ? (chip->pointer & 0xff00U) | byte
                                 : (unsigned)byte << 8 | (chip->pointer & 0xffU));
    }
}

/* A flag that has risen since `value` was fetched stays. */
void chip_was_read(struct chip *chip, uint8_t value, uint32_t event)
{
    const struct pico_row *row = chip->row;

    if (row->kept_by_read != 0xff) {
        chip->values[chip->slot] &= (uint8_t)(row->kept_by_read | ~value);
        chip->touched[chip->slot] = event;
    }
    point(chip, chip->pointer + row->read_step);
    chip->visited = event;
}

/* It follows the event that tells of the STOP. */
void chips_hear_stop(void)
{
    for (struct chip *chip = chips; mux_was_written && chip < chips + chip_count; chip++) {
        if (chip->tables.is_mux && chip->open != chip->values[0]) {
            chip->open = chip->values[0];
            chip->visited = events.put - 1;
            segments_moved = true;
        }
    }
    mux_was_written = false;
}

void chips_hear_start(void)
{
    if (!segments_moved)
        return;
    segments_moved = false;
    directory.joined = 0;
    for (const struct chip *chip = chips; chip < chips + chip_count; chip++) {
        const struct chip *mux = &chips[chip->tables.mux];

        if (!chip->tables.is_behind_mux ||
            ((directory.joined & mux->bit) && (mux->open >> chip->tables.segment & 1)))
            directory.joined |= chip->bit;
    }
}

void chip_place(struct chip *chip, uint32_t levels)
{
    unsigned takes = chip->tables.reset_lines & ~levels ? 0 : chip->takes_if_running;
    unsigned address = chip->base_address;

    chip->unplaced = false;
    for (unsigned bit = 0; bit < 7 && (chip->strap_lines & levels); bit++) {
        if (chip->tables.strap_lines[bit] & levels)
            address ^= 1U << bit;
    }
    for (unsigned read = 0; read < 2; read++) {
        bool stays = takes & (read ? PICO_TAKES_READS : PICO_TAKES_WRITES);

        if (!stays || address != chip->address)
            directory.at[2 * chip->address + read] &= ~chip->bit;
        if (stays)
            directory.at[2 * address + read] |= chip->bit;
    }
    chip->address = (uint8_t)address;
}

void chip_reset(struct chip *chip, uint32_t event)
{
    chip->halves = chip->open = 0;
    if (chip->tables.is_mux)
        segments_moved = true;
    chip->visited = chip->was_reset = event;
    __builtin_memcpy(chip->values, chip->tables.reset, sizeof chip->values);
    point(chip, 0);
}
