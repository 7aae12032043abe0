#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/bit_master.h"
#include "tests/support/board.h"

enum { IDLE = VI2C_SCL | VI2C_SDA };

/* The ML86640's gain register is 80h after reset. */
enum { GAIN = 0x09 };

static struct bit_master master;

static void begin(void)
{
    master = bit_master_on(board);
}

static void leave_only(const char *model)
{
    vi2c_board_free(board);
    board = vi2c_board_new();
    ck_assert_int_eq(vi2c_board_add_chip(board, model, model, 0), 0);
    begin();
}

static void call(unsigned address, bool read)
{
    master_start(&master);
    ck_assert(master_write(&master, address << 1 | read));
}

static void begin_read_of(uint8_t value)
{
    SEND(ML86640, GAIN, value);
    SEND(ML86640, GAIN);
    call(ML86640, true);
}

static void add_fault(enum vi2c_fault_kind kind, uint64_t amount)
{
    ck_assert_int_gt(vi2c_board_add_fault(board, &(struct vi2c_fault){kind, "ml86640", amount, 1}),
                     0);
}

static void expect_finding(const char *id, const char *words)
{
    ck_assert_str_eq(finding_ids(), id);
    ck_assert_msg(strstr(vi2c_board_finding(board, 0)->message, words), "%s",
                  vi2c_board_finding(board, 0)->message);
}

static unsigned draw(uint64_t *seed, unsigned bound)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*seed >> 33) % bound;
}

/* Both boards begin each transfer just after the same vertical syncs, so latches fall alike. */
static void meet(struct vi2c_board *one, struct vi2c_board *other, unsigned turn)
{
    uint64_t time_ns = turn * (1001 * MS * 10) + MS;

    ck_assert_int_eq(vi2c_board_step(one, time_ns - vi2c_board_time_ns(one)), 0);
    ck_assert_int_eq(vi2c_board_step(other, time_ns - vi2c_board_time_ns(other)), 0);
}

static void expect_same_findings(struct vi2c_board *one, struct vi2c_board *other)
{
    for (size_t i = 0; vi2c_board_finding(one, i) || vi2c_board_finding(other, i); i++) {
        ck_assert(vi2c_board_finding(one, i) && vi2c_board_finding(other, i));
        ck_assert_str_eq(vi2c_board_finding(one, i)->id, vi2c_board_finding(other, i)->id);
        ck_assert_uint_eq(vi2c_board_finding(one, i)->count, vi2c_board_finding(other, i)->count);
    }
}

START_TEST(any_transfer_is_the_same_by_bytes_and_by_wires)
{
    static const unsigned addresses[] = {AN5394, ML86640, MSM7650, LC74950, TC90A58, 0x20};
    struct vi2c_board *twin = vi2c_board_new_default();
    uint64_t seed = (uint64_t)_i;
    unsigned reads = 0;

    begin();
    for (unsigned turn = 0; turn < 300; turn++) {
        unsigned address = addresses[draw(&seed, 6)];
        size_t out_length = draw(&seed, 5);
        size_t in_length = draw(&seed, 2) ? draw(&seed, 6) : 0;
        uint8_t out[4];
        uint8_t in[2][5] = {0};

        for (size_t i = 0; i < sizeof out; i++)
            out[i] = (uint8_t)draw(&seed, i ? 256 : 64);
        meet(board, twin, turn);

        int result = vi2c_board_transfer(twin, address, out, out_length, in[0], in_length);
        ck_assert_int_eq(master_transfer(&master, address, out, out_length, in[1], in_length),
                         result);
        ck_assert_mem_eq(in[0], in[1], sizeof *in);
        reads += result == 0 && in_length;
    }
    expect_same_findings(board, twin);
    ck_assert_uint_gt(reads, 10);
    vi2c_board_free(twin);
}
END_TEST

