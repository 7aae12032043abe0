/* Ending the waits, and firing the timers, that a command's processes have put in the clock's page.
 */
#ifndef DAEMON_CLOCK_ALARMS_H
#define DAEMON_CLOCK_ALARMS_H

#include "proto/clock_page.h"

/* Those that are due by `now_ns`. Returns when the next is, or CLOCK_NEVER. */
uint64_t alarms_end_waits(struct clock_page *page, uint64_t now_ns);
uint64_t alarms_fire_timers(struct clock_page *page, uint64_t now_ns);

/* Frees the entries of processes that have ended. With `all`, no timer is to fire any more. */
void alarms_sweep(struct clock_page *page, bool all);

#endif
