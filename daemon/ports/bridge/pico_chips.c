/*
 * A chip's tables and state, as the Pico needs them. They are found by trying things on copies of
 * the chip, so its model is the only place that says how it behaves.
 */
#include <string.h>

#include "daemon/ports/bridge/pico.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"

/* A chip's own changes are sent for longer than the Pico can go unpolled. */
#define HORIZON_NS (2 * NS_PER_S)
#define RENEWAL_NS NS_PER_S

_Static_assert((int)PICO_REGISTERS == (int)REGISTER_SPACE, "a table has a row for each subaddress");

static bool is_wide(const struct chip *chip)
{
    return chip->model->subaddress == TWO_BYTE_SUBADDRESS;
}

/* The pointer that a row or slot stands for. */
static unsigned pointer_for(const struct chip *chip, unsigned number)
{
    unsigned unlisted = 0;

    if (!is_wide(chip))
        return number % PICO_REGISTERS;
    if (number < chip->model->subaddresses.count)
        return register_subaddress(chip->model, number);
    while (register_slot(chip, unlisted) >= 0)
        unlisted++;
    return unlisted;
}

static unsigned selected_by(const struct chip *chip, unsigned pointer)
{
    return pointer & ~(unsigned)chip->model->pointer_flags;
}

static uint8_t read_at(struct chip *copy, unsigned pointer)
{
    chip_set_pointer(copy, pointer);
    copy->message_bytes = 0;
    return copy->model->read ? copy->model->read(copy) : 0;
}

/* It spoils the copy. */
static void read_all(struct chip *copy, uint8_t values[PICO_SLOTS])
{
    unsigned count = is_wide(copy) ? (unsigned)copy->model->subaddresses.count
                     : copy->model->subaddress == NO_SUBADDRESS ? 1
                                                                : PICO_REGISTERS;

    memset(values, 0, PICO_SLOTS);
    for (unsigned slot = 0; slot < count; slot++) {
        if (is_wide(copy) || slot == selected_by(copy, slot))
            values[slot] = read_at(copy, pointer_for(copy, slot));
    }
    if (is_wide(copy))
        values[PICO_REGISTERS] = read_at(copy, pointer_for(copy, PICO_REGISTERS));
}

static struct chip holding(const struct chip *fresh, unsigned pointer, uint8_t value)
{
    struct chip copy = *fresh;
    int slot = register_slot(fresh, selected_by(fresh, pointer));

    if (slot >= 0)
        copy.written[slot] = copy.active[slot] = value;
    chip_set_pointer(&copy, pointer);
    copy.message_bytes = model_subaddress_size(copy.model);
    return copy;
}

static uint8_t try_write(const struct chip *fresh, unsigned pointer, uint8_t old, uint8_t value)
{
    struct chip copy = holding(fresh, pointer, old);

    chip_bus_write(&copy, value);
    return read_at(&copy, pointer);
}

static struct pico_row try_row(const struct chip *fresh, unsigned pointer)
{
    struct chip copy = *fresh;
    struct pico_row row = {.set_by_one = try_write(fresh, pointer, 0x00, 0xff),
                           .kept_by_one = try_write(fresh, pointer, 0xff, 0xff),
                           .kept_by_zero = try_write(fresh, pointer, 0xff, 0x00)};

    row.refused = chip_bus_point(&copy, pointer) != NULL;
    row.pointer = copy.pointer;

    copy = holding(fresh, pointer, 0x00);
    chip_bus_write(&copy, 0x00);
    row.write_step = (uint16_t)(chip_pointer(&copy) - pointer);

    copy = holding(fresh, pointer, 0xff);
    uint8_t first = read_at(&copy, pointer);
    row.read_step = (uint16_t)(chip_pointer(&copy) - pointer);
    row.kept_by_read = (uint8_t)(read_at(&copy, pointer) | ~first);
    return row;
}

