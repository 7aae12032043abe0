#include "devices/core/outage.h"

#include <stdio.h>

#include "devices/core/pins.h"

static const char *resting(const struct chip *chip)
{
    return chip->model->resting ? chip->model->resting(chip) : NULL;
}

bool chip_rests(const struct chip *chip)
{
    return chip->halted || resting(chip);
}

bool chip_outage(const struct chip *chip, struct outage *why)
{
    const struct pin *supply = pins_dead_supply(chip);

    if (chip->halted)
        return outage_breaks(why, NULL, 0, "the chip %s", chip->halted);
    if (resting(chip))
        return outage_breaks(why, NULL, 0, "%s", resting(chip));
    if (supply)
        return NO_SIGNAL(why, "%s has %g V, and needs %g V", supply->name,
                         pin_value(chip, (unsigned)(supply - chip->model->pins.rows)), supply->min);
    return chip->model->outage && chip->model->outage(chip, why);
}

void outage_report(const struct chip *chip, const struct outage *why)
{
    if (why->rule)
        chip_report(chip, why->rule, why->detail, "%s", why->reason);
}

bool outage_breaks(struct outage *why, const struct rule *rule, unsigned detail, const char *format,
                   ...)
{
    va_list arguments;

    if (!why)
        return true;
    why->rule = rule;
    why->detail = detail;
    va_start(arguments, format);
    vsnprintf(why->reason, sizeof why->reason, format, arguments);
    va_end(arguments);
    return true;
}

bool outage_of_halted_input(struct outage *why, const struct chip *chip)
{
    const struct chip *input = chip_input(chip);

    return outage_breaks(why, NULL, 0, "%s, which feeds it, %s", input->name, input->halted);
}

bool outage_of_pin(struct outage *why, const struct chip *chip, unsigned pin)
{
    const struct pin *row = &chip->model->pins.rows[pin];
    const char *lacking = row->kind == PIN_CLOCK ? "clock" : "sync";

    if (pin_is_wired(chip, pin) && chip_input(chip)->halted)
        return outage_of_halted_input(why, chip);
    if (pin_is_wired(chip, pin))
        return NO_SIGNAL(why, "%s gets no %s from %s", row->name, lacking, chip_input(chip)->name);
    return NO_SIGNAL(why, "%s has no %s, and stays %s", row->name, lacking,
                     pin_high(chip, pin) ? "high" : "low");
}

struct wave outage_of_output(struct outage *why, const struct chip *chip)
{
    if (why && chip->halted)
        outage_breaks(why, NULL, 0, "%s %s", chip->name, chip->halted);
    else if (why && !chip->model->outage(chip, why))
        outage_breaks(why, NULL, 0, "%s has no clock or no syncs", chip->name);
    return (struct wave){0};
}
