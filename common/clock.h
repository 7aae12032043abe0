/* The wall's time, and the kinds of clock that a board can run on. */
#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <poll.h>
#include <stdbool.h>
#include <stdint.h>

enum clock_kind { REAL_CLOCK, MANUAL_CLOCK, VIRTUAL_CLOCK };

#define CLOCK_NAMES "real, manual or virtual"

const char *clock_name(enum clock_kind kind);
bool clock_find(const char *name, enum clock_kind *kind);

/* These two keep to the wall, even in a program whose libc is on the virtual clock. */
uint64_t monotonic_ns(void);
int wall_poll(struct pollfd *watched, nfds_t count, int timeout_ms);

/* The preloaded library defines them for that. Otherwise they are NULL. */
#define FROM_PRELOAD __attribute__((weak, visibility("default")))
FROM_PRELOAD uint64_t preloaded_vi2c_wall_ns(void);
FROM_PRELOAD int preloaded_vi2c_wall_poll(struct pollfd *watched, nfds_t count, int timeout_ms);

#endif
