#include "devices/core/lookup.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "devices/core/pins.h"
#include "devices/core/registers.h"

/* "0x1B", "1Bh" or "27". */
static bool parse_subaddress(const char *text, unsigned *address)
{
    size_t length = strlen(text);
    bool suffix = length > 1 && (text[length - 1] == 'h' || text[length - 1] == 'H');
    bool prefix = text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
    char *end = NULL;
    unsigned long number = strtoul(text, &end, suffix || prefix ? 16 : 10);

    *address = (unsigned)number;
    return end != text && end == text + length - suffix && number <= UINT16_MAX;
}

/* What a name stands for: some bits of a field, of a register, or of an EEPROM's byte. */
struct target {
    struct field whole;
    uint8_t *byte; /* of an EEPROM, which is then the field's register 0 */
    unsigned high;
    unsigned low;
};

static bool find_whole(const struct chip *chip, const char *name, struct target *target)
{
    const struct model *model = chip->model;
    unsigned subaddress = 0;

    *target = (struct target){.whole.parts[0] = {0, 7, 0}, .high = 7};
    for (unsigned i = 0; i < model->fields.count; i++) {
        const struct field *field = &model->fields.rows[i];

        if (name_matches(name, field->name, field->aliases)) {
            *target = (struct target){*field, .high = field_width(field) - 1};
            return true;
        }
    }

    bool numeric = parse_subaddress(name, &subaddress);
    if (numeric && subaddress < model->storage_size) {
        target->byte = &chip->storage[subaddress];
        return true;
    }

    int slot = numeric ? register_slot(chip, subaddress) : -1;
    for (size_t i = 0; !numeric && slot < 0 && i < model->registers.count; i++) {
        const struct reg *row = &model->registers.rows[i];

        if (row->name && name_equal(row->name, name))
            slot = row->address;
    }
    target->whole.parts[0].reg = (uint8_t)slot;
    return slot >= 0;
}

/* "0x41" is a register that is not there, not bit 41 of something. */
static bool find_target(const struct chip *chip, const char *name, struct target *target)
{
    struct slice slice;

    if (find_whole(chip, name, target))
        return true;
    if (parse_subaddress(name, &slice.high) || !name_split_slice(name, &slice) ||
        !find_whole(chip, slice.name, target) || slice.high > target->high)
        return false;
    target->high = slice.high;
    target->low = slice.low;
    return true;
}

static unsigned target_mask(const struct target *target)
{
    return (unsigned)((UINT64_C(2) << target->high) - (UINT64_C(1) << target->low));
}

static int list_names(struct vi2c_board *board, const struct chip *chip, const char *name)
{
    const struct model *model = chip->model;

    board_fail(board, ENOENT, "%s has nothing called \"%.64s\". Fields:", chip->name, name);
    for (size_t i = 0; i < model->fields.count; i++)
        BOARD_EXPLAIN(board, " %s", model->fields.rows[i].name);
    BOARD_EXPLAIN(board, "%s. Registers:", model->fields.count ? "" : " none");
    if (model->storage_size)
        BOARD_EXPLAIN(board, " 0x00-0x%02x", model->storage_size - 1);
    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        if (!chip->map[slot].present)
            continue;

        unsigned first = register_subaddress(model, slot);
        unsigned last = first;
        for (; register_slot(chip, last + 1) >= 0; last++)
            slot++;
        BOARD_EXPLAIN(board, " 0x%0*x", subaddress_digits(model), first);
        if (last > first)
            BOARD_EXPLAIN(board, "-0x%0*x", subaddress_digits(model), last);
    }
    for (size_t i = 0; i < model->measurements.count; i++)
        BOARD_EXPLAIN(board, "%s %s", i ? "" : ". Measurements:", model->measurements.rows[i].name);
    return -ENOENT;
}

int vi2c_board_get(struct vi2c_board *board, const char *chip, const char *name, double *value)
{
    const struct chip *found = board_chip(board, chip);
    struct target target;

    if (!found)
        return -ENOENT;
    for (size_t i = 0; i < found->model->measurements.count; i++) {
        const struct measurement *measurement = &found->model->measurements.rows[i];

        if (name_equal(measurement->name, name)) {
            *value = chip_measure(found, measurement);
            return 0;
        }
    }
    if (!find_target(found, name, &target))
        return list_names(board, found, name);
    *value = (field_extract(&target.whole, target.byte ? target.byte : found->active) &
              target_mask(&target)) >>
             target.low;
    return 0;
}

const struct setting *lookup_setting(const struct model *model, const char *name)
{
    for (size_t i = 0; i < model->settings.count; i++) {
        if (name_equal(model->settings.rows[i].name, name))
            return &model->settings.rows[i];
    }
    return NULL;
}

int vi2c_board_configure(struct vi2c_board *board, const char *chip, const char *key,
                         uint64_t value)
{
    struct chip *found = board_chip(board, chip);
    const struct setting *setting = found ? lookup_setting(found->model, key) : NULL;

    if (!setting)
        return found ? board_fail(board, ENOENT, "the %s has no key \"%.64s\"", found->model->part,
                                  key)
                     : -ENOENT;
    if (setting->check(found, value))
        return board_fail(board, EINVAL, "%s", setting->check(found, value));
    found->settings[setting - found->model->settings.rows] = value;
    return 0;
}

/*
 * Only the bits of `mask` change, since others may wait for a latch. Each register that changes is
 * told, so that a trace can be replayed.
 */
