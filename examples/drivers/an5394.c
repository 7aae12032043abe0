/* AN5394FB: brings it up, and fades the contrast in, a step to each field. */
#include <stdio.h>
#include <unistd.h>

#include "bus.h"

enum { CONTRAST = 0x03, FULL_CONTRAST = 0x60, FADE_STEP = 0x10, FIELD_US = 20000 };

int main(int argc, char **argv)
{
    struct chip processor = chip_open(argc, argv, 0x42);

    /* Its contents at power-on are not guaranteed, so all 26 registers go in one burst. */
    // clang-format off
    CHIP_WRITE(processor, 0x00,
               0x41, 0x41, 0x81, 0x00,                   /* colour, tint, brightness, contrast */
               0x81, 0x81, 0x81,                         /* drives */
               0x01, 0x01, 0x01, 0x01,                   /* cut-offs, and their ranges */
               0x81, 0x81, 0x81, 0x89, 0x89, 0x89, 0x89, /* the rest as in the datasheet's map */
               0x89, 0x21, 0x09, 0x09, 0x41, 0x41, 0x01, 0x01);
    // clang-format on

    /* Contrast is latched by VP, so a faster fade would lose steps. */
    for (int contrast = FADE_STEP; contrast <= FULL_CONTRAST; contrast += FADE_STEP) {
        CHIP_WRITE(processor, CONTRAST, (uint8_t)contrast);
        usleep(FIELD_US);
    }
    puts("AN5394FB: picture on");
    return EXIT_SUCCESS;
}
