/* Expected values are from TI's TCA9548A datasheet (SCPS207), sections 8.5.3 and 8.5.4. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/board.h"

enum { MUX = 0x70, INNER = 0x71, GAIN = 0x09 };

static void add(const char *name, const char *model, unsigned address, const char *bus)
{
    ck_assert_msg(vi2c_board_add_chip_on(board, name, model, address, bus) == 0, "%s",
                  vi2c_board_error(board));
}

/* Three ML86640s, of which the last is behind a second mux. */
static void build_board(void)
{
    vi2c_board_free(board);
    board = vi2c_board_new();
    add("mux", "pca9548", 0, NULL);
    add("first", "ml86640", 0, "mux.0");
    add("second", "ml86640", 0, "mux.5");
    add("inner", "TCA9548A", INNER, "mux.7");
    add("third", "ml86640", 0, "inner.2");
}

START_TEST(it_starts_closed_and_keeps_the_last_byte)
{
    build_board();
    ck_assert_uint_eq(read_next(MUX), 0x00);
    SEND(MUX, 0x01, 0x02, 0x20);
    ck_assert_uint_eq(read_next(MUX), 0x20);
    ck_assert_uint_eq(read_next(MUX), 0x20);
    ck_assert(answers(MUX));
    ck_assert_int_eq(get("mux", "B5"), 1);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(each_segment_reaches_its_own_chip)
{
    build_board();
    SEND(MUX, 0x01);
    SEND(ML86640, GAIN, 0x11);
    SEND(MUX, 0x20);
    EXPECT_READ(ML86640, GAIN, 0x80);
    SEND(ML86640, GAIN, 0x22);
    EXPECT_ACTIVE("first", GAIN, 0x11);
    EXPECT_ACTIVE("second", GAIN, 0x22);
    EXPECT_ACTIVE("third", GAIN, 0x80);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(a_chip_behind_a_closed_segment_nacks_with_the_reason)
{
    build_board();
    ck_assert_int_eq(vi2c_board_transfer(board, INNER, NULL, 0, NULL, 0), -ENXIO);
    ck_assert_str_eq(vi2c_board_error(board),
                     "no ACK for address 0x71: inner is behind mux.7, which is closed");
    ck_assert_str_eq(finding_ids(), "bus.segment-closed");
}
END_TEST

START_TEST(a_scan_is_no_finding)
{
    unsigned found = 0;

    build_board();
    for (unsigned address = 0x08; address < 0x78; address++)
        found += answers(address);
    ck_assert_uint_eq(found, 1);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(segments_switch_at_the_stop)
{
    build_board();
    ck_assert(vi2c_board_start(board, MUX, false) && vi2c_board_write(board, 0x20));
    ck_assert(!vi2c_board_start(board, ML86640, false));
    vi2c_board_stop(board);
    ck_assert_ptr_nonnull(strstr(vi2c_board_finding(board, 0)->message,
                                 "second at 0x44 is behind mux.5, which is closed until the STOP"));

    /* And one that is being closed stays open until then. */
    ck_assert(vi2c_board_start(board, MUX, false) && vi2c_board_write(board, 0x00));
    ck_assert(vi2c_board_start(board, ML86640, false));
    vi2c_board_stop(board);
    ck_assert(!answers(ML86640));
}
END_TEST

START_TEST(chips_on_two_open_segments_both_answer)
{
    build_board();
    SEND(MUX, 0x01);
    SEND(ML86640, GAIN, 0x3c);
    SEND(MUX, 0x20);
    SEND(ML86640, GAIN, 0x0f);
    SEND(MUX, 0xa0);
    ck_assert(answers(INNER) && answers(ML86640));
    ck_assert_str_eq(finding_ids(), "");
    SEND(MUX, 0x21);
    EXPECT_READ(ML86640, GAIN, 0x0c);
    SEND(ML86640, GAIN, 0x55);
    ck_assert(get("first", "0x09") == 0x55 && get("second", "0x09") == 0x55);
    ck_assert_str_eq(finding_ids(), "bus.address-clash");
}
END_TEST

START_TEST(an_inner_mux_keeps_its_setting_while_it_is_cut_off)
{
    build_board();
    SEND(MUX, 0x80);
    SEND(INNER, 0x04);
    SEND(ML86640, GAIN, 0x33);
    SEND(MUX, 0x00);
    ck_assert(!answers(ML86640));
    SEND(MUX, 0x80);
    EXPECT_READ(ML86640, GAIN, 0x33);
}
END_TEST

static const struct {
    const char *pin;
    double off;
    double on;
} resets[] = {{"RESET", 0, 1}, {"VDD", 0, 3.3}};

START_TEST(reset_and_power_off_close_every_segment)
{
    build_board();
    SEND(MUX, 0x01);
    set_pin("mux", resets[_i].pin, resets[_i].off);
    ck_assert(!answers(ML86640) && !answers(MUX));
    set_pin("mux", resets[_i].pin, resets[_i].on);
    ck_assert_uint_eq(read_next(MUX), 0x00);
}
END_TEST

START_TEST(the_address_pins_give_70h_to_77h)
{
    build_board();
    set_pin("mux", "A2", 1);
    set_pin("mux", "A1", 1);
    ck_assert(answers(0x76) && !answers(MUX));
    ck_assert_int_eq(vi2c_board_add_chip(board, "other", "pca9548", 0x78), -EINVAL);
}
END_TEST

START_TEST(its_reset_frees_a_bus_that_is_stuck_behind_it)
{
    build_board();
    vi2c_board_add_fault(board, &(struct vi2c_fault){VI2C_FAULT_STUCK, "first", .times = 1});
    SEND(MUX, 0x01);
    ck_assert_int_eq(vi2c_board_transfer(board, ML86640, NULL, 0, NULL, 0), -ETIMEDOUT);
    ck_assert_int_eq(vi2c_board_transfer(board, MUX, BYTES(0x00), NULL, 0), -EBUSY);
    set_pin("mux", "RESET", 0);
    set_pin("mux", "RESET", 1);
    SEND(MUX, 0x20);
    EXPECT_READ(ML86640, 0x3a, 0x86);
    SEND(MUX, 0x01);
    ck_assert_int_eq(vi2c_board_transfer(board, MUX, BYTES(0x00), NULL, 0), -EBUSY);
}
END_TEST

START_TEST(a_slow_chip_minds_a_fast_bus_only_while_it_is_in_reach)
{
    build_board();
    add("slow", "tc90a58", 0, "mux.1");
    vi2c_board_set_speed(board, 400000);
    SEND(MUX, 0x01);
    EXPECT_READ(ML86640, 0x3a, 0x86);
    SEND(MUX, 0x03);
    ck_assert_str_eq(finding_ids(), "");
    EXPECT_READ(ML86640, 0x3a, 0x86);
    ck_assert_str_eq(finding_ids(), "tc90a58.bus-too-fast");
}
END_TEST

static const struct {
    const char *bus;
    int result;
} places[] = {{NULL, -EADDRINUSE},      {"mux.0", -EADDRINUSE}, {"mux.7", -EADDRINUSE},
              {"inner.2", -EADDRINUSE}, {"mux.1", 0},           {"inner.0", 0},
              {"mux.8", -EINVAL},       {"mux", -EINVAL},       {"first.0", -EINVAL},
              {"nothing.0", -ENOENT}};

START_TEST(addresses_clash_only_where_segments_are_always_joined)
{
    build_board();
    ck_assert_int_eq(vi2c_board_add_chip_on(board, "new", "ml86640", 0, places[_i].bus),
                     places[_i].result);
}
END_TEST

START_TEST(each_of_112_chips_behind_16_muxes_is_reached_alone)
{
    char name[16];
    char bus[16];

    vi2c_board_free(board);
    board = vi2c_board_new();
    add("mux", "pca9548", 0, NULL);
    for (unsigned mux = 0; mux < 15; mux++) {
        snprintf(name, sizeof name, "m%u", mux);
        snprintf(bus, sizeof bus, "mux.%u", mux / 2);
        add(name, "pca9548", INNER + mux % 2, bus);
    }
    for (unsigned pass = 0; pass < 3; pass++) {
        for (unsigned chip = 0; chip < 112; chip++) {
            snprintf(name, sizeof name, "c%u", chip);
            snprintf(bus, sizeof bus, "m%u.%u", chip / 8, chip % 8);
            if (pass == 0) {
                add(name, "ml86640", 0, bus);
                continue;
            }
            SEND(MUX, (uint8_t)(1U << chip / 16));
            SEND(INNER + chip / 8 % 2, (uint8_t)(1U << chip % 8));
            SEND(INNER + !(chip / 8 % 2), 0x00);
            if (pass == 1)
                SEND(ML86640, GAIN, (uint8_t)chip);
            EXPECT_READ(ML86640, GAIN, (uint8_t)chip);
        }
    }
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    tcase_add_test(tests, it_starts_closed_and_keeps_the_last_byte);
    tcase_add_test(tests, each_segment_reaches_its_own_chip);
    tcase_add_test(tests, a_chip_behind_a_closed_segment_nacks_with_the_reason);
    tcase_add_test(tests, a_scan_is_no_finding);
    tcase_add_test(tests, segments_switch_at_the_stop);
    tcase_add_test(tests, chips_on_two_open_segments_both_answer);
    tcase_add_test(tests, an_inner_mux_keeps_its_setting_while_it_is_cut_off);
    add_table_test(tests, reset_and_power_off_close_every_segment, resets);
    tcase_add_test(tests, the_address_pins_give_70h_to_77h);
    tcase_add_test(tests, its_reset_frees_a_bus_that_is_stuck_behind_it);
    tcase_add_test(tests, a_slow_chip_minds_a_fast_bus_only_while_it_is_in_reach);
    add_table_test(tests, addresses_clash_only_where_segments_are_always_joined, places);
    tcase_add_test(tests, each_of_112_chips_behind_16_muxes_is_reached_alone);
}
