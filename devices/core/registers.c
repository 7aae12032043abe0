#include "devices/core/registers.h"

#include <string.h>

#include "devices/core/rules.h"

static uint8_t merge(uint8_t mask, unsigned inside, unsigned outside)
{
    return (uint8_t)((inside & mask) | (outside & ~(unsigned)mask));
}

unsigned field_width(const struct field *field)
{
    unsigned width = 0;

    for (unsigned i = 0; i < field_part_count(field); i++)
        width += bits_width(field->parts[i]);
    return width;
}

void field_insert(const struct field *field, uint8_t *registers, unsigned value)
{
    for (unsigned i = field_part_count(field); i-- > 0; value >>= bits_width(field->parts[i])) {
        struct bits bits = field->parts[i];

        registers[bits.reg] = merge(bits_mask(bits), value << bits.low, registers[bits.reg]);
    }
}

bool field_allows(const struct field *field, unsigned value)
{
    if (field->values[0])
        return value < FIELD_MAX_VALUES && field->values[value];
    return field->max == 0 || value <= field->max;
}

const char *field_describe_bits(const struct field *field, char text[FIELD_BITS_SIZE])
{
    *text = '\0';
    for (unsigned i = 0; i < field_part_count(field); i++) {
        struct bits bits = field->parts[i];

        text_append(text, FIELD_BITS_SIZE, "%s%02Xh[%u", i ? " " : "", bits.reg, bits.high);
        if (bits.low != bits.high)
            text_append(text, FIELD_BITS_SIZE, ":%u", bits.low);
        text_append(text, FIELD_BITS_SIZE, "]");
    }
    return text;
}

const char *field_meaning(const struct field *field, unsigned value)
{
    if (!field_allows(field, value))
        return "prohibited";
    return field->values[0] ? field->values[value] : NULL;
}

const char *field_words(const struct chip *chip, unsigned field)
{
    return field_meaning(&chip->model->fields.rows[field], field_get(chip, field));
}

const char *field_name(const struct chip *chip, unsigned field)
{
    return chip->model->fields.rows[field].name;
}

uint8_t field_register(const struct chip *chip, unsigned field)
{
    return chip->model->fields.rows[field].parts[0].reg;
}

void field_set(struct chip *chip, unsigned field, unsigned value)
{
    struct bits bits = chip->model->fields.rows[field].parts[0];

    chip->written[bits.reg] = merge(bits_mask(bits), value << bits.low, chip->written[bits.reg]);
    chip->active[bits.reg] = merge(bits_mask(bits), value << bits.low, chip->active[bits.reg]);
}

void field_raise(struct chip *chip, unsigned field, unsigned flags)
{
    struct bits bits = chip->model->fields.rows[field].parts[0];

    field_set(chip, field, field_get(chip, field) | flags);
    chip->raised[bits.reg] |= (uint8_t)(flags << bits.low);
}

const char *register_name(const struct model *model, unsigned address)
{
    for (size_t i = 0; i < model->registers.count; i++) {
        if (model->registers.rows[i].address == address)
            return model->registers.rows[i].name;
    }
    return NULL;
}

void registers_build_map(struct chip *chip)
{
    const struct model *model = chip->model;

    for (size_t i = 0; i < model->registers.count; i++) {
        const struct reg *row = &model->registers.rows[i];
        unsigned last = row->last ? row->last : row->address;

        for (unsigned address = row->address; address <= last; address++) {
            chip->map[address] = (struct reg_masks){.present = true,
                                                    .read_only = row->read_only,
                                                    .reset = row->reset,
                                                    .reserved = (uint8_t)~row->dont_care,
                                                    .latched = model->latches_all ? 0xff : 0};
        }
    }
    for (size_t i = 0; i < model->fields.count; i++) {
        const struct field *field = &model->fields.rows[i];

        for (unsigned part = 0; part < field_part_count(field); part++) {
            struct reg_masks *masks = &chip->map[field->parts[part].reg];
            uint8_t mask = bits_mask(field->parts[part]);

            masks->reserved &= (uint8_t)~mask;
            if (field->latched)
                masks->latched |= mask;
            if (field->read_clear)
                masks->read_clear |= mask;
        }
    }
}

/* A 64-bit linear congruential generator. Board files name seeds, so it must never change. */
static uint8_t next_noise(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint8_t)(*state >> 56);
}

void registers_reset(struct chip *chip)
{
    uint64_t noise = chip->seed;

    for (unsigned address = 0; address < REGISTER_SPACE; address++) {
        const struct reg_masks *masks = &chip->map[address];

        chip->written[address] = chip->seeded && masks->present ? next_noise(&noise) : masks->reset;
    }
    memcpy(chip->active, chip->written, sizeof chip->active);
    chip->waiting = false;
}

static bool is_observed(const struct chip *chip)
{
    return chip->observer && chip->observer->see;
}

/* Tells of each field that differs between `before` and what is written. */
static void tell_changes(const struct chip *chip, const uint8_t *before, struct happening happening)
{
    for (size_t i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];

        happening.index = (uint8_t)i;
        happening.from = field_extract(field, before);
        happening.value = field_extract(field, chip->written);
        happening.flag = field_extract(field, chip->active) != happening.value;
        if (happening.from != happening.value)
            chip->observer->see(chip->observer->context, &happening);
    }
}

