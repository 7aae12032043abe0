#include "daemon/board_file/description_file.h"

const struct model *description_file_load(struct vi2c_board *board, const char *path)
{
    board_fail(board, 22, "%s", path);
    return NULL;
}
