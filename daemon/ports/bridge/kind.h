/*
 * A kind of bridge is its protocol alone: it is given the bytes that came, and calls the functions
 * below. A new one is a file, and a word in BRIDGE_KINDS.
 */
#ifndef DAEMON_PORTS_BRIDGE_KIND_H
#define DAEMON_PORTS_BRIDGE_KIND_H

#include "daemon/board/wiring.h"
#include "daemon/ports/bridge/usb_link.h"
#include "devices/relay/relay.h"

#define BRIDGE_KINDS(KIND) KIND(hyperdebug) KIND(pico)

enum { BRIDGE_MAX_PORTS = 8, BRIDGE_MAX_GPIOS = 32 };

/* What a bridge's own GPIOs are wired to. Each mask has a bit for each GPIO. */
struct bridge_pins {
    unsigned sda;
    unsigned scl;
    uint32_t inputs;
    uint32_t pulled_up;
    uint32_t outputs;
    struct line lines[BRIDGE_MAX_GPIOS];
};

struct bridge;

struct bridge_kind {
    const char *name;
    struct usb_model usb;
    const char *if_absent;            /* the remedy */
    const struct bridge_kind *loader; /* the same device before it has our firmware, or NULL */
    unsigned port_count;
    size_t state_size; /* `state` is that many bytes, zeroed for each start */

    /*
     * Only for a kind that takes the whole board: every chip, the GPIO lines, and the clock.
     * Returns false, with the board's error set, if it cannot.
     */
    bool (*take_board)(struct vi2c_board *board, const struct wiring *wiring,
                       struct bridge_pins *pins);

    /* Sets the ports up, calls bridge_ready(), and serves until bridge_is_stopping(). */
    void (*start)(struct bridge *bridge, void *state);

    /* With no bytes, it means that the bus is free again. */
    void (*receive)(struct bridge *bridge, void *state, unsigned channel, const uint8_t *bytes,
                    size_t size);

    /* Optional. No reply came. True if that is how old firmware refuses what was last sent. */
    bool (*silence_means_old)(const void *state);
};

#define DECLARE_KIND(name) extern const struct bridge_kind name##_kind;
BRIDGE_KINDS(DECLARE_KIND)

/* It ends with NULL. */
extern const struct bridge_kind *const bridge_kinds[];

/* Sends a request, whose reply must come before long. */
void bridge_send(struct bridge *bridge, unsigned channel, const void *bytes, size_t size);

/* More must come before long, though nothing has been asked. */
void bridge_expect(struct bridge *bridge);

const struct bridge_pins *bridge_pins(const struct bridge *bridge);

/* The address that a port should answer at, which strap pins can change. 0 if it is not used. */
unsigned bridge_address(const struct bridge *bridge, unsigned port);
uint32_t bridge_speed_hz(const struct bridge *bridge);

/* Until it has first been ready, whatever a bridge holds is from before our time. */
bool bridge_has_served(const struct bridge *bridge);
bool bridge_is_stopping(const struct bridge *bridge);

/* The board, locked. NULL while another master has the bus; `receive` is then called later. */
struct vi2c_board *bridge_take_board(struct bridge *bridge);

/* If a transfer is left open, other masters wait until it is closed or the link ends. */
void bridge_give_board(struct bridge *bridge);
bool bridge_keeps_others_waiting(const struct bridge *bridge);

void bridge_ready(struct bridge *bridge);

/* Each ends the link. */
void bridge_stopped(struct bridge *bridge);
void bridge_loaded(struct bridge *bridge);
void bridge_flooded(struct bridge *bridge);
void bridge_too_old(struct bridge *bridge, const char *symptom);
void bridge_garbled(struct bridge *bridge);

#endif
