/*
 * The daemon's bridge code on the simulated board, in one process. This stands in for usb_link.c,
 * so a test decides when each packet arrives.
 */
#ifndef TESTS_SUPPORT_HYPERDEBUG_DIRECT_H
#define TESTS_SUPPORT_HYPERDEBUG_DIRECT_H

#include "daemon/ports/bridge/bridge.h"
#include "tests/support/hyperdebug/master.h"

extern struct direct {
    struct firmware firmware;
    struct master master;
    struct live_board live;
    struct event_base *base;
    struct bridge *bridge;
    struct stream forgery; /* if not empty, it replaces the next reply to a poll of port 0 */
    bool forges_any;       /* or to any request */
    uint64_t daemon_ns;    /* spent on the packets that it has been given */
} direct;

/* The default board on a manual clock, with the last `ports` chips on the wire. With 0, on a Pico.
 */
bool direct_start(unsigned ports);
void direct_stop(void);

/* Ends the link. The daemon makes a new one over the next turns. */
void direct_replug(void);

/* A Pico speaks unasked, so it sends the forgery on the next turn. */
void direct_offer_forgery(void);

/* Lets the firmware take one request, and gives the daemon all of the reply. */
void direct_turn(void);

/* Turns until the transfer is over, and returns the master's result. */
const char *direct_transfer(const char *words);

#endif