static void tell_write(const struct chip *chip, uint8_t address, uint8_t old)
{
    uint8_t before[REGISTER_SPACE];

    memcpy(before, chip->written, sizeof before);
    before[address] = old;
    tell_changes(chip, before, (struct happening){chip->time_ns, chip, FIELD_WRITTEN});
}

static void tell_read(const struct chip *chip, uint8_t address)
{
    for (size_t i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];

        if (field->parts[0].reg == address)
            OBSERVE(chip->observer, chip->time_ns, chip, FIELD_READ, (uint8_t)i,
                    .value = field_extract(field, chip->written));
    }
}

void registers_latch_at(struct chip *chip, uint64_t time_ns)
{
    if (chip->waiting && is_observed(chip))
        tell_changes(chip, chip->active, (struct happening){time_ns, chip, FIELD_LATCHED});
    memcpy(chip->active, chip->written, sizeof chip->active);
    chip->waiting = false;
}

void registers_latch(struct chip *chip)
{
    registers_latch_at(chip, chip->time_ns);
}

/* One finding stands for a whole gap in the map, or a register dump would raise hundreds. */
void registers_report_unknown(const struct chip *chip, uint8_t address)
{
    unsigned gap = address;

    while (chip->findings && gap > 0 && !chip->map[gap - 1].present)
        gap--;
    chip_report(chip, &common_rules[RULE_UNKNOWN_SUBADDRESS], gap, "the %s has no register %02Xh",
                chip->model->part, address);
}

static void report_prohibited(const struct chip *chip, unsigned index, unsigned value)
{
    const struct field *field = &chip->model->fields.rows[index];
    unsigned allowed[FIELD_MAX_VALUES];
    size_t count = 0;
    char list[80] = "";

    for (unsigned i = 0; i < FIELD_MAX_VALUES; i++) {
        if (field->values[i])
            allowed[count++] = i;
    }
    for (size_t i = 0; i < count; i++)
        text_append(list, sizeof list, "%s%u", text_separator(i, count), allowed[i]);
    if (count == 0)
        text_append(list, sizeof list, "0 to %u", field->max);
    chip_report_field(chip, &common_rules[RULE_PROHIBITED], index,
                      "%s (%02Xh) was set to %u and must be %s", field->name, field->parts[0].reg,
                      value, list);
}

static void check_values(const struct chip *chip, uint8_t address)
{
    for (unsigned i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];

        if (field->parts[0].reg != address)
            continue;

        unsigned value = field_extract(field, chip->written);
        if (!field_allows(field, value))
            report_prohibited(chip, i, value);
    }
}

void registers_write(struct chip *chip, uint8_t address, uint8_t value)
{
    const struct reg_masks *masks = &chip->map[address];
    unsigned strayed = (value ^ masks->reset) & masks->reserved;

    if (!masks->present) {
        registers_report_unknown(chip, address);
        return;
    }
    if (masks->read_only) {
        /* A burst may pass over a read-only register, and so may a table of reset values. */
        if (strayed || (chip->message_bytes == 1 && value != masks->reset))
            chip_report(chip, &common_rules[RULE_READ_ONLY], 0, "%02Xh was written to %02Xh", value,
                        address);
        return;
    }
    if (strayed)
        chip_report(chip, &common_rules[RULE_RESERVED_BITS], address,
                    "%02Xh was written to %02Xh, whose reserved bits (mask %02Xh) reset to %02Xh",
                    value, address, masks->reserved, masks->reset & masks->reserved);

    uint8_t held = masks->latched && chip->model->latching(chip) ? masks->latched : 0;
    uint8_t old = chip->written[address];
    chip->written[address] = value;
    chip->active[address] = merge(held, chip->active[address], value);
    chip->waiting |= chip->active[address] != value;
    chip->configured = true;
    if (old != value && is_observed(chip))
        tell_write(chip, address, old);
    check_values(chip, address);
}

bool registers_note_half(struct chip *chip, unsigned pair, uint8_t address)
{
    const struct register_pair *row = &chip->model->pairs.rows[pair];
    uint64_t *halves = &chip->state[chip->model->pair_halves];
    uint64_t both = 3U << (2 * pair);
    bool is_second = address != row->first;

    /* A burst writes a whole pair, whatever half of one was left before it. */
    *halves |= is_second && chip->message_bytes > 1 ? both : 1U << (2 * pair + is_second);
    if ((*halves & both) != both)
        return false;
    *halves &= ~both;
    field_raise(chip, row->field, row->flags);
    return true;
}

uint8_t registers_read_next(struct chip *chip)
{
    uint8_t address = chip->pointer++;
    const struct reg_masks *masks = &chip->map[address];
    uint8_t value = chip->written[address];

    if (!masks->present) {
        registers_report_unknown(chip, address);
        return chip->model->unknown_reads_as;
    }
    if (is_observed(chip))
        tell_read(chip, address);

    uint8_t kept = (uint8_t)(~masks->read_clear | (chip->replaying ? chip->raised[address] : 0));
    chip->written[address] &= kept;
    chip->active[address] &= kept;
    return value;
}