/* From UM10204's table of timing, the LC74950BG's table 9-2, and the other datasheets. */
static const struct {
    const char *model;
    unsigned address;
    uint64_t period_ns;
    uint64_t min_ns[WAITS];
} minima[] = {
    {"an5394", 0x42, 10000, {4700, 4000, 4000, 4700, 250, 4000, 4700}},
    {"tc90a58", 0x4d, 10000, {4700, 4000, 4000, 4700, 250, 4000, 4700}},
    {"lc74950", 0x4c, 10000, {4700, 4000, 4000, 4700, 250, 4700, 4700}},
    {"ml86640", 0x44, 2500, {1300, 600, 600, 600, 100, 600, 1300}},
    {"msm7650", 0x46, 200, {100}},
};

static void call_twice_over(unsigned address)
{
    for (int i = 0; i < 2; i++) {
        call(address, false);
        call(address, false);
        master_stop(&master);
    }
}

START_TEST(each_minimum_passes_and_a_nanosecond_less_is_a_finding)
{
    static const char *const ids[] = {"t-low",    "t-high",   "t-hd-sta", "t-su-sta",
                                      "t-su-dat", "t-su-sto", "t-buf"};
    static const char *const names[] = {"tLOW",    "tHIGH",   "tHD;STA", "tSU;STA",
                                        "tSU;DAT", "tSU;STO", "tBUF"};
    char id[48];

    for (int wait = 0; wait < WAITS; wait++) {
        leave_only(minima[_i].model);
        master.waits_ns[LOW] = master.waits_ns[HIGH] = 10000;
        master.waits_ns[SU_DAT] = wait == LOW ? minima[_i].min_ns[SU_DAT] : 2500;
        master.waits_ns[wait] = minima[_i].min_ns[wait];
        call_twice_over(minima[_i].address);
        ck_assert_str_eq(finding_ids(), "");
        if (master.waits_ns[wait]-- == 0)
            continue;
        call_twice_over(minima[_i].address);
        snprintf(id, sizeof id, "%s.%s", minima[_i].model, ids[wait]);
        expect_finding(id, names[wait]);
    }
}
END_TEST

START_TEST(a_short_period_is_too_fast_though_each_half_is_long_enough)
{
    char id[48];

    leave_only(minima[_i].model);
    master.waits_ns[LOW] = master.waits_ns[SU_DAT] = minima[_i].min_ns[LOW];
    master.waits_ns[HIGH] = minima[_i].period_ns - minima[_i].min_ns[LOW];
    call_twice_over(minima[_i].address);
    ck_assert_str_eq(finding_ids(), "");
    master.waits_ns[HIGH]--;
    call_twice_over(minima[_i].address);
    snprintf(id, sizeof id, "%s.bus-too-fast", minima[_i].model);
    expect_finding(id, "fSCL");
}
END_TEST

START_TEST(every_running_chip_judges_and_says_both_values)
{
    begin();
    set_pin("tc90a58", "RESET", 0);
    master.waits_ns[SU_STO] = 4200;
    call_twice_over(ML86640);
    expect_finding("lc74950.t-su-sto", "tSU;STO was 4.2 µs and the LC74950BG needs 4.7 µs");
    master.waits_ns[SU_STO] = 3000;
    call_twice_over(ML86640);
    ck_assert_str_eq(finding_ids(), "lc74950.t-su-sto an5394.t-su-sto");
}
END_TEST

START_TEST(setting_up_the_pins_is_no_finding)
{
    begin();
    for (unsigned steps = 0; steps < 256; steps++) {
        step(MS);
        for (int i = 0; i < 4; i++)
            vi2c_board_set_wires(board, steps >> 2 * i & 1, steps >> (2 * i + 1) & 1);
        vi2c_board_set_wires(board, VI2C_RELEASED, VI2C_RELEASED);
        ck_assert_int_eq(master_transfer(&master, ML86640, BYTES(GAIN, 0x55), NULL, 0), 0);
    }
    ck_assert_str_eq(finding_ids(), "");
    ck_assert_int_eq(vi2c_board_set_wires(board, 3, VI2C_LOW), -EINVAL);
}
END_TEST

