#include "tests/support/hyperdebug/direct.h"

#include <string.h>

#include "common/clock.h"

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
    struct bridge_plan plan = {&hyperdebug_kind};

    direct.master.firmware = &direct.firmware;
    direct.base = event_base_new();
    for (unsigned port = 0; port < ports; port++)
        plan.chips[port] = &board->chips[board->chip_count - ports + port];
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
