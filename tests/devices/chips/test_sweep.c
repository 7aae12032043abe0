/*
 * Every field changes some output or measurement in some set-up, or is listed as not doing so. In
 * the encoders, every bit of it does.
 */
#include <string.h>
#include <zlib.h>

#include "devices/core/registers.h"
#include "tests/support/script.h"
#include "tests/support/video.h"

static const struct {
    const char *fields;
    const char *reason;
} without_effect[] = {
    {"NEGCK", "data is never late for an edge, since nothing is timed within a clock"},
    {"CCSTAT", "it is read-only"},
    {"CLKHSYIINV EXSYNCON", "the datasheet does not say what it does"},
    {"ICNT_Y ICNT_B ICNT_R", "it trades current for noise, and neither is modelled"},
    {"CLPLPFON_B CLPLPFON_R",
     "only noise and syncs are short enough to be filtered, and these have none"},
    {"PCSEL0 PCSEL1",
     "the two phase comparators differ in jitter and pull-in, which are not modelled"},
    {"DAPWDN", "its DAC drives a factory test pin"},
    {"IHVD v_latch_through", "it sets when other fields act, which the chip's own suite checks"},
    {"test_mode", "the datasheet does not say what it does"},
};

#define LC_SETTLING "w 4c 14 00 00 00;"
#define TC_480I "w 4d 14 70;"
#define TC_NOISY                                                                                   \
    "pin tc90a58 HDIN_SPIKE 4; pin tc90a58 VDIN_SPIKE 4; pin tc90a58 VDIN_POLARITY 0; pin "        \
    "tc90a58 HDIN_POLARITY 0;"
#define TC_GATE "w 4d 0f 03 10 c5;" /* for 98 lines of each field */

/* After each, the source's format is fixed to suit. */
// clang-format off
static const struct setup {
    const char *chip;
    const char *script;
} setups[] = {
    {"ml86640", "pin ml86640 FIELD 0; w 44 10 d1 c1 c2 43 c4; w 44 16 80"},
    {"ml86640", "w 44 00 0c 08; w 44 1a 80"},
    {"ml86640", "w 44 03 83; w 44 16 80; w 44 18 80"},
    {"msm7650", "w 46 00 90"},
    {"msm7650", "w 46 01 17"},

    {"lc74950", LC_SETTLING "w 4c 2e a1"},
    {"lc74950", LC_SETTLING "w 4c 00 0a; w 4c 19 ff ff 7f 08 7f; wait 4000000"},
    {"lc74950", LC_SETTLING "w 4c 00 0a; w 4c 2b 00; pin lc74950 HSIN_POLARITY 0; pin lc74950 VSIN_POLARITY 0"},
    {"lc74950", "w 4c 00 09; w 4c 28 70 0e; w 4c 14 20; pin lc74950 HSIN 45000; wait 4000000"},

    {"tc90a58", TC_480I "w 4d 00 38; w 4d 18 00 60; pin tc90a58 CLAMP_POLARITY 1"},
    {"tc90a58", TC_480I "w 4d 00 20; w 4d 0e c1; w 4d 14 74; pin tc90a58 HREF 1820; pin tc90a58 EXTCLK 28e6"},
    {"tc90a58", TC_480I TC_NOISY "w 4d 00 10; w 4d 19 18"},
    {"tc90a58", TC_480I TC_NOISY TC_GATE "w 4d 14 78; w 4d 03 09; w 4d 09 94"},
    {"tc90a58", TC_NOISY "w 4d 03 03; pin tc90a58 CLAMP 0"},
    {"tc90a58", TC_480I "w 4d 00 02 00 68; w 4d 08 40"},

    {"an5394", "pin an5394 ABL_ACL 4; pin an5394 INPUT_LEVEL 1.4; w 42 03 60; w 42 19 41"},
    {"an5394", "pin an5394 RGB_SW 5; w 42 02 ff 7f; w 42 18 00 40"},
    {"an5394", "pin an5394 B_Y_IN 0; pin an5394 R_Y_IN 0"},
    {"an5394", "pin an5394 Y_IN 0.3; w 42 03 50; w 42 19 40"},
};
// clang-format on

