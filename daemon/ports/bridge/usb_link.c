/*
 * Each link has a libusb context of its own. A new one looks at the devices afresh, where an old
 * one would hear of them only from udev, which containers and small systems lack.
 */
#include "daemon/ports/bridge/usb_link.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "daemon/ports/bridge/usb_loop.h"

enum { READS_PER_CHANNEL = 4, MAX_TRANSFERS = 16 };
enum { US_ENGLISH = 0x0409, STRING_SIZE = 254, STRING_TIMEOUT_MS = 2000 };

struct slot {
    struct usb_link *link;
    struct libusb_transfer *transfer;
    bool taken;
    unsigned channel;
    uint8_t bytes[USB_MAX_SEND];
};

struct channel {
    int interface;
    uint8_t in;
    uint8_t out;
    int packet_size; /* 0 until the channel has been found */
    bool claimed;
};

struct usb_link {
    struct usb_model model;
    struct usb_listener listener;
    void *context;
    char serial[USB_TEXT_SIZE];
    struct usb_loop loop;
    struct event *turn;

    libusb_device **devices;
    size_t next_device;
    libusb_device_handle *handle;
    struct libusb_config_descriptor *configuration; /* once the serial number has matched */
    int interface;                                  /* whose name is being fetched */
    struct channel channels[USB_MAX_CHANNELS];

    struct slot slots[MAX_TRANSFERS];
    struct slot *finished[MAX_TRANSFERS];
    size_t finished_count;

    bool closing;
    enum usb_end end;
    char detail[USB_TEXT_SIZE];
};

static void note_end(struct usb_link *link, enum usb_end end, const char *detail)
{
    link->end = end;
    snprintf(link->detail, sizeof link->detail, "%s", detail);
}

static void begin_closing(struct usb_link *link)
{
    link->closing = true;
    for (struct slot *slot = link->slots; slot < link->slots + MAX_TRANSFERS; slot++) {
        if (slot->taken)
            libusb_cancel_transfer(slot->transfer);
    }
    event_active(link->turn, 0, 0);
}

static void end_with(struct usb_link *link, enum usb_end end, const char *detail)
{
    if (link->closing)
        return;
    note_end(link, end, detail);
    begin_closing(link);
}

/* Whether libusb's result is a success. If not, the link ends. */
static bool check(struct usb_link *link, int result)
{
    if (result < 0)
        end_with(link,
                 result == LIBUSB_ERROR_NO_DEVICE ? USB_UNPLUGGED
                 : result == LIBUSB_ERROR_BUSY    ? USB_BUSY
                                                  : USB_FAILED,
                 libusb_strerror(result));
    return result >= 0;
}

/* libusb is not to be closed from inside its callbacks, so all the work waits until it returns. */
static void on_finished(struct libusb_transfer *transfer)
{
    struct slot *slot = transfer->user_data;

    slot->link->finished[slot->link->finished_count++] = slot;
}

static struct slot *free_slot(struct usb_link *link)
{
    struct slot *slot = link->slots;

    while (slot < link->slots + MAX_TRANSFERS && slot->taken)
        slot++;
    if (slot == link->slots + MAX_TRANSFERS)
        end_with(link, USB_FAILED, "it takes nothing that is sent to it");
    else if (!slot->transfer && !(slot->transfer = libusb_alloc_transfer(0)))
        check(link, LIBUSB_ERROR_NO_MEM);
    if (link->closing)
        return NULL;
    slot->link = link;
    return slot;
}

static void submit_bulk(struct usb_link *link, unsigned channel, const void *bytes, size_t size)
{
    const struct channel *ends = &link->channels[channel];
    struct slot *slot = free_slot(link);

    if (!slot)
        return;
    if (bytes)
        memcpy(slot->bytes, bytes, size);
    else
        size = link->model.read_size ? link->model.read_size : (size_t)ends->packet_size;
    slot->channel = channel;
    libusb_fill_bulk_transfer(slot->transfer, link->handle, bytes ? ends->out : ends->in,
                              slot->bytes, (int)size, on_finished, slot, 0);
    slot->taken = check(link, libusb_submit_transfer(slot->transfer));
}

