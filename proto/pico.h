/* What vi2cd and the Pico's firmware say to each other. */
#ifndef PROTO_PICO_H
#define PROTO_PICO_H

#include <stdint.h>

/* One of the ids that pid.codes leaves free for private use. */
enum { PICO_VENDOR = 0x1209, PICO_PRODUCT = 0x000c, PICO_SUBCLASS = 0x76 };
#define PICO_PRODUCT_NAME "vi2c Pico bridge"

enum { PICO_IMAGE_ADDRESS = 0x20000000, PICO_STACK_TOP = 0x20042000 };

/* FNV-1a, over the whole image. */
static inline uint32_t pico_checksum(const uint8_t *bytes, uint32_t size)
{
    uint32_t sum = 0x811c9dc5;

    for (uint32_t i = 0; i < size; i++)
        sum = (sum ^ bytes[i]) * 0x01000193;
    return sum;
}

#endif
