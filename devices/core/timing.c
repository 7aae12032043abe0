#include "devices/core/timing.h"

#include <math.h>

__extension__ typedef unsigned __int128 wide;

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
        struct ratio next = {(uint64_t)whole * ratio.numerator + before.numerator,
                             (uint64_t)whole * ratio.denominator + before.denominator};

        rest = 1 / rest - whole;
        before = ratio;
        ratio = next;
    }
    return ratio;
}

uint64_t timing_next_ns(double hz, unsigned step, unsigned steps, uint64_t after_ns)
{
    if (hz <= 0)
        return TIME_NEVER;

    /* `ticks` steps take exactly `span_ns`. */
    struct ratio rate = simplest_ratio(hz);
    wide ticks = (wide)rate.numerator * steps;
    wide span_ns = (wide)rate.denominator * NS_PER_S;
    wide tick = after_ns * ticks / span_ns + 1;

    tick += (step + steps - tick % steps) % steps;
    return (uint64_t)((tick * span_ns + ticks - 1) / ticks);
}

bool timing_close(double hz, double wanted_hz)
{
    return fabs(hz - wanted_hz) <= wanted_hz * 0.001;
}
