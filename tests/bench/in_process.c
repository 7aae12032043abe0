/* Times a register read through the shared devices library. */
#include "devices/vi2c_board.h"
#include "tests/bench/stopwatch.h"

static struct vi2c_board *board;

static bool read_id(void)
{
    uint8_t byte = 0;

    return vi2c_board_transfer(board, 0x44, (uint8_t[]){0x3a}, 1, &byte, 1) == 0 && byte == 0x86;
}

int main(void)
{
    board = vi2c_board_new_default();
    print_time_for(read_id);
    vi2c_board_free(board);
    return EXIT_SUCCESS;
}
