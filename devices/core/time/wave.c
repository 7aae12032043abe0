#include "devices/core/time/wave.h"

#include <limits.h>

struct wave wave_steady(bool level)
{
    return (struct wave){.pulses.driven = true, .level = level};
}

struct wave wave_of_frames(double frame_hz, int lines, int clocks, struct pulses pulses)
{
    struct ticks ticks = timing_ticks(frame_hz, (unsigned)(lines * clocks));

    return pulses.driven && ticks.count ? (struct wave){pulses, clocks, lines, ticks}
                                        : (struct wave){0};
}

struct wave wave_of_pulse(double hz, int steps, struct span pulse, bool active_high)
{
    return wave_of_frames(hz, 1, steps, (struct pulses){true, active_high, {pulse}, {{0, steps}}});
}

static int frame_clocks(const struct wave *wave)
{
    return wave->lines * wave->clocks;
}

/* Whether a clock is in any of the spans, and for how many more clocks none starts or ends. */
struct stretch {
    bool inside;
    int clocks;
};

static struct stretch find_stretch(const struct span *spans, int count, int period, int clock)
{
    struct stretch stretch = {false, INT_MAX};

    for (const struct span *span = spans; span < spans + count; span++) {
        if (span->length <= 0)
            continue;
        if (span->length >= period)
            return (struct stretch){true, INT_MAX};

        int into = wrap(clock - span->start, period);
        int left = (into < span->length ? span->length : period) - into;
        stretch.inside |= into < span->length;
        stretch.clocks = left < stretch.clocks ? left : stretch.clocks;
    }
    return stretch;
}

static struct stretch find_activity(const struct wave *wave, uint64_t tick)
{
    int clock = (int)(tick % (uint64_t)frame_clocks(wave));
    struct stretch frame =
        find_stretch(wave->pulses.in_frame, FRAME_SPANS, frame_clocks(wave), clock);
    struct stretch line = find_stretch(wave->pulses.in_line, LINE_SPANS, wave->clocks, clock);

    if (!frame.inside || !line.inside)
        return frame.inside ? line : frame;
    return line.clocks < frame.clocks ? line : frame;
}

/* The first tick after `from` that has another level, or 0. */
static uint64_t next_change(const struct wave *wave, uint64_t from)
{
    struct stretch first = find_activity(wave, from);
    struct stretch stretch = first;

    for (uint64_t tick = from;
         stretch.clocks != INT_MAX && tick - from < (uint64_t)frame_clocks(wave);) {
        tick += (uint64_t)stretch.clocks;
        stretch = find_activity(wave, tick);
        if (stretch.inside != first.inside)
            return tick;
    }
    return 0;
}

bool wave_level(const struct wave *wave, uint64_t time_ns)
{
    if (!wave->clocks)
        return wave->level;
    return find_activity(wave, ticks_at(wave->ticks, time_ns)).inside == wave->pulses.active_high;
}

uint64_t wave_next_edge_ns(const struct wave *wave, uint64_t after_ns)
{
    uint64_t tick = wave->clocks ? next_change(wave, ticks_at(wave->ticks, after_ns)) : 0;

    return tick ? ticks_start_ns(wave->ticks, tick) : TIME_NEVER;
}

unsigned wave_edges_in_frame(const struct wave *wave, uint64_t stable_ns)
{
    uint64_t first = wave->clocks ? next_change(wave, 0) : 0;
    unsigned count = 0;
    int first_level = -1;
    int level = -1;

    for (uint64_t tick = first; tick && tick < first + (uint64_t)frame_clocks(wave);) {
        uint64_t end = next_change(wave, tick);
        bool active = find_activity(wave, tick).inside;

        if (ticks_start_ns(wave->ticks, end - tick) >= stable_ns && active != level) {
            count += level >= 0;
            first_level = level < 0 ? active : first_level;
            level = active;
        }
        tick = end;
    }
    return count + (level != first_level);
}

uint64_t wave_skip_frames(const struct wave *wave, uint64_t *from_ns, uint64_t until_ns,
                          uint64_t kept)
{
    if (!wave->clocks || until_ns <= *from_ns)
        return 0;

    uint64_t tick = ticks_at(wave->ticks, *from_ns);
    uint64_t frames = (ticks_at(wave->ticks, until_ns) - tick) / (uint64_t)frame_clocks(wave);
    if (frames <= kept)
        return 0;
    *from_ns = ticks_start_ns(wave->ticks, tick + (frames - kept) * (uint64_t)frame_clocks(wave));
    return frames - kept;
}
