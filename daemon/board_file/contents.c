#include "daemon/board_file/contents.h"

int contents_load(struct vi2c_board *board, struct chip *chip, const char *path)
{
    (void)chip;
    return board_fail(board, 22, "%s", path);
}
