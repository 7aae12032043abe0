#include "tests/support/board.h"

#include <stdio.h>
#include <string.h>

#define WORKS(call) ck_assert_msg((call) == 0, "%s", vi2c_board_error(board))

struct vi2c_board *board;

static void make_board(void)
{
    board = vi2c_board_new_default();
    ck_assert_ptr_nonnull(board);
}

static void free_board(void)
{
    vi2c_board_free(board);
}

void renew_board(void)
{
    free_board();
    make_board();
}

void use_default_board(TCase *tests)
{
    tcase_add_checked_fixture(tests, make_board, free_board);
}

void send_bytes(unsigned address, const uint8_t *bytes, size_t length)
{
    WORKS(vi2c_board_transfer(board, address, bytes, length, NULL, 0));
}

void expect_read(unsigned address, uint8_t subaddress, const uint8_t *bytes, size_t length)
{
    uint8_t got[256];

    WORKS(vi2c_board_transfer(board, address, &subaddress, 1, got, length));
    for (size_t i = 0; i < length; i++)
        ck_assert_msg(got[i] == bytes[i], "%02zXh read %02Xh, not %02Xh", subaddress + i, got[i],
                      bytes[i]);
}

void expect_active(const char *chip, unsigned first, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        char name[24];

        snprintf(name, sizeof name, "0x%02zx", first + i);
        ck_assert_msg(get(chip, name) == bytes[i], "%s is %02lXh, not %02Xh", name, get(chip, name),
                      bytes[i]);
    }
}

uint8_t read_next(unsigned address)
{
    uint8_t byte = 0;

    WORKS(vi2c_board_transfer(board, address, NULL, 0, &byte, 1));
    return byte;
}

bool answers(unsigned address)
{
    return vi2c_board_transfer(board, address, NULL, 0, NULL, 0) == 0;
}

long get(const char *chip, const char *name)
{
    return (long)measure(chip, name);
}

double measure(const char *chip, const char *name)
{
    double value = 0;

    WORKS(vi2c_board_get(board, chip, name, &value));
    return value;
}

void set_pin(const char *chip, const char *pin, double value)
{
    WORKS(vi2c_board_set_pin(board, chip, pin, value));
}

void step(uint64_t duration_ns)
{
    WORKS(vi2c_board_step(board, duration_ns));
}

void step_to(uint64_t time_ns)
{
    step(time_ns - vi2c_board_time_ns(board));
}

uint64_t step_vsync(const char *chip)
{
    WORKS(vi2c_board_step_vsync(board, chip));
    return vi2c_board_time_ns(board);
}

void expect_change_at(const char *chip, const char *name, uint64_t time_ns, long before, long after)
{
    step_to(time_ns - 1);
    ck_assert_int_eq(get(chip, name), before);
    step(1);
    ck_assert_int_eq(get(chip, name), after);
}

const char *finding_ids(void)
{
    static char ids[16384];
    const struct vi2c_finding *finding = NULL;

    *ids = '\0';
    for (size_t i = 0; (finding = vi2c_board_finding(board, i)); i++)
        snprintf(ids + strlen(ids), sizeof ids - strlen(ids), "%s%s", i ? " " : "", finding->id);
    return ids;
}
