/* The chips that a board can carry. */
#ifndef DEVICES_CHIPS_MODELS_H
#define DEVICES_CHIPS_MODELS_H

#include "devices/core/board.h"

/* The video chips, in the order of their usual addresses; and the other chips. Each ends with NULL.
 */
extern const struct model *const models[];
extern const struct model *const other_models[];

/* By short name or part number, in any letter case. NULL if there is none. */
const struct model *models_find(const char *name);

/* The first step of vi2c_board_add_chip(), for a caller that sets pins before attaching it. */
int board_make_chip(struct vi2c_board *board, struct chip *chip, const char *name,
                    const char *model);
int board_make_chip_of(struct vi2c_board *board, struct chip *chip, const char *name,
                       const struct model *model);

#endif
