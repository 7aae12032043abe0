#include "devices/core/pins.h"

#include <math.h>

#include "devices/core/rules.h"

double pin_value(const struct chip *chip, unsigned pin)
{
    const struct chip *input = chip_input(chip);

    if (pin_is_wired(chip, pin))
        return input->model->sends(input, chip->model->pins.rows[pin].wire);
    if (!pin_is_auto(chip, pin))
        return chip->pins[pin];
    return chip->model->pins.rows[pin].kind == PIN_OUTPUT ? pin_level(chip, pin)
                                                          : chip->model->supplied(chip, pin);
}

struct wave pin_wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    const struct pin *row = &chip->model->pins.rows[pin];
    const struct chip *input = pin_is_wired(chip, pin) ? chip_input(chip) : NULL;

    for (unsigned output = 0; input && output < input->model->pins.count; output++) {
        if (input->model->pins.rows[output].feeds == row->wire)
            return input->model->wave(input, output, why);
    }
    if (pin_is_auto(chip, pin) || (row->kind == PIN_PULSE && chip->pins[pin] >= PIN_MIN_PULSE_HZ))
        return chip->model->wave(chip, pin, why);
    return wave_steady(chip->pins[pin] > (row->kind == PIN_SWITCH ? PIN_THRESHOLD_V : 0));
}

bool pin_level(const struct chip *chip, unsigned pin)
{
    struct wave wave = pin_wave(chip, pin, NULL);

    return wave_level(&wave, chip->time_ns);
}

bool pin_is_wired(const struct chip *chip, unsigned pin)
{
    return chip->input && pin_is_auto(chip, pin) && chip->model->pins.rows[pin].wire != WIRE_NONE;
}

bool pin_is_auto(const struct chip *chip, unsigned pin)
{
    return chip->pins[pin] == VI2C_PIN_AUTO;
}

bool pin_high(const struct chip *chip, unsigned pin)
{
    return pin_value(chip, pin) != 0;
}

double pin_pulse_hz(const struct chip *chip, unsigned pin)
{
    double value = pin_value(chip, pin);

    return value < PIN_MIN_PULSE_HZ ? 0 : value;
}

bool pin_fell(const struct chip *chip, unsigned pin, double old)
{
    return old == 1 && !pin_high(chip, pin);
}

uint64_t pin_age_ns(const struct chip *chip, unsigned pin)
{
    uint64_t changed_ns = chip->pin_changed_ns[pin];

    return changed_ns == TIME_NEVER ? UINT64_MAX : chip->time_ns - changed_ns;
}

static bool is_supply(const struct pin *pin)
{
    return pin->role == ROLE_SUPPLY || pin->role == ROLE_ANALOGUE_SUPPLY;
}

uint64_t pins_power_age_ns(const struct chip *chip)
{
    uint64_t age_ns = UINT64_MAX;

    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        if (is_supply(&chip->model->pins.rows[pin]) && pin_age_ns(chip, pin) < age_ns)
            age_ns = pin_age_ns(chip, pin);
    }
    return age_ns;
}

bool pin_has_power(const struct chip *chip, unsigned pin)
{
    return pin_value(chip, pin) >= chip->model->pins.rows[pin].min;
}

static const struct pin *find_unpowered(const struct chip *chip, enum pin_role role)
{
    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        if (chip->model->pins.rows[pin].role == role && !pin_has_power(chip, pin))
            return &chip->model->pins.rows[pin];
    }
    return NULL;
}

bool pins_powered(const struct chip *chip)
{
    return !find_unpowered(chip, ROLE_SUPPLY);
}

const struct pin *pins_dead_supply(const struct chip *chip)
{
    return find_unpowered(chip, ROLE_ANALOGUE_SUPPLY);
}

void pin_report_conflict(const struct chip *chip, unsigned pin, const char *cause)
{
    chip_report(chip, &common_rules[RULE_PIN_CONFLICT], pin,
                "%s makes %s an output, and the board drives it too", cause,
                chip->model->pins.rows[pin].name);
}

