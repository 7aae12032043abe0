/* encoder_init.v against vi2c's ML86640, in Verilator. docs/guides/verilog.md builds it. */
#include <cstdio>
#include <cstdlib>
#include <vi2c_board.h>

#include "Vencoder_init.h"

enum { CLOCK_PERIOD_NS = 100, RESET_CLOCKS = 10, MAX_CLOCKS = 100000 };

static void run_one_clock(Vencoder_init &design, vi2c_board *board)
{
    int levels = vi2c_board_get_wires(board);

    design.scl = (levels & VI2C_SCL) != 0;
    design.sda = (levels & VI2C_SDA) != 0;
    design.clock = 0;
    design.eval();
    design.clock = 1;
    design.eval();
    vi2c_board_set_wires(board, design.scl_low ? VI2C_LOW : VI2C_RELEASED,
                         design.sda_low ? VI2C_LOW : VI2C_RELEASED);
    vi2c_board_step(board, CLOCK_PERIOD_NS);
}

static size_t print_findings(vi2c_board *board)
{
    size_t count = 0;

    for (; const vi2c_finding *finding = vi2c_board_finding(board, count); count++)
        std::printf("%s: %s\n", finding->id, finding->message);
    return count;
}

int main()
{
    vi2c_board *board = vi2c_board_new_default();
    Vencoder_init design;
    double npsel = 0;

    if (!board)
        return EXIT_FAILURE;
    for (int i = 0; i < MAX_CLOCKS && (i <= RESET_CLOCKS || !design.done); i++) {
        design.reset = i < RESET_CLOCKS;
        run_one_clock(design, board);
    }
    design.final();
    vi2c_board_get(board, "ml86640", "NPSEL", &npsel);
    std::printf("NPSEL is %g\n", npsel);

    bool passed = print_findings(board) == 0 && design.done && !design.nacked;
    vi2c_board_free(board);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
