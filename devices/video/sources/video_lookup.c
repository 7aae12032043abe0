#include "devices/video/sources/video_lookup.h"

#include <errno.h>

int lookup_video(struct vi2c_board *board, const struct chip *chip)
{
    return chip->model->video ? 0
                              : board_fail(board, ENOENT, "%s is a %s, which has no video",
                                           chip->name, chip->model->part);
}

int lookup_output(struct vi2c_board *board, const struct chip *chip, const char *name,
                  enum signal *signal)
{
    const struct video *video = chip->model->video;

    if (!video)
        return lookup_video(board, chip);
    for (size_t i = 0; i < video->outputs.count; i++) {
        const struct output *output = &video->outputs.rows[i];

        *signal = output->signal;
        if (!*name || name_matches(name, output->name, output->aliases))
            return 0;
    }
    board_fail(board, ENOENT, "%s has no output \"%.64s\"; its outputs are", chip->name, name);
    for (size_t i = 0; i < video->outputs.count; i++)
        BOARD_EXPLAIN(board, "%s %s", i ? "," : "", video->outputs.rows[i].name);
    return -ENOENT;
}

int lookup_format(struct vi2c_board *board, const struct chip *chip, bool fed, const char *text,
                  struct format *format)
{
    uint64_t allowed = chip->model->video->format_words & (fed ? WIRING_WORDS : UINT64_MAX);

    if (format_parse(text, allowed, format, board->error, sizeof board->error))
        return 0;
    if (fed)
        BOARD_EXPLAIN(board, ". The chip that feeds %s decides all but the wiring", chip->name);
    return -EINVAL;
}
