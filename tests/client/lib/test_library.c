#include <errno.h>
#include <string.h>

#include "tests/support/daemon.h"

START_TEST(a_transfer_spans_chips)
{
    uint8_t id[2] = {0};
    uint8_t gain = 0;
    struct vi2c_message messages[] = {{0x44, 0, 1, (uint8_t[]){0x3a}},
                                      {0x44, VI2C_READ, 2, id},
                                      {0x4c, 0, 1, (uint8_t[]){0x19}},
                                      {0x4c, VI2C_READ, 1, &gain}};

    ck_assert_int_eq(vi2c_client_transfer(client, messages, 4), 0);
    ck_assert_mem_eq(id, "\x86\x64", 2);
    ck_assert_uint_eq(gain, 0x20);
}
END_TEST

START_TEST(a_failed_transfer_keeps_its_writes_and_fills_no_buffer)
{
    uint8_t byte = 0x55;
    struct vi2c_message messages[] = {{0x44, 0, 2, (uint8_t[]){0x09, 0x12}},
                                      {0x44, VI2C_READ, 1, &byte},
                                      {0x46, 0, 1, (uint8_t[]){2}}};

    ck_assert_int_eq(vi2c_client_transfer(client, messages, 3), -EIO);
    ck_assert_str_eq(
        vi2c_client_error(client),
        "no ACK for a byte written to 0x46: msm7650 has only subaddresses 00h and 01h");
    ck_assert_uint_eq(byte, 0x55);
    ck_assert_int_eq(get("ml86640", "CVBSGAINY"), 0x12);
}
END_TEST

START_TEST(a_counted_read_grows_by_its_count)
{
    uint8_t block[1 + VI2C_MAX_COUNT] = {0};
    struct vi2c_message messages[] = {{0x4c, 0, 1, (uint8_t[]){0x04}},
                                      {0x4c, VI2C_READ | VI2C_COUNTED, 1, block}};

    ck_assert_int_eq(vi2c_client_transfer(client, messages, 2), 0);
    ck_assert_uint_eq(messages[1].length, 4);
    ck_assert_mem_eq(block, "\x03\x7a\x4a\x01\x00", 5);
}
END_TEST

/* Enough of them to earn a mailbox, with sizes on both sides of what it holds. */
START_TEST(a_busy_client_gets_each_of_its_own_replies)
{
    static uint8_t in[VI2C_MAX_LENGTH];
    int wrong = 0;

    for (unsigned i = 0; i < 20000; i++) {
        size_t length = i % 50 ? 1 : 4070 + i / 50 % 20;
        struct vi2c_message messages[] = {{0x44, 0, 2, (uint8_t[]){0x09, (uint8_t)i}},
                                          {0x44, 0, 1, (uint8_t[]){0x09}},
                                          {0x44, VI2C_READ, (uint16_t)length, in}};

        wrong += vi2c_client_transfer(client, messages, 3) != 0 ||
                 in[(length - 1) / 256 * 256] != (uint8_t)i;
    }
    ck_assert_int_eq(wrong, 0);
}
END_TEST

START_TEST(bad_arguments_never_reach_the_bus)
{
    static uint8_t bytes[VI2C_MAX_LENGTH + 1];
    struct vi2c_message counted_write = {0x44, VI2C_COUNTED, 1, bytes};

    ck_assert_int_eq(vi2c_client_transfer(client, NULL, 0), -EINVAL);
    ck_assert_int_eq(vi2c_client_transfer(client, &counted_write, 1), -EINVAL);
    ck_assert_int_eq(vi2c_client_write_read(client, 0x44, bytes, sizeof bytes, NULL, 0), -EINVAL);
    ck_assert_int_eq(vi2c_client_write_read(client, 0x44, NULL, 1, NULL, 0), -EFAULT);
    ck_assert_int_eq(bytes_on_the_wire(), 0);
}
END_TEST

