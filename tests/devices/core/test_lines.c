/* Levels and edges of pins, against the captures and against the standards' figures. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/script.h"
#include "tests/support/video.h"

#define FLDEN "w 44 02 80;"
#define LC_PLL "w 4c 28 73 58 cc; w 4c 00 02;"
#define LATCHED "wait 100000000;"

static uint64_t next_edge(const char *chip, const char *pin, enum vi2c_edge edges)
{
    ck_assert_msg(vi2c_board_step_edge(board, chip, pin, edges) >= 0, "%s",
                  vi2c_board_error(board));
    return vi2c_board_time_ns(board);
}

static const struct {
    const char *script, *chip, *pin;
    enum signal signal;
} captured[] = {
    {"", "lc74950", "HSOUT", SIGNAL_SYNC + OUT_H},
    {"", "lc74950", "VSOUT", SIGNAL_SYNC + OUT_V},
    {"", "lc74950", "DEOUT", SIGNAL_SYNC + OUT_ENABLE},
    {LC_PLL, "lc74950", "HSOUT", SIGNAL_SYNC + OUT_H},
    {LC_PLL, "lc74950", "DEOUT", SIGNAL_SYNC + OUT_ENABLE},
    {"pin lc74950 HSIN 15625; pin lc74950 VSIN 50", "lc74950", "VSOUT", SIGNAL_SYNC + OUT_V},
    {"", "tc90a58", "HDOUT", SIGNAL_SYNC + OUT_H},
    {"", "tc90a58", "VDOUT", SIGNAL_SYNC + OUT_V},
    {"w 4d 14 70;" LATCHED, "tc90a58", "HDOUT", SIGNAL_SYNC + OUT_H},
    {"w 4d 14 70;" LATCHED, "tc90a58", "VDOUT", SIGNAL_SYNC + OUT_V},
    {FLDEN, "ml86640", "FIELD", SIGNAL_FIELD},
    {FLDEN "w 44 01 0b", "ml86640", "FIELD", SIGNAL_FIELD},
};

/* Each sample is compared at its middle, with the level that the edges so far have left. */
START_TEST(edges_agree_with_a_capture_sample_for_sample)
{
    const char *chip = captured[_i].chip;
    const char *pin = captured[_i].pin;
    size_t width = captured[_i].signal == SIGNAL_FIELD ? 2 : 1;
    unsigned long changes = 0;

    play(captured[_i].script);

    struct frame frame = render_frame(board_chip(board, chip), captured[_i].signal, best_kernels());
    size_t count = frame.size / width;
    double sample_ns = 1e9 / frame.waveform.sample_hz;
    double start_ns = 10 * (double)count * sample_ns;
    uint64_t edge_ns = 0;

    step_to((uint64_t)(start_ns + sample_ns / 2));

    int level = vi2c_board_get_level(board, chip, pin);
    ck_assert_int_eq(vi2c_board_next_edge(board, chip, pin, VI2C_EITHER_EDGE, &edge_ns), !level);
    for (size_t i = 0; i < count; i++) {
        if (start_ns + ((double)i + 0.5) * sample_ns >= (double)edge_ns) {
            step_to(edge_ns - 1);
            ck_assert_int_eq(vi2c_board_get_level(board, chip, pin), level);
            step(1);
            level = vi2c_board_get_level(board, chip, pin);
            vi2c_board_next_edge(board, chip, pin, VI2C_EITHER_EDGE, &edge_ns);
            changes++;
        }
        if (((const uint8_t *)frame.samples)[i * width] != level)
            ck_abort_msg("%s is %d at sample %zu", pin, level, i);
    }
    ck_assert_uint_gt(changes, 0);
    free(frame.samples);
}
END_TEST

/* SMPTE 170M and BT.470. An MSM7650 that does not interlace has 262 lines of 858 clocks. */
static const struct {
    const char *script, *chip, *pin;
    double hz;
} rates[] = {
    {FLDEN, "ml86640", "FIELD", 30 / 1.001},
    {FLDEN "w 44 01 0b", "ml86640", "FIELD", 25},
    {"", "msm7650", "VSYNC_L", 60 / 1.001},
    {"", "msm7650", "HSYNC_L", 13.5e6 / 858},
    {"pin msm7650 INTERLACE 0", "msm7650", "VSYNC_L", 13.5e6 / 858 / 262},
    {"pin msm7650 CLKX1 13000000", "msm7650", "HSYNC_L", 13e6 / 858},
    {"", "an5394", "VP", 60 / 1.001},
    {"pin an5394 HP 45000", "an5394", "HP", 45000},
    {"", "tc90a58", "VDIN", 60 / 1.001},
    {"pin lc74950 VSIN 50", "lc74950", "VSIN", 50},
};

