/* Every bit of every encoder field changes some output in some set-up, or is listed as not doing
 * so. */
#include <string.h>

#include "devices/core/registers.h"
#include "tests/support/video.h"

static const struct {
    const char *field;
    const char *reason;
} without_effect[] = {
    {"NEGCK", "data is never late for an edge, since nothing is timed within a clock"},
    {"CCSTAT", "it is read-only"},
};

/* Pairs of subaddress and value, up to a pair of FFh. The source's format is then fixed to suit. */
static const struct setup {
    const char *chip;
    uint8_t writes[24];
} setups[] = {
    {"ml86640", {0x10, 0xd1, 0x11, 0xc1, 0x12, 0xc2, 0x13, 0x43, 0x14, 0xc4, 0x16, 0x80, 0xff}},
    {"ml86640", {0x00, 0x0c, 0x01, 0x08, 0x1a, 0x80, 0xff}},
    {"ml86640", {0x03, 0x83, 0x16, 0x80, 0x18, 0x80, 0xff}},
    {"msm7650", {0x00, 0x90, 0xff}},
    {"msm7650", {0x00, 0x10, 0x01, 0x17, 0xff}},
};

static struct chip set_up(const struct setup *setup)
{
    board->bus.instant = true;
    vi2c_board_reset(board, NULL);

    struct chip *chip = board_chip(board, setup->chip);
    for (const uint8_t *write = setup->writes; *write != 0xff; write += 2)
        SEND(chip->address, write[0], write[1]);
    registers_latch(chip);
    chip->source =
        (struct source){.clip = &noise_clip, .format = chip->model->encoder->selected_format(chip)};
    return *chip;
}

static bool changes_output(const struct setup *setup, uint8_t reg, unsigned bit)
{
    struct chip before = set_up(setup);
    struct chip *after = board_chip(board, setup->chip);
    const struct encoder *encoder = before.model->encoder;

    SEND(after->address, reg, (uint8_t)(before.written[reg] ^ 1U << bit));
    registers_latch(after);
    for (size_t i = 0; i < encoder->outputs.count; i++) {
        enum signal signal = encoder->outputs.rows[i].signal;

        if (!frames_match(render_frame(&before, signal, best_kernels()),
                          render_frame(after, signal, best_kernels())))
            return true;
    }
    return false;
}

static const char *const encoders[] = {"ml86640", "msm7650"};

START_TEST(each_bit_of_each_field_has_an_effect_or_a_reason)
{
    const struct model *model = board_chip(board, encoders[_i])->model;

    if (strcmp(encoders[_i], "ml86640") == 0)
        set_pin("ml86640", "FIELD", 0);
    for (const struct field *field = model->fields.rows;
         field < model->fields.rows + model->fields.count; field++) {
        const char *reason = NULL;

        for (size_t i = 0; i < LENGTH(without_effect); i++)
            reason = strcmp(field->name, without_effect[i].field) == 0 ? without_effect[i].reason
                                                                       : reason;
        for (unsigned bit = field->parts[0].low; bit <= field->parts[0].high; bit++) {
            bool changes = false;

            for (const struct setup *setup = setups; !changes && setup < setups + LENGTH(setups);
                 setup++)
                changes = strcmp(setup->chip, encoders[_i]) == 0 &&
                          changes_output(setup, field->parts[0].reg, bit);
            ck_assert_msg(changes == !reason, "%s, bit %u of its register: %s", field->name, bit,
                          reason ? reason : "no effect");
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, each_bit_of_each_field_has_an_effect_or_a_reason, encoders);
}
