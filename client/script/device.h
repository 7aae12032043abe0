/* Transfers on any /dev/i2c-N. */
#ifndef CLIENT_SCRIPT_DEVICE_H
#define CLIENT_SCRIPT_DEVICE_H

#include "client/script/transfer.h"

struct device {
    int fd;
    unsigned long functions;
};

/* Each returns 0 or a negative errno. A transfer that the adapter cannot make is -EOPNOTSUPP. */
int device_open(struct device *device, const char *path);
int device_transfer(const struct device *device, struct transfer *transfer);

/* By an empty write, or a read of one byte on an adapter that has none. */
int device_probe(const struct device *device, unsigned address);

#endif