static void fetch_string(struct usb_link *link, uint8_t index)
{
    struct slot *slot = free_slot(link);

    if (!slot)
        return;
    libusb_fill_control_setup(slot->bytes, LIBUSB_ENDPOINT_IN, LIBUSB_REQUEST_GET_DESCRIPTOR,
                              (uint16_t)(LIBUSB_DT_STRING << 8 | index), US_ENGLISH, STRING_SIZE);
    libusb_fill_control_transfer(slot->transfer, link->handle, slot->bytes, on_finished, slot,
                                 STRING_TIMEOUT_MS);
    slot->taken = check(link, libusb_submit_transfer(slot->transfer));
}

static bool is_model(const struct usb_link *link, libusb_device *device, uint8_t *serial_index)
{
    struct libusb_device_descriptor descriptor;

    libusb_get_device_descriptor(device, &descriptor);
    *serial_index = descriptor.iSerialNumber;
    return descriptor.idVendor == link->model.vendor && descriptor.idProduct == link->model.product;
}

/* One that cannot be opened may be another's, so that counts only if ours is not found. */
static void try_next_device(struct usb_link *link)
{
    uint8_t serial_index = 0;
    char path[USB_TEXT_SIZE];

    libusb_close(link->handle);
    link->handle = NULL;
    for (libusb_device *device = NULL; (device = link->devices[link->next_device]);) {
        link->next_device++;
        if (!is_model(link, device, &serial_index))
            continue;

        int result = libusb_open(device, &link->handle);
        if (result == 0) {
            fetch_string(link, serial_index);
            return;
        }
        snprintf(path, sizeof path, "/dev/bus/usb/%03u/%03u", libusb_get_bus_number(device),
                 libusb_get_device_address(device));
        note_end(link, result == LIBUSB_ERROR_ACCESS ? USB_DENIED : USB_FAILED,
                 result == LIBUSB_ERROR_ACCESS ? path : libusb_strerror(result));
    }
    begin_closing(link);
}

static void look_for_device(struct usb_link *link)
{
    uint8_t serial_index = 0;
    size_t count = 0;

    if (!check(link, usb_loop_open(&link->loop)) ||
        !check(link, (int)libusb_get_device_list(link->loop.usb, &link->devices)))
        return;
    for (size_t i = 0; link->devices[i]; i++)
        count += is_model(link, link->devices[i], &serial_index);
    if (count > 1 && !*link->serial)
        end_with(link, USB_SEVERAL, "");
    else
        try_next_device(link);
}

static void claim_channels(struct usb_link *link)
{
    libusb_set_auto_detach_kernel_driver(link->handle, 1);
    for (unsigned i = 0; i < USB_MAX_CHANNELS && link->model.channels[i].name_ending; i++) {
        struct channel *channel = &link->channels[i];

        if (channel->packet_size == 0)
            end_with(link, USB_UNFIT, link->model.channels[i].name_ending);
        channel->claimed =
            !link->closing && check(link, libusb_claim_interface(link->handle, channel->interface));
        for (int reads = 0; reads < READS_PER_CHANNEL; reads++)
            submit_bulk(link, i, NULL, 0);
    }
    if (!link->closing)
        link->listener.opened(link->context, link->serial);
}

static const struct libusb_interface_descriptor *interface_in_hand(const struct usb_link *link)
{
    return link->configuration->interface[link->interface].altsetting;
}

static struct channel channel_on(const struct libusb_interface_descriptor *interface)
{
    struct channel channel = {interface->bInterfaceNumber};

    for (int i = 0; i < interface->bNumEndpoints; i++) {
        const struct libusb_endpoint_descriptor *endpoint = &interface->endpoint[i];
        bool in = endpoint->bEndpointAddress & LIBUSB_ENDPOINT_IN;

        if ((endpoint->bmAttributes & LIBUSB_TRANSFER_TYPE_MASK) != LIBUSB_TRANSFER_TYPE_BULK)
            continue;
        *(in ? &channel.in : &channel.out) = endpoint->bEndpointAddress;
        if (in)
            channel.packet_size = endpoint->wMaxPacketSize % USB_MAX_SEND;
    }
    return channel.out ? channel : (struct channel){0};
}

static void match_interface(struct usb_link *link, const char *name)
{
    const struct libusb_interface_descriptor *interface = interface_in_hand(link);

    for (unsigned i = 0; i < USB_MAX_CHANNELS && link->model.channels[i].name_ending; i++) {
        const char *ending = link->model.channels[i].name_ending;

        if (interface->bInterfaceSubClass == link->model.channels[i].subclass &&
            strlen(name) >= strlen(ending) && !strcmp(name + strlen(name) - strlen(ending), ending))
            link->channels[i] = channel_on(interface);
    }
}