static void find_tables(const struct vi2c_board *board, const struct chip *chip,
                        const struct bridge_pins *pins, struct pico_tables *tables)
{
    const struct model *model = chip->model;
    struct chip fresh;

    *tables = (struct pico_tables){.subaddress_count = (uint16_t)model->subaddresses.count,
                                   .subaddress_size = (uint8_t)model_subaddress_size(model),
                                   .select = (uint8_t)selected_by(chip, 0xff),
                                   .is_mux = model->open_segments != NULL,
                                   .is_behind_mux = chip->mux != 0,
                                   .mux = (uint8_t)(chip - board->chips + chip->mux),
                                   .segment = chip->segment};
    for (size_t slot = 0; slot < model->subaddresses.count; slot++)
        tables->subaddresses[slot] = model->subaddresses.rows[slot];

    /* A board file's `contents` are in the map. */
    chip_init(&fresh, model, chip->name);
    memcpy(fresh.map, chip->map, sizeof fresh.map);
    chip_reset(&fresh);
    for (unsigned number = 0; number <= PICO_REGISTERS; number++)
        tables->rows[number] = try_row(&fresh, pointer_for(chip, number));
    read_all(&fresh, tables->reset);
    for (size_t i = 0; i < model->pairs.count && i < PICO_MAX_PAIRS; i++) {
        const struct register_pair *pair = &model->pairs.rows[i];
        struct bits status = model->fields.rows[pair->field].parts[0];

        tables->pairs[i] =
            (struct pico_pair){pair->first, status.reg, (uint8_t)(pair->flags << status.low)};
    }
    for (unsigned gpio = 0; gpio < PICO_GPIOS; gpio++) {
        if (pins->lines[gpio].chip != chip || !(pins->inputs >> gpio & 1))
            continue;

        const struct pin *pin = &model->pins.rows[pins->lines[gpio].pin];
        if (pin->role == ROLE_RESET)
            tables->reset_lines |= 1U << gpio;
        if (pin->role == ROLE_STRAP)
            tables->strap_lines[__builtin_ctz(pin->address_bit)] |= 1U << gpio;
    }
}

/* The Pico applies its own inputs, so this takes their effects out again. */
static void find_address(const struct pico *pico, const struct chip *chip, struct pico_state *state)
{
    struct snapshot copy;

    snapshot_take(&copy, chip);
    state->address = chip->address;
    for (unsigned gpio = 0; gpio < PICO_GPIOS; gpio++) {
        struct line line = pico->pins->lines[gpio];
        bool high = pico->replay.levels >> gpio & 1;

        if (line.chip != chip || !(pico->pins->inputs >> gpio & 1))
            continue;
        if (chip->model->pins.rows[line.pin].role == ROLE_RESET && !high)
            pin_drive(copy.chips, line.pin, 1);
        if (high)
            state->address ^= chip->model->pins.rows[line.pin].address_bit;
    }
    state->takes =
        (uint8_t)((chip_bus_start(copy.chips, chip->address, false) ? 0 : PICO_TAKES_WRITES) |
                  (chip_bus_start(copy.chips, chip->address, true) ? 0 : PICO_TAKES_READS));
}

static void values_at(const struct chip *chip, uint64_t time_ns, uint8_t values[PICO_SLOTS])
{
    struct snapshot copy;

    snapshot_take(&copy, chip);
    snapshot_catch_up(&copy, time_ns);
    read_all(copy.chips, values);
}

/* Bisects for each moment at which a register changes. Returns how far the list holds. */
static uint64_t find_changes(const struct pico *pico, const struct chip *chip,
                             struct pico_state *state)
{
    uint8_t before[PICO_SLOTS];
    uint8_t after[PICO_SLOTS];
    uint64_t from_ns = chip->time_ns;

