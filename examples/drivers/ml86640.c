/* ML86640: checks the ID, and sends 75 % colour bars in PAL. */
#include <stdio.h>

#include "bus.h"

enum { INPUT_MODE = 0x01, NPSEL_PAL = 0x08 };
enum { OUTPUT_CONTROL = 0x03, PATTERNS = 0xe0, CBON = 0x80, OUTLEV = 0x03, OUTLEV_75 = 0x02 };
enum { ID = 0x3a };

int main(int argc, char **argv)
{
    struct chip encoder = chip_open(argc, argv, 0x44);

    if (chip_read(encoder, ID) != 0x86 || chip_read(encoder, ID + 1) != 0x64)
        errx(EXIT_FAILURE, "the chip at 0x44 is no ML86640");
    chip_update(encoder, INPUT_MODE, NPSEL_PAL, NPSEL_PAL);
    chip_update(encoder, OUTPUT_CONTROL, PATTERNS | OUTLEV, CBON | OUTLEV_75);
    puts("ML86640: PAL colour bars");
    return EXIT_SUCCESS;
}