static void set_bits(struct chip *chip, struct bits bits, unsigned mask, unsigned value)
{
    mask &= bits_mask(bits) >> bits.low;
    if (mask == 0)
        return;
    value >>= __builtin_ctz(mask);
    bits.low += (uint8_t)__builtin_ctz(mask);
    bits.high = (uint8_t)(bits.low + __builtin_popcount(mask) - 1);
    bits_set(chip, bits, value);
    chip->raised[bits.reg] |= (uint8_t)(value << bits.low & bits_mask(bits));
    OBSERVE(chip->observer, chip->time_ns, chip, REGISTER_SET, bits_mask(bits), false,
            register_subaddress(chip->model, bits.reg), chip->written[bits.reg]);
}

int vi2c_board_set(struct vi2c_board *board, const char *chip, const char *name, uint32_t value)
{
    struct chip *found = board_chip(board, chip);
    struct target target;

    if (!found)
        return -ENOENT;
    if (!find_target(found, name, &target))
        return list_names(board, found, name);
    if (value > target_mask(&target) >> target.low)
        return board_fail(board, EINVAL, "%.64s of %s takes 0 to %u", name, found->name,
                          target_mask(&target) >> target.low);
    if (found->halted && !target.byte)
        return board_fail(board, EPERM, "%s %s, so its registers stay at their reset values",
                          found->name, found->halted);

    unsigned whole = field_extract(&target.whole, target.byte ? target.byte : found->written);
    whole = (whole & ~target_mask(&target)) | value << target.low;
    if (target.byte) {
        *target.byte = (uint8_t)whole;
        OBSERVE(found->observer, found->time_ns, found, REGISTER_SET, 0xff, false,
                (uint32_t)(target.byte - found->storage), whole);
        return 0;
    }
    for (unsigned i = field_part_count(&target.whole), below = 0; i-- > 0;
         below += bits_width(target.whole.parts[i]))
        set_bits(found, target.whole.parts[i], target_mask(&target) >> below, whole >> below);
    board_judge(board, found);
    wires_follow_board(board);
    return 0;
}

static bool find_pin(const struct model *model, const char *name, struct pin_ref *ref)
{
    for (unsigned pin = 0; pin < model->pins.count; pin++) {
        const struct pin *row = &model->pins.rows[pin];

        if (name_resembles(name, row->name) || name_resembles(name, row->aliases)) {
            *ref = (struct pin_ref){.pin = pin, .row = *row};
            return true;
        }
    }
    return false;
}

static const char *why_not_modelled(const struct other_pins *others, const char *name)
{
    if (name_resembles(name, "SCL SDA"))
        return "the bus drives it";
    if (name_resembles(name, others->from_source))
        return "the chip's source drives it";
    if (name_resembles(name, others->outputs))
        return "it is an output, which a capture or a measurement may show";
    return name_resembles(name, others->fixed) ? "the board is taken to wire it as it should"
                                               : NULL;
}

int lookup_pin(struct vi2c_board *board, const struct chip *chip, const char *name,
               struct pin_ref *ref)
{
    const struct model *model = chip->model;
    struct slice slice;

    if (find_pin(model, name, ref))
        return 0;
    if (name_split_slice(name, &slice) && slice.high == slice.low && slice.low < 8 &&
        find_pin(model, slice.name, ref) && ref->row.kind == PIN_LOGIC &&
        (1U << slice.low) <= ref->row.max) {
        ref->bit_mask = 1U << slice.low;
        ref->row.max = 0;
        return 0;
    }

    const char *why = why_not_modelled(&model->other_pins, name);
    if (why) {
        board_fail(board, ENOTSUP, "the pin \"%.64s\" of %s is not modelled: %s", name, chip->name,
                   why);
        return -ENOTSUP;
    }
    board_fail(board, ENOENT, "%s has no pin \"%.64s\"; its pins are", chip->name, name);
    for (unsigned pin = 0; pin < model->pins.count; pin++)
        BOARD_EXPLAIN(board, "%s %s", pin ? "," : "", model->pins.rows[pin].name);
    if (model->pins.count == 0)
        BOARD_EXPLAIN(board, " only SCL and SDA");
    return -ENOENT;
}

int lookup_pin_value(struct vi2c_board *board, const struct chip *chip, const struct pin_ref *ref,
                     double *value)
{
    if (!pin_accepts(&ref->row, *value)) {
        board_fail(board, EINVAL, "%s of %s takes ", ref->row.name, chip->name);
        pin_describe_range(&ref->row, board->error, sizeof board->error);
        return -EINVAL;
    }
    if (ref->bit_mask) {
        unsigned others = (unsigned)chip->pins[ref->pin] & ~ref->bit_mask;

        *value = *value != 0 ? others | ref->bit_mask : others;
    }
    return 0;
}

int vi2c_board_get_pin(struct vi2c_board *board, const char *chip, const char *pin, double *value)
{
    const struct chip *found = board_chip(board, chip);
    struct pin_ref ref;

    if (!found || lookup_pin(board, found, pin, &ref) < 0)
        return -ENOENT;
    *value = pin_value(found, ref.pin);
    if (ref.bit_mask)
        *value = ((unsigned)*value & ref.bit_mask) != 0;
    return 0;
}

int vi2c_board_set_pin(struct vi2c_board *board, const char *chip, const char *pin, double value)
{
    struct chip *found = board_chip(board, chip);
    struct pin_ref ref;

    if (!found || lookup_pin(board, found, pin, &ref) < 0)
        return -ENOENT;
    if (lookup_pin_value(board, found, &ref, &value) < 0)
        return -EINVAL;
    board_drive_pin(board, found, ref.pin, value);
    return 0;
}
