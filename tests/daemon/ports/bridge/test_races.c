/* The bridge's races and faults, packet by packet. guest_bridge.py has real USB. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/board.h"
#include "tests/support/hyperdebug/direct.h"

static void start(void)
{
    ck_assert(direct_start(4));
    board = direct.live.board;

    /* At this speed the ring takes 10 s to fill, so a busy machine raises no suspicion. */
    vi2c_board_set_speed(board, 1000);
}

static void settle(void)
{
    for (int i = 0; i < 60; i++)
        direct_turn();
}

#define EXPECT(words, result) ck_assert_str_eq(direct_transfer(words), result)

static void expect_findings(const char *ids)
{
    settle();
    ck_assert_str_eq(finding_ids(), ids);
}

START_TEST(only_the_bytes_taken_move_the_pointer_and_clear_flags)
{
    EXPECT("44w13 44r2", "ok 0000");
    expect_findings("");
    ck_assert_int_eq(get("ml86640", "CCSTAT"), 3);
    EXPECT("44r1", "ok 03");
    EXPECT("44w15 44r1", "ok 00");
}
END_TEST

START_TEST(a_flag_raised_during_a_read_outlasts_it)
{
    EXPECT("44w15 44r1 open", "ok 03");
    SEND(ML86640, 0x11, 0x80, 0x80);
    EXPECT("", "ok ");
    settle();
    ck_assert_int_eq(get("ml86640", "CCSTAT"), 1);
    EXPECT("44w15 44r1", "ok 01");
    EXPECT("44w15 44r1", "ok 00");
}
END_TEST

START_TEST(a_reset_during_a_read_outlasts_it)
{
    EXPECT("44w15 44r1 open", "ok 03");
    vi2c_board_reset(board, "ml86640");
    EXPECT("", "ok ");
    EXPECT("44r2", "ok 0007");
    ck_assert_int_eq(get("ml86640", "CCSTAT"), 3);
}
END_TEST

START_TEST(another_masters_pointer_is_left_alone)
{
    EXPECT("44w14 44r2 open", "ok 0003");
    SEND(ML86640, 0x3a);
    EXPECT("", "ok ");
    settle();
    ck_assert_int_eq(get("ml86640", "CCSTAT"), 0);
    ck_assert_int_eq(read_next(ML86640), 0x86);
}
END_TEST

START_TEST(a_second_read_before_the_stop_begins_with_a_stale_byte)
{
    EXPECT("44w3a 44r1 44w01 44r1", "ok 8664");
    expect_findings("bridge.wrong-read");
    EXPECT("44w01 44r1", "ok 07");
}
END_TEST

START_TEST(a_write_to_41h_is_not_taken_for_a_reply)
{
    board_chip_at(board, ML86640)->address = 0x41;
    segments_survey(board);
    settle();
    direct.firmware.mangling = _i ? SURPLUS : WHOLE;
    EXPECT("41w0912", "ok ");
    settle();
    EXPECT("41w09 41r1", "ok 12");
    expect_findings("");
}
END_TEST

START_TEST(it_waits_while_another_master_has_the_bus)
{
    vi2c_board_start(board, ML86640, false);
    vi2c_board_write(board, 0x3a);
    EXPECT("44w0912", "ok ");
    settle();
    vi2c_board_start(board, ML86640, true);
    ck_assert_int_eq(vi2c_board_read(board), 0x86);
    vi2c_board_stop(board);
    live_board_resume_waiters(&direct.live);
    EXPECT("44w09 44r1", "ok 12");
}
END_TEST

START_TEST(a_port_follows_its_chips_strap_pin)
{
    EXPECT("4dw055a", "ok ");
    set_pin("tc90a58", "TES1", 1);
    settle();
    EXPECT("4dw05", "nack");
    EXPECT("4fw05", "ok ");
}
END_TEST

START_TEST(bytes_that_come_too_late_for_their_read_are_told_of)
{
    master_begin(&direct.master, "44w3a 44r1");
    master_run(&direct.master);
    while (direct.firmware.slaves->tail != direct.firmware.slaves->head)
        direct_turn();
    wire_time_out(direct.master.slave);
    EXPECT("44w01 44r1", "ok 86");
    expect_findings("bridge.time-out bridge.wrong-read");
    EXPECT("44w01 44r1", "ok 07");
}
END_TEST