bool pin_accepts(const struct pin *pin, double value)
{
    if (value == VI2C_PIN_AUTO)
        return pin->initial == VI2C_PIN_AUTO;
    switch (pin->kind) {
    case PIN_LOGIC:
        return value >= 0 && value <= fmax(pin->max, 1) && value == floor(value);
    case PIN_VOLTS:
    case PIN_SWITCH:
        return value >= 0 && value <= pin->max;
    case PIN_SIGNAL:
        return value >= PIN_MIN_SIGNAL_V && value <= PIN_MAX_SIGNAL_V;
    case PIN_CLOCK:
        return value == 0 || (value >= pin->min && value <= pin->max);
    case PIN_PULSE:
        return value == 0 || value == 1 || (value >= PIN_MIN_PULSE_HZ && value <= pin->max);
    case PIN_OUTPUT:
        break;
    }
    return false;
}

bool pin_takes_volts(const struct pin *pin)
{
    return pin->kind == PIN_VOLTS || pin->kind == PIN_SWITCH || pin->kind == PIN_SIGNAL;
}

const char *pin_unit(const struct pin *pin, double value)
{
    if (pin_takes_volts(pin))
        return "V";
    return pin->kind == PIN_CLOCK || (pin->kind == PIN_PULSE && value >= PIN_MIN_PULSE_HZ) ? "Hz"
                                                                                           : "";
}

void pin_describe_range(const struct pin *pin, char *text, size_t size)
{
    switch (pin->kind) {
    case PIN_LOGIC:
        text_append(text, size, pin->max > 1 ? "0 to %g" : "0 or %g", fmax(pin->max, 1));
        break;
    case PIN_VOLTS:
        text_append(text, size, "0 to %g V", pin->max);
        break;
    case PIN_SWITCH:
        text_append(text, size, "low, high, or 0 to %g V", pin->max);
        break;
    case PIN_SIGNAL:
        text_append(text, size, "%g to %g V", PIN_MIN_SIGNAL_V, PIN_MAX_SIGNAL_V);
        break;
    case PIN_CLOCK:
        text_append(text, size, "0, or %g MHz to %g MHz", pin->min / 1e6, pin->max / 1e6);
        break;
    case PIN_PULSE:
        text_append(text, size, "level 0 or 1, or %d to %g Hz", PIN_MIN_PULSE_HZ, pin->max);
        break;
    case PIN_OUTPUT:
        text_append(text, size, "nothing, since it is an output");
        return;
    }
    if (pin->initial == VI2C_PIN_AUTO)
        text_append(text, size, ", or auto");
}

static void follow_pins(struct chip *chip)
{
    chip->address = chip->base_address;
    chip->halted = NULL;
    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        const struct pin *row = &chip->model->pins.rows[pin];

        if (row->role == ROLE_STRAP && pin_high(chip, pin))
            chip->address |= row->address_bit;
        if (row->role == ROLE_RESET && !pin_high(chip, pin))
            chip->halted = "is held in reset";
    }
    if (!pins_powered(chip))
        chip->halted = "has no power";
}

void pin_drive(struct chip *chip, unsigned pin, double value)
{
    const struct pin *row = &chip->model->pins.rows[pin];
    double old = pin_value(chip, pin);
    uint64_t held_ns = pin_age_ns(chip, pin);

    chip->pins[pin] = value;

    /* A supply that moves without crossing its threshold has not been switched. */
    bool changed = is_supply(row) ? (old >= row->min) != pin_has_power(chip, pin)
                                  : old != pin_value(chip, pin);
    if (changed) {
        chip->pin_changed_ns[pin] = chip->time_ns;
        follow_pins(chip);
        if (chip->halted && chip->model->halt)
            chip->model->halt(chip);
        if (chip->halted)
            chip_reset(chip);
        if (chip->model->pin_changed)
            chip->model->pin_changed(chip, pin, old, held_ns);
    }
}

void pins_settle(struct chip *chip)
{
    for (unsigned pin = 0; pin < CHIP_MAX_PINS; pin++)
        chip->pin_changed_ns[pin] = TIME_NEVER;
    follow_pins(chip);
}

uint8_t pins_strap_mask(const struct model *model)
{
    uint8_t mask = 0;

    for (unsigned pin = 0; pin < model->pins.count; pin++)
        mask |= model->pins.rows[pin].address_bit;
    return mask;
}

void pins_strap(struct chip *chip, uint8_t address)
{
    for (unsigned pin = 0; pin < chip->model->pins.count; pin++) {
        const struct pin *row = &chip->model->pins.rows[pin];

        if (row->role == ROLE_STRAP)
            chip->pins[pin] = (address & row->address_bit) != 0;
    }
    follow_pins(chip);
}
