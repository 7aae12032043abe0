#include "devices/described/behaviour.h"

#include "devices/core/pins.h"
#include "devices/core/registers.h"

enum { BURST, BUSY, INVALID, HALF_ADDRESS };

static const struct rule rules[] = {
    [BURST] = {BURST_RULE_ID, EVENT,
               "the chip has no auto-increment, so each register needs a message of its own"},
    [BUSY] = {"busy", EVENT, "poll a self-clearing field until it reads 0"},
    [INVALID] = {"invalid", CONDITION, "the description allows no other value"},
    [HALF_ADDRESS] = {"half-address", EVENT,
                      "send both bytes of the subaddress, the high one first"},
};

static const struct behaviour *behaviour_of(const struct chip *chip)
{
    return &((const struct described *)chip->model)->behaviour;
}

static unsigned without_flags(const struct chip *chip, unsigned pointer)
{
    return pointer & ~(unsigned)chip->model->pointer_flags;
}

static const char *point(struct chip *chip, uint8_t low_byte)
{
    const struct behaviour *behaviour = behaviour_of(chip);
    unsigned subaddress = without_flags(chip, (unsigned)chip->pointer_high << 8 | low_byte);

    if (behaviour->nacks_unknown && register_slot(chip, subaddress) < 0) {
        registers_report_unknown(chip, subaddress);
        return "has no register at that subaddress";
    }
    chip->pointer = low_byte & (uint8_t)~behaviour->ignored_bits;
    return NULL;
}

/* Returns the subaddress for the byte in hand, and moves the pointer on. Its flags stay. */
static unsigned take_subaddress(struct chip *chip)
{
    const struct increment *increment = &behaviour_of(chip)->increment;
    unsigned flags = chip->model->pointer_flags;
    unsigned pointer = chip_pointer(chip);
    unsigned last = chip->model->subaddress == TWO_BYTE_SUBADDRESS ? UINT16_MAX : UINT8_MAX;

    if (!increment->never && (pointer & increment->mask) == increment->match)
        chip_set_pointer(chip,
                         (without_flags(chip, (pointer | flags) + 1) & last) | (pointer & flags));
    return without_flags(chip, pointer);
}

/* Returns the byte to write: the bus cannot change a timed field until it has cleared. */
static uint8_t start_timers(struct chip *chip, int slot, uint8_t value)
{
    const struct behaviour *behaviour = behaviour_of(chip);

    for (unsigned i = 0; i < behaviour->timer_count; i++) {
        const struct timer *timer = &behaviour->timers[i];
        struct bits bits = chip->model->fields.rows[timer->field].parts[0];
        uint8_t mask = bits_mask(bits);
        uint8_t running = chip->written[bits.reg] & mask;

        if (bits.reg != slot)
            continue;
        if (running && value & mask)
            chip_report_field(chip, &rules[BUSY], timer->field,
                              "%s was set again before it had cleared",
                              field_name(chip, timer->field));
        if (running)
            value = (uint8_t)((value & ~mask) | running);
        else
            chip->state[i] = value & mask ? chip->time_ns + timer->duration_ns : 0;
    }
    return value;
}

static void run(struct chip *chip, uint64_t until_ns)
{
    const struct behaviour *behaviour = behaviour_of(chip);

    for (unsigned i = 0; i < behaviour->timer_count; i++) {
        if (chip->state[i] != 0 && chip->state[i] <= until_ns) {
            field_set(chip, behaviour->timers[i].field, 0);
            chip->state[i] = 0;
        }
    }
}

static bool latching(const struct chip *chip)
{
    const struct latch *latch = &behaviour_of(chip)->latch;

    return !latch->switched || field_get(chip, latch->field) == latch->value;
}

/* The field that switches the latch never waits, and switching off lets through all that does. */
static void follow_switch(struct chip *chip, unsigned field)
{
    field_set(chip, field, field_extract(&chip->model->fields.rows[field], chip->written));
    if (chip->waiting && !latching(chip))
        registers_latch(chip);
}

