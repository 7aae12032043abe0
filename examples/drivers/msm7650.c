/* MSM7650: sends 75 % colour bars in PAL, as sync master. */
#include <stdio.h>
#include <unistd.h>

#include "bus.h"

enum { MR = 0x00, OVERRIDE_PINS = 0x80, MASTER = 0x10, PAL_CCIR_601 = 0x04 };
enum { CR = 0x01, GENLOCK = 0x10, INTERLACED = 0x08, COLOR_BAR = 0x04, LEVEL_75 = 0x02 };
enum { PAL_FIELD_US = 20000 };

int main(int argc, char **argv)
{
    struct chip encoder = chip_open(argc, argv, 0x46);

    /* It cannot be read and does not auto-increment, so each register is written whole, alone. */
    CHIP_WRITE(encoder, MR, OVERRIDE_PINS | MASTER | PAL_CCIR_601);
    CHIP_WRITE(encoder, CR, GENLOCK | INTERLACED | COLOR_BAR | LEVEL_75);

    /* The level waits for vertical blanking. */
    usleep(PAL_FIELD_US);
    puts("MSM7650: PAL colour bars");
    return EXIT_SUCCESS;
}
