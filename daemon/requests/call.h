/* A request on its way through its handler. */
#ifndef DAEMON_REQUESTS_CALL_H
#define DAEMON_REQUESTS_CALL_H

#include <jansson.h>

#include "daemon/board/live_board.h"
#include "proto/protocol.h"

/* What travels with the frames. A descriptor is -1 for none. */
struct enclosures {
    int received; /* a handler that takes it sets it to -1 */
    int to_send;
    uint64_t delay_ns; /* the reply waits so long, as the master of a stretched clock would */
};

/* It is decoded whole before any of it is acted on. */
struct call {
    struct live_board *live;
    struct vi2c_board *board;
    const char *words[3];
    uint64_t number;
    struct cursor rest; /* of the payload, for a request that has more */
    struct proto_message messages[PROTO_MAX_MESSAGES];
    size_t message_count;
    struct enclosures *enclosures;
    struct cursor reply;
};

/*
 * Every handler runs with the board locked, and returns 0 or a negative errno with the board's
 * error set.
 */
int handle_source(struct call *call);
int handle_capture(struct call *call);
int handle_snap(struct call *call);
int handle_snap_jpeg(struct call *call);
int handle_watch(struct call *call);
int handle_add_fault(struct call *call);
int handle_faults(struct call *call);
int handle_clear_fault(struct call *call);
int handle_set_timeout(struct call *call);
int handle_set_retries(struct call *call);
int handle_trace(struct call *call);
int handle_save(struct call *call);
int handle_load(struct call *call);
int handle_level(struct call *call);
int handle_wait_edge(struct call *call);
int handle_lines(struct call *call);
int handle_gpio_open(struct call *call);
int handle_gpio_call(struct call *call);
int handle_clock(struct call *call);
int handle_wires(struct call *call);
int handle_hear(struct call *call);
int handle_drive(struct call *call);
int handle_look(struct call *call);
int handle_export(struct call *call);

/* On the virtual clock, each call about a line or wire takes a moment, so that polling ends. */
void spend_tick(const struct call *call);

/* For handlers. It takes the reference. */
int reply_json(struct call *call, json_t *json);

struct job;

/* Starts the job, and sends its stream with the reply. With `has_input` it gets the request's. */
int reply_with_job(struct call *call, struct job *job, bool has_input);

#endif
