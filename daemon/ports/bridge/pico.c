/* The link to the Pico: the greeting, its clock, and the turns of events and batches. */
#include "daemon/ports/bridge/pico.h"

#include <errno.h>
#include <string.h>

#include "common/clock.h"
#include "daemon/ports/bridge/pico_image.h"
#include "daemon/ports/bridge/picoboot.h"

enum { PACKET_SIZE = 64, READ_SIZE = 1024 };

static int check_chips(struct vi2c_board *board)
{
    if (board->chip_count > PICO_MAX_CHIPS)
        return board_fail(board, ENOSPC, "the board has %u chips, and a Pico holds %d",
                          board->chip_count, PICO_MAX_CHIPS);
    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (chip->storage)
            return board_fail(board, ENOTSUP,
                              "a Pico cannot stand in for an EEPROM; take \"%s\" out of the board "
                              "file, and put a real one on the wires",
                              chip->name);
        if (chip->model->subaddress == TWO_BYTE_SUBADDRESS && chip->model->pointer_flags)
            return board_fail(
                board, ENOTSUP,
                "a Pico cannot follow the increment bit in the 16-bit subaddresses of \"%s\"",
                chip->name);
    }
    return 0;
}

static bool take_board(struct vi2c_board *board, const struct wiring *wiring,
                       struct bridge_pins *pins)
{
    if (pico_image_size == 0)
        board_fail(board, ENOSYS,
                   "this vi2cd was built without the Pico's firmware; install clang and lld, and "
                   "build it again");
    else if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
        board_fail(board, ENOSYS, "it needs a little-endian computer");
    else
        return check_chips(board) == 0 && pico_plan_pins(board, wiring, pins);
    return false;
}

static void start(struct bridge *bridge, void *state)
{
    struct pico *pico = state;

    pico->pins = bridge_pins(bridge);
    pico->nonce = (uint32_t)monotonic_ns();
    bridge_send(bridge, 0, &(uint32_t){0}, sizeof(uint32_t));
    bridge_send(bridge, 0,
                &(struct pico_greeting){PICO_MAGIC, pico->nonce,
                                        pico_checksum(pico_image, pico_image_size)},
                sizeof(struct pico_greeting));
}

bool pico_add(struct pico *pico, enum pico_command command, unsigned index, const void *body,
              size_t size)
{
    struct pico_header header = {(uint8_t)command, (uint8_t)index, (uint16_t)size};
    uint8_t *end = (uint8_t *)pico->batch + pico->batch_size;

    if (pico->batch_size + sizeof header + size > PICO_MAX_BATCH)
        return false;
    memcpy(end, &header, sizeof header);
    if (size > 0)
        memcpy(end + sizeof header, body, size);
    pico->batch_size += sizeof header + size;
    return true;
}

static void fill_batch(struct bridge *bridge, struct pico *pico, struct vi2c_board *board)
{
    const struct bridge_pins *pins = pico->pins;

    if (bridge_is_stopping(bridge)) {
        pico_add(pico, PICO_STOP, 0, NULL, 0);
        pico->stage = STOPPING;
        return;
    }
    board_catch_up(board);

    bool whole = pico_update_outputs(pico, board) && pico_update_chips(pico, board);
    if (whole || pico->stage != SETTING_UP)
        whole = pico_update_faults(pico, board);
    if (whole && pico->stage == SETTING_UP &&
        pico_add(pico, PICO_START, 0,
                 &(struct pico_pins){pins->sda, pins->scl, pins->inputs, pins->pulled_up},
                 sizeof(struct pico_pins)))
        pico->stage = STARTING;
}

static void send_batch(struct bridge *bridge, struct pico *pico, struct vi2c_board *board)
{
    pico->batch_size = sizeof(struct pico_batch);
    fill_batch(bridge, pico, board);
    if (pico->batch_size == sizeof(struct pico_batch))
        return;
    if (pico->batch_size % PACKET_SIZE == 0)
        pico_add(pico, PICO_PAD, 0, NULL, 0);
    memcpy(pico->batch, &(struct pico_batch){(uint32_t)pico->batch_size, pico->played},
           sizeof(struct pico_batch));
    pico->awaits_done = true;
    bridge_send(bridge, 0, pico->batch, pico->batch_size);
}

