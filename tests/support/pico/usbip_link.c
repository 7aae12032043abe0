/*
 * Stands in for usb_link.c, and reaches the simulated Pico by USB/IP at PICO_USBIP_PORT. Unlike
 * the real one it waits while it opens, for a few descriptors.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "daemon/ports/bridge/usb_link.h"
#include "tests/support/pico/loopback.h"

/* As in usb_link.c, so that a caller who sends too much at once fails here too. */
enum { READS_PER_CHANNEL = 4, MAX_TRANSFERS = 16 };
enum { COMMAND, NUMBER, DIRECTION = 3, ENDPOINT, STATUS, LENGTH, SETUP = 10, HEADER_WORDS = 12 };
enum { SUBMIT = 1, DEVICE_BUSY = 2, RECORD_SIZE = 0x138, RECORD_IDS = 0x12c };
enum { DEVICE = 1, CONFIGURATION, STRING, INTERFACE, ENDPOINT_DESCRIPTOR };
enum { IN = 0x80, BULK = 2, VENDOR_CLASS = 0xff, DESCRIPTOR_SIZE = 254 };

struct channel {
    uint8_t in;
    uint8_t out;
    size_t packet_size;
};

struct usb_link {
    struct usb_model model;
    struct usb_listener listener;
    void *context;
    char serial[USB_TEXT_SIZE];
    struct event *turn;
    struct event *readable;
    int fd;
    struct channel channels[USB_MAX_CHANNELS];
    unsigned pending;

    bool closing;
    enum usb_end end;
    const char *detail;
};

/* Returns false, for its callers to pass on. */
static bool end_with(struct usb_link *link, enum usb_end end, const char *detail)
{
    if (!link->closing) {
        link->closing = true;
        link->end = end;
        link->detail = detail;
        event_active(link->turn, 0, 0);
    }
    return false;
}

static bool put(struct usb_link *link, const void *bytes, size_t size)
{
    return loopback_send(link->fd, bytes, size) || end_with(link, USB_UNPLUGGED, "");
}

static bool get(struct usb_link *link, void *bytes, size_t size)
{
    return loopback_receive(link->fd, bytes, size) || end_with(link, USB_UNPLUGGED, "");
}

/* A reply names no endpoint, so the low byte of a transfer's number does. */
static bool submit(struct usb_link *link, uint8_t endpoint, const uint8_t setup[8], size_t length)
{
    static uint32_t count;
    uint32_t header[HEADER_WORDS] = {
        [COMMAND] = htonl(SUBMIT),          [NUMBER] = htonl(++count << 8 | endpoint),
        [DIRECTION] = htonl(endpoint >> 7), [ENDPOINT] = htonl(endpoint & ~IN),
        [LENGTH] = htonl((uint32_t)length),
    };

    if (link->pending == MAX_TRANSFERS)
        return end_with(link, USB_FAILED, "it takes nothing that is sent to it");
    link->pending++;
    if (setup)
        memcpy(&header[SETUP], setup, 8);
    return !link->closing && put(link, header, sizeof header);
}

/* Failures have libusb's names. */
static bool take_reply(struct usb_link *link, uint8_t *endpoint, uint8_t bytes[USB_MAX_SEND],
                       size_t *size)
{
    uint32_t header[HEADER_WORDS];

    if (!get(link, header, sizeof header))
        return false;
    link->pending--;
    *endpoint = (uint8_t)ntohl(header[NUMBER]);
    *size = *endpoint & IN ? ntohl(header[LENGTH]) : 0;

    int status = *size > USB_MAX_SEND ? -EOVERFLOW : (int)ntohl(header[STATUS]);
    if (status == 0)
        return get(link, bytes, *size);
    return end_with(link, USB_FAILED,
                    status == -EPIPE       ? "LIBUSB_TRANSFER_STALL"
                    : status == -EOVERFLOW ? "LIBUSB_TRANSFER_OVERFLOW"
                                           : "LIBUSB_TRANSFER_ERROR");
}

/* Returns its size, or 0 if the link has ended. */
static size_t fetch(struct usb_link *link, uint8_t kind, uint8_t index, uint8_t bytes[USB_MAX_SEND])
{
    uint8_t setup[8] = {
        IN, 6, index, kind, kind == STRING ? 9 : 0, kind == STRING ? 4 : 0, DESCRIPTOR_SIZE};
    uint8_t endpoint = 0;
    size_t size = 0;
    bool fetched =
        submit(link, IN, setup, DESCRIPTOR_SIZE) && take_reply(link, &endpoint, bytes, &size);

    return fetched ? size : 0;
}

static void fetch_text(struct usb_link *link, uint8_t index, char text[USB_TEXT_SIZE])
{
    uint8_t bytes[USB_MAX_SEND] = {0};
    size_t size = index ? fetch(link, STRING, index, bytes) : 0;

    memset(text, 0, USB_TEXT_SIZE);
    for (size_t i = 2; i + 1 < size; i += 2)
        text[i / 2 - 1] = (char)bytes[i];
}

static bool is_model(const struct usb_link *link, const uint8_t record[RECORD_SIZE])
{
    const uint8_t *ids = record + RECORD_IDS;

    return (ids[0] << 8 | ids[1]) == link->model.vendor &&
           (ids[2] << 8 | ids[3]) == link->model.product;
}

/* Asking first leaves another kind of device free for the link that wants it. */
static bool is_listed(const struct usb_link *link)
{
    int fd = loopback_connect("PICO_USBIP_PORT");
    uint8_t list[12 + RECORD_SIZE];

    if (fd < 0)
        return false;

    bool listed = loopback_send(fd, "\x01\x11\x80\x05\0\0\0", 8) &&
                  loopback_receive(fd, list, sizeof list) && is_model(link, list + 12);
    close(fd);
    return listed;
}

