#include "tests/support/hyperdebug/direct.h"

#include <string.h>

#include "common/clock.h"
#include "proto/pico.h"

enum { MAX_TURNS = 200 };

struct direct direct;

static struct usb_link {
    const struct usb_model *model;
    const struct usb_listener *listener;
    void *context;
    struct event *turn;
    enum { OPENING, OPEN, CLOSING, CLOSED } state;
    struct stream sent[USB_MAX_CHANNELS];
} only_link;

static void exchange(struct usb_link *link, unsigned channel)
{
    bool is_console = strcmp(link->model->channels[channel].name_ending, "Shell") == 0;
    struct stream *replies = is_console ? &direct.firmware.console_out : &direct.firmware.data_out;
    uint8_t packet[PACKET_BYTES];
    size_t size = 0;
    bool forges = direct.forgery.size &&
                  (direct.forges_any || !memcmp(link->sent[channel].bytes, "\x82\0\0", 3));

    while ((size = stream_take(&link->sent[channel], packet, sizeof packet)))
        (is_console ? firmware_take_console : firmware_take_data)(&direct.firmware, packet, size);
    if (forges) {
        *replies = direct.forgery;
        direct.forgery.size = 0;
    }
    while (link->state == OPEN && (size = stream_take(replies, packet, sizeof packet))) {
        uint64_t began_ns = monotonic_ns();

        link->listener->received(link->context, channel, packet, size);
        direct.daemon_ns += monotonic_ns() - began_ns;
    }
}

/* No Pico is simulated: it is greeted, each batch is done, and all else is forged. */
static void exchange_with_pico(struct usb_link *link)
{
    uint32_t words[4] = {0};
    size_t size = link->sent->size;

    memcpy(words, link->sent->bytes, sizeof words);
    link->sent->size = 0;
    if (size && words[1] == PICO_MAGIC)
        link->listener->received(link->context, 0, (uint8_t *)&words[1], 2 * sizeof *words);
    if (size && link->state == OPEN)
        link->listener->received(
            link->context, 0,
            (uint8_t *)&(uint32_t){PICO_DONE << (PICO_DATA_BITS + PICO_TIME_BITS)}, sizeof *words);
    size = direct.forgery.size;
    direct.forgery.size = 0;
    if (size && link->state == OPEN)
        link->listener->received(link->context, 0, direct.forgery.bytes, size);
}

static void on_turn(evutil_socket_t fd, short events, void *context)
{
    struct usb_link *link = context;

    (void)fd;
    (void)events;
    if (link->state == OPENING) {
        link->state = OPEN;
        link->listener->opened(link->context, "DIRECT");
    } else if (link->state == CLOSING) {
        link->state = CLOSED;
        link->listener->ended(link->context, USB_CLOSED, "");
    } else if (link->model == &pico_kind.usb) {
        if (link->state == OPEN)
            exchange_with_pico(link);
    } else {
        exchange(link, link->sent[1].size > 0);
    }
    event_base_loopbreak(direct.base);
}

struct usb_link *usb_link_open(struct event_base *base, const struct usb_model *model,
                               const char *serial, const struct usb_listener *listener,
                               void *context)
{
    struct event *turn =
        only_link.turn ? only_link.turn : event_new(base, -1, 0, on_turn, &only_link);

    (void)serial;
    only_link = (struct usb_link){model, listener, context, turn};
    event_active(turn, 0, 0);
    return &only_link;
}

void usb_link_send(struct usb_link *link, unsigned channel, const void *bytes, size_t size)
{
    stream_put(&link->sent[channel], bytes, size);
    event_active(link->turn, 0, 0);
}

void usb_link_close(struct usb_link *link)
{
    link->state = CLOSING;
    event_active(link->turn, 0, 0);
}

bool direct_start(unsigned ports)
{
    struct vi2c_board *board = vi2c_board_new_default();
    struct bridge_plan plan = {ports ? &hyperdebug_kind : &pico_kind};
    static struct wiring wiring;

    direct.master.firmware = &direct.firmware;
    direct.base = event_base_new();
    for (unsigned port = 0; port < ports; port++)
        plan.chips[port] = &board->chips[board->chip_count - ports + port];
    wiring = (struct wiring){0};
    if (ports == 0 && (wiring_add(&wiring, board, 6, "ml86640.RESET") < 0 ||
                       wiring_add(&wiring, board, 7, "ml86640.FIELD") < 0 ||
                       wiring_add(&wiring, board, 8, "tc90a58.TES0") < 0 ||
                       !pico_kind.take_board(board, &wiring, &plan.pins)))
        return false;
    direct.bridge = live_board_start(&direct.live, board, MANUAL_CLOCK)
                        ? bridge_open(direct.base, &direct.live, &plan)
                        : NULL;
    return direct.bridge != NULL;
}

void direct_stop(void)
{
    bridge_close(direct.bridge);
    live_board_stop(&direct.live);
    board_free_with_clips(direct.live.board);
    event_free(only_link.turn);
    event_base_free(direct.base);
    only_link.turn = NULL;
    direct = (struct direct){0};
}

void direct_replug(void)
{
    if (only_link.state != CLOSED)
        usb_link_close(&only_link);
}

void direct_offer_forgery(void)
{
    if (only_link.model == &pico_kind.usb)
        event_active(only_link.turn, 0, 0);
}

void direct_turn(void)
{
    event_base_loop(direct.base, EVLOOP_NONBLOCK);
}

const char *direct_transfer(const char *words)
{
    master_begin(&direct.master, words);
    for (int turns = 0; !master_run(&direct.master); turns++) {
        if (turns == MAX_TURNS) {
            wire_time_out(direct.master.slave);
            master_give_up(&direct.master);
            break;
        }
        direct_turn();
    }
    return direct.master.result;
}