/* A step or a state file moves the board against the Pico, and so every time that it was given. */
static void keep_time(struct pico *pico, struct vi2c_board *board, uint32_t now_us)
{
    if (pico->now_ns != board->time_ns)
        pico_doubt_chips(pico);
    if (pico->has_time)
        vi2c_board_step(board, (uint32_t)(now_us - pico->now_us) * UINT64_C(1000));
    pico->has_time = true;
    pico->now_us = now_us;
    pico->now_ns = board->time_ns;
}

/* Returns its kind, or -1 if it makes no sense. */
static int play_event(struct bridge *bridge, struct pico *pico, struct vi2c_board *board)
{
    uint32_t word = pico->queue[pico->played++ % PICO_QUEUE_WORDS];
    uint32_t time = word % (1U << PICO_TIME_BITS);
    unsigned data = word >> PICO_TIME_BITS & PICO_MAX_DATA;
    enum pico_event kind = word >> (PICO_TIME_BITS + PICO_DATA_BITS);

    if (kind == PICO_CLOCK) {
        pico->high_time = time;
        return PICO_CLOCK;
    }
    keep_time(pico, board, pico->high_time << PICO_TIME_BITS | time);
    if (kind == PICO_DONE)
        pico->awaits_done = false;
    else if (kind != PICO_TICK && !pico_replay(pico, board, kind, data))
        return -1;
    else if (kind == PICO_TICK && bridge_keeps_others_waiting(bridge))
        pico_give_up_bus(pico, board);
    return (int)kind;
}

/* The board is given back after each transfer, so that a saturated bus shuts nobody out. */
static void play_queue(struct bridge *bridge, struct pico *pico)
{
    for (int kind = 0; pico->played != pico->received;) {
        struct vi2c_board *board = bridge_take_board(bridge);

        if (!board)
            return;
        do
            kind = play_event(bridge, pico, board);
        while (kind >= 0 && kind != PICO_STOPPED && kind != PICO_DONE &&
               pico->played != pico->received);

        bool started = kind == PICO_DONE && pico->stage == STARTING;
        bool stopped = kind == PICO_DONE && pico->stage == STOPPING;
        if (started)
            pico->stage = SERVING;
        if (kind > PICO_CLOCK && !stopped && !pico->awaits_done && pico->played == pico->received)
            send_batch(bridge, pico, board);
        bridge_give_board(bridge);
        if (kind < 0 || stopped) {
            (stopped ? bridge_stopped : bridge_garbled)(bridge);
            return;
        }
        if (started)
            bridge_ready(bridge);
    }
    bridge_expect(bridge);
}

/* What comes before the reply was meant for an earlier daemon. */
static void look_for_reply(struct pico *pico, uint32_t word)
{
    if (pico->after_magic && word == pico->nonce) {
        pico->stage = SETTING_UP;
        pico->received = pico->played = 2;
    }
    pico->after_magic = word == PICO_MAGIC;
}

static void receive(struct bridge *bridge, void *state, unsigned channel, const uint8_t *bytes,
                    size_t size)
{
    struct pico *pico = state;
    uint32_t word = 0;

    (void)channel;
    if (size % sizeof word != 0) {
        bridge_garbled(bridge);
        return;
    }
    if (pico->received - pico->played + size / sizeof word > PICO_QUEUE_WORDS) {
        bridge_flooded(bridge);
        return;
    }
    for (size_t at = 0; at < size; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        if (pico->stage == GREETING)
            look_for_reply(pico, word);
        else
            pico->queue[pico->received++ % PICO_QUEUE_WORDS] = word;
    }
    if (pico->stage != GREETING)
        play_queue(bridge, pico);
}

const struct bridge_kind pico_kind = {
    .name = "pico",
    .usb = {PICO_VENDOR, PICO_PRODUCT, {{PICO_SUBCLASS, PICO_PRODUCT_NAME}}, READ_SIZE},
    .if_absent = "hold its BOOTSEL button down while you plug it in",
    .loader = &picoboot_kind,
    .port_count = 1,
    .state_size = sizeof(struct pico),
    .take_board = take_board,
    .start = start,
    .receive = receive,
};
