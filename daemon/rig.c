#include "daemon/rig.h"

#include "daemon/media/clip_store.h"
#include "daemon/media/jobs.h"
#include "proto/spin.h"

bool rig_start(struct rig *rig, struct vi2c_board *board, bool manual)
{
    /* Transfers end far sooner than on a wire; charging their time would outrun the wall. */
    board->bus.instant = !manual;
    *rig = (struct rig){board, manual, monotonic_ns(), PTHREAD_MUTEX_INITIALIZER, jobs_new()};
    return rig->jobs != NULL;
}

void rig_stop(struct rig *rig)
{
    jobs_free(rig->jobs);
}

void rig_lock(struct rig *rig)
{
    pthread_mutex_lock(&rig->lock);
    if (!rig->manual)
        rig->board->time_ns = monotonic_ns() - rig->epoch_ns;
}

void rig_unlock(struct rig *rig)
{
    pthread_mutex_unlock(&rig->lock);
}

void rig_set_source(struct rig *rig, struct chip *chip, const struct chip *input,
                    const struct source *source)
{
    board_touch(rig->board, chip);
    clip_hold(source->clip);
    clip_release(chip->source.clip);
    chip->source = *source;
    board_wire(rig->board, input, chip);
    board_judge(rig->board, chip);
}

void rig_free_board(struct vi2c_board *board)
{
    for (unsigned i = 0; board && i < board->chip_count; i++)
        clip_release(board->chips[i].source.clip);
    vi2c_board_free(board);
}
