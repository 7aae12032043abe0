/* What a board file says of each chip's place on a bridge, and of a host's GPIO lines. */
#ifndef DAEMON_BOARD_FILE_PORT_CHOICES_H
#define DAEMON_BOARD_FILE_PORT_CHOICES_H

#include "daemon/board/wiring.h"

enum { SERIAL_SIZE = 128 };

struct port_choices {
    const char *path;
    struct port_choice {
        unsigned line; /* 0 if it says nothing */
        unsigned port;
        char serial[SERIAL_SIZE];
    } chips[BOARD_MAX_CHIPS];
    struct wiring wiring;
};

#endif
