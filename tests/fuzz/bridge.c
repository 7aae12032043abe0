/*
 * What a bridge replies. The first byte picks its kind. The rest is steps, of which some replace
 * the simulated board's reply.
 */
#include "tests/fuzz/harness.h"
#include "tests/support/hyperdebug/direct.h"

enum { FORGE, TURN, TRANSFER, REPLUG, STEPS };

static void take_step(struct cursor *input)
{
    static const char *const transfers[] = {"44w3a 44r2", "44w0912", "44w15 44r1 open", "46r1"};
    unsigned step = (unsigned)get_uint(input, 1);

    if (step % STEPS == FORGE) {
        size_t size = get_uint(input, 2) % sizeof direct.forgery.bytes;
        const uint8_t *bytes = cursor_take(input, size);

        direct.forgery.size = 0;
        if (bytes)
            stream_put(&direct.forgery, bytes, size);
        direct_offer_forgery();
    } else if (step % STEPS == TRANSFER) {
        direct_transfer(transfers[step / STEPS % COUNT_OF(transfers)]);
    } else if (step % STEPS == REPLUG) {
        direct_replug();
    }
    direct_turn();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cursor input = cursor_over((uint8_t *)data, size);

    REQUIRE(direct_start(get_uint(&input, 1) % 2 ? 0 : 4));
    direct.forges_any = true;
    for (int steps = 0; steps < 100 && !input.failed && input.at < input.end; steps++)
        take_step(&input);
    direct_replug();
    direct_turn();
    REQUIRE(!direct.live.board->bus.busy);
    direct_replug();
    direct_stop();
    return 0;
}