START_TEST(an_abandoned_read_holds_sda_until_nine_clocks_and_a_stop)
{
    begin();
    begin_read_of(0x00);
    for (int i = 0; i < _i; i++)
        master_clock(&master, true);
    step(5 * US);
    ck_assert_int_eq(vi2c_board_set_wires(board, VI2C_RELEASED, VI2C_RELEASED), VI2C_SCL);
    step(1000 * MS);
    ck_assert_int_eq(vi2c_board_transfer(board, LC74950, NULL, 0, NULL, 0), -EBUSY);
    ck_assert_ptr_nonnull(strstr(vi2c_board_error(board), "nine clocks"));

    vi2c_board_set_wires(board, VI2C_LOW, VI2C_RELEASED);
    for (int i = 0; i < 9; i++)
        ck_assert_int_eq(master_clock(&master, true), _i + 1 + i >= 8);
    master_stop(&master);
    ck_assert_int_eq(vi2c_board_get_wires(board), IDLE);
    EXPECT_READ(ML86640, GAIN, 0x00);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(a_reset_lets_go_of_sda)
{
    begin();
    begin_read_of(0x00);
    ck_assert(!master_clock(&master, true));
    set_pin("ml86640", "RESET", 0);
    ck_assert_uint_eq(master_read(&master, false), 0xff);
}
END_TEST

START_TEST(a_start_or_stop_inside_a_byte_drops_it)
{
    begin();
    call(ML86640, false);
    ck_assert(master_write(&master, GAIN));
    for (int i = 0; i < _i / 2; i++)
        master_clock(&master, false);
    if (_i % 2)
        call(ML86640, false);
    master_stop(&master);
    EXPECT_READ(ML86640, GAIN, 0x80);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(acking_the_last_byte_is_a_finding_whether_or_not_the_stop_gets_through)
{
    begin();
    SEND(ML86640, GAIN, _i ? 0x80 : 0x00);
    SEND(ML86640, GAIN - 1);
    call(ML86640, true);
    master_read(&master, true);
    master_stop(&master);
    ck_assert_int_eq(vi2c_board_get_wires(board), _i ? IDLE : VI2C_SCL);
    expect_finding("ml86640.ack-last-byte", "NACK");
}
END_TEST

START_TEST(a_start_after_a_stop_that_a_chip_blocked_is_a_finding)
{
    begin();
    if (_i) {
        begin_read_of(0x00);
    } else {
        master_start(&master);
        for (int bit = 7; bit >= 0; bit--)
            master_clock(&master, ML86640 << 1 >> bit & 1);
    }
    master_stop(&master);
    ck_assert_str_eq(finding_ids(), "");
    master_start(&master);
    expect_finding("ml86640.stop-blocked", "SDA was held low");
}
END_TEST

START_TEST(changing_sda_after_scl_has_risen_is_a_finding)
{
    begin();
    master_start(&master);
    for (int bit = 8; bit >= 0; bit--) {
        enum vi2c_drive before = bit < 8 && (ML86640 << 2 | 1) >> (bit + 1) & 1;
        enum vi2c_drive after = (ML86640 << 2 | 1) >> bit & 1;

        vi2c_board_set_wires(board, VI2C_RELEASED, before);
        vi2c_board_set_wires(board, VI2C_RELEASED, after);
        vi2c_board_set_wires(board, VI2C_LOW, after);
    }
    expect_finding("bus.sda-while-high", "took for a STOP");
}
END_TEST

START_TEST(driving_high_is_a_finding_only_against_a_chip)
{
    begin();
    master.pushes_sda = true;
    ck_assert_int_eq(master_transfer(&master, 0x20, NULL, 0, NULL, 0), -ENXIO);
    ck_assert_str_eq(finding_ids(), "");
    call(ML86640, false);
    expect_finding("ml86640.driven-high", "SDA");
}
END_TEST

START_TEST(a_stretch_holds_scl_for_its_length)
{
    begin();
    add_fault(VI2C_FAULT_STRETCH, 3000 * MS);
    call(ML86640, false);
    ck_assert_int_eq(vi2c_board_set_wires(board, _i ? VI2C_HIGH : VI2C_RELEASED, VI2C_RELEASED),
                     VI2C_SDA);
    step(3000 * MS - 1);
    ck_assert_int_eq(vi2c_board_get_wires(board), VI2C_SDA);
    step(1);
    ck_assert_int_eq(vi2c_board_get_wires(board), IDLE);
    ck_assert_str_eq(finding_ids(), _i ? "ml86640.driven-high" : "");
}
END_TEST

START_TEST(a_master_that_ignores_a_stretch_loses_clocks)
{
    begin();
    master.ignores_stretch = _i;
    add_fault(VI2C_FAULT_STRETCH, 22 * US);
    ck_assert_int_eq(master_transfer(&master, ML86640, BYTES(GAIN, 0x55), NULL, 0), _i ? -EIO : 0);
    ck_assert_str_eq(finding_ids(), _i ? "ml86640.stretch-ignored" : "");
}
END_TEST

START_TEST(a_stuck_chip_holds_sda_until_it_is_reset)
{
    begin();
    add_fault(VI2C_FAULT_STUCK, 0);
    master_transfer(&master, ML86640, BYTES(GAIN, 0x55), NULL, 0);
    ck_assert_int_eq(vi2c_board_get_wires(board), VI2C_SCL);
    ck_assert_int_eq(vi2c_board_reset(board, "ml86640"), 0);
    ck_assert_int_eq(master_transfer(&master, ML86640, BYTES(GAIN, 0x55), NULL, 0), 0);
    ck_assert_str_eq(finding_ids(), "");
    EXPECT_READ(ML86640, GAIN, 0x55);
}
END_TEST

START_TEST(a_lost_arbitration_shows_as_a_one_that_reads_low)
{
    begin();
    add_fault(VI2C_FAULT_ARBITRATION, 0);
    call(ML86640, false);
    step(5 * US);
    ck_assert_int_eq(vi2c_board_set_wires(board, VI2C_RELEASED, VI2C_RELEASED), VI2C_SCL);
    step(MS);
    ck_assert_int_eq(vi2c_board_get_wires(board), IDLE);
    begin();
    ck_assert_int_eq(master_transfer(&master, ML86640, BYTES(GAIN, 0x55), NULL, 0), 0);
    EXPECT_READ(ML86640, GAIN, 0x55);
}
END_TEST

START_TEST(a_master_by_bytes_cannot_break_into_a_transfer)
{
    begin();
    call(ML86640, false);
    ck_assert(master_write(&master, GAIN));
    ck_assert_int_eq(vi2c_board_transfer(board, ML86640, BYTES(GAIN, 0x11), NULL, 0), -EBUSY);
    ck_assert_int_eq(vi2c_board_bus_error(board), -EBUSY);
    ck_assert(master_write(&master, 0x22));
    master_stop(&master);
    EXPECT_READ(ML86640, GAIN, 0x22);
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    tcase_add_loop_test(tests, any_transfer_is_the_same_by_bytes_and_by_wires, 0, 8);
    tcase_add_loop_test(tests, each_minimum_passes_and_a_nanosecond_less_is_a_finding, 0, 5);
    tcase_add_loop_test(tests, a_short_period_is_too_fast_though_each_half_is_long_enough, 0, 5);
    tcase_add_test(tests, every_running_chip_judges_and_says_both_values);
    tcase_add_test(tests, setting_up_the_pins_is_no_finding);
    tcase_add_loop_test(tests, an_abandoned_read_holds_sda_until_nine_clocks_and_a_stop, 0, 8);
    tcase_add_test(tests, a_reset_lets_go_of_sda);
    tcase_add_loop_test(tests, a_start_or_stop_inside_a_byte_drops_it, 0, 16);
    tcase_add_loop_test(
        tests, acking_the_last_byte_is_a_finding_whether_or_not_the_stop_gets_through, 0, 2);
    tcase_add_loop_test(tests, a_start_after_a_stop_that_a_chip_blocked_is_a_finding, 0, 2);
    tcase_add_test(tests, changing_sda_after_scl_has_risen_is_a_finding);
    tcase_add_test(tests, driving_high_is_a_finding_only_against_a_chip);
    tcase_add_loop_test(tests, a_stretch_holds_scl_for_its_length, 0, 2);
    tcase_add_loop_test(tests, a_master_that_ignores_a_stretch_loses_clocks, 0, 2);
    tcase_add_test(tests, a_stuck_chip_holds_sda_until_it_is_reset);
    tcase_add_test(tests, a_lost_arbitration_shows_as_a_one_that_reads_low);
    tcase_add_test(tests, a_master_by_bytes_cannot_break_into_a_transfer);
}
