/* The chip of 256 plain registers. */
#include <errno.h>

#include "tests/support/board.h"

START_TEST(every_bit_is_kept_and_the_pointer_rolls_over)
{
    ck_assert_int_eq(vi2c_board_add_chip(board, "clone", "registers", 0x20), 0);
    SEND(0x20, 0xfe, 0xff, 0xa5, 0x5a, 0x01);
    EXPECT_READ(0x20, 0xfd, 0x00, 0xff, 0xa5, 0x5a);
    ck_assert_uint_eq(read_next(0x20), 0x01);
    ck_assert_str_eq(finding_ids(), "");
    ck_assert_int_eq(vi2c_board_reset(board, "clone"), 0);
    EXPECT_READ(0x20, 0xfe, 0x00, 0x00, 0x00, 0x00);
}
END_TEST

START_TEST(it_needs_an_address_and_takes_any_that_is_not_reserved)
{
    ck_assert_int_eq(vi2c_board_add_chip(board, "a", "registers", 0), -EINVAL);
    ck_assert_int_eq(vi2c_board_add_chip(board, "a", "registers", 0x07), -EINVAL);
    ck_assert_int_eq(vi2c_board_add_chip(board, "a", "registers", 0x78), -EINVAL);
    ck_assert_int_eq(vi2c_board_add_chip(board, "a", "registers", 0x08), 0);
    ck_assert_int_eq(vi2c_board_add_chip(board, "b", "registers", 0x77), 0);
    SEND(0x08, 0x00, 0x12);
    EXPECT_READ(0x77, 0x00, 0x00);
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    tcase_add_test(tests, every_bit_is_kept_and_the_pointer_rolls_over);
    tcase_add_test(tests, it_needs_an_address_and_takes_any_that_is_not_reserved);
}
