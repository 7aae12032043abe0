/* Linked into a second vi2cd, it breaks the bus rule that $MUTATION names, in every chip. */
#include <stdlib.h>
#include <string.h>

#include "devices/core/registers.h"

const char *__real_chip_bus_start(struct chip *chip, unsigned address, bool read);
const char *__wrap_chip_bus_start(struct chip *chip, unsigned address, bool read);
const char *__real_chip_bus_write(struct chip *chip, uint8_t byte);
const char *__wrap_chip_bus_write(struct chip *chip, uint8_t byte);
uint8_t __real_chip_bus_read(struct chip *chip);
uint8_t __wrap_chip_bus_read(struct chip *chip);

static bool breaks(const char *rule)
{
    const char *mutation = getenv("MUTATION");

    return mutation && strcmp(mutation, rule) == 0;
}

const char *__wrap_chip_bus_start(struct chip *chip, unsigned address, bool read)
{
    const char *refusal = __real_chip_bus_start(chip, address, read);

    return breaks("address-nack") && (!read || chip->model->read) ? NULL : refusal;
}

const char *__wrap_chip_bus_write(struct chip *chip, uint8_t byte)
{
    uint8_t pointer = chip->pointer;
    const char *refusal = __real_chip_bus_write(chip, byte);

    if (breaks("write-increment") && chip->message_bytes > 1)
        chip->pointer = chip->pointer == pointer ? (uint8_t)(pointer ^ 1) : pointer;
    if (breaks("latch"))
        registers_latch(chip);
    return breaks("data-nack") ? NULL : refusal;
}

uint8_t __wrap_chip_bus_read(struct chip *chip)
{
    uint8_t pointer = chip->pointer;
    uint8_t byte = __real_chip_bus_read(chip);

    if (breaks("read-increment"))
        chip->pointer = pointer;
    if (breaks("read-clear") && chip->map[pointer].read_clear)
        chip->written[pointer] = chip->active[pointer] = byte;
    return byte;
}
