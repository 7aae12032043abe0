/* Board time: whole nanoseconds from the start of line 1 of the first field. */
#ifndef DEVICES_CORE_TIME_TIMING_H
#define DEVICES_CORE_TIME_TIMING_H

#include <stdbool.h>
#include <stdint.h>

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)
#define TIME_LIMIT_NS (NS_PER_S * 86400 * 36525)
#define TIME_NEVER UINT64_MAX

static inline uint64_t earlier(uint64_t a_ns, uint64_t b_ns)
{
    return a_ns < b_ns ? a_ns : b_ns;
}

/* From time zero, `count` ticks take exactly `span_ns`. At 0 Hz the count is 0. */
struct ticks {
    uint64_t count;
    uint64_t span_ns;
};

/*
 * A cycle at `hz`, in `steps` ticks. `hz` is read as the ratio that it stands for (60000/1001, not
 * its nearest double), and all arithmetic is on integers, so nothing drifts.
 */
struct ticks timing_ticks(double hz, unsigned steps);

/* The tick that a moment is in, and the first whole nanosecond of a tick. */
uint64_t ticks_at(struct ticks ticks, uint64_t time_ns);
uint64_t ticks_start_ns(struct ticks ticks, uint64_t tick);

/* The first moment after `after_ns` that lies `step`/`steps` through a cycle, or TIME_NEVER. */
uint64_t timing_next_ns(double hz, unsigned step, unsigned steps, uint64_t after_ns);

/* Within 0.1 %: datasheets round their clocks, so 14.32 MHz must pass for 14.31818. */
bool timing_close(double hz, double wanted_hz);

#endif
