/* vi2cd's command line. */
#ifndef DAEMON_OPTIONS_H
#define DAEMON_OPTIONS_H

#include "common/clock.h"
#include "daemon/io/tcp.h"
#include "daemon/ports/bridge/plan.h"

enum { CONTINUE = -1 };

struct options {
    const char *board;
    const char *socket;
    const char *trace;
    const char *state;
    enum clock_kind clock;
    bool gpio;
    struct tcp_address usbip; /* of size 0 if it is off */
    const char *http;         /* as it was given; NULL if it is off */
    struct tcp_address http_address;
    struct bridge_plan bridges[MAX_BRIDGES];
    size_t bridge_count;
    int ready_fd;
};

/* Returns CONTINUE, or an exit status if all has been said and done. */
int options_parse(int argc, char **argv, struct options *options);

#endif
