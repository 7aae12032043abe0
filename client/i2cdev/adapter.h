/* The kinds of Linux adapter that /dev/i2c-N can behave as. */
#ifndef CLIENT_I2CDEV_ADAPTER_H
#define CLIENT_I2CDEV_ADAPTER_H

#include <stdbool.h>

#define ADAPTER_TITLE "vi2c virtual bus"

/* How `vi2c run` tells the preloaded library about the bus. */
#define ENV_BUS "VI2C_BUS"
#define ENV_ADAPTER "VI2C_ADAPTER"
#define ENV_SYSFS "VI2C_SYSFS"
#define ENV_GPIOCHIP "VI2C_GPIOCHIP"
#define ENV_REAL_BUSES "VI2C_REAL_BUSES"
#define ENV_CLOCK "VI2C_CLOCK" /* a path to proto/clock_page.h */

enum { I2CDEV_MAJOR = 89, I2CDEV_MAX_BUS = 0xfffff, GPIOCHIP_MAJOR = 254, GPIOCHIP_MAX = 255 };

struct adapter {
    const char *name;
    int address_nack; /* the errno for each */
    int data_nack;
    bool smbus_only;
};

/* NULL finds the default. Returns NULL for an unknown name. */
const struct adapter *adapter_find(const char *name);

#endif
