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

unsigned field_all_ones(const struct field *field)
{
    return (unsigned)((UINT64_C(1) << field_width(field)) - 1);
}

void field_insert(const struct field *field, uint8_t *registers, unsigned value)
{
    for (unsigned i = field_part_count(field); i-- > 0; value >>= bits_width(field->parts[i])) {
        struct bits bits = field->parts[i];

        registers[bits.reg] = merge(bits_mask(bits), value << bits.low, registers[bits.reg]);
    }
}

const char *field_value_name(const struct field *field, unsigned value)
{
    if (field->many_values)
        return value < FIELD_MAX_VALUES ? field->many_values[value] : NULL;
    return value < FIELD_FEW_VALUES ? field->values[value] : NULL;
}

bool field_has_names(const struct field *field)
{
    return field->many_values || field->values[0];
}

bool field_allows(const struct field *field, unsigned value)
{
    if (field_has_names(field) && !field->any_value)
        return field_value_name(field, value) != NULL;
    return value >= field->min && (field->max == 0 || value <= field->max);
}

const char *field_describe_bits(const struct model *model, const struct field *field,
                                char text[FIELD_BITS_SIZE])
{
    *text = '\0';
    for (unsigned i = 0; i < field_part_count(field); i++) {
        struct bits bits = field->parts[i];

        text_append(text, FIELD_BITS_SIZE, "%s%0*Xh[%u", i ? " " : "", subaddress_digits(model),
                    register_subaddress(model, bits.reg), bits.high);
        if (bits.low != bits.high)
            text_append(text, FIELD_BITS_SIZE, ":%u", bits.low);
        text_append(text, FIELD_BITS_SIZE, "]");
    }
    return text;
}

