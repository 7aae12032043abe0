/* What the example drivers share: one chip on /dev/i2c-N, by Linux's i2c-dev interface alone. */
#ifndef EXAMPLES_DRIVERS_BUS_H
#define EXAMPLES_DRIVERS_BUS_H

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>

struct chip {
    int fd;
    uint16_t address; /* 7 bits: half of what a datasheet prints */
};

/* The program's one argument, if it has any, is the adapter. */
static inline struct chip chip_open(int argc, char **argv, uint16_t address)
{
    const char *path = argc > 1 ? argv[1] : "/dev/i2c-1";
    struct chip chip = {open(path, O_RDWR), address};

    if (chip.fd < 0)
        err(EXIT_FAILURE, "%s", path);
    return chip;
}

/* Lost arbitration is worth another try. Anything else ends the program. */
static inline void chip_transfer(struct chip chip, struct i2c_msg *messages, uint32_t count)
{
    for (int tries = 1;
         ioctl(chip.fd, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, count}) < 0; tries++) {
        if (errno != EAGAIN || tries == 3)
            err(EXIT_FAILURE, "the chip at 0x%02x", chip.address);
    }
}

static inline void chip_send(struct chip chip, uint8_t *bytes, uint16_t length)
{
    struct i2c_msg message = {.addr = chip.address, .len = length};

    message.buf = bytes;
    chip_transfer(chip, &message, 1);
}

/* A subaddress, and the bytes that go from there on. */
#define CHIP_WRITE(chip, ...)                                                                      \
    chip_send(chip, (uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}))

static inline uint8_t chip_read(struct chip chip, uint8_t subaddress)
{
    uint8_t value = 0;
    struct i2c_msg messages[] = {{chip.address, 0, 1, &subaddress},
                                 {chip.address, I2C_M_RD, 1, &value}};

    chip_transfer(chip, messages, 2);
    return value;
}

/* Reserved bits must keep their values, so a chip that can be read is changed in this way. */
static inline void chip_update(struct chip chip, uint8_t subaddress, uint8_t mask, uint8_t bits)
{
    CHIP_WRITE(chip, subaddress, (uint8_t)((chip_read(chip, subaddress) & ~mask) | bits));
}

#endif
