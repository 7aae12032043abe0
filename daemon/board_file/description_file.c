#include "daemon/board_file/description_file.h"

#include <errno.h>
#include <stdlib.h>

#include "common/files/text_file.h"
#include "devices/described/description.h"

const struct model *description_file_load(struct vi2c_board *board, const char *path)
{
    const struct model *model = NULL;
    const char *problem = NULL;
    char *text = text_file_read(path, &problem);

    if (text)
        description_parse(board, path, text, &model);
    else
        board_fail(board, EINVAL, "%s: %s", path, problem);
    free(text);
    return model;
}