static bool import(struct usb_link *link)
{
    static const uint8_t request[40] = {0x01, 0x11, 0x80, 0x03, [8] = '1', '-', '1'};
    uint8_t reply[8];
    uint8_t record[RECORD_SIZE];

    link->fd = is_listed(link) ? loopback_connect("PICO_USBIP_PORT") : -1;
    if (link->fd < 0 || !put(link, request, sizeof request) || !get(link, reply, sizeof reply))
        return end_with(link, USB_ABSENT, "");
    if (reply[7] == DEVICE_BUSY)
        return end_with(link, USB_BUSY, "Resource busy");
    return (reply[7] == 0 && get(link, record, sizeof record) && is_model(link, record)) ||
           end_with(link, USB_ABSENT, "");
}

static bool check_serial(struct usb_link *link)
{
    uint8_t device[USB_MAX_SEND] = {0};
    char serial[USB_TEXT_SIZE];

    fetch(link, DEVICE, 0, device);
    fetch_text(link, device[16], serial);
    if (*link->serial && !link->model.any_serial && strcasecmp(link->serial, serial) != 0)
        return end_with(link, USB_ABSENT, "");
    memcpy(link->serial, serial, sizeof serial);
    return !link->closing;
}

static struct channel *channel_for(struct usb_link *link, const uint8_t *interface)
{
    char name[USB_TEXT_SIZE];

    if (interface[5] != VENDOR_CLASS)
        return NULL;
    fetch_text(link, interface[8], name);
    for (unsigned i = 0; i < USB_MAX_CHANNELS && link->model.channels[i].name_ending; i++) {
        const char *ending = link->model.channels[i].name_ending;

        if (interface[6] == link->model.channels[i].subclass && strlen(name) >= strlen(ending) &&
            !strcmp(name + strlen(name) - strlen(ending), ending))
            return &link->channels[i];
    }
    return NULL;
}

/* The emulator's host has already checked the descriptors' lengths. */
static void find_channels(struct usb_link *link)
{
    uint8_t bytes[USB_MAX_SEND] = {0};
    size_t size = fetch(link, CONFIGURATION, 0, bytes);
    struct channel *channel = NULL;

    for (const uint8_t *each = bytes; each < bytes + size; each += each[0]) {
        if (each[1] == INTERFACE)
            channel = channel_for(link, each);
        if (each[1] != ENDPOINT_DESCRIPTOR || !channel || (each[3] & 3) != BULK)
            continue;
        *(each[2] & IN ? &channel->in : &channel->out) = each[2];
        channel->packet_size = each[4];
    }
}

static void submit_read(struct usb_link *link, const struct channel *channel)
{
    submit(link, channel->in, NULL,
           link->model.read_size ? link->model.read_size : channel->packet_size);
}

static void on_readable(evutil_socket_t fd, short events, void *context)
{
    struct usb_link *link = context;
    uint8_t bytes[USB_MAX_SEND];
    uint8_t endpoint = 0;
    size_t size = 0;

    (void)fd;
    (void)events;
    if (link->closing || !take_reply(link, &endpoint, bytes, &size))
        return;
    for (unsigned i = 0; i < USB_MAX_CHANNELS; i++) {
        if (link->channels[i].in == endpoint) {
            submit_read(link, &link->channels[i]);
            link->listener.received(link->context, i, bytes, size);
        }
    }
}

static void open_device(struct usb_link *link)
{
    if (!import(link) || !check_serial(link))
        return;
    find_channels(link);
    for (unsigned i = 0; i < USB_MAX_CHANNELS && link->model.channels[i].name_ending; i++) {
        if (!link->channels[i].in || !link->channels[i].out)
            end_with(link, USB_UNFIT, link->model.channels[i].name_ending);
        for (int reads = 0; reads < READS_PER_CHANNEL; reads++)
            submit_read(link, &link->channels[i]);
    }
    link->readable =
        event_new(event_get_base(link->turn), link->fd, EV_READ | EV_PERSIST, on_readable, link);
    if (!link->readable || event_add(link->readable, NULL) < 0)
        end_with(link, USB_FAILED, "out of memory");
    if (!link->closing)
        link->listener.opened(link->context, link->serial);
}

static void finish_closing(struct usb_link *link)
{
    if (link->readable)
        event_free(link->readable);
    if (link->fd >= 0)
        close(link->fd);
    event_free(link->turn);
    link->listener.ended(link->context, link->end, link->detail);
    free(link);
}

static void on_turn(evutil_socket_t fd, short events, void *context)
{
    struct usb_link *link = context;

    (void)fd;
    (void)events;
    (link->closing ? finish_closing : open_device)(link);
}

struct usb_link *usb_link_open(struct event_base *base, const struct usb_model *model,
                               const char *serial, const struct usb_listener *listener,
                               void *context)
{
    struct usb_link *link = calloc(1, sizeof *link);

    if (!link || !(link->turn = event_new(base, -1, 0, on_turn, link))) {
        free(link);
        return NULL;
    }
    link->model = *model;
    link->listener = *listener;
    link->context = context;
    link->fd = -1;
    snprintf(link->serial, sizeof link->serial, "%s", serial);
    event_active(link->turn, 0, 0);
    return link;
}

void usb_link_send(struct usb_link *link, unsigned channel, const void *bytes, size_t size)
{
    if (size > USB_MAX_SEND)
        abort(); /* the real one would overrun its buffer */
    if (submit(link, link->channels[channel].out, NULL, size))
        put(link, bytes, size);
}

void usb_link_close(struct usb_link *link)
{
    end_with(link, USB_CLOSED, "");
}
