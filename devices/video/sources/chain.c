#include "devices/video/sources/chain.h"

#include <errno.h>

#include "devices/video/sources/chip_video.h"
#include "devices/video/sources/video_lookup.h"

int board_check_wiring(struct vi2c_board *board, const struct chip *from, const struct chip *to)
{
    const struct video *sender = from->model->video;
    const struct video *receiver = to->model->video;

    if (!sender || !receiver) {
        lookup_video(board, sender ? to : from);
        return -EINVAL;
    }
    if (chip_follows(from, to))
        return board_fail(board, EINVAL,
                          "\"%s\" would be fed its own output, which is a loop; start the chain "
                          "with a pattern or a file",
                          to->name);
    if (sender->gives == receiver->takes)
        return 0;
    return board_fail(board, EINVAL,
                      "no board could wire \"%s\" to \"%s\": the %s gives %s, and the %s takes %s",
                      from->name, to->name, from->model->part, medium_name(sender->gives),
                      to->model->part, medium_name(receiver->takes));
}

void board_wire(struct vi2c_board *board, const struct chip *from, struct chip *to)
{
    to->input = from ? (int)(from - to) : 0;
    if (from) {
        struct source source = chip_source(to);

        source.format = format_wiring(&source.format, to->model->video->format_words);
        chip_set_source(to, &source);
        board->chained = true;
    }
}
