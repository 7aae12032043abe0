/* Which chip answers on which port of which bridge, from the command line and the board file. */
#ifndef DAEMON_PORTS_BRIDGE_PLAN_H
#define DAEMON_PORTS_BRIDGE_PLAN_H

#include "daemon/board_file/port_choices.h"
#include "daemon/ports/bridge/kind.h"

enum { MAX_BRIDGES = 8 };

struct bridge_plan {
    const struct bridge_kind *kind;
    char serial[SERIAL_SIZE]; /* empty: the only one attached */
    const struct chip *chips[BRIDGE_MAX_PORTS];
    struct bridge_pins pins;
};

/* "KIND" or "KIND:SERIAL". */
bool plan_parse(const char *text, struct bridge_plan *plan);

/* Fills in the plans' chips. False, after logging the remedy, if that cannot be done. */
bool plan_ports(struct bridge_plan *plans, size_t count, struct vi2c_board *board,
                const struct port_choices *choices);

#endif
