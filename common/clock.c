#include "common/clock.h"

#include <strings.h>
#include <time.h>

static const char *const names[] = {"real", "manual", "virtual"};

const char *clock_name(enum clock_kind kind)
{
    return names[kind];
}

bool clock_find(const char *name, enum clock_kind *kind)
{
    for (*kind = REAL_CLOCK; *kind < VIRTUAL_CLOCK && strcasecmp(names[*kind], name) != 0;)
        ++*kind;
    return strcasecmp(names[*kind], name) == 0;
}

uint64_t monotonic_ns(void)
{
    struct timespec now;

    if (preloaded_vi2c_wall_ns)
        return preloaded_vi2c_wall_ns();
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

int wall_poll(struct pollfd *watched, nfds_t count, int timeout_ms)
{
    return (preloaded_vi2c_wall_poll ? preloaded_vi2c_wall_poll : poll)(watched, count, timeout_ms);
}