START_TEST(a_read_past_1024_bytes_gets_ffh_and_a_finding)
{
    direct_transfer("44w3a 44r1024");
    settle();
    ck_assert_ptr_null(strstr(finding_ids(), "bridge.wrong-read"));
    ck_assert_str_eq(direct_transfer("44w3a 44r1025") + 3 + 2046, "ffff");
    settle();
    ck_assert_ptr_nonnull(strstr(finding_ids(), "bridge.wrong-read"));
    EXPECT("44r1", "ok 64");
}
END_TEST

START_TEST(a_ring_lapped_by_like_records_is_suspected_by_the_time)
{
    vi2c_board_set_speed(board, 10000000);
    usleep(2000);
    for (int i = 0; i < 513; i++)
        EXPECT("44w0912", "ok ");
    settle();
    ck_assert_ptr_nonnull(strstr(finding_ids(), "bridge.overflow"));
}
END_TEST

START_TEST(what_a_bridge_held_before_the_start_is_dropped)
{
    struct firmware *before = malloc(sizeof *before);

    EXPECT("44w0912", "ok ");
    *before = direct.firmware;
    memcpy(before->slaves[0].prepared, "old", before->slaves[0].prepared_size = 3);
    stream_put(&before->data_in, "\x82\x00\x01\x00\x04", 5);
    direct_stop();
    direct.firmware = *before;
    free(before);
    start();
    EXPECT("44r2", "ok 0007");
    ck_assert_int_eq(get("ml86640", "CVBSGAINY"), 0x80);
}
END_TEST

/* A sound transcript of one write, spoiled at random, takes the place of a reply. */
START_TEST(no_reply_can_crash_it)
{
    static const uint8_t likely[] = {0x82, 0x88, 0x89, 0, 1, 2, 4, 6, 8, 0xff};
    unsigned seed = (unsigned)_i;
    uint8_t *junk = direct.forgery.bytes;

    for (int round = 0; round < 20; round++) {
        memcpy(junk, (uint8_t[20]){0x82, 6, 0, 2, 0x89, 8, 0, 0x88, 0, 2, 0, 9}, 20);
        for (int spoiled = rand_r(&seed) % 4; spoiled > 0; spoiled--)
            junk[rand_r(&seed) % 15] =
                rand_r(&seed) % 3 ? likely[rand_r(&seed) % sizeof likely] : (uint8_t)rand_r(&seed);
        direct.forgery.size = rand_r(&seed) % 4 ? 15 : 1 + (size_t)rand_r(&seed) % 12000;
        settle();
        direct_replug();
        settle();
        EXPECT("44w3a 44r2", "ok 8664");
        direct_turn();
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, direct_stop);
    tcase_add_test(tests, only_the_bytes_taken_move_the_pointer_and_clear_flags);
    tcase_add_test(tests, a_flag_raised_during_a_read_outlasts_it);
    tcase_add_test(tests, a_reset_during_a_read_outlasts_it);
    tcase_add_test(tests, another_masters_pointer_is_left_alone);
    tcase_add_test(tests, a_second_read_before_the_stop_begins_with_a_stale_byte);
    tcase_add_loop_test(tests, a_write_to_41h_is_not_taken_for_a_reply, 0, 2);
    tcase_add_test(tests, it_waits_while_another_master_has_the_bus);
    tcase_add_test(tests, a_port_follows_its_chips_strap_pin);
    tcase_add_test(tests, bytes_that_come_too_late_for_their_read_are_told_of);
    tcase_add_test(tests, a_read_past_1024_bytes_gets_ffh_and_a_finding);
    tcase_add_test(tests, a_ring_lapped_by_like_records_is_suspected_by_the_time);
    tcase_add_test(tests, what_a_bridge_held_before_the_start_is_dropped);
    tcase_add_loop_test(tests, no_reply_can_crash_it, 0, 50);
}
