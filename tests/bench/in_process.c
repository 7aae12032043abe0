/* Times a register read through the shared devices library. With an argument, among 72 chips. */
#include "devices/vi2c_board.h"
#include "tests/bench/stopwatch.h"

static struct vi2c_board *board;

static bool read_id(void)
{
    uint8_t byte = 0;

    return vi2c_board_transfer(board, 0x44, (uint8_t[]){0x3a}, 1, &byte, 1) == 0 && byte == 0x86;
}

/* All are ML86640s, at the one address, and the last is read. */
static void fill_board(void)
{
    char name[16];
    char bus[16];

    for (unsigned chip = 0; chip < 64; chip++) {
        snprintf(bus, sizeof bus, "m%u", chip / 8);
        if (chip % 8 == 0)
            vi2c_board_add_chip(board, bus, "pca9548", 0x70 + chip / 8);
        snprintf(name, sizeof name, "c%u", chip);
        snprintf(bus, sizeof bus, "m%u.%u", chip / 8, chip % 8);
        vi2c_board_add_chip_on(board, name, "ml86640", 0, bus);
    }
    vi2c_board_transfer(board, 0x77, (uint8_t[]){0x80}, 1, NULL, 0);
}

int main(int argc, char **argv)
{
    (void)argv;
    board = argc > 1 ? vi2c_board_new() : vi2c_board_new_default();
    if (argc > 1)
        fill_board();
    print_time_for(read_id);
    vi2c_board_free(board);
    return EXIT_SUCCESS;
}
