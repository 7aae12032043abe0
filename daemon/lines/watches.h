/*
 * Turning the courses of lines into edges, in order of time. Nothing ticks: edges are worked out
 * when board time has passed them, and only for lines that someone watches.
 */
#ifndef DAEMON_LINES_WATCHES_H
#define DAEMON_LINES_WATCHES_H

#include "daemon/board/live_board.h"

struct watch {
    LIST_ENTRY(watch) link;

    /* The owner's. It may change them once the board has caught up. */
    struct line line; /* with no chip, its level is `undriven` */
    bool undriven;
    unsigned wire; /* VI2C_SCL or VI2C_SDA in place of a line; otherwise 0 */
    int offset;    /* on the gpiochip, for traces; -1 if it is not wired */
    bool host_drives;
    enum vi2c_edge edges; /* that it wants to be told of; 0 for none */
    uint64_t debounce_ns;

    /* `missed` edges of those that it wants came before this one, too fast for any queue. */
    void (*tell)(struct watch *watch, uint64_t time_ns, bool level, uint64_t missed);

    /* These hold while it is awake. */
    bool awake;
    bool raw;
    bool level; /* after debouncing */
    struct course course;
    uint64_t edge_ns;   /* the next raw one */
    uint64_t settle_ns; /* when `level` follows `raw` */
    uint64_t missed;
    uint64_t untraced;
    unsigned run; /* edges since the board last caught up */
};

struct watches {
    struct live_board *live;
    LIST_HEAD(, watch) list;
    uint64_t time_ns; /* how far edges have been told */
    uint64_t fresh_starts;
};

void watches_add(struct watches *watches, struct watch *watch);
void watches_remove(struct watch *watch);

/* Before the board is unlocked: tells every edge up to now, and wakes or rests each watch. */
void watches_settle(struct watches *watches);

/* After that: the next edge that the owner wants, or that it or a trace wants. Or TIME_NEVER. */
uint64_t watch_next_wanted_ns(const struct watches *watches, const struct watch *watch);
uint64_t watch_next_ns(const struct watch *watch);

bool watch_read(const struct watches *watches, const struct watch *watch);

/* Shows a line's present level in the traces, for one that nobody watches. */
void watches_trace(const struct watches *watches, const struct watch *watch);

#endif
