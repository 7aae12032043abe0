/* Keeps the daemon's board in step with the simulation. vvp runs one, so the state is static. */
#ifndef CLIENT_HDL_BENCH_H
#define CLIENT_HDL_BENCH_H

#include "client/hdl/nets.h"

/* Call once, before the simulation starts. */
void bench_prepare(void);

void bench_join_bus(vpiHandle instance, struct bus_net scl, struct bus_net sda);
void bench_join_pin(const struct pin_net *pin);

/*
 * For a request that the bench makes itself: gives the client once board time has caught up, and
 * looks at the board again afterwards. NULL if the simulation has failed.
 */
struct vi2c_client *bench_client(void);

/* Takes a client call's result, and ends the simulation if that is a failure. */
bool bench_check(vpiHandle place, int result);

#endif
