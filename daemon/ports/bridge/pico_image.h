/* The Pico's firmware, as it is to lie in RAM. Its size is 0 in a build without clang and lld. */
#ifndef DAEMON_PORTS_BRIDGE_PICO_IMAGE_H
#define DAEMON_PORTS_BRIDGE_PICO_IMAGE_H

#include <stdint.h>

extern const uint8_t pico_image[];
extern const uint32_t pico_image_size; /* a multiple of 256 */

#endif