START_TEST(a_sync_has_its_true_rate_even_after_a_year)
{
    const char *chip = rates[_i].chip;
    uint64_t last_ns = 0;

    play(rates[_i].script);
    step(MS * 1000 * 86400 * 365);

    uint64_t first_ns = next_edge(chip, rates[_i].pin, VI2C_RISING);
    for (int i = 0; i < 1000; i++)
        last_ns = next_edge(chip, rates[_i].pin, VI2C_RISING);
    ck_assert_double_eq_tol((double)(last_ns - first_ns), 1e12 / rates[_i].hz, 2);
}
END_TEST

START_TEST(a_masters_vsync_reads_as_the_rate_that_it_counts)
{
    double hz = 0;

    play("pin msm7650 INTERLACE 0");
    ck_assert_int_eq(vi2c_board_get_pin(board, "msm7650", "VSYNC_L", &hz), 0);
    ck_assert_double_eq_tol(hz, 60.054, 0.001);
}
END_TEST

static const struct {
    const char *script, *chip, *pin, *reason;
} dead[] = {
    {"", "ml86640", "FIELD", "FLDEN is clear"},
    {FLDEN "pin ml86640 RESET 0", "ml86640", "FIELD", "is held in reset"},
    {FLDEN "pin ml86640 CLK 0", "ml86640", "FIELD", "CLK"},
    {"", "ml86640", "RESET", "it is an input, and is held high"},
    {"pin msm7650 RESET_L 0", "msm7650", "VSYNC_L", "is held in reset"},
    {"pin msm7650 CLKX1 0", "msm7650", "HSYNC_L", "CLKX1"},
    {"pin lc74950 RESET 0", "lc74950", "HSOUT", "is held in reset"},
    {"pin lc74950 DVDD15 0", "lc74950", "VSOUT", "has no power"},
    {"pin lc74950 CLKIN 0", "lc74950", "DEOUT", "CLKIN"},
    {"pin tc90a58 RESN 0", "tc90a58", "VDOUT", "is held in reset"},
    {"pin an5394 VP_HEIGHT 1", "an5394", "VP", "too low"},
};

START_TEST(a_pin_without_edges_says_why)
{
    play(dead[_i].script);
    ck_assert_int_eq(vi2c_board_step_edge(board, dead[_i].chip, dead[_i].pin, VI2C_EITHER_EDGE),
                     -EAGAIN);
    ck_assert_msg(strstr(vi2c_board_error(board), dead[_i].pin) &&
                      strstr(vi2c_board_error(board), dead[_i].reason),
                  "%s", vi2c_board_error(board));
}
END_TEST

START_TEST(a_value_latches_as_vp_falls)
{
    play(AN_ALL LATCHED "w 42 02 70");

    uint64_t edge_ns = 0;
    ck_assert_int_eq(vi2c_board_next_edge(board, "an5394", "VP", VI2C_FALLING, &edge_ns), 0);
    expect_change_at("an5394", "0x02", edge_ns, 0x80, 0x70);
}
END_TEST

START_TEST(a_wired_input_has_the_edges_of_the_output_that_feeds_it)
{
    uint64_t sent_ns = 0;

    play("input ml86640 tc90a58; w 4d 14 70;" LATCHED);
    ck_assert_int_ge(vi2c_board_next_edge(board, "tc90a58", "VDOUT", VI2C_FALLING, &sent_ns), 0);
    ck_assert_uint_eq(next_edge("ml86640", "VSYNC_L", VI2C_FALLING), sent_ns);
}
END_TEST

START_TEST(what_is_no_line_is_refused_with_those_that_are)
{
    ck_assert_int_eq(vi2c_board_get_level(board, "ml86640", "CLK"), -ENOENT);
    ck_assert_ptr_nonnull(strstr(vi2c_board_error(board), "RESET, VSYNC_L, FIELD"));
    ck_assert_int_eq(vi2c_board_set_pin(board, "lc74950", "HSOUT", 1), -EINVAL);
    ck_assert_int_eq(vi2c_board_step_edge(board, "an5394", "VP", 0), -EINVAL);
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, edges_agree_with_a_capture_sample_for_sample, captured);
    add_table_test(tests, a_sync_has_its_true_rate_even_after_a_year, rates);
    add_table_test(tests, a_pin_without_edges_says_why, dead);
    tcase_add_test(tests, a_masters_vsync_reads_as_the_rate_that_it_counts);
    tcase_add_test(tests, a_value_latches_as_vp_falls);
    tcase_add_test(tests, a_wired_input_has_the_edges_of_the_output_that_feeds_it);
    tcase_add_test(tests, what_is_no_line_is_refused_with_those_that_are);
}
