/* A board, the clock that drives it, and the jobs that look at it. */
#ifndef DAEMON_BOARD_LIVE_BOARD_H
#define DAEMON_BOARD_LIVE_BOARD_H

#include <pthread.h>
#include <sys/queue.h>

#include "common/clock.h"
#include "daemon/board/wiring.h"
#include "devices/video/sources/source.h"

/* A master with a transfer to make while another has the bus. */
struct bus_waiter {
    TAILQ_ENTRY(bus_waiter) link;
    bool waiting;
    void (*resume)(void *context);
    void *context;
};

struct event_base;

struct live_board {
    struct vi2c_board *board;
    enum clock_kind clock;
    uint64_t epoch_ns;   /* a driver's monotonic clock at board time zero; it may have wrapped */
    bool follows_bridge; /* a bridge's clock moves board time, in place of the wall's */
    pthread_mutex_t lock;
    struct jobs *jobs;
    time_t started;
    struct journal *journal; /* while anyone traces */
    uint64_t changes;        /* to the board, other than by transfers and time */
    uint64_t fresh_starts;   /* of a trace, or of the board from a saved state */
    bool ending;             /* nothing more will happen on the board */
    uint64_t traffic;        /* counts what the socket does; for the event loop's thread */
    TAILQ_HEAD(, bus_waiter) waiters;
    const void *wire_master; /* the client that last set the wires, if one did */
    struct event *patience;  /* ends their wait for a master on the wires */
    uint64_t moves_seen;     /* of that master, when the timer was set */
    bool given_up;           /* it has not moved since */

    /* These three outlast every port and job. The timekeeper is NULL but on the virtual clock. */
    struct wiring *wiring;
    struct gpio *gpio;
    struct timekeeper *timekeeper;

    /* For those last two. Each runs with the board locked, and may be NULL. */
    void (*on_lock)(struct live_board *live);
    void (*on_unlock)(struct live_board *live);
};

/* It borrows the board. Stop it whether or not it started. */
bool live_board_start(struct live_board *live, struct vi2c_board *board, enum clock_kind clock);
void live_board_stop(struct live_board *live);

/* How far a driver's CLOCK_REALTIME is ahead of its CLOCK_MONOTONIC. */
uint64_t live_board_realtime_offset_ns(const struct live_board *live);

/* Gives the board to this thread, with its time brought up to its clock. */
void live_board_lock(struct live_board *live);
void live_board_unlock(struct live_board *live);

/*
 * For the event loop's thread, with the board unlocked. Most ports make a whole transfer at once,
 * and ask first: if another is between its START and its STOP, this queues the waiter and returns
 * true.
 */
bool live_board_wait_for_bus(struct live_board *live, struct bus_waiter *waiter);
void live_board_cancel_wait(struct live_board *live, struct bus_waiter *waiter);

/* A port that has held the bus across turns of the loop calls this after its STOP. */
void live_board_resume_waiters(struct live_board *live);

/* Makes them wait for a master on the wires too, until it has been still for a second. Offer after
 * each of its requests. */
bool live_board_share_with_wires(struct live_board *live, struct event_base *base);
void live_board_offer_bus(struct live_board *live);

/*
 * With the board locked. The chip takes a reference of its own to the clip. With an `input` that
 * has passed board_check_wiring(), that feeds it, and only the source's format counts.
 */
void live_board_set_source(struct live_board *live, struct chip *chip, const struct chip *input,
                           const struct source *source);

/*
 * With the board unlocked. The copy holds its clips, and reports to nobody. NULL if memory ran out.
 */
struct vi2c_board *live_board_copy(struct live_board *live);

/* Frees a board and lets go of its clips. Takes NULL. */
void board_free_with_clips(struct vi2c_board *board);

#endif
