/* NXP and TI PCA9548A: a switch between the bus and eight segments, with one control register. */
#include "devices/core/pins.h"
#include "devices/core/registers.h"

#define SEGMENT(n)                                                                                 \
    {                                                                                              \
        .name = "B" #n, .doc = "Segment " #n, .parts[0] = {0x00, n, n}, .values = {                \
            "closed",                                                                              \
            "open"                                                                                 \
        }                                                                                          \
    }

static const struct field fields[] = {SEGMENT(0), SEGMENT(1), SEGMENT(2), SEGMENT(3),
                                      SEGMENT(4), SEGMENT(5), SEGMENT(6), SEGMENT(7)};

static const struct reg registers[] = {REGISTER(0x00, 0x00, .name = "CONTROL")};

// clang-format off
static const struct pin pins[] = {
    {"VDD", PIN_VOLTS, ROLE_SUPPLY, 3.3, .min = 2.3, .max = 5.5, .aliases = "VCC", .doc = "Supply"},
    {"RESET", PIN_LOGIC, ROLE_RESET, 1, .doc = "Low closes every segment"},
    {"A0", PIN_LOGIC, ROLE_STRAP, 0, .address_bit = 0x01, .doc = "Address bit 0, from 0x70"},
    {"A1", PIN_LOGIC, ROLE_STRAP, 0, .address_bit = 0x02, .doc = "Address bit 1"},
    {"A2", PIN_LOGIC, ROLE_STRAP, 0, .address_bit = 0x04, .doc = "Address bit 2"},
};
// clang-format on

/* Of several bytes, it keeps the last. */
static void write_byte(struct chip *chip, uint8_t value)
{
    registers_write(chip, 0x00, value);
}

static uint8_t read_byte(struct chip *chip)
{
    return registers_read(chip, 0x00);
}

/* The switches move at the STOP, when both wires are high on either side. */
static bool latching(const struct chip *chip)
{
    (void)chip;
    return true;
}

static void stop(struct chip *chip, bool in_last_message)
{
    (void)in_last_message;
    registers_latch(chip);
}

static unsigned open_segments(const struct chip *chip)
{
    return chip->active[0x00];
}

static void describe(const struct chip *chip, struct summary *summary)
{
    unsigned open = open_segments(chip);
    const char *before = open & (open - 1) ? "segments " : "segment ";

    for (unsigned rest = open; rest; rest &= rest - 1, before = ", ")
        text_append(summary->mode, sizeof summary->mode, "%s%d", before, __builtin_ctz(rest));
    text_append(summary->mode, sizeof summary->mode, open ? " open" : "every segment closed");
}

const struct model pca9548_model = {
    .name = "pca9548",
    .part = "PCA9548A",
    .aliases = "tca9548 tca9548a",
    .base_address = 0x70,
    .max_speed_hz = 400000,
    .subaddress = NO_SUBADDRESS,
    .latches_all = true,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .other_pins = {.fixed = "VSS GND " EIGHT_PINS("SD") EIGHT_PINS("SC")},
    .write = write_byte,
    .read = read_byte,
    .stop = stop,
    .latching = latching,
    .open_segments = open_segments,
    .describe = describe,
};
