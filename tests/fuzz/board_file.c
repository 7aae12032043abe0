/* A board file, or after a zero byte, the description of a chip. */
#include <stdio.h>
#include <string.h>

#include "daemon/board_file/board_file.h"
#include "daemon/ports/bridge/plan.h"
#include "devices/core/registers.h"
#include "tests/fuzz/harness.h"

/* Writes and reads each register, with the text's own bytes for values. */
static void use_chip(struct vi2c_board *board, const uint8_t *data, size_t size)
{
    const struct chip *chip = board->chips;
    unsigned header = model_subaddress_size(chip->model);

    for (unsigned slot = 0; slot < REGISTER_SPACE; slot++) {
        if (!chip->map[slot].present)
            continue;

        unsigned at = register_subaddress(chip->model, slot);
        uint8_t bytes[] = {(uint8_t)(at >> 8), (uint8_t)at, data[size - 1 - slot % size], 0xff};
        REQUIRE(vi2c_board_transfer(board, chip->address, bytes + 2 - header, header + 2, NULL,
                                    0) == 0);
        vi2c_board_transfer(board, chip->address, NULL, 0, bytes, sizeof bytes);
    }
    vi2c_board_step(board, NS_PER_S);
    check_reports(&(struct live_board){board, MANUAL_CLOCK});
}

static void try_description(const uint8_t *data, size_t size)
{
    struct vi2c_board *board = vi2c_board_new();
    char *text = strndup((const char *)data + 1, size - 1);

    REQUIRE(board && text);

    int result = vi2c_board_describe(board, text);
    free(text);
    if (result == 0) {
        const struct model *model = board->own_models->model;

        REQUIRE(vi2c_board_add_chip(board, "own", model->name, model->base_address ? 0 : 0x20) ==
                0);
        use_chip(board, data, size);
    } else {
        REQUIRE(strncmp(vi2c_board_error(board), "description:", strlen("description:")) == 0);
    }
    vi2c_board_free(board);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = private_path("board.ini");
    struct bridge_plan plan = {&hyperdebug_kind};
    struct port_choices choices;

    if (size > 0 && data[0] == 0) {
        try_description(data, size);
        return 0;
    }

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
