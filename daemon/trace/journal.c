#include "daemon/trace/journal.h"

#include <stdlib.h>

/* More than the largest transfer. Its pages are touched only as it fills. */
enum { RING_SIZE = 1 << 20 };

struct journal {
    unsigned followers;
    uint64_t count;
    uint64_t origin; /* the place at the start of the ring; those before it are forgotten */
    uint64_t sealed; /* those before it may have been read */
    struct happening ring[RING_SIZE];
};

static struct happening *at(struct journal *journal, uint64_t place)
{
    return &journal->ring[(place - journal->origin) % RING_SIZE];
}

static bool comes_with_time(const struct happening *happening)
{
    return happening->kind == FIELD_LATCHED || happening->kind == CAPTION_SENT;
}

/* Chips catch up one after another, so what fell due for them needs sorting. */
static void see(void *context, const struct happening *happening)
{
    struct journal *journal = context;
    uint64_t place = journal->count++;

    for (; comes_with_time(happening) && place > journal->sealed; place--) {
        const struct happening *earlier = at(journal, place - 1);

        if (!comes_with_time(earlier) || earlier->time_ns <= happening->time_ns)
            break;
        *at(journal, place) = *earlier;
    }
    *at(journal, place) = *happening;
}

bool journal_join(struct rig *rig, uint64_t *place)
{
    if (!rig->journal && !(rig->journal = calloc(1, sizeof *rig->journal)))
        return false;
    board_catch_up(rig->board);
    rig->journal->followers++;
    rig->board->observer = (struct observer){see, rig->journal};
    *place = rig->journal->sealed = rig->journal->count;
    return true;
}

void journal_leave(struct rig *rig)
{
    if (--rig->journal->followers > 0)
        return;
    rig->board->observer.see = NULL;
    journal_free(rig->journal);
    rig->journal = NULL;
}

size_t journal_read(struct rig *rig, uint64_t *place, struct happening *happenings, size_t most,
                    bool *overtaken)
{
    struct journal *journal = rig->journal;
    size_t count = 0;

    if (!rig->manual)
        board_catch_up(rig->board);
    journal->sealed = journal->count;
    *place = *place > journal->origin ? *place : journal->origin;
    *overtaken = journal->count - *place > RING_SIZE;
    if (*overtaken)
        *place = journal->count - RING_SIZE / 2;
    for (; count < most && *place < journal->count; ++*place)
        happenings[count++] = *at(journal, *place);
    return count;
}

void journal_forget(struct rig *rig, uint64_t place)
{
    if (rig->journal->followers == 1 && place == rig->journal->count)
        rig->journal->origin = rig->journal->sealed = place;
}

bool journal_skip(const struct rig *rig, uint64_t *place, size_t most)
{
    bool behind = rig->journal->count - *place > most;

    if (behind)
        *place = rig->journal->count - most;
    return behind;
}

void journal_free(struct journal *journal)
{
    free(journal);
}
