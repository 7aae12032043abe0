/* A board file. */
#include <stdio.h>
#include <string.h>

#include "daemon/board_file/board_file.h"
#include "daemon/ports/bridge/plan.h"
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = private_path("board.ini");
    struct bridge_plan plan = {&hyperdebug_kind};
    struct port_choices choices;

    /* An input with no slash can name no file outside our folder. */
    if (memchr(data, '/', size))
        return 0;

    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);

    struct vi2c_board *board = board_file_load(path, &choices);
    if (board) {
        plan_ports(&plan, 1, board, &choices);
        check_reports(&(struct live_board){board, MANUAL_CLOCK});
    }
    board_free_with_clips(board);
    return 0;
}
