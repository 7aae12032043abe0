#include "daemon/trace/journal.h"

#include <poll.h>
#include <stdlib.h>

/* More than the largest transfer. Its pages are touched only as it fills. */
enum { RING_SIZE = 1 << 20 };

enum { LONGEST_PAUSE_MS = 1000 };

struct journal {
    unsigned followers;
    uint64_t count;
    uint64_t origin; /* the place at the start of the ring; those before it are forgotten */
    uint64_t sealed; /* those before it may have been read */
    const uint64_t *pacer;
    struct happening ring[RING_SIZE];
};

static struct happening *at(struct journal *journal, uint64_t place)
{
    return &journal->ring[(place - journal->origin) % RING_SIZE];
}

static bool comes_with_time(const struct happening *happening)
{
    return happening->kind > TRANSFER_ENDED && happening->kind < PIN_DRIVEN;
}

/* Chips catch up one after another, so what fell due for them needs sorting. */
static void see(void *context, const struct happening *happening)
{
    struct journal *journal = context;
    uint64_t place = journal->count++;

    for (; comes_with_time(happening) && place > journal->sealed; place--) {
        const struct happening *before = at(journal, place - 1);

        if (!comes_with_time(before) || before->time_ns <= happening->time_ns)
            break;
        *at(journal, place) = *before;
    }
    *at(journal, place) = *happening;
}

bool journal_join(struct live_board *live, uint64_t *place)
{
    if (!live->journal && !(live->journal = calloc(1, sizeof *live->journal)))
        return false;
    board_catch_up(live->board);
    live->journal->followers++;
    live->fresh_starts++;
    live->board->observer.see = see;
    live->board->observer.context = live->journal;
    *place = live->journal->sealed = live->journal->count;
    return true;
}

void journal_leave(struct live_board *live)
{
    if (--live->journal->followers > 0)
        return;
    live->board->observer.see = NULL;
    free(live->journal);
    live->journal = NULL;
}

size_t journal_read(struct live_board *live, uint64_t *place, struct happening *happenings,
                    size_t most, bool *overtaken)
{
    struct journal *journal = live->journal;
    size_t count = 0;

    if (live->clock == REAL_CLOCK)
        board_catch_up(live->board);
    journal->sealed = journal->count;
    *place = *place > journal->origin ? *place : journal->origin;
    *overtaken = journal->count - *place > RING_SIZE;
    if (*overtaken)
        *place = journal->count - RING_SIZE / 2;
    for (; count < most && *place < journal->count; ++*place)
        happenings[count++] = *at(journal, *place);
    return count;
}

void journal_forget(struct live_board *live, uint64_t place)
{
    if (live->journal->followers == 1 && place == live->journal->count)
        live->journal->origin = live->journal->sealed = place;
}

bool journal_skip(const struct live_board *live, uint64_t *place, size_t most)
{
    bool behind = live->journal->count - *place > most;

    if (behind)
        *place = live->journal->count - most;
    return behind;
}

void journal_set_pacer(struct live_board *live, const uint64_t *place)
{
    live->journal->pacer = place;
}

static bool is_crowded(const struct live_board *live)
{
    const struct journal *journal = live->journal;

    return journal && journal->pacer && journal->count - *journal->pacer > RING_SIZE / 4;
}

void journal_wait_for_pacer(struct live_board *live)
{
    for (int waited_ms = 0; waited_ms < LONGEST_PAUSE_MS && is_crowded(live); waited_ms++) {
        pthread_mutex_unlock(&live->lock);
        poll(NULL, 0, 1);
        pthread_mutex_lock(&live->lock);
    }
}
