/*
 * What Linux's i2c-dev does with each call on an open /dev/i2c-N, however the call was caught.
 * Results are the kernel's: a count, or a negative errno.
 */
#ifndef CLIENT_I2CDEV_I2CDEV_H
#define CLIENT_I2CDEV_I2CDEV_H

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/types.h>

#include "client/i2cdev/adapter.h"
#include "client/vi2c.h"

struct i2cdev {
    const struct adapter *adapter;
    struct vi2c_client *client;

    /* Each open() has its own. */
    uint16_t address;
    bool ten_bit;
    bool pec;
};

/* Whether an ioctl request is in i2c-dev's range. */
static inline bool i2cdev_owns_request(unsigned long request)
{
    return ((unsigned)request & ~0x3fU) == (I2C_SLAVE & ~0x3fU);
}

int i2cdev_ioctl(struct i2cdev *file, unsigned request, void *argument);
ssize_t i2cdev_read(struct i2cdev *file, void *buffer, size_t size);
ssize_t i2cdev_write(struct i2cdev *file, const void *buffer, size_t size);

/* Between i2cdev.c and smbus.c. */
int i2cdev_transfer(struct i2cdev *file, struct vi2c_message *messages, size_t count);
int i2cdev_smbus(struct i2cdev *file, const struct i2c_smbus_ioctl_data *call);

#endif
