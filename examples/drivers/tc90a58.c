/* TC90A58F: sends 480i as ITU-R BT.656, with every setting taking effect at one vertical sync. */
#include <stdio.h>
#include <unistd.h>

#include "bus.h"

enum { FORMAT = 0x00, NTSC_R656 = 0x38 };
enum { LATCH = 0x08, IHVD = 0x80, VRTMG_DEFAULT = 0x41 };
enum { CLOCK = 0x14, DIVIIC_27_MHZ = 0x70 };
enum { FILTERS = 0x18, CHROMA_2_8_MHZ = 0x1b, LPYON = 0x01 };
enum { FIELD_US = 20000 };

/* The datasheet describes no read, so registers are written whole. */
int main(int argc, char **argv)
{
    struct chip converter = chip_open(argc, argv, 0x4d);

    CHIP_WRITE(converter, LATCH, IHVD | VRTMG_DEFAULT);
    CHIP_WRITE(converter, CLOCK, DIVIIC_27_MHZ);
    CHIP_WRITE(converter, FORMAT, NTSC_R656);
    CHIP_WRITE(converter, FILTERS, CHROMA_2_8_MHZ, LPYON);
    usleep(FIELD_US);
    puts("TC90A58F: BT.656 at 27 MHz");
    return EXIT_SUCCESS;
}
