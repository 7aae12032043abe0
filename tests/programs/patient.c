/* Linked into a second vi2cd, it waits for a USB device that is emulated twice over. */
#include <event2/event.h>
#include <libusb.h>

enum { SLOWNESS = 100 };

int __real_event_add(struct event *event, const struct timeval *timeout);
int __wrap_event_add(struct event *event, const struct timeval *timeout);
int __real_libusb_submit_transfer(struct libusb_transfer *transfer);
int __wrap_libusb_submit_transfer(struct libusb_transfer *transfer);

/* Pauses between tries are under a second, and stay as they are. */
int __wrap_event_add(struct event *event, const struct timeval *timeout)
{
    if (!timeout || timeout->tv_sec == 0)
        return __real_event_add(event, timeout);
    return __real_event_add(event, &(struct timeval){.tv_sec = SLOWNESS * timeout->tv_sec});
}

int __wrap_libusb_submit_transfer(struct libusb_transfer *transfer)
{
    transfer->timeout *= SLOWNESS;
    return __real_libusb_submit_transfer(transfer);
}
