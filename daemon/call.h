/* A request on its way through its handler. */
#ifndef DAEMON_CALL_H
#define DAEMON_CALL_H

#include "daemon/rig.h"
#include "proto/protocol.h"

/* Descriptors that travel with the frames; -1 for none. */
struct enclosures {
    int received; /* a handler that takes it sets it to -1 */
    int to_send;
};

/* It is decoded whole before any of it is acted on. */
struct call {
    struct rig *rig;
    struct vi2c_board *board;
    const char *words[3];
    uint64_t number;
    struct proto_message messages[PROTO_MAX_MESSAGES];
    size_t message_count;
    struct enclosures *enclosures;
    struct cursor reply;
};

/* Every handler runs with the rig locked, and returns 0 or a negative errno with the board's error
 * set. */
int handle_source(struct call *call);
int handle_capture(struct call *call);
int handle_snap(struct call *call);
int handle_watch(struct call *call);

#endif
