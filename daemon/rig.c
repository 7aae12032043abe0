#include "daemon/rig.h"

#include "proto/spin.h"

struct rig rig_start(struct vi2c_board *board, bool manual)
{
    /* Transfers end far sooner than on a wire; charging their time would outrun the wall. */
    board->bus.instant = !manual;
    return (struct rig){.board = board, .manual = manual, .epoch_ns = monotonic_ns()};
}

void rig_sync(struct rig *rig)
{
    if (!rig->manual)
        rig->board->time_ns = monotonic_ns() - rig->epoch_ns;
}
