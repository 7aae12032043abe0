/* A file that describes a chip. */
#ifndef DAEMON_BOARD_FILE_DESCRIPTION_FILE_H
#define DAEMON_BOARD_FILE_DESCRIPTION_FILE_H

#include "devices/core/board.h"

/* The board owns the model. NULL, with the file, line and cause in the board's error. */
const struct model *description_file_load(struct vi2c_board *board, const char *path);

#endif
