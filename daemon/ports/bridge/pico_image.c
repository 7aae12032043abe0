/* The firmware that cmake/Pico.cmake made, which the assembler builds into the program. */
#include "daemon/ports/bridge/pico_image.h"

#ifdef VI2C_PICO_IMAGE
__asm__(".pushsection .rodata\n"
        ".globl pico_image, pico_image_size\n"
        ".hidden pico_image, pico_image_size\n"
        ".balign 4\n"
        "pico_image: .incbin \"" VI2C_PICO_IMAGE "\"\n"
        "pico_image_size: .4byte pico_image_size - pico_image\n"
        ".popsection");
#else
const uint8_t pico_image[1] = {0};
const uint32_t pico_image_size = 0;
#endif
