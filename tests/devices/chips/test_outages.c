/*
 * Whatever the registers and pins, a monitor with no signal has one reason. The status gives it,
 * and so does a condition, unless the driver switched the chip off on purpose.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/core/pins.h"
#include "devices/video/display/composite_monitor.h"
#include "tests/support/script.h"
#include "tests/support/video.h"

enum { ROUNDS = 60 };

/* Each gives a picture, which a round then spoils or leaves. */
static const struct setup {
    const char *chip;
    const char *script;
} setups[] = {
    {"ml86640", "w 44 03 03"},
    {"ml86640", "w 44 00 04 08; w 44 10 d1"},
    {"msm7650", "w 46 00 90"},
    {"msm7650", "w 46 00 84"},
    {"lc74950", "w 4c 00 08"},
    {"lc74950", "w 4c 00 0a"},
    {"tc90a58", "w 4d 00 00"},
    {"tc90a58", "w 4d 14 70; w 4d 00 38"},
    {"an5394", AN_ALL},
    {"ml86640", "input ml86640 tc90a58; w 4d 14 70; w 4d 00 38; w 44 00 04 00"},
    {"msm7650", "input msm7650 lc74950; w 4c 00 0a; w 46 00 80"},
    {"lc74950", "input lc74950 an5394;" AN_ALL "w 4c 00 0a"},
};

static unsigned short generator[3];
static char history[1024];

static unsigned below(size_t limit)
{
    return (unsigned)((size_t)nrand48(generator) % limit);
}

static void flip_bits(struct chip *chip)
{
    const struct field *field = &chip->model->fields.rows[below(chip->model->fields.count)];
    uint8_t reg = below(2) ? field->parts[0].reg : (uint8_t)below(4);
    uint8_t bytes[] = {reg,
                       (uint8_t)(chip->written[reg] ^ (below(2) ? 1U << below(8) : below(256)))};

    text_append(history, sizeof history, "; w %02x %02x %02x", chip->address, bytes[0], bytes[1]);
    vi2c_board_transfer(board, chip->address, bytes, sizeof bytes, NULL, 0);
}

/* To a level, near what it has, or anywhere in its range. */
static void move_pin(struct chip *chip)
{
    static const double ratios[] = {0, 0, 0.5, 0.83, 0.96, 0.98, 0.995, 1.005, 1.02, 1.04, 1.2, 2};
    unsigned pin = 0;
    double value = 0;

    do {
        pin = below(chip->model->pins.count);

        const struct pin *row = &chip->model->pins.rows[pin];
        value = below(4)   ? pin_value(chip, pin) * ratios[below(LENGTH(ratios))]
                : below(2) ? 1
                           : below((size_t)row->max + 1);
        if (row->role == ROLE_STRAP)
            value = -2;
    } while (!pin_accepts(&chip->model->pins.rows[pin], value));
    text_append(history, sizeof history, "; pin %s %s %.9g", chip->name,
                chip->model->pins.rows[pin].name, value);
    set_pin(chip->name, chip->model->pins.rows[pin].name, value);
}

/* From the datasheets' registers, not from the models' own idea of it. */
static bool is_switched_off(const struct chip *chip)
{
    const uint8_t *regs = chip->active;

    if (chip_input(chip) && chip_input(chip)->halted)
        return true;
    switch (chip->halted ? 0 : chip->address) {
    case ML86640:
        return regs[0x0f] & 0x03;
    case LC74950:
        return !(regs[0x21] & 0x80) || !((regs[0x21] | regs[0x23] | regs[0x25]) & 0x0f);
    case TC90A58:
        return !(regs[0x02] & 0x40);
    default:
        return chip->halted;
    }
}

static bool is_a_condition(const struct chip *chip, const char *reason)
{
    const struct vi2c_finding *finding = NULL;

    for (size_t i = 0; (finding = vi2c_board_finding(board, i)); i++) {
        if (finding->condition && strcmp(finding->chip, chip->name) == 0 &&
            strncmp(finding->message, reason, strlen(reason)) == 0)
            return true;
    }
    return false;
}

/* A television knows nothing of reasons: it has only the samples. */
static bool television_locks(const struct chip *chip)
{
    static struct composite_monitor *monitor;
    static struct picture picture;
    struct frame frame = render_frame(chip, SIGNAL_COMPOSITE, best_kernels());

    monitor = monitor ? monitor : composite_monitor_new(best_kernels());
    composite_monitor_decode(monitor, &frame.waveform, &picture);
    free(frame.samples);
    return picture.standard;
}

#define EXPECT(truth)                                                                              \
    ck_assert_msg(truth, "%s, with \"%s\" and %s, after %s", #truth, summary.output,               \
                  finding_ids(), history)

/* Returns whether there was a signal. */
static bool check_reasons(const struct chip *chip)
{
    static struct capture *capture;
    struct summary summary;

    capture = capture ? capture : capture_new(best_kernels());
    capture_start(capture, chip, chip->model->video->outputs.rows[0].signal);
    chip_describe(chip, &summary);

    const struct picture *picture = capture_view(capture);
    const char *reason = summary.no_signal;
    EXPECT(strcmp(picture->reason, reason) == 0 && strstr(summary.output, reason));
    EXPECT(picture->standard || *reason);
    if (chip->model->video->encoder && *reason)
        EXPECT(!television_locks(chip));
    if (strncmp(summary.output, "off: ", 5) == 0)
        EXPECT(is_switched_off(chip) && !is_a_condition(chip, reason));
    else if (*reason)
        EXPECT(!picture->standard && is_a_condition(chip, reason) == chip->configured);
    return !*reason;
}

START_TEST(a_dead_picture_has_one_reason_everywhere)
{
    int signals = 0;

    generator[2] = (unsigned short)(1 + _i);
    for (int round = 0; round < ROUNDS; round++) {
        renew_board();
        play(setups[_i].script);
        snprintf(history, sizeof history, "%s", setups[_i].script);

        struct chip *chip = board_chip(board, setups[_i].chip);
        for (unsigned changes = below(6); changes > 0; changes--)
            (below(2) ? flip_bits : move_pin)(chip + (below(2) ? chip->input : 0));
        step(1000 * MS);
        signals += check_reasons(board_chip(board, setups[_i].chip));
    }
    ck_assert_msg(signals > ROUNDS / 10 && signals < ROUNDS - ROUNDS / 20,
                  "%d rounds had a signal, so one half of the property went untried", signals);
}
END_TEST

/* Too rare for chance to find. */
START_TEST(a_caption_on_a_line_of_vertical_sync_is_a_reason)
{
    for (unsigned line = 0; line < 6; line++) {
        for (unsigned fields = 0x40; fields <= 0xc0; fields += 0x40) {
            SEND(ML86640, 0x10, (uint8_t)(fields | line));
            ck_assert_int_eq(check_reasons(board_chip(board, "ml86640")),
                             line > (fields == 0x80 ? 1 : 2));
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, a_dead_picture_has_one_reason_everywhere, setups);
    tcase_add_test(tests, a_caption_on_a_line_of_vertical_sync_is_a_reason);
}
