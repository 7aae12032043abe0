/* 256 plain registers that auto-increment. With a real chip's contents, it stands in for that. */
#include "devices/core/registers.h"

static const struct reg registers[] = {REGISTER(0x00, 0x00, .last = 0xff, .dont_care = 0xff)};

/* UM10204's Fast-mode Plus. */
static const struct bus_timing bus_timing = {{500, 260, 260, 260, 50, 260, 500}};

static void write_byte(struct chip *chip, uint8_t value)
{
    registers_write(chip, chip->pointer++, value);
}

static void describe(const struct chip *chip, struct summary *summary)
{
    unsigned changed = 0;

    for (unsigned at = 0; at < REGISTER_SPACE; at++)
        changed += chip->active[at] != chip->map[at].reset;
    text_append(summary->mode, sizeof summary->mode, "256 registers, %u changed since reset",
                changed);
}

const struct model registers_model = {
    .name = "registers",
    .part = "register file",
    .max_speed_hz = 1000000,
    .bus_timing = &bus_timing,
    .registers = ROWS(registers),
    .write = write_byte,
    .read = registers_read_next,
    .describe = describe,
};
