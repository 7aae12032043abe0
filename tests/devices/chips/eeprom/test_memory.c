/* The 24Cxx, by Microchip's and Atmel's datasheets, and by what recordings of real parts show. */
#include <errno.h>
#include <string.h>

#include "tests/support/board.h"

static const struct part {
    const char *name;
    unsigned bytes;
    unsigned page;
    unsigned address_bytes;
    unsigned bus_addresses;
} parts[] = {
    {"24c01", 128, 8, 1, 1},      {"AT24C02", 256, 8, 1, 1},   {"24c04", 512, 16, 1, 2},
    {"24LC08B", 1024, 16, 1, 4},  {"24aa16", 2048, 16, 1, 8},  {"24c32", 4096, 32, 2, 1},
    {"24lc64", 8192, 32, 2, 1},   {"24c128", 16384, 64, 2, 1}, {"at24c256", 32768, 64, 2, 1},
    {"24C512", 65536, 128, 2, 1},
};

static void fit(const char *model)
{
    ck_assert_int_eq(vi2c_board_add_chip(board, "rom", model, 0), 0);
}

static void point_at(const struct part *part, unsigned at)
{
    ck_assert(vi2c_board_start(board, part->address_bytes == 1 ? 0x50 + (at >> 8) : 0x50, false));
    if (part->address_bytes == 2)
        ck_assert(vi2c_board_write(board, (uint8_t)(at >> 8)));
    ck_assert(vi2c_board_write(board, (uint8_t)at));
}

/* Writes `first`, and the numbers after it. */
static void write_run(const struct part *part, unsigned at, unsigned first, unsigned count)
{
    point_at(part, at);
    for (unsigned i = 0; i < count; i++)
        ck_assert(vi2c_board_write(board, (uint8_t)(first + i)));
    vi2c_board_stop(board);
    step(5 * MS);
}

static uint8_t read_at(const struct part *part, unsigned at)
{
    point_at(part, at);
    return read_next(0x50);
}

static const char *first_message(void)
{
    ck_assert_ptr_nonnull(vi2c_board_finding(board, 0));
    return vi2c_board_finding(board, 0)->message;
}

#define EXPECT_TEXT(text, part) ck_assert_msg(strstr(text, part), "%s", text)

START_TEST(each_byte_is_blank_and_then_its_own_and_reads_roll_over)
{
    const struct part *part = &parts[_i];
    unsigned wrong = 0;

    fit(part->name);
    ck_assert_uint_eq(read_at(part, 0), 0xff);
    ck_assert_uint_eq(read_at(part, part->bytes - 1), 0xff);
    for (unsigned at = 0; at < part->bytes; at += part->page)
        write_run(part, at, at + at / 256, part->page);
    point_at(part, 0);
    ck_assert(vi2c_board_start(board, 0x50, true));
    for (unsigned i = 0; i < part->bytes + 300; i++) {
        unsigned at = i % part->bytes;

        wrong += vi2c_board_read(board) != (uint8_t)(at + at / 256);
    }
    vi2c_board_stop(board);
    ck_assert_uint_eq(wrong, 0);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(one_byte_over_a_page_replaces_its_first)
{
    const struct part *part = &parts[_i];
    unsigned last_page = part->bytes - part->page;

    fit(part->name);
    write_run(part, last_page, 0, part->page + 1);
    ck_assert_uint_eq(read_next(0x50), 1);
    ck_assert_uint_eq(read_at(part, last_page), part->page);
    ck_assert_uint_eq(read_at(part, last_page - 1), 0xff);
    ck_assert_uint_eq(read_at(part, 0), 0xff);
    EXPECT_TEXT(finding_ids(), ".page-wrap");
}
END_TEST

START_TEST(it_answers_at_each_block_and_a_scan_is_no_finding)
{
    fit(parts[_i].name);
    for (unsigned address = 0x50; address < 0x59; address++) {
        int expected = address < 0x50 + parts[_i].bus_addresses ? 0 : -ENXIO;

        ck_assert_int_eq(vi2c_board_transfer(board, address, NULL, 0, &(uint8_t){0}, 1), expected);
    }
    ck_assert(answers(0x50));
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(straps_are_the_bits_that_blocks_leave)
{
    fit("24c04");
    set_pin("rom", "A2", 1);
    set_pin("rom", "A1", 1);
    ck_assert(answers(0x56) && answers(0x57) && !answers(0x50) && !answers(0x55));
    ck_assert_int_lt(vi2c_board_set_pin(board, "rom", "A0", 1), 0);
    ck_assert_int_eq(vi2c_board_add_chip(board, "odd", "24c04", 0x51), -EINVAL);
    ck_assert_int_eq(vi2c_board_add_chip(board, "under", "24c02", 0x57), -EADDRINUSE);
    ck_assert_int_eq(vi2c_board_add_chip(board, "beside", "24c02", 0x55), 0);
}
END_TEST

START_TEST(address_bits_above_the_array_are_ignored)
{
    fit("24c01");
    ck_assert_int_eq(vi2c_board_add_chip(board, "large", "24c32", 0x51), 0);
    SEND(0x50, 0x85, 0x12);
    SEND(0x51, 0xf1, 0x05, 0x34);
    step(5 * MS);
    EXPECT_READ(0x50, 0x05, 0x12);
    SEND(0x51, 0x01, 0x05);
    ck_assert_uint_eq(read_next(0x51), 0x34);
}
END_TEST

START_TEST(the_counter_follows_the_last_byte_whatever_block_is_read)
{
    fit("24c16");
    SEND(0x53, 0x10, 1, 2, 3, 4);
    step(5 * MS);
    SEND(0x53, 0x10, 9);
    step(5 * MS);
    ck_assert_uint_eq(read_next(0x53), 2);
    ck_assert(answers(0x55));
    ck_assert_uint_eq(read_next(0x50), 3);
}
END_TEST

/* As a 24AA025UID does. */
START_TEST(sixteen_bytes_from_08h_wrap_in_a_page_of_sixteen)
{
    fit("24c02");
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "page", 16), 0);
    write_run(&parts[1], 0x08, 0, 16);
    EXPECT_READ(0x50, 0x00, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7, 0xff);
    EXPECT_TEXT(first_message(),
                "16 bytes at 08h passed the end of its 16-byte page, and went on at 00h");
}
END_TEST

