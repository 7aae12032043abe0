/* The flash chip's unique id. The RP2040 has none of its own. */
#ifndef FIRMWARE_PICO_RP2040_FLASH_ID_H
#define FIRMWARE_PICO_RP2040_FLASH_ID_H

#include <stdint.h>

enum { FLASH_ID_SIZE = 8 };

/* Takes about 0.3 ms. */
void flash_id_read(uint8_t id[FLASH_ID_SIZE]);

#endif
