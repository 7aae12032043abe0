/* How findings are kept. test_rules.c has what raises them. */
#include <string.h>

#include "devices/core/board.h"
#include "tests/support/board.h"

START_TEST(repeats_are_counted_and_the_first_is_kept)
{
    answers(0x20);
    for (uint8_t i = 0; i < 100; i++)
        SEND(ML86640, 0x05, 1 + i);

    const struct vi2c_finding *finding = vi2c_board_finding(board, 0);
    ck_assert_str_eq(finding->chip, "ml86640");
    ck_assert_uint_eq(finding->count, 100);
    ck_assert_uint_eq(finding->transfer, 2);
    ck_assert_uint_eq(finding->time_ns, 360 * US);
    ck_assert_ptr_nonnull(strstr(finding->message, "01h was written to 05h"));
    ck_assert_ptr_null(vi2c_board_finding(board, 1));
}
END_TEST

START_TEST(a_dump_of_missing_registers_is_one_finding_a_gap)
{
    uint8_t bytes[256];

    ck_assert_int_eq(vi2c_board_transfer(board, LC74950, BYTES(0), bytes, sizeof bytes), 0);
    ck_assert_str_eq(finding_ids(), "lc74950.unknown-subaddress lc74950.unknown-subaddress");
}
END_TEST

START_TEST(conditions_wait_until_the_driver_writes)
{
    set_pin("ml86640", "TEST", 1);
    EXPECT_READ(ML86640, 0x01, 0x07);
    ck_assert_str_eq(finding_ids(), "");
    SEND(ML86640, 0x01, 0x07);
    ck_assert_str_eq(finding_ids(), "ml86640.pin-not-low");
}
END_TEST

START_TEST(a_condition_is_judged_on_values_that_still_wait)
{
    SEND(TC90A58, 0x08, 0xc1);
    SEND(TC90A58, 0x2a, 0x02);
    ck_assert_str_eq(finding_ids(), "tc90a58.bars-format");
    SEND(TC90A58, 0x00, 0x38);
    SEND(TC90A58, 0x14, 0x70);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

START_TEST(reset_ends_conditions_and_clearing_ends_events)
{
    SEND(ML86640, 0x10, 0x20);
    ck_assert_str_eq(finding_ids(), "ml86640.reserved-bits ml86640.ccln-prohibited");
    vi2c_board_clear_findings(board);
    ck_assert_str_eq(finding_ids(), "ml86640.ccln-prohibited");
    SEND(ML86640, 0x10, 0x20);
    ck_assert_int_eq(vi2c_board_reset(board, NULL), 0);
    ck_assert_str_eq(finding_ids(), "ml86640.reserved-bits");
}
END_TEST

START_TEST(a_full_list_says_so_and_counts_the_rest)
{
    static const struct rule rule = {"filler", EVENT, "none"};

    for (unsigned detail = 0; detail < 300; detail++)
        chip_report(&board->chips[0], &rule, detail, "number %u", detail);
    ck_assert_str_eq(vi2c_board_finding(board, 255)->id, "bus.too-many-findings");
    ck_assert_uint_eq(vi2c_board_finding(board, 255)->count, 300 - 255);
    ck_assert_ptr_null(vi2c_board_finding(board, 256));
}
END_TEST

START_TEST(a_copy_of_a_chip_changes_nothing)
{
    struct chip copy = *board_chip(board, "ml86640");

    copy.findings = NULL;
    chip_bus_start(&copy, 0x44, false);
    chip_bus_write(&copy, 0x15);
    ck_assert_uint_eq(chip_bus_read(&copy), 0x03);
    chip_bus_write(&copy, 0xff);
    ck_assert_int_eq(get("ml86640", "CCSTAT"), 3);
    ck_assert_str_eq(finding_ids(), "");
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    tcase_add_test(tests, repeats_are_counted_and_the_first_is_kept);
    tcase_add_test(tests, a_dump_of_missing_registers_is_one_finding_a_gap);
    tcase_add_test(tests, conditions_wait_until_the_driver_writes);
    tcase_add_test(tests, a_condition_is_judged_on_values_that_still_wait);
    tcase_add_test(tests, reset_ends_conditions_and_clearing_ends_events);
    tcase_add_test(tests, a_full_list_says_so_and_counts_the_rest);
    tcase_add_test(tests, a_copy_of_a_chip_changes_nothing);
}
