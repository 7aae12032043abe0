/* Short ways to use /dev/i2c-1, as a driver would. */
#ifndef TESTS_SUPPORT_I2CDEV_H
#define TESTS_SUPPORT_I2CDEV_H

#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tests/support/daemon.h"

#define BUS "/dev/i2c-1"

/* A call's errno, or 0 if it succeeded. */
#define ERROR_OF(call) ((call) < 0 ? errno : 0)

/* Only the preloaded library is told the bus's number. */
static inline bool is_trapped(void)
{
    return getenv("VI2C_BUS") == NULL;
}

static inline int open_chip(unsigned long address)
{
    int fd = open(BUS, O_RDWR);

    ck_assert_int_ge(fd, 0);
    ck_assert_int_eq(ioctl(fd, I2C_SLAVE, address), 0);
    return fd;
}

static inline int smbus(int fd, uint8_t direction, uint8_t command, uint32_t size,
                        union i2c_smbus_data *data)
{
    return ioctl(fd, I2C_SMBUS, &(struct i2c_smbus_ioctl_data){direction, command, size, data});
}

/* The byte, or -1. */
static inline int read_register(int fd, uint8_t subaddress)
{
    union i2c_smbus_data data = {0};

    return smbus(fd, I2C_SMBUS_READ, subaddress, I2C_SMBUS_BYTE_DATA, &data) < 0 ? -1 : data.byte;
}

#endif
