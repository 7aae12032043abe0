/* A Y4M, PNG or JPEG file. One that begins with a digit is the contents of the chip that it picks.
 */
#include <unistd.h>

#include "daemon/board_file/contents.h"
#include "daemon/media/picture_file.h"
#include "tests/fuzz/harness.h"

static void try_contents(const uint8_t *data, size_t size)
{
    static const char *const chips[] = {"24c01", "24c16", "24c32", "registers"};
    struct vi2c_board *board = vi2c_board_new();

    REQUIRE(board && vi2c_board_add_chip(board, "chip", chips[*data % COUNT_OF(chips)], 0x50) == 0);
    REQUIRE(contents_take(board, board->chips, "dump", data + 1, size - 1) == 0 ||
            *vi2c_board_error(board));
    vi2c_board_free(board);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > 0 && *data >= '0' && *data <= '9') {
        try_contents(data, size);
        return 0;
    }

    uint8_t row[CLIP_MAX_WIDTH];
    char problem[256];
    int fd = file_of(data, size);
    struct clip *clip = picture_file_read(fd, &(struct leash){-1, -1}, problem, sizeof problem);

    REQUIRE(clip ? clip->frames > 0 && clip->height <= CLIP_MAX_HEIGHT : *problem);
    if (clip)
        clip->read_row(clip, clip_frame(clip, size, 50), 2, clip->height - 1, row);
    clip_release(clip);
    close(fd);
    return 0;
}