const char *field_meaning(const struct field *field, unsigned value)
{
    return field_allows(field, value) ? field_value_name(field, value) : "prohibited";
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

void bits_set(struct chip *chip, struct bits bits, unsigned value)
{
    chip->written[bits.reg] = merge(bits_mask(bits), value << bits.low, chip->written[bits.reg]);
    chip->active[bits.reg] = merge(bits_mask(bits), value << bits.low, chip->active[bits.reg]);
}

void field_set(struct chip *chip, unsigned field, unsigned value)
{
    const struct field *row = &chip->model->fields.rows[field];

    for (unsigned i = field_part_count(row); i-- > 0; value >>= bits_width(row->parts[i]))
        bits_set(chip, row->parts[i], value);
}

void field_raise(struct chip *chip, unsigned field, unsigned flags)
{
    struct bits bits = chip->model->fields.rows[field].parts[0];

    field_set(chip, field, field_get(chip, field) | flags);
    chip->raised[bits.reg] |= (uint8_t)(flags << bits.low);
}

const char *register_name(const struct model *model, unsigned slot)
{
    for (size_t i = 0; i < model->registers.count; i++) {
        if (model->registers.rows[i].address == slot)
            return model->registers.rows[i].name;
    }
    return NULL;
}

/* How many of a model's listed subaddresses are below this one. */
static unsigned count_below(const struct model *model, unsigned subaddress)
{
    size_t low = 0;

    for (size_t high = model->subaddresses.count; low < high;) {
        size_t middle = (low + high) / 2;

        if (model->subaddresses.rows[middle] < subaddress)
            low = middle + 1;
        else
            high = middle;
    }
    return (unsigned)low;
}

int register_slot(const struct chip *chip, unsigned subaddress)
{
    const struct model *model = chip->model;
    unsigned slot = model->subaddresses.rows ? count_below(model, subaddress) : subaddress;

    return slot < REGISTER_SPACE && chip->map[slot].present &&
                   register_subaddress(model, slot) == subaddress
               ? (int)slot
               : -1;
}

bool chip_has_subaddress(const struct chip *chip, unsigned subaddress)
{
    return subaddress < chip->model->storage_size || register_slot(chip, subaddress) >= 0;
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
            masks->latched |= field->latched ? mask : 0;
            masks->read_clear |= field->read_clear ? mask : 0;
            masks->fixed |= field->read_only ? mask : 0;
            masks->one_clears |= field->one_clears ? mask : 0;
            masks->self_clears |= field->self_clears ? mask : 0;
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
void registers_report_unknown(const struct chip *chip, unsigned subaddress)
{
    const struct model *model = chip->model;
    unsigned gap = model->subaddresses.rows ? count_below(model, subaddress) : subaddress;

    while (chip->findings && gap > 0 && !chip->map[gap - 1].present)
        gap--;
    chip_report(chip, &common_rules[RULE_UNKNOWN_SUBADDRESS], gap, "the %s has no register %0*Xh",
                model->part, subaddress_digits(model), subaddress);
}

const char *field_list_allowed(const struct field *field, char list[FIELD_ALLOWED_SIZE])
{
    const size_t size = FIELD_ALLOWED_SIZE;
    size_t count = 0;
    size_t listed = 0;

    *list = '\0';
    if (!field_has_names(field) || field->any_value) {
        text_append(list, size, "%u to %u", field->min,
                    field->max ? field->max : field_all_ones(field));
        return list;
    }
    for (unsigned value = 0; value < FIELD_MAX_VALUES; value++)
        count += field_value_name(field, value) != NULL;
    for (unsigned value = 0; value < FIELD_MAX_VALUES; value++) {
        if (field_value_name(field, value))
            text_append(list, size, "%s%u", text_separator(listed++, count), value);
    }
    return list;
}

/* A field of several registers is for its model to judge. */
static void check_values(const struct chip *chip, unsigned slot)
{
    const struct model *model = chip->model;

    for (unsigned i = 0; i < model->fields.count; i++) {
        const struct field *field = &model->fields.rows[i];

        if (field->parts[0].reg != slot || field->parts[1].follows || field->read_only ||
            field->one_clears || field_allows(field, field_extract(field, chip->written)))
            continue;

        char list[FIELD_ALLOWED_SIZE];
        chip_report_field(chip, &common_rules[RULE_PROHIBITED], i,
                          "%s (%0*Xh) was set to %u and must be %s", field->name,
                          subaddress_digits(model), register_subaddress(model, field->parts[0].reg),
                          field_extract(field, chip->written), field_list_allowed(field, list));
    }
}

/* Returns whether the register takes the write. */
static bool check_write(const struct chip *chip, const struct reg_masks *masks, unsigned subaddress,
                        uint8_t value)
{
    unsigned strayed = (value ^ masks->reset) & masks->reserved;
    int digits = subaddress_digits(chip->model);
    bool is_first = chip->message_bytes == model_subaddress_size(chip->model);

    /* A burst may pass over a read-only register, and so may a table of reset values. */
    if (masks->read_only && (strayed || (is_first && value != masks->reset)))
        chip_report(chip, &common_rules[RULE_READ_ONLY], 0, "%02Xh was written to %0*Xh", value,
                    digits, subaddress);
    else if (strayed)
        chip_report(chip, &common_rules[RULE_RESERVED_BITS], subaddress,
                    "%02Xh was written to %0*Xh, whose reserved bits (mask %02Xh) reset to %02Xh",
                    value, digits, subaddress, masks->reserved, masks->reset & masks->reserved);
    return !masks->read_only;
}

static void note_writer(struct chip *chip, unsigned slot, uint8_t old)
{
    uint64_t bit = UINT64_C(1) << slot % 64;

    if (chip->by_viewer && !chip_is_edited(chip, slot))
        chip->unedited[slot] = old;
    chip->edited[slot / 64] =
        chip->by_viewer ? chip->edited[slot / 64] | bit : chip->edited[slot / 64] & ~bit;
    chip->configured |= !chip->by_viewer;
}

void registers_write(struct chip *chip, unsigned subaddress, uint8_t value)
{
    int slot = register_slot(chip, subaddress);

    if (slot < 0) {
        registers_report_unknown(chip, subaddress);
        return;
    }

    const struct reg_masks *masks = &chip->map[slot];
    if (!check_write(chip, masks, subaddress, value))
        return;

    uint8_t held = masks->latched && chip->model->latching(chip) ? masks->latched : 0;
    uint8_t old = chip->written[slot];
    value = merge(masks->fixed, old, merge(masks->one_clears, old & ~(unsigned)value, value));
    chip->written[slot] = value;
    chip->active[slot] = merge(held, chip->active[slot], value);
    chip->waiting |= chip->active[slot] != value;
    note_writer(chip, (unsigned)slot, old);
    if (old != value && is_observed(chip))
        tell_write(chip, (uint8_t)slot, old);
    check_values(chip, (unsigned)slot);
    chip->written[slot] &= (uint8_t)~masks->self_clears;
    chip->active[slot] &= (uint8_t)~masks->self_clears;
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

uint8_t registers_read(struct chip *chip, unsigned subaddress)
{
    int slot = register_slot(chip, subaddress);

    if (slot < 0) {
        registers_report_unknown(chip, subaddress);
        return chip->model->unknown_reads_as;
    }
    if (is_observed(chip))
        tell_read(chip, (uint8_t)slot);

    uint8_t value = chip->written[slot];
    uint8_t kept =
        (uint8_t)(~chip->map[slot].read_clear | (chip->replaying ? chip->raised[slot] : 0));
    chip->written[slot] &= kept;
    chip->active[slot] &= kept;
    return value;
}

uint8_t registers_read_next(struct chip *chip)
{
    return registers_read(chip, chip->pointer++);
}