    memcpy(before, state->values, sizeof before);
    for (;;) {
        uint64_t to_ns = chip->time_ns + HORIZON_NS;

        values_at(chip, to_ns, after);
        if (memcmp(before, after, sizeof after) == 0)
            return chip->time_ns + RENEWAL_NS;
        while (to_ns - from_ns > 1000) {
            uint64_t middle_ns = from_ns + (to_ns - from_ns) / 2000 * 1000;

            values_at(chip, middle_ns, after);
            *(memcmp(before, after, sizeof after) == 0 ? &from_ns : &to_ns) = middle_ns;
        }
        from_ns = to_ns;
        values_at(chip, to_ns, after);
        for (unsigned slot = 0; slot < PICO_REGISTERS; slot++) {
            if (before[slot] != after[slot] && state->change_count == PICO_MAX_CHANGES)
                return chip->time_ns + (to_ns - chip->time_ns) / 2;
            if (before[slot] != after[slot])
                state->changes[state->change_count++] =
                    (struct pico_change){pico_time_us(pico, to_ns), (uint16_t)slot, after[slot]};
        }
        memcpy(before, after, sizeof before);
    }
}

static bool has_same_pins(const struct pico_chip *told, const struct chip *chip)
{
    for (size_t pin = 0; pin < chip->model->pins.count; pin++) {
        if (told->pins[pin] != chip->pins[pin])
            return false;
    }
    return true;
}

static uint32_t last_change_us(const struct pico *pico, const struct pico_chip *told)
{
    uint32_t time_us = told->changed_us;

    for (unsigned i = 0; i < told->state.change_count; i++) {
        if ((int32_t)(pico->now_us - told->state.changes[i].time_us) >= 0)
            time_us = told->state.changes[i].time_us;
    }
    return time_us;
}

bool pico_has_just_changed(const struct pico *pico, unsigned chip, uint32_t within_us)
{
    uint32_t time_us = last_change_us(pico, &pico->chips[chip]);

    return time_us != 0 && pico->now_us - time_us <= within_us;
}

static bool update_state(struct pico *pico, const struct chip *chip, unsigned index)
{
    struct pico_chip *told = &pico->chips[index];
    struct pico_state state = {.pointer = chip_pointer(chip)};
    uint64_t renew_ns = TIME_NEVER;

    if (chip->model->pairs.count)
        state.halves = (uint8_t)chip->state[chip->model->pair_halves];
    if (chip->model->open_segments)
        state.open = (uint8_t)chip->model->open_segments(chip);
    find_address(pico, chip, &state);
    values_at(chip, chip->time_ns, state.values);
    if (told->current && told->visits == chip->visits && chip->time_ns < told->renew_ns &&
        has_same_pins(told, chip) &&
        memcmp(&state, &told->state, offsetof(struct pico_state, change_count)) == 0)
        return true;
    if (chip->model->run && chip->model->read)
        renew_ns = find_changes(pico, chip, &state);
    if (!pico_add(pico, PICO_STATE, index, &state, sizeof state))
        return false;
    *told =
        (struct pico_chip){true, true, state, renew_ns, chip->visits, last_change_us(pico, told)};
    memcpy(told->pins, chip->pins, sizeof told->pins);
    return true;
}

bool pico_update_chips(struct pico *pico, struct vi2c_board *board)
{
    for (unsigned turn = 0; turn < board->chip_count; turn++) {
        unsigned index = (pico->first_chip + turn) % board->chip_count;
        struct pico_chip *told = &pico->chips[index];

        if (!told->has_tables) {
            struct pico_tables tables;

            find_tables(board, &board->chips[index], pico->pins, &tables);
            told->has_tables = pico_add(pico, PICO_TABLES, index, &tables, sizeof tables);
        }
        if (!told->has_tables || !update_state(pico, &board->chips[index], index)) {
            pico->first_chip = index;
            return false;
        }
    }
    return true;
}

void pico_doubt_chips(struct pico *pico)
{
    for (unsigned i = 0; i < PICO_MAX_CHIPS; i++)
        pico->chips[i].current = false;
}
