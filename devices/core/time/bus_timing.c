#include "devices/core/time/bus_timing.h"

const char *const interval_names[] = {"tLOW",    "tHIGH",   "tHD;STA", "tSU;STA",
                                      "tSU;DAT", "tSU;STO", "tBUF",    "1/fSCL"};

const struct bus_timing *bus_timing_for(uint32_t speed_hz)
{
    static const struct bus_timing standard = {{4700, 4000, 4000, 4700, 250, 4000, 4700}};
    static const struct bus_timing fast = {{1300, 600, 600, 600, 100, 600, 1300}};

    return speed_hz <= 100000 ? &standard : &fast;
}

void stopwatch_forget_shortest(struct stopwatch *watch)
{
    for (int i = 0; i < INTERVALS; i++)
        watch->shortest_ns[i] = TIME_NEVER;
}

void stopwatch_reset(struct stopwatch *watch)
{
    watch->rise_ns = watch->fall_ns = watch->data_ns = TIME_NEVER;
    watch->start_ns = watch->stop_ns = TIME_NEVER;
    stopwatch_forget_shortest(watch);
}

static void lap(struct stopwatch *watch, enum interval interval, uint64_t from_ns, uint64_t to_ns)
{
    if (from_ns <= to_ns)
        watch->shortest_ns[interval] = earlier(watch->shortest_ns[interval], to_ns - from_ns);
}

void stopwatch_rise(struct stopwatch *watch, uint64_t time_ns)
{
    lap(watch, T_LOW, watch->fall_ns, time_ns);
    lap(watch, T_SU_DAT, watch->data_ns, time_ns);
    lap(watch, T_PERIOD, watch->rise_ns, time_ns);
    watch->rise_ns = time_ns;
}

void stopwatch_fall(struct stopwatch *watch, uint64_t time_ns)
{
    lap(watch, T_HIGH, watch->rise_ns, time_ns);
    lap(watch, T_HD_STA, watch->start_ns, time_ns);
    watch->fall_ns = time_ns;
    watch->start_ns = watch->data_ns = TIME_NEVER;
}

void stopwatch_start(struct stopwatch *watch, uint64_t time_ns)
{
    lap(watch, T_SU_STA, watch->rise_ns, time_ns);
    lap(watch, T_BUF, watch->stop_ns, time_ns);
    watch->start_ns = time_ns;
    watch->rise_ns = watch->stop_ns = TIME_NEVER;
}

void stopwatch_stop(struct stopwatch *watch, uint64_t time_ns)
{
    lap(watch, T_SU_STO, watch->rise_ns, time_ns);
    watch->stop_ns = time_ns;
    watch->rise_ns = TIME_NEVER;
}
