/* A description's lines for pins. */
#include <stdio.h>
#include <string.h>

#include "devices/core/pins.h"
#include "devices/described/draft.h"

/* The bus's own pins, and the keys that share a board file's section with a chip's pins. */
#define TAKEN_NAMES "SCL SDA chip address bus port bridge contents"

enum { MAX_SYNC_HZ = 1000, MAX_SUPPLY_V = 100 };

static bool read_strap(struct draft *draft, struct pin *pin)
{
    struct scanner *scanner = &draft->scanner;
    unsigned bit = 0;

    if (!scan_word(scanner, "bit"))
        return scan_expected(scanner, "the address bit that it sets, as in \"bit 0\"");
    if (!scan_number(scanner, "an address bit", 6, &bit))
        return false;
    if (pins_strap_mask(draft->model) >> bit & 1)
        return scan_fail(scanner, "another pin sets address bit %u already", bit);
    pin->role = ROLE_STRAP;
    pin->address_bit = (uint8_t)(1U << bit);
    pin->initial = !scan_word(scanner, "low") && scan_word(scanner, "high");
    return true;
}

static bool read_volts(struct scanner *scanner, const char *before, double *volts)
{
    if (before && !scan_word(scanner, before))
        return scan_expected(scanner, "a range, as in \"supply 3.3V from 3V to 3.6V\"");
    return scan_quantity(scanner, IN_VOLTS, "a voltage from 1mV to 100V", 1e-3, MAX_SUPPLY_V,
                         volts);
}

static bool read_supply(struct scanner *scanner, struct pin *pin)
{
    pin->kind = PIN_VOLTS;
    pin->role = ROLE_SUPPLY;
    if (!read_volts(scanner, NULL, &pin->initial) || !read_volts(scanner, "from", &pin->min) ||
        !read_volts(scanner, "to", &pin->max))
        return false;
    return (pin->min <= pin->initial && pin->initial <= pin->max) ||
           scan_fail(scanner, "the supply's usual voltage must be within its range");
}

static bool read_sync(struct draft *draft, struct pin *pin)
{
    struct latch *latch = &draft->behaviour->latch;

    if (latch->rate_hz > 0)
        return scan_fail(&draft->scanner, "line %u has a sync pin already; keep one",
                         draft->pin_lines[latch->pin]);
    pin->kind = PIN_PULSE;
    pin->initial = VI2C_PIN_AUTO;
    pin->max = MAX_SYNC_HZ;
    latch->pin = (unsigned)draft->model->pins.count;
    return scan_quantity(&draft->scanner, IN_HERTZ, "a rate from 2Hz to 1000Hz", PIN_MIN_PULSE_HZ,
                         MAX_SYNC_HZ, &latch->rate_hz);
}

static bool read_role(struct draft *draft, struct pin *pin)
{
    struct scanner *scanner = &draft->scanner;

    if (scan_word(scanner, "strap"))
        return read_strap(draft, pin);
    if (scan_word(scanner, "supply"))
        return read_supply(scanner, pin);
    if (scan_word(scanner, "sync"))
        return read_sync(draft, pin);
    if (scan_word(scanner, "reset")) {
        pin->role = ROLE_RESET;
        pin->initial = 1;
        return true;
    }
    pin->role = ROLE_TIE_LOW;
    return scan_word(scanner, "tie-low") ||
           scan_expected(scanner, "reset, strap, supply, sync or tie-low");
}

/* Pins are looked up by their letters and digits alone. */
static bool check_names(struct draft *draft, const char *names)
{
    for (const char *rest = names; rest && *rest; rest += *rest == ' ') {
        int length = (int)strcspn(rest, " ");
        char name[MAX_NAME + 1];

        snprintf(name, sizeof name, "%.*s", length, rest);
        if (name_resembles(name, TAKEN_NAMES))
            return scan_fail(&draft->scanner, "a pin cannot be called %s; these are taken: %s",
                             name, TAKEN_NAMES);
        for (size_t i = 0; i < draft->model->pins.count; i++) {
            const struct pin *other = &draft->tables->pins[i];

            if (name_resembles(name, other->name) || name_resembles(name, other->aliases))
                return scan_fail(&draft->scanner, "line %u has a pin called %s already; rename one",
                                 draft->pin_lines[i], name);
        }
        rest += length;
    }
    return true;
}

bool read_pin(struct draft *draft)
{
    struct scanner *scanner = &draft->scanner;
    struct pin pin = {.optional = true}; /* a saved state outlasts a pin's being added */
    char *name = NULL;

    if (draft->model->pins.count == CHIP_MAX_PINS)
        return scan_fail(scanner, "a chip has at most %d pins", CHIP_MAX_PINS);
    if (!scan_name(scanner, "a pin's name", "", MAX_NAME, &name) || !read_role(draft, &pin))
        return false;
    while (!scan_at_end(scanner)) {
        bool good = false;

        if (scan_at_text(scanner) && !pin.doc)
            good = scan_text(scanner, "a description", MAX_DOC, &pin.doc);
        else if (scan_word(scanner, "alias"))
            good = read_aliases(scanner, &pin.aliases);
        else
            scan_expected(scanner, "alias or one description in quotes");
        if (!good)
            return false;
    }
    if (!check_names(draft, name) || !check_names(draft, pin.aliases))
        return false;
    pin.name = name;
    pin.doc = pin.doc ? pin.doc : "";
    draft->pin_lines[draft->model->pins.count] = scanner->line;
    draft->tables->pins[draft->model->pins.count++] = pin;
    return true;
}
