/*
 * The latest happenings, in a ring that the bus writes to and never waits for. Each follower keeps
 * its own place in it. Everything here is done with the board locked.
 */
#ifndef DAEMON_TRACE_JOURNAL_H
#define DAEMON_TRACE_JOURNAL_H

#include "daemon/board/live_board.h"

/* The board is observed from the first join until the last leave. Gives the place to read from. */
bool journal_join(struct live_board *live, uint64_t *place);
void journal_leave(struct live_board *live);

/*
 * Copies what is new, and moves `*place` on. One that the ring has overtaken goes on from the
 * middle of what it holds.
 */
size_t journal_read(struct live_board *live, uint64_t *place, struct happening *happenings,
                    size_t most, bool *overtaken);

/* For a follower that never looks back. If it is alone and keeps up, the ring then stays small. */
void journal_forget(struct live_board *live, uint64_t place);

/* Moves `*place` on, if that leaves more than `most` to read. Returns whether it did. */
bool journal_skip(const struct live_board *live, uint64_t *place, size_t most);

/* Where time costs nothing, the bus waits for the follower at this place, so it loses nothing. */
void journal_set_pacer(struct live_board *live, const uint64_t *place);

/* It unlocks the board meanwhile. */
void journal_wait_for_pacer(struct live_board *live);

#endif
