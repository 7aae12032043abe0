/* A one-bit signal that repeats from time zero: its level at any time, and its edges. */
#ifndef DEVICES_CORE_TIME_WAVE_H
#define DEVICES_CORE_TIME_WAVE_H

#include "devices/core/time/timing.h"

struct span {
    int start;
    int length;
};

enum { LINE_SPANS = 2, FRAME_SPANS = 4 };

/* Active where a span of the line meets one of the frame. Both count clocks, and wrap round. */
struct pulses {
    bool driven;
    bool active_high;
    struct span in_line[LINE_SPANS];
    struct span in_frame[FRAME_SPANS];
};

/* A zeroed one is not driven, and is low. */
struct wave {
    struct pulses pulses;
    int clocks; /* in a line; 0 if the level is steady */
    int lines;  /* in a frame */
    struct ticks ticks;
    bool level; /* if it is steady */
};

struct wave wave_steady(bool level);

/* At 0 Hz, or with pulses that are not driven, it is not driven. */
struct wave wave_of_frames(double frame_hz, int lines, int clocks, struct pulses pulses);

/* One pulse in each cycle of so many `steps`. */
struct wave wave_of_pulse(double hz, int steps, struct span pulse, bool active_high);

bool wave_level(const struct wave *wave, uint64_t time_ns);

/* The first change after `after_ns`, or TIME_NEVER. */
uint64_t wave_next_edge_ns(const struct wave *wave, uint64_t after_ns);

/* How many times the level changes in a frame, leaving out levels that last under `stable_ns`. */
unsigned wave_edges_in_frame(const struct wave *wave, uint64_t stable_ns);

/* Moves `*from_ns` on by whole frames, until only `kept` are left. Returns by how many. */
uint64_t wave_skip_frames(const struct wave *wave, uint64_t *from_ns, uint64_t until_ns,
                          uint64_t kept);

/* `value` brought into 0 to `period` - 1. */
static inline int wrap(int64_t value, int period)
{
    return (int)((value % period + period) % period);
}

#endif
