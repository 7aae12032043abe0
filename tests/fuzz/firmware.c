/* An ELF or Intel HEX file for vi2c-avr. */
#include "client/avr/firmware.h"
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct firmware firmware;

    if (firmware_parse(&firmware, data, size)) {
        REQUIRE(firmware.flash_start < firmware.flash_end);
        REQUIRE(firmware.flash_end <= MAX_FLASH_BYTES && firmware.eeprom_end <= MAX_EEPROM_BYTES);
        REQUIRE(!firmware.part[sizeof firmware.part - 1]);
    } else {
        REQUIRE(*firmware.problem);
    }
    return 0;
}