START_TEST(time_and_pins_are_driven)
{
    double hz = 0;

    ck_assert_int_eq(vi2c_client_set_pin(client, "an5394", "vp", "50 Hz"), 0);
    ck_assert_int_eq(vi2c_client_get_pin(client, "an5394", "VP", &hz), 0);
    ck_assert_double_eq(hz, 50);
    ck_assert_int_eq(vi2c_client_step_vsync(client, "an5394"), 0);
    ck_assert_int_eq(vi2c_client_write_read(client, 0x42, BYTES(0x02, 0x10), NULL, 0), 0);
    ck_assert_int_eq(vi2c_client_step(client, 19000000), 0);
    ck_assert_int_eq(get("an5394", "brightness"), 0x81);
    ck_assert_int_eq(vi2c_client_step(client, 1000000), 0);
    ck_assert_int_eq(get("an5394", "brightness"), 0x10);
}
END_TEST

START_TEST(each_failure_has_its_errno)
{
    struct vi2c_client *lonely = vi2c_client_new("/nonexistent/socket");
    const char *json = "";

    ck_assert_int_eq(vi2c_client_write_read(client, 0x20, NULL, 0, NULL, 0), -ENXIO);
    ck_assert_int_eq(vi2c_client_list_registers(client, "nope", &json), -ENOENT);
    ck_assert_ptr_null(json);
    ck_assert_int_eq(vi2c_client_set_pin(client, "an5394", "VP", "5V"), -EINVAL);
    ck_assert_int_eq(vi2c_client_connect(lonely), -ENODEV);
    ck_assert_ptr_nonnull(strstr(vi2c_client_error(lonely), "no daemon at /nonexistent/socket"));
    vi2c_client_free(lonely);
    vi2c_client_free(NULL);
}
END_TEST

START_TEST(the_wires_can_be_set_played_and_read)
{
    struct vi2c_wire_step steps[2 + 2 * 9] = {{0, VI2C_RELEASED, VI2C_RELEASED},
                                              {0, VI2C_RELEASED, VI2C_LOW}};
    uint64_t release_ns = 0;

    for (int i = 0; i < 2 * 9; i++)
        steps[2 + i] =
            (struct vi2c_wire_step){0, (uint8_t)(i % 2), (0x88 << 1 | 1) >> (8 - i / 2) & 1};
    ck_assert_int_eq(vi2c_client_play_wires(client, steps, 20, &release_ns), 20);
    ck_assert_uint_eq(release_ns, UINT64_MAX);
    ck_assert_int_eq(steps[19].held, VI2C_SDA);
    ck_assert_int_eq(vi2c_client_get_wires(client), VI2C_SCL);
    ck_assert_int_eq(vi2c_client_set_wires(client, VI2C_LOW, VI2C_RELEASED), VI2C_SDA);
    ck_assert_int_eq(vi2c_client_set_wires(client, 3, VI2C_LOW), -EINVAL);
    ck_assert_int_eq(vi2c_client_play_wires(client, steps, 0, NULL), -EINVAL);
}
END_TEST

START_TEST(a_read_only_register_can_be_set)
{
    uint8_t id = 0;

    ck_assert_int_eq(vi2c_client_set(client, "ml86640", "0x3a[7:4]", 0xc), 0);
    ck_assert_int_eq(vi2c_client_write_read(client, 0x44, (uint8_t[]){0x3a}, 1, &id, 1), 0);
    ck_assert_uint_eq(id, 0xc6);
    ck_assert_int_eq(vi2c_client_set(client, "ml86640", "0x3a", 256), -EINVAL);
    ck_assert_int_eq(vi2c_client_set(client, "ml86640", NULL, 0), -ENOENT);
}
END_TEST

void add_tests(TCase *tests)
{
    use_daemon(tests);
    tcase_add_test(tests, a_transfer_spans_chips);
    tcase_add_test(tests, a_failed_transfer_keeps_its_writes_and_fills_no_buffer);
    tcase_add_test(tests, a_counted_read_grows_by_its_count);
    tcase_add_test(tests, a_busy_client_gets_each_of_its_own_replies);
    tcase_add_test(tests, bad_arguments_never_reach_the_bus);
    tcase_add_test(tests, time_and_pins_are_driven);
    tcase_add_test(tests, a_read_only_register_can_be_set);
    tcase_add_test(tests, each_failure_has_its_errno);
    tcase_add_test(tests, the_wires_can_be_set_played_and_read);
}
