/* What each line of a description makes a chip do, for a right driver and for a wrong one. */
#include <stdio.h>

#include "tests/support/board.h"

enum { OWN = 0x20 };

static void describe(const char *lines)
{
    char text[2000];

    snprintf(text, sizeof text, "vi2c-chip 1\nname own\naddress 0x20\n%s", lines);
    ck_assert_msg(vi2c_board_describe(board, text) == 0, "%s", vi2c_board_error(board));
    ck_assert_int_eq(vi2c_board_add_chip(board, "own", "own", 0), 0);
}

#define EXPECT_FINDINGS(ids) ck_assert_str_eq(finding_ids(), ids)

static bool takes(const uint8_t *bytes, size_t length)
{
    return vi2c_board_transfer(board, OWN, bytes, length, NULL, 0) == 0;
}

START_TEST(a_register_with_no_fields_is_plain)
{
    describe("register 0-2 = 0x5a\nfield LOW 1[3:0]\nregister 0xff LAST = 7\n");
    EXPECT_READ(OWN, 0xff, 0x07, 0x5a, 0x5a, 0x5a);
    SEND(OWN, 0x00, 0xa5, 0x51, 0xff);
    EXPECT_READ(OWN, 0x00, 0xa5, 0x51, 0xff);
    ck_assert_int_eq(get("own", "last"), 7);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x01, 0x11);
    EXPECT_FINDINGS("own.reserved-bits");
}
END_TEST

START_TEST(spare_bits_are_free_and_reserved_ones_are_not)
{
    describe("register 0 = 0 spare 0x0f\nregister 1 = 0x80 reserved\n");
    SEND(OWN, 0x00, 0x0f, 0x80);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x00, 0x10, 0x81);
    EXPECT_FINDINGS("own.reserved-bits own.reserved-bits");
}
END_TEST

static const struct {
    const char *field;
    uint8_t right;
    uint8_t wrong;
} limits[] = {
    {"allow 2-9", 2, 1},
    {"allow 2 to 9", 9, 10},
    {"allow 0", 0, 1},
    {"allow 0\nvalue 0 \"a\"", 0, 1},
    {"\nvalue 0 \"a\"\nvalue 2 \"b\"", 2, 1},
    {"\nvalue 3 \"a\"", 3, 0},
    {"\nvalue 0 \"a\"\nvalue 200-255 \"b\"", 0, 199},
    {"\nvalue 0 \"a\"\nvalue 200-255 \"b\"", 255, 1},
    {"allow 0-99\nvalue 0 \"a\"", 99, 100},
};

START_TEST(a_value_that_is_not_allowed_is_a_finding)
{
    char lines[100];

    snprintf(lines, sizeof lines, "register 0 = 0\nfield F_1 7:0 %s", limits[_i].field);
    describe(lines);
    SEND(OWN, 0x00, limits[_i].right);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x00, limits[_i].wrong);
    EXPECT_FINDINGS("own.f-1-prohibited");
}
END_TEST

START_TEST(allow_any_leaves_the_unnamed_values_free)
{
    describe("register 0 = 0\nfield F 7:0 allow any\nvalue 0 \"off\"\n");
    SEND(OWN, 0x00, 0xff);
    EXPECT_FINDINGS("");
}
END_TEST

START_TEST(a_field_spans_registers_in_any_order)
{
    describe("register 4 = 0\nfield WIDE 5[3:0] 4 [7:0] allow 0-0x800 alias W, WD\nregister 5 = 0");
    SEND(OWN, 0x04, 0x34, 0x02);
    ck_assert_int_eq(get("own", "wd"), 0x234);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x04, 0x01, 0x08);
    EXPECT_FINDINGS("own.wide-invalid");
    SEND(OWN, 0x04, 0x00);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x04, 0xff);
    EXPECT_FINDINGS("own.wide-invalid");
}
END_TEST

START_TEST(half_of_a_16_bit_subaddress_is_a_finding)
{
    describe("subaddress 16-bit\nregister 0x3000 = 0x5a\n");
    SEND(OWN, 0x30, 0x00);
    ck_assert(answers(OWN));
    EXPECT_FINDINGS("");
    vi2c_board_transfer(board, OWN, BYTES(0x30), (uint8_t[1]){0}, 1);
    EXPECT_FINDINGS("own.half-address");
}
END_TEST

START_TEST(read_only_bits_drop_writes)
{
    describe("register 0 = 0xc4 read-only\nregister 1 = 0x80\nfield S 7 read-only\nfield C 6:0\n");
    SEND(OWN, 0x01, 0x05);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x00, 0x11);
    EXPECT_READ(OWN, 0x00, 0xc4, 0x85);
    EXPECT_FINDINGS("own.read-only");
}
END_TEST

