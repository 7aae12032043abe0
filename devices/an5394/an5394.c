/* Panasonic AN5394FB: a write-only RGB processor whose picture controls latch on VP. */
#include "devices/core/pins.h"
#include "devices/core/registers.h"

enum {
#define FIELD FIELD_ENUM
#include "fields.def"
#undef FIELD
};

static const struct field fields[] = {
#define FIELD FIELD_ROW
#include "fields.def"
#undef FIELD
};

/* The control tables mark the spare bits of 15h with X, and give 0Ah's as 0 against the map's 1. */
static const struct reg registers[] = {
    REGISTER(0x00, 0x41, .last = 0x01),
    REGISTER(0x02, 0x81),
    REGISTER(0x03, 0x41),
    REGISTER(0x04, 0x81, .last = 0x06),
    REGISTER(0x07, 0x01, .last = 0x09),
    REGISTER(0x0a, 0x01, .dont_care = 0x03),
    REGISTER(0x0b, 0x81, .last = 0x0d),
    REGISTER(0x0e, 0x89, .last = 0x12),
    REGISTER(0x13, 0x21),
    REGISTER(0x14, 0x09),
    REGISTER(0x15, 0x09, .dont_care = 0xf0),
    REGISTER(0x16, 0x41, .last = 0x17),
    REGISTER(0x18, 0x01, .last = 0x19),
};

enum { VCC1, VCC2, VP };

// clang-format off
static const struct pin pins[] = {
    [VCC1] = {"VCC1", PIN_VOLTS, ROLE_NONE, 9, .min = 8.1, .max = 9.9,
              .doc = "Signal supply; below 8.1 V there is no output, and the bus still works"},
    [VCC2] = {"VCC2", PIN_VOLTS, ROLE_SUPPLY, 5, .min = 4.5, .max = 5.5, .doc = "Bus and pulse supply"},
    [VP] = {"VP", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 1000,
            .doc = "Vertical pulse, whose falling edge applies the V-latch; auto is 59.94 Hz"},
};

enum { INCOMPLETE, SUBADDRESS_ALIAS, VP_TOO_SHORT };

static const struct rule rules[] = {
    [INCOMPLETE] = {"registers-unwritten", CONDITION,
        "power-on contents are not guaranteed, so all 26 registers must be written"},
    [SUBADDRESS_ALIAS] = {"subaddress-alias", EVENT,
        "subaddresses are 00h to 19h, or 80h to 99h for no auto-increment"},
    [VP_TOO_SHORT] = {"vp-too-short", EVENT, "VP must be high for more than six lines"},
};
// clang-format on

enum { REGISTER_COUNT = 26, SELECT_MASK = 0x1f, NO_INCREMENT = 0x80 };

/* The shortest lines that the chip is made for: Japanese HDTV, at 33.75 kHz. */
enum { SIX_HD_LINES_NS = 177778 };

/* In chip->state. */
enum { WRITTEN_MASK };

static const char *point(struct chip *chip, uint8_t subaddress)
{
    chip->pointer = subaddress & (SELECT_MASK | NO_INCREMENT);
    if (chip->pointer != subaddress)
        chip_report(chip, &rules[SUBADDRESS_ALIAS], 0,
                    "subaddress %02Xh selects register %02Xh, since only five bits count",
                    subaddress, subaddress & SELECT_MASK);
    return NULL;
}

static void write_byte(struct chip *chip, uint8_t value)
{
    uint8_t address = chip->pointer & SELECT_MASK;

    registers_write(chip, address, value);
    if (address >= REGISTER_COUNT)
        return; /* the pointer does not come round */
    chip->state[WRITTEN_MASK] |= 1U << address;
    if (!(chip->pointer & NO_INCREMENT))
        chip->pointer++;
    if (field_get(chip, v_latch_through))
        registers_latch(chip);
}

static double vsync_hz(const struct chip *chip)
{
    return pin_pulse_hz(chip, VP);
}

static bool latching(const struct chip *chip)
{
    return !field_get(chip, v_latch_through);
}

static double supplied(const struct chip *chip, unsigned pin)
{
    (void)chip;
    (void)pin;
    return NTSC_FIELD_HZ;
}

static void pin_changed(struct chip *chip, unsigned pin, double old, uint64_t held_ns)
{
    if (pin != VP || !pin_fell(chip, pin, old))
        return;
    if (held_ns <= SIX_HD_LINES_NS)
        chip_report(chip, &rules[VP_TOO_SHORT], 0, "VP was high for %g us", (double)held_ns / 1e3);
    registers_latch(chip);
}

static void judge(const struct chip *chip)
{
    uint64_t missing = ~chip->state[WRITTEN_MASK] & ((1U << REGISTER_COUNT) - 1);
    char list[REGISTER_COUNT * sizeof "00h, "] = "";

    if (!missing)
        return;
    for (unsigned address = 0; address < REGISTER_COUNT; address++) {
        if (missing >> address & 1)
            text_append(list, sizeof list, "%s%02Xh", *list ? ", " : "", address);
    }
    chip_report(chip, &rules[INCOMPLETE], 0, "the driver has not written %s", list);
}

static void describe(const struct chip *chip, struct summary *summary)
{
    text_append(summary->mode, sizeof summary->mode,
                "%s input, %s cut-off, picture controls apply %s", field_words(chip, input_sw),
                field_words(chip, cutoff_manual), field_words(chip, v_latch_through));
    if (pin_value(chip, VCC1) < pins[VCC1].min)
        text_append(summary->output, sizeof summary->output, "off: no power on VCC1");
    else
        text_append(summary->output, sizeof summary->output, "R %s, G %s, B %s",
                    field_words(chip, single_color_r), field_words(chip, single_color_g),
                    field_words(chip, single_color_b));
}

const struct model an5394_model = {
    .name = "an5394",
    .part = "AN5394FB",
    .base_address = 0x42,
    .max_speed_hz = 100000,
    .undefined_at_power_on = true,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .rules = ROWS(rules),
    .point = point,
    .write = write_byte,
    .vsync_hz = vsync_hz,
    .latching = latching,
    .supplied = supplied,
    .pin_changed = pin_changed,
    .judge = judge,
    .describe = describe,
};
