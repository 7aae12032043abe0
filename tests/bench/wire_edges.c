/* Times an edge of SCL or SDA through the shared devices library, with the master's own work. */
#include "tests/bench/stopwatch.h"
#include "tests/support/bit_master.h"

static struct bit_master master;

static bool read_id(void)
{
    uint8_t byte = 0;

    master.edges = 0;
    return master_transfer(&master, 0x44, (uint8_t[]){0x3a}, 1, &byte, 1) == 0 && byte == 0x86;
}

int main(void)
{
    master = bit_master_on(vi2c_board_new_default());
    print_time_for(read_id);
    printf("%u\n", (unsigned)master.edges);
    vi2c_board_free(master.board);
    return EXIT_SUCCESS;
}
