/*
 * Gathers happenings into the records that docs/guides/traces.md describes, which every format
 * starts from.
 */
#ifndef DAEMON_TRACE_RECORDS_H
#define DAEMON_TRACE_RECORDS_H

#include <jansson.h>

#include "daemon/board/wiring.h"

/* It starts as zeros, but for the wiring and the number of the last transfer before the trace. */
struct recorder {
    const struct wiring *wiring;
    uint64_t last_transfer;
    bool wants_edges; /* of SCL and SDA. Nothing then waits for the end of a transfer by wires */
    bool overtaken;
    json_t *transfer; /* the one under way */
    json_t *later;    /* records that wait for its end */
};

/*
 * Appends those that are now whole to the array `records`. It reads only what a chip never changes.
 */
void recorder_take(struct recorder *recorder, const struct happening *happening, json_t *records);

/*
 * Drops the transfer under way. With `overtaken`, the next is preceded by a count of those missed.
 */
void recorder_reset(struct recorder *recorder, bool overtaken);

#endif
