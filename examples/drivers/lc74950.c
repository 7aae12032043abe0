/* LC74950BG: samples 480i at 13.5 MHz, on a clock locked to the line sync. */
#include <stdio.h>
#include <unistd.h>

#include "bus.h"

enum { CLOCK_MODE = 0x00, CLKSEL = 0x07, H_LOCK_PLL = 0x02 };
enum { HPLDIV = 0x28, CHARGE_PUMPS = 0xcc, CLOCKS_PER_LINE = 858, VCO_DIVIDER = 8 };
enum { LOCK_TIME_US = 3000 };

int main(int argc, char **argv)
{
    struct chip converter = chip_open(argc, argv, 0x4c);
    unsigned dividers = (VCO_DIVIDER - 1) << 12 | (CLOCKS_PER_LINE - 2);

    /* The dividers first, so that the PLL starts inside its range. */
    CHIP_WRITE(converter, HPLDIV, (uint8_t)(dividers >> 8), (uint8_t)dividers, CHARGE_PUMPS);
    if (chip_read(converter, HPLDIV + 1) != (uint8_t)dividers)
        errx(EXIT_FAILURE, "the chip at 0x4c does not keep what is written");
    chip_update(converter, CLOCK_MODE, CLKSEL, H_LOCK_PLL);
    usleep(LOCK_TIME_US);
    puts("LC74950BG: sampling at 13.5 MHz");
    return EXIT_SUCCESS;
}