START_TEST(the_write_cycle_lasts_5_ms_from_the_stop)
{
    fit("24c04");
    SEND(0x50, 0x00, 0x12);
    step(5 * MS - 90 * US - 1); /* an address byte takes 90 us */
    ck_assert(!answers(0x51));
    SEND(0x50, 0x01, 0x34);
    step(5 * MS - 90 * US);
    EXPECT_READ(0x50, 0x00, 0x12, 0x34);
}
END_TEST

START_TEST(a_busy_chip_says_how_long_is_left_and_polls_are_no_finding)
{
    unsigned refused = 0;

    fit("24c02");
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "write_time", 3500 * US), 0);
    SEND(0x50, 0x00, 0x12);
    ck_assert_int_eq(vi2c_board_transfer(board, 0x50, NULL, 0, &(uint8_t){0}, 1), -ENXIO);
    EXPECT_TEXT(vi2c_board_error(board), "rom is in its write cycle for another 3.41 ms");
    while (refused < 100 && !vi2c_board_start(board, 0x50, false))
        refused++;
    ck_assert_uint_eq(refused, 37);
    ck_assert(vi2c_board_write(board, 0x01) && vi2c_board_write(board, 0x34));
    vi2c_board_stop(board);
    step(3500 * US);
    EXPECT_READ(0x50, 0x00, 0x12, 0x34);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(an_address_alone_begins_no_cycle)
{
    fit("24c64");
    SEND(0x50, 0x00, 0x10);
    ck_assert(answers(0x50));
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(settings_have_limits)
{
    fit("24c02");
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "page", 0), -EINVAL);
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "page", 24), -EINVAL);
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "page", 256), -EINVAL);
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "write_time", 1000 * MS + 1), -EINVAL);
    ck_assert_int_eq(vi2c_board_configure(board, "rom", "write_time", 0), 0);
    SEND(0x50, 0x00, 0x12);
    EXPECT_READ(0x50, 0x00, 0x12);
}
END_TEST

START_TEST(wp_counts_only_at_the_stop)
{
    fit("24c02");
    set_pin("rom", "WP", 1);
    point_at(&parts[1], 0x00);
    ck_assert(vi2c_board_write(board, 0x12));
    set_pin("rom", "WP", 0);
    vi2c_board_stop(board);
    set_pin("rom", "WP", 1);
    step(5 * MS);
    EXPECT_READ(0x50, 0x00, 0x12);
    ck_assert_str_eq(finding_ids(), "");

    SEND(0x50, 0x00, 0x34);
    EXPECT_READ(0x50, 0x00, 0x12);
    ck_assert_str_eq(finding_ids(), "24c02.write-protected");
}
END_TEST

START_TEST(a_repeated_start_to_any_address_drops_the_data)
{
    fit("24c02");
    point_at(&parts[1], 0x20);
    ck_assert(vi2c_board_write(board, 0x12));
    vi2c_board_start(board, (unsigned[]){0x50, ML86640, 0x33}[_i], false);
    vi2c_board_stop(board);
    EXPECT_READ(0x50, 0x20, 0xff);
    ck_assert_str_eq(finding_ids(), "24c02.write-without-stop");
    EXPECT_TEXT(first_message(), "1 byte at 20h");
}
END_TEST

