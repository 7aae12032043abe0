/* A board and the clock that drives it. */
#ifndef DAEMON_RIG_H
#define DAEMON_RIG_H

#include "devices/core/board.h"

struct rig {
    struct vi2c_board *board;
    bool manual;
    uint64_t epoch_ns; /* the monotonic clock at board time zero */
};

struct rig rig_start(struct vi2c_board *board, bool manual);

/* Brings board time up to the wall, on the real clock. Call it before touching the board. */
void rig_sync(struct rig *rig);

#endif
