/*
 * Byte streams to the bulk endpoints of one USB device, by libusb on the event loop. It knows no
 * bridge's protocol, and waits for nothing.
 */
#ifndef DAEMON_PORTS_BRIDGE_USB_LINK_H
#define DAEMON_PORTS_BRIDGE_USB_LINK_H

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>

enum { USB_MAX_CHANNELS = 2, USB_MAX_SEND = 4096, USB_TEXT_SIZE = 128 };

/* Each channel is the vendor-class interface with that subclass, and a name that ends so. */
struct usb_model {
    uint16_t vendor;
    uint16_t product;
    struct {
        uint8_t subclass;
        const char *name_ending;
    } channels[USB_MAX_CHANNELS];
    size_t
        read_size;   /* 0 for one packet: a device need not mark the end of a reply that fills it */
    bool any_serial; /* with a serial number asked for, the first one that opens will do */
};

enum usb_end {
    USB_CLOSED,  /* as was asked */
    USB_ABSENT,  /* none is attached, or none with that serial number */
    USB_SEVERAL, /* more than one is, and no serial number was given */
    USB_DENIED,  /* the detail is its device file */
    USB_BUSY,
    USB_UNFIT, /* it lacks a channel, which the detail names */
    USB_UNPLUGGED,
    USB_FAILED, /* the detail says how */
};

/* They come from the event loop, never from inside a call on the link. */
struct usb_listener {
    void (*opened)(void *context, const char *serial);
    void (*received)(void *context, unsigned channel, const uint8_t *bytes, size_t size);
    void (*ended)(void *context, enum usb_end end, const char *detail); /* the link is freed */
};

struct usb_link;

/* An empty serial number takes the only one. NULL if memory ran out. */
struct usb_link *usb_link_open(struct event_base *base, const struct usb_model *model,
                               const char *serial, const struct usb_listener *listener,
                               void *context);

void usb_link_send(struct usb_link *link, unsigned channel, const void *bytes, size_t size);

/* Only `ended` is heard after this. */
void usb_link_close(struct usb_link *link);

#endif
