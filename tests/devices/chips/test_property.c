/* Random transfers and time steps must leave the board just as they leave the reference model. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/devices/chips/reference.h"
#include "tests/support/board.h"

enum { ROUNDS = 3000 };

static const unsigned short seeds[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
static const char *const names[CHIPS] = {"an5394", "ml86640", "msm7650", "lc74950", "tc90a58"};

static unsigned short generator[3];
static struct reference model;
static unsigned round_number;

/* Check logs every passing assertion, which is too slow for millions of them. */
#define AGREE(what, got, wanted) agree(what, (long)(got), (long)(wanted))

static void agree(const char *what, long got, long wanted)
{
    if (got != wanted)
        ck_abort_msg("round %u: %s is %#lx, and %#lx in the reference", round_number, what, got,
                     wanted);
}

static unsigned below(unsigned limit)
{
    return (unsigned)nrand48(generator) % limit;
}

static uint8_t random_subaddress(void)
{
    static const uint8_t lively[] = {0x00, 0x01, 0x02, 0x08, 0x10, 0x11,
                                     0x13, 0x15, 0x19, 0x82, 0xfd};

    if (below(2))
        return lively[below(LENGTH(lively))];
    return (uint8_t)below(below(4) ? 0x42 : 0x100);
}

static bool random_message(void)
{
    static const unsigned addresses[] = {AN5394, ML86640, ML86640, MSM7650, LC74950, TC90A58, 0x45};
    unsigned address = addresses[below(LENGTH(addresses))];
    unsigned length = below(below(16) ? 6 : 300);
    bool read = below(4) == 0;
    bool acked = reference_start(&model, address, read);

    AGREE("the address's ACK", vi2c_board_start(board, address, read), acked);
    for (unsigned i = 0; acked && i < length; i++) {
        uint8_t byte = i == 0 ? random_subaddress() : (uint8_t)below(256);

        if (read) {
            AGREE("a byte read", vi2c_board_read(board), reference_read(&model));
        } else {
            acked = reference_write(&model, byte);
            AGREE("a byte's ACK", vi2c_board_write(board, byte), acked);
        }
    }
    return acked;
}

/* Returns how many registers wait for a latch. */
static unsigned compare_chip(int chip)
{
    unsigned waiting = 0;

    for (unsigned reg = 0; reg < 256; reg++) {
        char name[8];
        double value = -1;

        if (!reference_exists(chip, reg))
            continue;
        snprintf(name, sizeof name, "0x%02x", reg);
        vi2c_board_get(board, names[chip], name, &value);
        AGREE(name, value, model.active[chip][reg]);
        waiting += model.active[chip][reg] != model.written[chip][reg];
    }
    return waiting;
}

START_TEST(the_board_agrees_with_the_reference)
{
    unsigned waited[CHIPS] = {0};

    generator[2] = seeds[_i];
    reference_init(&model);
    for (round_number = 0; round_number < ROUNDS; round_number++) {
        if (below(4) == 0) {
            uint64_t duration_ns = below(below(4) ? 3000000 : 50000000);

            vi2c_board_step(board, duration_ns);
            reference_step(&model, duration_ns);
        }
        while (random_message() && below(3) == 0)
            continue;
        vi2c_board_stop(board);
        AGREE("the time", vi2c_board_time_ns(board), model.now_ns);

        /* One chip at a time, so that the others have long stretches to catch up on. */
        int chip = (int)below(CHIPS);
        waited[chip] += compare_chip(chip);
    }
    ck_assert_msg(waited[AN] && waited[MSM] && waited[TC], "a V-latch was never seen holding");
}
END_TEST

void add_tests(TCase *tests)
{
    use_default_board(tests);
    add_seeded_test(tests, the_board_agrees_with_the_reference, seeds);
}
