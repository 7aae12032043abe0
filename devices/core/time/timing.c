#include "devices/core/time/timing.h"

#include <math.h>

/* So many seconds still fit 64 bits as nanoseconds. */
#define MAX_DENOMINATOR UINT64_C(10000000000)

struct ratio {
    uint64_t numerator;
    uint64_t denominator;
};

/* The first convergent of the continued fraction that is `value` but for rounding. */
static struct ratio simplest_ratio(double value)
{
    struct ratio before = {1, 0};
    struct ratio ratio = {(uint64_t)value, 1};
    double rest = value - floor(value);

    while (rest > 0 && ratio.denominator < 100000000 &&
           fabs((double)ratio.numerator / (double)ratio.denominator - value) > value * 1e-14) {
        double whole = floor(1 / rest);

        if (whole * (double)ratio.denominator > (double)MAX_DENOMINATOR)
            break;

        struct ratio next = {(uint64_t)whole * ratio.numerator + before.numerator,
                             (uint64_t)whole * ratio.denominator + before.denominator};

        rest = 1 / rest - whole;
        before = ratio;
        ratio = next;
    }
    return ratio;
}

/* (value * by + extra) / over, with no overflow on the way. `extra` is less than `over`. */
static uint64_t scale(uint64_t value, uint64_t by, uint64_t extra, uint64_t over)
{
#ifdef __SIZEOF_INT128__
    return (uint64_t)((__extension__(unsigned __int128) value * by + extra) / over);
#else
    uint64_t quotient = value * (by / over);
    uint64_t part = by % over;
    uint64_t part_quotient = 0;

    /* `part` doubles for each bit of `value`, and all that passes `over` is carried. */
    for (; value; value >>= 1) {
        if (value & 1) {
            quotient += part_quotient + (extra >= over - part);
            extra = extra >= over - part ? extra - (over - part) : extra + part;
        }
        part_quotient = 2 * part_quotient + (part >= over - part);
        part = part >= over - part ? part - (over - part) : 2 * part;
    }
    return quotient;
#endif
}

struct ticks timing_ticks(double hz, unsigned steps)
{
    struct ratio rate = hz > 0 ? simplest_ratio(hz) : (struct ratio){0};

    return (struct ticks){rate.numerator * steps, rate.denominator * NS_PER_S};
}

uint64_t ticks_at(struct ticks ticks, uint64_t time_ns)
{
    return scale(time_ns, ticks.count, 0, ticks.span_ns);
}

uint64_t ticks_start_ns(struct ticks ticks, uint64_t tick)
{
    return scale(tick, ticks.span_ns, ticks.count - 1, ticks.count);
}

uint64_t timing_next_ns(double hz, unsigned step, unsigned steps, uint64_t after_ns)
{
    struct ticks ticks = timing_ticks(hz, steps);

    if (ticks.count == 0)
        return TIME_NEVER;

    uint64_t tick = ticks_at(ticks, after_ns) + 1;
    return ticks_start_ns(ticks, tick + (step + steps - tick % steps) % steps);
}

bool timing_close(double hz, double wanted_hz)
{
    return fabs(hz - wanted_hz) <= wanted_hz * 0.001;
}
