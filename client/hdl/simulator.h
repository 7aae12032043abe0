/* What the module needs of Icarus Verilog, in nanoseconds and plain values. */
#ifndef CLIENT_HDL_SIMULATOR_H
#define CLIENT_HDL_SIMULATOR_H

#include <stdbool.h>
#include <stdint.h>
#include <sv_vpi_user.h>

typedef PLI_INT32 simulator_callback(p_cb_data data);

/* Rounded down, if the simulation is finer. */
uint64_t simulator_time_ns(void);

/* For a `reason` that has no object, and no delay. */
void simulator_call_on(int reason, simulator_callback *callback);
void simulator_call_on_change(vpiHandle net, simulator_callback *callback);

/* At the first step of the simulation that is not before `time_ns`. */
void simulator_call_at(uint64_t time_ns, simulator_callback *callback);

/* A level is vpi0, vpi1, vpiX or vpiZ. */
int simulator_level(vpiHandle net);
void simulator_set_level(vpiHandle variable, int level);

/* Says why, and ends vvp with a status of 1. `place` is a call, an instance or NULL. */
__attribute__((format(printf, 2, 3))) void simulator_fail(vpiHandle place, const char *format, ...);

/* vvp may still run the rest of that step. */
bool simulator_has_failed(void);

#endif