START_TEST(one_address_byte_of_two_is_acked_and_is_a_finding)
{
    fit("24c128");
    if (_i)
        SEND(0x50, 0xff);
    else
        EXPECT_READ(0x50, 0xff, 0xff);
    ck_assert_uint_eq(read_next(0x50), 0xff);
    ck_assert_str_eq(finding_ids(), "24c128.half-address");
}
END_TEST

START_TEST(reading_on_from_a_counter_that_power_has_lost_is_a_finding)
{
    uint8_t bytes[2];

    fit("24c02");
    SEND(0x50, 0x00);
    ck_assert_int_eq(vi2c_board_transfer(board, 0x50, NULL, 0, bytes, 2), 0);
    ck_assert_str_eq(finding_ids(), "");
    set_pin("rom", "VCC", 0);
    set_pin("rom", "VCC", 3.3);
    ck_assert_int_eq(vi2c_board_transfer(board, 0x50, NULL, 0, bytes, 2), 0);
    ck_assert_str_eq(finding_ids(), "24c02.no-address");
}
END_TEST

START_TEST(only_the_bytes_being_written_are_lost_with_the_power)
{
    fit("24c02");
    SEND(0x50, 0x10, 1, 2, 3, 4);
    step(5 * MS);
    set_pin("rom", "VCC", 0);
    set_pin("rom", "VCC", 3.3);
    ck_assert_str_eq(finding_ids(), "");

    SEND(0x50, 0x11, 8, 9);
    step(5 * MS - 1);
    set_pin("rom", "VCC", 1.6);
    set_pin("rom", "VCC", 1.7);
    EXPECT_READ(0x50, 0x10, 1, 0xff, 0xff, 4);
    ck_assert_str_eq(finding_ids(), "24c02.power-lost");
}
END_TEST

START_TEST(a_reset_of_the_board_ends_the_cycle_and_keeps_the_bytes)
{
    fit("24c02");
    SEND(0x50, 0x10, 1, 2);
    ck_assert_int_eq(vi2c_board_reset(board, NULL), 0);
    EXPECT_READ(0x50, 0x10, 1, 2);
}
END_TEST

START_TEST(a_fault_can_be_at_any_byte)
{
    const struct part *part = &parts[_i ? 8 : 4];
    struct vi2c_fault fault = {
        VI2C_FAULT_FLIP,        "rom", 0x0f, .at_register = true, .subaddress = 0x21,
        .subaddress_high = 0x03};

    fit(part->name);
    ck_assert_int_gt(vi2c_board_add_fault(board, &fault), 0);
    ck_assert_uint_eq(read_at(part, 0x021), 0xff);
    ck_assert_uint_eq(read_at(part, 0x320), 0xff);
    ck_assert_uint_eq(read_next(0x50), 0xf0);
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_table_test(tests, each_byte_is_blank_and_then_its_own_and_reads_roll_over, parts);
    add_table_test(tests, one_byte_over_a_page_replaces_its_first, parts);
    add_table_test(tests, it_answers_at_each_block_and_a_scan_is_no_finding, parts);
    tcase_add_test(tests, straps_are_the_bits_that_blocks_leave);
    tcase_add_test(tests, address_bits_above_the_array_are_ignored);
    tcase_add_test(tests, the_counter_follows_the_last_byte_whatever_block_is_read);
    tcase_add_test(tests, sixteen_bytes_from_08h_wrap_in_a_page_of_sixteen);
    tcase_add_test(tests, the_write_cycle_lasts_5_ms_from_the_stop);
    tcase_add_test(tests, a_busy_chip_says_how_long_is_left_and_polls_are_no_finding);
    tcase_add_test(tests, an_address_alone_begins_no_cycle);
    tcase_add_test(tests, settings_have_limits);
    tcase_add_test(tests, wp_counts_only_at_the_stop);
    tcase_add_loop_test(tests, a_repeated_start_to_any_address_drops_the_data, 0, 3);
    tcase_add_loop_test(tests, one_address_byte_of_two_is_acked_and_is_a_finding, 0, 2);
    tcase_add_test(tests, reading_on_from_a_counter_that_power_has_lost_is_a_finding);
    tcase_add_test(tests, only_the_bytes_being_written_are_lost_with_the_power);
    tcase_add_test(tests, a_reset_of_the_board_ends_the_cycle_and_keeps_the_bytes);
    tcase_add_loop_test(tests, a_fault_can_be_at_any_byte, 0, 2);
}
