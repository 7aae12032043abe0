/* What an ELF or Intel HEX file puts in an AVR's memories. */
#ifndef CLIENT_AVR_FIRMWARE_H
#define CLIENT_AVR_FIRMWARE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_FLASH_BYTES = 256 * 1024, MAX_EEPROM_BYTES = 64 * 1024 };

struct firmware {
    uint8_t flash[MAX_FLASH_BYTES]; /* FFh where the file has nothing */
    uint8_t eeprom[MAX_EEPROM_BYTES];
    uint32_t flash_start;
    uint32_t flash_end;
    uint32_t eeprom_end;
    char part[32]; /* that it was built for, or "" if the file does not say */
    char problem[160];
};

/* Each tells the format by the contents. False, with `problem`, if the file is of no use. */
bool firmware_read(struct firmware *firmware, const char *path);
bool firmware_parse(struct firmware *firmware, const uint8_t *bytes, size_t size);

#endif
