/* The ML86640's closed captions: one pair of bytes waits for each field's caption line. */
#include <string.h>

#include "devices/chips/ml86640/ml86640.h"

enum { ODD, EVEN, FIELDS_PER_FRAME };
enum { HISTORY_SIZE = HISTORY_WORDS * sizeof(uint64_t), NULL_PAIR = 0x8080 };

_Static_assert(CAPTION_HISTORY + FIELDS_PER_FRAME * HISTORY_WORDS <= CHIP_STATE_WORDS, "it fits");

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

/* A pair is lost if a byte that completed it is written again. Null characters are only padding. */
static void check_overwriting(struct chip *chip, unsigned index)
{
    unsigned field = index / 2;
    uint64_t *spare = &chip->state[CAPTION_BYTES_SPARE];
    uint8_t first = pair_byte(chip, field, 0);
    uint8_t second = pair_byte(chip, field, 1);

    if (pending(chip, field) && !(*spare >> index & 1)) {
        if ((first | second) & 0x7f)
            chip_report(chip, &ml86640_rules[CAPTION_OVERWRITTEN], field,
                        "the %s field's pair %02Xh %02Xh was overwritten before it went out",
                        field_names[field], first, second);
        *spare |= 1U << (index ^ 1);
    } else if (index % 2 == 0) {
        *spare |= 2U << index; /* a second byte from before this one may be a stray */
    }
    *spare &= ~(1U << index);
}

void ml86640_write_caption_byte(struct chip *chip, uint8_t address, uint8_t value)
{
    unsigned index = address - field_register(chip, CCOD0);
    unsigned field = index / 2;

    /* Set-up code writes the reset value, 00h: with captions off, or in a burst from before 10h. */
    if (value != 0 || (enabled(chip, field) && chip->message_bytes <= index + 2))
        check_parity(chip, CCOD0 + index, value);
    check_overwriting(chip, index);
    registers_write(chip, address, value);
    if (registers_note_half(chip, field, address))
        chip->state[CAPTION_PAIRS_PENDING] |= 1U << field;
}

/* Table 23. */
unsigned ml86640_caption_line(const struct chip *chip, unsigned field)
{
    static const unsigned first_line[2][FIELDS_PER_FRAME] = {{4, 267}, {5, 318}};

    return first_line[field_get(chip, NPSEL)][field] + field_get(chip, CCLN);
}

uint32_t ml86640_next_caption(const struct chip *chip, unsigned field)
{
    return pending(chip, field)
               ? (uint32_t)pair_byte(chip, field, 1) << 8 | pair_byte(chip, field, 0)
               : NULL_PAIR;
}

/* After reset, CCSTAT waits for the lines too, though no pair does. */
static unsigned fields_waiting(const struct chip *chip)
{
    unsigned fields = field_get(chip, CCEN);

    return fields
               ? fields & (field_get(chip, CCSTAT) | (unsigned)chip->state[CAPTION_PAIRS_PENDING])
               : 0;
}

/* A pair is taken at the start of its line. */
static uint64_t next_send_ns(const struct chip *chip, unsigned field)
{
    if (!(fields_waiting(chip) >> field & 1) || ml86640_lacks_sync(chip, NULL))
        return TIME_NEVER;
    return timing_next_ns(chip->model->vsync_hz(chip) / 2, ml86640_caption_line(chip, field) - 1,
                          field_get(chip, NPSEL) ? 625 : 525, chip->time_ns);
}

static size_t history_index(unsigned field)
{
    return CAPTION_HISTORY + (size_t)field * HISTORY_WORDS;
}

static void remember(char history[HISTORY_SIZE], unsigned character)
{
    size_t length = strnlen(history, HISTORY_SIZE);

    if (length == HISTORY_SIZE)
        memmove(history, history + 1, --length);
    history[length] = (char)(character < 0x7f ? character : '#');
}

/* A pair that starts below 20h is a command, which parts words as a space does. */
static void remember_pair(struct chip *chip, unsigned field)
{
    char *history = (char *)&chip->state[history_index(field)];
    size_t length = strnlen(history, HISTORY_SIZE);
    unsigned first = pair_byte(chip, field, 0) & 0x7fU;
    unsigned second = pair_byte(chip, field, 1) & 0x7fU;

    if (first > 0 && first < ' ') {
        if (length > 0 && history[length - 1] != ' ')
            remember(history, ' ');
        return;
    }
    if (first >= ' ')
        remember(history, first);
    if (second >= ' ')
        remember(history, second);
}

void ml86640_describe_captions(const struct chip *chip, struct summary *summary)
{
    for (unsigned field = ODD; field <= EVEN; field++)
        text_append(summary->captions[field], sizeof summary->captions[field], "%.*s", HISTORY_SIZE,
                    (const char *)&chip->state[history_index(field)]);
}

static void send_pair(struct chip *chip, unsigned field)
{
    chip->state[CAPTION_PAIRS_PENDING] &= ~(1U << field);
    chip->state[CAPTION_PAIRS_SENT]++;
    OBSERVE(chip->observer, chip->time_ns, chip, CAPTION_SENT, (uint8_t)field,
            .from = (uint32_t)pair_byte(chip, field, 0) << 8 | pair_byte(chip, field, 1));
    remember_pair(chip, field);
    chip->state[CAPTION_BYTES_SPARE] |= 3U << (2 * field);

    /* The reset value is wrong only beside a character. */
    for (unsigned index = 0; index < 2; index++) {
        if (pair_byte(chip, field, index) == 0 && pair_byte(chip, field, index ^ 1) != 0)
            check_parity(chip, CCOD0 + 2 * field + index, 0);
    }
}

void ml86640_send_captions(struct chip *chip, uint64_t until_ns)
{
    while (fields_waiting(chip)) {
        uint64_t due_ns[] = {next_send_ns(chip, ODD), next_send_ns(chip, EVEN)};
        unsigned field = due_ns[ODD] < due_ns[EVEN] ? ODD : EVEN;

        if (due_ns[field] > until_ns)
            return;
        chip->time_ns = due_ns[field];
        field_set(chip, CCSTAT, field_get(chip, CCSTAT) & ~(1U << field));
        if (pending(chip, field))
            send_pair(chip, field);
    }
}