static void write_byte(struct chip *chip, uint8_t value)
{
    const struct behaviour *behaviour = behaviour_of(chip);
    unsigned header = model_subaddress_size(chip->model);
    unsigned subaddress = take_subaddress(chip);

    if (behaviour->increment.never && header > 0 && chip->message_bytes == header + 1)
        chip_report(chip, &rules[BURST], 0, "a second data byte, %02Xh, overwrote %0*Xh", value,
                    subaddress_digits(chip->model), subaddress);
    if (behaviour->timer_count)
        value = start_timers(chip, register_slot(chip, subaddress), value);
    registers_write(chip, subaddress, value);
    if (behaviour->latch.switched)
        follow_switch(chip, behaviour->latch.field);
}

static uint8_t read_byte(struct chip *chip)
{
    return registers_read(chip, take_subaddress(chip));
}

static void restart(struct chip *chip)
{
    if (chip_has_half_a_subaddress(chip))
        chip_report(chip, &rules[HALF_ADDRESS], 0,
                    "the %s was sent one byte of a subaddress, %02Xh", chip->model->part,
                    chip->pointer_high);
}

static void stop(struct chip *chip, bool in_last_message)
{
    if (in_last_message)
        restart(chip);
}

/* A field of several registers may pass through any value while they are written. */
static void judge(const struct chip *chip)
{
    for (unsigned i = 0; i < chip->model->fields.count; i++) {
        const struct field *field = &chip->model->fields.rows[i];
        char list[FIELD_ALLOWED_SIZE];

        if (field_part_count(field) > 1 && !field->read_only &&
            !field_allows(field, field_get(chip, i)))
            chip_report_field(chip, &rules[INVALID], i, "%s is %u and must be %s", field->name,
                              field_get(chip, i), field_list_allowed(field, list));
    }
}

static double vsync_hz(const struct chip *chip)
{
    return pin_pulse_hz(chip, behaviour_of(chip)->latch.pin);
}

/* Only the sync pin can be automatic. */
static double supplied(const struct chip *chip, unsigned pin)
{
    (void)pin;
    return behaviour_of(chip)->latch.rate_hz;
}

/* It is high for the end of each cycle, so it falls where the latch applies. */
static struct wave wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    enum { STEPS = 32 };

    (void)why;
    return wave_of_pulse(pin_pulse_hz(chip, pin), STEPS, (struct span){STEPS - 1, 1}, true);
}

static void pin_changed(struct chip *chip, unsigned pin, double old, uint64_t held_ns)
{
    (void)held_ns;
    if (pin == behaviour_of(chip)->latch.pin && pin_fell(chip, pin, old))
        registers_latch(chip);
}

static void describe(const struct chip *chip, struct summary *summary)
{
    unsigned count = 0;
    unsigned changed = 0;

    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        count += chip->map[slot].present;
        changed += chip->active[slot] != chip->map[slot].reset;
    }
    text_append(summary->mode, sizeof summary->mode, "%u of %u register%s changed since reset",
                changed, count, count == 1 ? "" : "s");
}

void behaviour_install(struct described *described)
{
    const struct behaviour *behaviour = &described->behaviour;
    struct model *model = &described->model;

    model->pointer_flags = behaviour->increment.mask | behaviour->ignored_bits;
    model->rules.rows = rules;
    model->rules.count = COUNT_OF(rules);
    model->point = point;
    model->write = write_byte;
    model->read = behaviour->write_only ? NULL : read_byte;
    model->run = behaviour->timer_count ? run : NULL;
    model->restart = restart;
    model->stop = stop;
    model->judge = judge;
    model->describe = describe;
    if (behaviour->latch.rate_hz > 0) {
        model->vsync_hz = vsync_hz;
        model->latching = latching;
        model->supplied = supplied;
        model->wave = wave;
        model->pin_changed = pin_changed;
    }
    for (unsigned i = 0; i < behaviour->timer_count; i++)
        described->memories[i] = (struct memory){
            model->fields.rows[behaviour->timers[i].field].name, i, 1, INT64_MAX, .optional = true};
    model->memories.rows = described->memories;
    model->memories.count = behaviour->timer_count;
}
