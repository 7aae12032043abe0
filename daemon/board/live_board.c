#include "daemon/board/live_board.h"

#include <event2/event.h>
#include <stdlib.h>

#include "daemon/board/jobs.h"
#include "daemon/media/clip_store.h"
#include "devices/video/sources/chain.h"

/* For a master on the wires, which may have stopped for good in mid-transfer. */
static const struct timeval patience = {1};

bool live_board_start(struct live_board *live, struct vi2c_board *board, enum clock_kind clock)
{
    /* Transfers end far sooner than on a wire; charging their time would outrun the wall. */
    board->bus.instant = clock == REAL_CLOCK;
    *live = (struct live_board){board,
                                clock,
                                clock == REAL_CLOCK ? monotonic_ns() : 0,
                                false,
                                PTHREAD_MUTEX_INITIALIZER,
                                jobs_new(),
                                time(NULL)};
    TAILQ_INIT(&live->waiters);
    return live->jobs != NULL;
}

void live_board_stop(struct live_board *live)
{
    jobs_free(live->jobs);
}

uint64_t live_board_realtime_offset_ns(const struct live_board *live)
{
    struct timespec now;

    if (live->clock != REAL_CLOCK)
        return (uint64_t)live->started * NS_PER_S;
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec - monotonic_ns();
}

void live_board_lock(struct live_board *live)
{
    pthread_mutex_lock(&live->lock);
    if (live->clock == REAL_CLOCK && !live->follows_bridge)
        live->board->time_ns = monotonic_ns() - live->epoch_ns;
    if (live->on_lock)
        live->on_lock(live);
}

void live_board_unlock(struct live_board *live)
{
    if (live->on_unlock)
        live->on_unlock(live);
    pthread_mutex_unlock(&live->lock);
}

static bool is_taken(const struct live_board *live)
{
    const struct vi2c_board *board = live->board;

    if (board->bus.busy && !board->bus.by_wires)
        return true;
    return live->patience && (board->wires.phase != BUS_IDLE || board->wires.pulled) &&
           !(live->given_up && live->moves_seen == board->wires.moves);
}

static void be_patient(struct live_board *live)
{
    live->given_up = false;
    live->moves_seen = live->board->wires.moves;
    evtimer_add(live->patience, &patience);
}

static void on_patience(evutil_socket_t fd, short events, void *context)
{
    struct live_board *live = context;

    (void)fd;
    live->given_up = events == EV_TIMEOUT;
    live_board_resume_waiters(live);
    if (!TAILQ_EMPTY(&live->waiters))
        be_patient(live);
}

bool live_board_share_with_wires(struct live_board *live, struct event_base *base)
{
    live->patience = evtimer_new(base, on_patience, live);
    return live->patience != NULL;
}

void live_board_offer_bus(struct live_board *live)
{
    if (!TAILQ_EMPTY(&live->waiters) && live->patience && !is_taken(live))
        event_active(live->patience, EV_WRITE, 0);
}

bool live_board_wait_for_bus(struct live_board *live, struct bus_waiter *waiter)
{
    if (is_taken(live) && !waiter->waiting) {
        if (TAILQ_EMPTY(&live->waiters) && live->patience)
            be_patient(live);
        TAILQ_INSERT_TAIL(&live->waiters, waiter, link);
        waiter->waiting = true;
    }
    return waiter->waiting;
}

void live_board_cancel_wait(struct live_board *live, struct bus_waiter *waiter)
{
    if (waiter->waiting)
        TAILQ_REMOVE(&live->waiters, waiter, link);
    waiter->waiting = false;
}

void live_board_resume_waiters(struct live_board *live)
{
    while (!TAILQ_EMPTY(&live->waiters) && !is_taken(live)) {
        struct bus_waiter *waiter = TAILQ_FIRST(&live->waiters);

        live_board_cancel_wait(live, waiter);
        waiter->resume(waiter->context);
    }
}

void live_board_set_source(struct live_board *live, struct chip *chip, const struct chip *input,
                           const struct source *source)
{
    board_touch(live->board, chip);
    clip_hold(source->clip);
    clip_release(chip_source(chip).clip);
    chip_set_source(chip, source);
    live->changes++;
    board_wire(live->board, input, chip);
    board_judge(live->board, chip);
}

struct vi2c_board *live_board_copy(struct live_board *live)
{
    live_board_lock(live);
    board_catch_up(live->board);

    struct vi2c_board *copy = board_copy(live->board);
    for (unsigned i = 0; copy && i < copy->chip_count; i++)
        clip_hold(chip_source(&copy->chips[i]).clip);
    live_board_unlock(live);
    return copy;
}

void board_free_with_clips(struct vi2c_board *board)
{
    for (unsigned i = 0; board && i < board->chip_count; i++)
        clip_release(chip_source(&board->chips[i]).clip);
    vi2c_board_free(board);
}