static void try_next_interface(struct usb_link *link)
{
    while (++link->interface < link->configuration->bNumInterfaces) {
        const struct libusb_interface_descriptor *interface = interface_in_hand(link);

        if (!interface || interface->bInterfaceClass != LIBUSB_CLASS_VENDOR_SPEC)
            continue;
        if (interface->iInterface) {
            fetch_string(link, interface->iInterface);
            return;
        }
        match_interface(link, "");
    }
    claim_channels(link);
}

static void take_interface_name(struct usb_link *link, const char *name)
{
    match_interface(link, name);
    try_next_interface(link);
}

static void take_serial(struct usb_link *link, const char serial[USB_TEXT_SIZE])
{
    if (*link->serial && !link->model.any_serial && strcasecmp(link->serial, serial) != 0) {
        try_next_device(link);
    } else if (check(link, libusb_get_active_config_descriptor(libusb_get_device(link->handle),
                                                               &link->configuration))) {
        memcpy(link->serial, serial, USB_TEXT_SIZE);
        try_next_interface(link);
    }
}

static void take_string(struct usb_link *link, struct libusb_transfer *transfer)
{
    const uint8_t *descriptor = libusb_control_transfer_get_data(transfer);
    char text[USB_TEXT_SIZE] = "";

    for (int i = 2; i + 1 < transfer->actual_length; i += 2)
        text[i / 2 - 1] = (char)(descriptor[i + 1] || descriptor[i] > '~' ? '?' : descriptor[i]);
    (link->configuration ? take_interface_name : take_serial)(link, text);
}

static void take_finished(struct usb_link *link, struct slot *slot)
{
    struct libusb_transfer *transfer = slot->transfer;
    bool is_read = transfer->endpoint & LIBUSB_ENDPOINT_IN;

    if (transfer->status == LIBUSB_TRANSFER_NO_DEVICE)
        end_with(link, USB_UNPLUGGED, "");
    else if (transfer->status != LIBUSB_TRANSFER_COMPLETED)
        end_with(link, USB_FAILED, libusb_error_name((int)transfer->status));
    if (!link->closing && is_read)
        link->listener.received(link->context, slot->channel, slot->bytes,
                                (size_t)transfer->actual_length);
    slot->taken = !link->closing && is_read && check(link, libusb_submit_transfer(transfer));
    if (!link->closing && transfer->type == LIBUSB_TRANSFER_TYPE_CONTROL)
        take_string(link, transfer);
}

static void finish_closing(struct usb_link *link)
{
    for (size_t i = 0; i < MAX_TRANSFERS; i++) {
        if (link->slots[i].taken)
            return;
    }
    for (size_t i = 0; i < MAX_TRANSFERS; i++)
        libusb_free_transfer(link->slots[i].transfer);
    for (size_t i = 0; i < USB_MAX_CHANNELS; i++) {
        if (link->channels[i].claimed)
            libusb_release_interface(link->handle, link->channels[i].interface);
    }
    libusb_free_config_descriptor(link->configuration);
    libusb_close(link->handle);
    libusb_free_device_list(link->devices, 1);
    usb_loop_close(&link->loop);
    event_free(link->turn);
    link->listener.ended(link->context, link->end, link->detail);
    free(link);
}

static void on_handled(void *context)
{
    struct usb_link *link = context;

    for (size_t i = 0; i < link->finished_count; i++)
        take_finished(link, link->finished[i]);
    link->finished_count = 0;
    if (link->closing)
        finish_closing(link);
}

static void on_turn(evutil_socket_t fd, short events, void *context)
{
    struct usb_link *link = context;

    (void)fd;
    (void)events;
    (link->closing ? finish_closing : look_for_device)(link);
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
    snprintf(link->serial, sizeof link->serial, "%s", serial);
    link->loop = (struct usb_loop){.base = base, .handled = on_handled, .context = link};
    link->interface = -1;
    link->end = USB_ABSENT;
    event_active(link->turn, 0, 0);
    return link;
}

void usb_link_send(struct usb_link *link, unsigned channel, const void *bytes, size_t size)
{
    submit_bulk(link, channel, bytes, size);
}

void usb_link_close(struct usb_link *link)
{
    end_with(link, USB_CLOSED, "");
}