/* A board in the set-up, after a write of the register with some bits flipped. */
static struct snapshot set_up(const struct setup *setup, uint8_t reg, uint8_t flipped)
{
    struct snapshot snapshot;

    renew_board();
    board->bus.instant = true;
    play(setup->script);

    struct chip *chip = board_chip(board, setup->chip);
    registers_latch(chip);
    chip_set_source(chip, &(struct source){.clip = &noise_clip,
                                           .format = chip->model->video->selected_format(chip)});
    SEND(chip->address, reg, chip->written[reg] ^ flipped);
    registers_latch(chip);
    snapshot_take(&snapshot, chip);
    return snapshot;
}

/* A channel alone shows nothing more than all three together. */
static bool is_worth_rendering(enum signal signal)
{
    return signal <= SIGNAL_ALL || signal >= SIGNAL_SYNC;
}

/* Of the next frame, by which the digital clamp has moved. */
static uLong checksum_output(struct snapshot snapshot, enum signal signal)
{
    static struct capture *capture; /* kept, since it keeps the clip's frame once that is scaled */

    capture = capture ? capture : capture_new(best_kernels());
    snapshot_catch_up(&snapshot, snapshot.chips->time_ns + !snapshot.chips->model->video->encoder);
    capture_start(capture, snapshot.chips, signal);

    struct recording frame = capture_frame(capture);
    return crc32_z(1, frame.bytes, frame.size);
}

static bool changes_output(const struct setup *setup, uint8_t reg, unsigned bit)
{
    static uLong unchanged[LENGTH(setups)][REGISTER_SPACE][SIGNAL_SYNC + SYNC_OUTPUTS];
    struct snapshot before = set_up(setup, reg, 0);
    struct snapshot after = set_up(setup, reg, (uint8_t)(1U << bit));
    const struct model *model = before.chips[0].model;

    for (size_t i = 0; i < model->measurements.count; i++) {
        if (chip_measure(before.chips, &model->measurements.rows[i]) !=
            chip_measure(after.chips, &model->measurements.rows[i]))
            return true;
    }
    for (size_t i = 0; i < model->video->outputs.count; i++) {
        enum signal signal = model->video->outputs.rows[i].signal;
        uLong *checksum = &unchanged[setup - setups][reg][signal];

        if (!is_worth_rendering(signal))
            continue;
        *checksum = *checksum ? *checksum : checksum_output(before, signal);
        if (checksum_output(after, signal) != *checksum)
            return true;
    }
    return false;
}

static bool bit_has_effect(const char *chip, uint8_t reg, unsigned bit)
{
    for (const struct setup *setup = setups; setup < setups + LENGTH(setups); setup++) {
        if (strcmp(setup->chip, chip) == 0 && changes_output(setup, reg, bit))
            return true;
    }
    return false;
}

/* `wanted` is the answer for a bit that settles it. */
static bool some_bit_is(const char *chip, const struct field *field, bool wanted)
{
    for (unsigned part = 0; part < field_part_count(field); part++) {
        struct bits bits = field->parts[part];

        for (unsigned bit = bits.high + 1U; bit-- > bits.low;) {
            if (bit_has_effect(chip, bits.reg, bit) == wanted)
                return true;
        }
    }
    return false;
}

static const char *const chips[] = {"ml86640", "msm7650", "lc74950", "tc90a58", "an5394"};

START_TEST(each_field_has_an_effect_or_a_reason)
{
    const struct model *model = board_chip(board, chips[_i])->model;
    char wrong[1024] = "";

    for (size_t row = 0; row < model->fields.count; row += THINNING) {
        const struct field *field = &model->fields.rows[row];
        bool listed = false;

        for (size_t i = 0; i < LENGTH(without_effect); i++)
            listed |= name_matches(field->name, "", without_effect[i].fields);
        if (listed                  ? some_bit_is(chips[_i], field, true)
            : model->video->encoder ? some_bit_is(chips[_i], field, false)
                                    : !some_bit_is(chips[_i], field, true))
            text_append(wrong, sizeof wrong, " %s %s.", field->name,
                        listed ? "is listed, and has an effect" : "has no effect");
    }
    ck_assert_str_eq(wrong, "");
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, each_field_has_an_effect_or_a_reason, chips);
}