START_TEST(a_read_or_a_written_one_clears_flags)
{
    describe("register 0 = 0xff\nfield R 7:6 read-only read-clear\nfield W 5:2 write-1-clear\n"
             "field C 1:0\n");
    EXPECT_READ(OWN, 0x00, 0xff);
    EXPECT_READ(OWN, 0x00, 0x3f);
    SEND(OWN, 0x00, 0xc5);
    EXPECT_READ(OWN, 0x00, 0x39);
    ck_assert_int_eq(vi2c_board_set(board, "own", "R", 2), 0);
    EXPECT_READ(OWN, 0x00, 0xb9);
    EXPECT_FINDINGS("");
}
END_TEST

#define TIMED                                                                                      \
    "register 0 = 0\nfield NOW 7 self-clear\nfield GO 1 self-clear after 2.5ms\nfield C 0\n"       \
    "register 1 = 0\nfield SLOW 1 self-clear after 1 s\npin RESET reset\n"

/* Returns when the data byte was taken. */
static uint64_t write_first_register(uint8_t value)
{
    ck_assert(vi2c_board_start(board, OWN, false));
    ck_assert(vi2c_board_write(board, 0x00) && vi2c_board_write(board, value));

    uint64_t taken_ns = vi2c_board_time_ns(board);
    vi2c_board_stop(board);
    return taken_ns;
}

START_TEST(a_field_clears_itself_at_once_or_after_its_time)
{
    describe(TIMED);
    SEND(OWN, 0x01, 0x02);

    uint64_t set_ns = write_first_register(0x83);
    EXPECT_READ(OWN, 0x00, 0x03);
    SEND(OWN, 0x00, 0x00);
    expect_change_at("own", "GO", set_ns + 2500 * US, 1, 0);
    SEND(OWN, 0x00, 0x02);
    EXPECT_READ(OWN, 0x00, 0x02, 0x02);
    EXPECT_FINDINGS("");
}
END_TEST

START_TEST(setting_a_field_that_has_not_cleared_is_a_finding)
{
    describe(TIMED);

    uint64_t set_ns = write_first_register(0x02);
    SEND(OWN, 0x00, 0x03);
    EXPECT_FINDINGS("own.go-busy");
    expect_change_at("own", "0x00", set_ns + 2500 * US, 0x03, 0x01);
}
END_TEST

START_TEST(a_reset_ends_the_wait_and_a_test_can_make_it_endless)
{
    describe(TIMED);
    SEND(OWN, 0x00, 0x02);
    set_pin("own", "RESET", 0);
    set_pin("own", "RESET", 1);
    EXPECT_READ(OWN, 0x00, 0x00);
    ck_assert_int_eq(vi2c_board_set(board, "own", "GO", 1), 0);
    step(1000 * MS);
    EXPECT_READ(OWN, 0x00, 0x02);
}
END_TEST

START_TEST(with_no_increment_a_burst_is_a_finding)
{
    describe("increment no\nregister 0-1 = 0\n");
    SEND(OWN, 0x00, 0x11);
    EXPECT_READ(OWN, 0x00, 0x11, 0x11);
    EXPECT_FINDINGS("");
    SEND(OWN, 0x00, 0x22, 0x33);
    EXPECT_ACTIVE("own", 0x00, 0x33, 0x00);
    EXPECT_FINDINGS("own.no-auto-increment");
}
END_TEST

START_TEST(a_subaddress_bit_turns_the_increment_on)
{
    describe("increment if bit 7\nregister 0 = 1\nregister 1 = 3\nregister 0x7f = 2\n");
    EXPECT_READ(OWN, 0x7f, 2, 2);
    EXPECT_READ(OWN, 0xff, 2, 1, 3);
    EXPECT_FINDINGS("");
}
END_TEST

START_TEST(a_subaddress_bit_turns_the_increment_off_and_others_are_ignored)
{
    describe("subaddress 8-bit ignore 0xc0\nincrement unless bit 5\nregister 0 = 1\n"
             "register 0x1f = 2\n");
    EXPECT_READ(OWN, 0xbf, 2, 2);
    EXPECT_READ(OWN, 0x5f, 2, 1, 0xff);
}
END_TEST

START_TEST(an_unknown_subaddress_is_ignored)
{
    describe("unknown ignored reads 0xee\nregister 1 = 1\n");
    SEND(OWN, 0x00, 0x11, 0x22);
    EXPECT_READ(OWN, 0x00, 0xee, 0x22);
    EXPECT_FINDINGS("own.unknown-subaddress");
}
END_TEST

