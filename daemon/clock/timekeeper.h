/*
 * The virtual clock. Once every thread of the commands that run on it is waiting, board time jumps
 * to the first moment at which one of them will wake. All of this is for the event loop's thread.
 */
#ifndef DAEMON_CLOCK_TIMEKEEPER_H
#define DAEMON_CLOCK_TIMEKEEPER_H

#include <event2/event.h>

#include "daemon/board/live_board.h"

enum { MAX_COMMANDS = 16 };

/* After gpio_start(), and before any thread. Stop it whether or not it started. */
bool timekeeper_start(struct event_base *base, struct live_board *live);
void timekeeper_stop(struct live_board *live);

/* Call it on every turn of the event loop, which must not sleep until it is false. Takes NULL. */
bool timekeeper_poll(struct timekeeper *keeper);

/*
 * With the board locked. `root` is a `vi2c run`. Returns a descriptor of proto/clock_page.h for its
 * command, or a negative errno with the board's error set.
 */
int timekeeper_add_command(struct timekeeper *keeper, pid_t root);
bool timekeeper_has_commands(struct timekeeper *keeper);

#endif
