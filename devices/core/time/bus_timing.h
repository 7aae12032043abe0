/* The intervals of an I2C waveform that have a minimum, and a stopwatch for them. */
#ifndef DEVICES_CORE_TIME_BUS_TIMING_H
#define DEVICES_CORE_TIME_BUS_TIMING_H

#include "devices/core/time/timing.h"

enum interval { T_LOW, T_HIGH, T_HD_STA, T_SU_STA, T_SU_DAT, T_SU_STO, T_BUF, T_PERIOD, INTERVALS };

/* As NXP's UM10204 writes them. */
extern const char *const interval_names[INTERVALS];

/* 0 where there is no minimum. The period follows from a chip's top speed. */
struct bus_timing {
    uint32_t min_ns[T_PERIOD];
};

/* The slowest of UM10204's modes that allows the speed. */
const struct bus_timing *bus_timing_for(uint32_t speed_hz);

/* Each time is TIME_NEVER until there has been one. */
struct stopwatch {
    uint64_t rise_ns;
    uint64_t fall_ns;
    uint64_t data_ns;
    uint64_t start_ns;
    uint64_t stop_ns;
    uint64_t shortest_ns[INTERVALS];
};

void stopwatch_reset(struct stopwatch *watch);
void stopwatch_forget_shortest(struct stopwatch *watch);

/* Edges of SCL within a transfer, and the conditions that bound it. */
void stopwatch_rise(struct stopwatch *watch, uint64_t time_ns);
void stopwatch_fall(struct stopwatch *watch, uint64_t time_ns);
void stopwatch_start(struct stopwatch *watch, uint64_t time_ns);
void stopwatch_stop(struct stopwatch *watch, uint64_t time_ns);

#endif
