/* A descriptor that becomes readable at a time on the wall. libevent's timers count milliseconds.
 */
#ifndef DAEMON_IO_WALL_TIMER_H
#define DAEMON_IO_WALL_TIMER_H

#include <stdint.h>
#include <sys/timerfd.h>

static inline int wall_timer_new(void)
{
    return timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
}

/* As monotonic_ns() counts; 0 stops it. */
static inline void wall_timer_set(int timer, uint64_t wall_ns)
{
    struct timespec when = {(time_t)(wall_ns / 1000000000), (long)(wall_ns % 1000000000)};

    timerfd_settime(timer, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = when}, NULL);
}

#endif
