/*
 * A unit test of encoder.c, with a simulated board for its platform. No daemon runs, and no time
 * passes but the board's.
 *
 *     cc examples/firmware/{encoder,test_encoder}.c -Idevices -Lbuild/lib -lvi2c-devices \
 *         -Wl,-rpath,"$PWD/build/lib"
 */
#include <stdio.h>
#include <stdlib.h>
#include <vi2c_board.h>

#include "encoder.h"

enum { NTSC_FRAME_NS = 33366667 };

static struct vi2c_board *board;
static int failures;

#define CHECK(condition)                                                                           \
    (failures += (condition) ? 0 : printf("%s:%d: not %s\n", __FILE__, __LINE__, #condition) > 0)

bool hal_i2c(uint8_t address, const uint8_t *out, size_t out_length, uint8_t *in, size_t in_length)
{
    return vi2c_board_transfer(board, address, out, out_length, in, in_length) == 0;
}

static double pairs_sent_after(int frames)
{
    double pairs = -1;

    while (frames-- > 0) {
        encoder_tick();
        vi2c_board_step(board, NTSC_FRAME_NS);
    }
    vi2c_board_get(board, "ml86640", "caption_pairs_sent", &pairs);
    return pairs;
}

static void a_caption_goes_out_at_a_pair_a_frame(void)
{
    CHECK(encoder_start());
    encoder_caption("Hello");
    CHECK(pairs_sent_after(2) == 2);
    CHECK(pairs_sent_after(5) == 3);
    CHECK(vi2c_board_finding(board, 0) == NULL);
}

static void a_nack_costs_a_frame_and_no_text(void)
{
    CHECK(encoder_start());
    vi2c_board_add_fault(
        board, &(struct vi2c_fault){VI2C_FAULT_NACK_BYTE, "ml86640", .amount = 3, .times = 1});
    encoder_caption("Hi");
    CHECK(pairs_sent_after(1) == 0);
    CHECK(pairs_sent_after(1) == 1);
}

static void it_does_not_start_without_a_clock(void)
{
    vi2c_board_set_pin(board, "ml86640", "CLK", 0);
    CHECK(!encoder_start());
}

int main(void)
{
    void (*const tests[])(void) = {a_caption_goes_out_at_a_pair_a_frame,
                                   a_nack_costs_a_frame_and_no_text,
                                   it_does_not_start_without_a_clock};

    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        board = vi2c_board_new_default();
        tests[i]();
        vi2c_board_free(board);
    }
    printf("%d checks failed\n", failures);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
