/* A chip's description, as docs/reference/descriptions.md gives it, made into a model. */
#ifndef DEVICES_DESCRIBED_DESCRIPTION_H
#define DEVICES_DESCRIBED_DESCRIPTION_H

#include "devices/core/board.h"

#define DESCRIPTION_HEADING "vi2c-chip"

enum { DESCRIPTION_VERSION = 1 };

/*
 * The board owns the model, and `text` need not last. On a negative errno, the board's error begins
 * with `origin` and the line, as in "own.chip:12: ".
 */
int description_parse(struct vi2c_board *board, const char *origin, const char *text,
                      const struct model **model);

#endif