START_TEST(an_unknown_subaddress_is_nacked)
{
    describe("unknown nack reads 0\nregister 1 = 1\n");
    ck_assert(takes(BYTES(0x01)));
    EXPECT_FINDINGS("");
    ck_assert(!takes(BYTES(0x02)));
    EXPECT_FINDINGS("own.unknown-subaddress");
    ck_assert_uint_eq(read_next(OWN), 1);
    ck_assert_uint_eq(read_next(OWN), 0);
}
END_TEST

START_TEST(sixteen_bit_subaddresses_carry_and_come_round)
{
    uint8_t got[2];

    describe("subaddress 16-bit\nunknown nack\nregister 0xffff = 9\nregister 0x30ff-0x3100 = 0\n"
             "field F 0x30ff[7:0] 0x3100[7:0]\nregister 0 = 8\n");
    SEND(OWN, 0x30, 0xff, 0x12, 0x34);
    ck_assert_int_eq(get("own", "F"), 0x1234);
    ck_assert_int_eq(vi2c_board_transfer(board, OWN, BYTES(0xff, 0xff), got, 2), 0);
    ck_assert_mem_eq(got, "\x09\x08", 2);
    EXPECT_FINDINGS("");
    ck_assert(!takes(BYTES(0x31, 0xff)));
    EXPECT_FINDINGS("own.unknown-subaddress");
}
END_TEST

START_TEST(with_no_subaddress_every_byte_is_data)
{
    describe("subaddress none\nregister 0 = 0xff\n");
    SEND(OWN, 0x12, 0x34);
    ck_assert_uint_eq(read_next(OWN), 0x34);
    ck_assert_uint_eq(read_next(OWN), 0x34);
    EXPECT_FINDINGS("");
}
END_TEST

START_TEST(a_write_only_chip_nacks_reads)
{
    describe("write-only\nregister 0 = 0\n");
    SEND(OWN, 0x00, 0x01);
    EXPECT_FINDINGS("");
    ck_assert_int_lt(vi2c_board_transfer(board, OWN, NULL, 0, &(uint8_t){0}, 1), 0);
    EXPECT_FINDINGS("own.write-only");
}
END_TEST

START_TEST(a_bus_over_the_top_speed_is_a_finding)
{
    describe("speed 0.05 MHz\nregister 0 = 0\n");
    vi2c_board_set_speed(board, 50000);
    SEND(OWN, 0x00, 0x01);
    EXPECT_FINDINGS("");
    vi2c_board_set_speed(board, 50001);
    SEND(OWN, 0x00, 0x01);
    EXPECT_FINDINGS("own.bus-too-fast");
}
END_TEST

START_TEST(a_latched_field_waits_for_the_sync_pin)
{
    describe("pin VS sync 50Hz\nregister 0 = 0\nfield L 7:4 latched\nfield C 3:0\n");
    SEND(OWN, 0x00, 0x12);
    EXPECT_READ(OWN, 0x00, 0x12);
    step_to(19900 * US);
    ck_assert_int_eq(vi2c_board_get_level(board, "own", "VS"), 1);
    expect_change_at("own", "0x00", 20 * MS, 0x02, 0x12);
    ck_assert_int_eq(vi2c_board_get_level(board, "own", "VS"), 0);
    EXPECT_FINDINGS("");

    set_pin("own", "VS", 1);
    SEND(OWN, 0x00, 0x32);
    EXPECT_FINDINGS("own.latch-stalled");
    set_pin("own", "VS", 0);
    ck_assert_int_eq(get("own", "L"), 3);
    EXPECT_FINDINGS("");
}
END_TEST

START_TEST(a_field_switches_the_latch)
{
    describe("latch all while HOLD = 1\npin VS sync 60000/1001 Hz\nregister 0-1 = 0\n"
             "field HOLD 1[0]\n");
    SEND(OWN, 0x00, 0x11, 0x01);
    SEND(OWN, 0x00, 0x22);
    EXPECT_ACTIVE("own", 0x00, 0x11, 0x01);
    expect_change_at("own", "0x00", 16683334, 0x11, 0x22);
    SEND(OWN, 0x00, 0x33, 0x00);
    EXPECT_ACTIVE("own", 0x00, 0x33, 0x00);
}
END_TEST

START_TEST(straps_choose_the_address)
{
    describe("pin A0 strap bit 0\npin A2 strap bit 2 high alias SEL\nregister 0 = 0\n");
    ck_assert(answers(0x24) && !answers(0x20));
    set_pin("own", "A0", 1);
    set_pin("own", "sel", 0);
    ck_assert(answers(0x21) && !answers(0x24));
    ck_assert_int_lt(vi2c_board_add_chip(board, "second", "own", 0x22), 0);
    ck_assert_int_eq(vi2c_board_add_chip(board, "second", "own", 0x25), 0);
}
END_TEST

