#include "firmware/pico/events.h"

#include "firmware/pico/rp2040/usb.h"

/* A part of a packet waits a little for the rest. A short one ends the host's read. */
enum { GATHER_US = 250, TICK_US = 1000 };

struct events events;

__attribute__((section(".noinit"))) static uint32_t ring[RING_WORDS];
static uint32_t high_time;
static uint32_t sent_us;
static bool greeted;
static volatile bool losses[PICO_LOSSES];

uint32_t events_put(enum pico_event kind, unsigned data)
{
    uint32_t time_us = system_time_us();
    uint32_t number = events.put;

    if (time_us >> PICO_TIME_BITS != high_time) {
        high_time = time_us >> PICO_TIME_BITS;
        ring[number++ % RING_WORDS] = high_time; /* PICO_CLOCK is 0 */
    }
    ring[number % RING_WORDS] = ((uint32_t)kind << PICO_DATA_BITS | data) << PICO_TIME_BITS |
                                time_us % (1U << PICO_TIME_BITS);
    events.put = number + 1;
    return number;
}

uint32_t events_put_safely(enum pico_event kind, unsigned data)
{
    interrupts_off();

    uint32_t number = events_put(kind, data);
    interrupts_on();
    return number;
}

void events_note_loss(enum pico_loss loss)
{
    losses[loss] = true;
}

void events_restart(uint32_t nonce)
{
    for (int loss = 0; loss < PICO_LOSSES; loss++)
        losses[loss] = false;
    ring[0] = PICO_MAGIC;
    ring[1] = nonce;
    events.put = 2;
    events.sent = 0;
    high_time = UINT32_MAX;
    greeted = true;
}

static void tell_losses(void)
{
    for (unsigned loss = 0; loss < PICO_LOSSES; loss++) {
        if (losses[loss] && events_have_room(ROOM_FOR_BUS)) {
            losses[loss] = false;
            events_put_safely(PICO_LOST, loss);
        }
    }
}

void events_send(void)
{
    uint32_t quiet_us = system_time_us() - sent_us;

    if (!greeted)
        return;
    tell_losses();
    if (events.put == events.sent && quiet_us >= TICK_US)
        events_put_safely(PICO_TICK, 0);

    uint32_t first = events.sent % RING_WORDS;
    uint32_t count = events.put - events.sent;
    if (count == 0 || (count < USB_PACKET_WORDS && quiet_us < GATHER_US))
        return;
    if (count > USB_PACKET_WORDS)
        count = USB_PACKET_WORDS;
    if (count > RING_WORDS - first)
        count = RING_WORDS - first;
    if (usb_send(&ring[first], count)) {
        events.sent += count;
        sent_us = system_time_us();
    }
}
