/* The ML86640's closed captions: one pair of bytes waits for each field's caption line. */
#include "devices/ml86640/ml86640.h"

enum { ODD, EVEN, FIELDS_PER_FRAME };

static const char *const field_names[] = {"odd", "even"};

static uint8_t pair_byte(const struct chip *chip, unsigned field, unsigned index)
{
    return (uint8_t)field_get(chip, CCOD0 + 2 * field + index);
}

static bool enabled(const struct chip *chip, unsigned field)
{
    return field_get(chip, CCEN) >> field & 1;
}

static bool pending(const struct chip *chip, unsigned field)
{
    return chip->state[CAPTION_PAIRS_PENDING] >> field & 1;
}

static void check_parity(const struct chip *chip, unsigned byte_field, uint8_t value)
{
    if (!__builtin_parity(value))
        chip_report(chip, &ml86640_rules[CAPTION_PARITY], 0, "%s is %02Xh and should be %02Xh",
                    field_name(chip, byte_field), value, value ^ 0x80U);
}

void ml86640_write_caption_byte(struct chip *chip, uint8_t address, uint8_t value)
{
    unsigned index = address - field_register(chip, CCOD0);
    unsigned field = index / 2;
    uint64_t both = 3U << (2 * field);
    uint64_t *written = &chip->state[CAPTION_BYTES_WRITTEN];
    uint8_t first = pair_byte(chip, field, 0);
    uint8_t second = pair_byte(chip, field, 1);

    /* A burst writes a whole pair, whatever half of one was left before it. */
    if (index % 2 == 1 && chip->message_bytes > 1)
        *written |= both;

    /* A pair of null characters is padding, and nothing is lost with it. */
    if (pending(chip, field) && !(*written & both) && ((first | second) & 0x7f))
        chip_report(chip, &ml86640_rules[CAPTION_OVERWRITTEN], field,
                    "the %s field's pair %02Xh %02Xh was overwritten before it went out",
                    field_names[field], first, second);

    /* Set-up code writes the reset value, 00h. That is wrong only if it goes out. */
    if (value != 0 || enabled(chip, field))
        check_parity(chip, CCOD0 + index, value);

    registers_write(chip, address, value);
    *written |= 1U << index;
    if ((*written & both) == both) {
        *written &= ~both;
        chip->state[CAPTION_PAIRS_PENDING] |= 1U << field;
        field_set(chip, CCSTAT, field_get(chip, CCSTAT) | 1U << field);
    }
}

/* A pair is taken at the start of its line (Table 23). */
static uint64_t next_send_ns(const struct chip *chip, unsigned field)
{
    static const unsigned first_line[2][FIELDS_PER_FRAME] = {{4, 267}, {5, 318}};
    unsigned pal = field_get(chip, NPSEL);
    unsigned line = first_line[pal][field] + field_get(chip, CCLN);

    if (!pending(chip, field) || !enabled(chip, field))
        return TIME_NEVER;
    return timing_next_ns(chip->model->vsync_hz(chip) / 2, line - 1, pal ? 625 : 525,
                          chip->time_ns);
}

static void send_pair(struct chip *chip, unsigned field)
{
    chip->state[CAPTION_PAIRS_PENDING] &= ~(1U << field);
    chip->state[CAPTION_PAIRS_SENT]++;
    field_set(chip, CCSTAT, field_get(chip, CCSTAT) & ~(1U << field));
    for (unsigned index = 0; index < 2; index++) {
        if (pair_byte(chip, field, index) == 0)
            check_parity(chip, CCOD0 + 2 * field + index, 0);
    }
}

void ml86640_send_captions(struct chip *chip, uint64_t until_ns)
{
    while (chip->state[CAPTION_PAIRS_PENDING]) {
        uint64_t due_ns[] = {next_send_ns(chip, ODD), next_send_ns(chip, EVEN)};
        unsigned field = due_ns[ODD] < due_ns[EVEN] ? ODD : EVEN;

        if (due_ns[field] > until_ns)
            return;
        chip->time_ns = due_ns[field];
        send_pair(chip, field);
    }
}
