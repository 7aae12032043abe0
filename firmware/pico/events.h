/* The ring of events on their way to the daemon. */
#ifndef FIRMWARE_PICO_EVENTS_H
#define FIRMWARE_PICO_EVENTS_H

#include "firmware/pico/rp2040/system.h"
#include "proto/pico.h"

/* The bus stops first, and then the pins, so that what has begun can always be told to its end. */
enum { RING_WORDS = 32768, ROOM_FOR_BUS = RING_WORDS - 1024, ROOM_FOR_PINS = RING_WORDS - 256 };

/* Both count words since the greeting. */
extern struct events {
    volatile uint32_t put;
    volatile uint32_t sent;
} events;

static inline bool events_have_room(uint32_t limit)
{
    return events.put - events.sent < limit;
}

/* Whether the event with that number came after the `seen` that the daemon has played. */
static inline bool event_is_unseen(uint32_t number, uint32_t seen)
{
    return number - seen < events.put - seen;
}

/* With interrupts off, or from the bus's. Returns the event's number. */
uint32_t events_put(enum pico_event kind, unsigned data);

/* The same from anywhere else. */
uint32_t events_put_safely(enum pico_event kind, unsigned data);

/* From anywhere. It is told once there is room. */
void events_note_loss(enum pico_loss loss);

/* For the main loop. Nothing is sent until the first restart. */
void events_restart(uint32_t nonce);
void events_send(void);

#endif