START_TEST(a_chip_of_any_address_must_be_given_one)
{
    ck_assert_int_eq(vi2c_board_describe(board, "vi2c-chip 1\nname a\naddress any\nregister 0=0"),
                     0);
    ck_assert_int_lt(vi2c_board_add_chip(board, "one", "a", 0), 0);
    ck_assert_int_eq(vi2c_board_add_chip(board, "one", "a", 0x77), 0);
    ck_assert(answers(0x77));
}
END_TEST

START_TEST(supply_and_tie_low_pins_are_watched)
{
    describe("pin VDD supply 3.3V from 1950mV to 3.6V\npin TEST tie-low\nregister 0 = 7\n");
    set_pin("own", "VDD", 1.95);
    SEND(OWN, 0x00, 0x01);
    EXPECT_FINDINGS("");
    set_pin("own", "TEST", 1);
    EXPECT_FINDINGS("own.pin-not-low");
    set_pin("own", "TEST", 0);
    set_pin("own", "VDD", 1.94);
    ck_assert(!takes(BYTES(0x00, 0x01)));
    EXPECT_FINDINGS("own.not-running");
    ck_assert_int_lt(vi2c_board_set_pin(board, "own", "VDD", 3.7), 0);
    set_pin("own", "VDD", 3.6);
    EXPECT_READ(OWN, 0x00, 0x07);
}
END_TEST

START_TEST(it_is_read_as_people_type_it)
{
    ck_assert_msg(vi2c_board_describe(board,
                                      "\ufeff# 25 \xb0 \"\r\n\r\n\tVI2C-Chip  1 \rNAME = Own\n"
                                      "Address\t40H# here\nREGISTER 0Ah - 0X0B=0B1_1011\n"
                                      "Register Ch X=27 Read_Only\nregister 13 = 1bh\n"
                                      "  Field F [ 4 : 3 ] \"a # \\\" \\\\\"\n") == 0,
                  "%s", vi2c_board_error(board));
    ck_assert_int_eq(vi2c_board_add_chip(board, "own", "own", 0), 0);
    EXPECT_READ(0x40, 0x0a, 0x1b, 0x1b, 0x1b, 0x1b);
    ck_assert_int_eq(get("own", "F"), 3);
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, a_value_that_is_not_allowed_is_a_finding, limits);
    tcase_add_test(tests, a_register_with_no_fields_is_plain);
    tcase_add_test(tests, spare_bits_are_free_and_reserved_ones_are_not);
    tcase_add_test(tests, allow_any_leaves_the_unnamed_values_free);
    tcase_add_test(tests, a_field_spans_registers_in_any_order);
    tcase_add_test(tests, half_of_a_16_bit_subaddress_is_a_finding);
    tcase_add_test(tests, read_only_bits_drop_writes);
    tcase_add_test(tests, a_read_or_a_written_one_clears_flags);
    tcase_add_test(tests, a_field_clears_itself_at_once_or_after_its_time);
    tcase_add_test(tests, setting_a_field_that_has_not_cleared_is_a_finding);
    tcase_add_test(tests, a_reset_ends_the_wait_and_a_test_can_make_it_endless);
    tcase_add_test(tests, with_no_increment_a_burst_is_a_finding);
    tcase_add_test(tests, a_subaddress_bit_turns_the_increment_on);
    tcase_add_test(tests, a_subaddress_bit_turns_the_increment_off_and_others_are_ignored);
    tcase_add_test(tests, an_unknown_subaddress_is_ignored);
    tcase_add_test(tests, an_unknown_subaddress_is_nacked);
    tcase_add_test(tests, sixteen_bit_subaddresses_carry_and_come_round);
    tcase_add_test(tests, with_no_subaddress_every_byte_is_data);
    tcase_add_test(tests, a_write_only_chip_nacks_reads);
    tcase_add_test(tests, a_bus_over_the_top_speed_is_a_finding);
    tcase_add_test(tests, a_latched_field_waits_for_the_sync_pin);
    tcase_add_test(tests, a_field_switches_the_latch);
    tcase_add_test(tests, straps_choose_the_address);
    tcase_add_test(tests, a_chip_of_any_address_must_be_given_one);
    tcase_add_test(tests, supply_and_tie_low_pins_are_watched);
    tcase_add_test(tests, it_is_read_as_people_type_it);
}
