/* A chip's `contents` in a board file: i2cdump's output, or raw bytes. */
#ifndef DAEMON_BOARD_FILE_CONTENTS_H
#define DAEMON_BOARD_FILE_CONTENTS_H

#include "devices/core/board.h"

/* For a chip that is on the board. On a negative errno, the board's error says what is wrong. */
int contents_load(struct vi2c_board *board, struct chip *chip, const char *path);

/* The same for a file that has been read. */
int contents_take(struct vi2c_board *board, struct chip *chip, const char *path,
                  const uint8_t *bytes, size_t size);

#endif
