#include "client/script/device.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>
#include <sys/ioctl.h>

int device_open(struct device *device, const char *path)
{
    device->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
    return device->fd < 0 || ioctl(device->fd, I2C_FUNCS, &device->functions) < 0 ? -errno : 0;
}

static int smbus(const struct device *device, unsigned address, struct i2c_smbus_ioctl_data call)
{
    /* The chip is a kernel driver's. Here, EBUSY would say that the bus is stuck. */
    if (ioctl(device->fd, I2C_SLAVE, (unsigned long)address) < 0)
        return errno == EBUSY ? -EADDRINUSE : -errno;
    return ioctl(device->fd, I2C_SMBUS, &call) < 0 ? -errno : 0;
}

/* The SMBus call that puts the same bytes on the wire, if there is one. */
static int transfer_by_smbus(const struct device *device, struct transfer *transfer)
{
    const struct vi2c_message *first = transfer->messages;
    const struct vi2c_message *last = first + transfer->count - 1;
    bool reads = last->flags & VI2C_READ;
    bool has_command = !first->flags && first->length > 0;
    size_t length = last->length - (has_command && !reads);
    uint8_t *bytes = last->data + (has_command && !reads);
    union i2c_smbus_data data = {0};
    struct i2c_smbus_ioctl_data call = {reads, has_command ? *first->data : 0, 0, &data};

    if ((last->flags & VI2C_COUNTED) || length > (has_command ? I2C_SMBUS_BLOCK_MAX : 1) ||
        (first != last && (transfer->count > 2 || !has_command || first->length > 1 || !reads ||
                           length == 0 || first->address != last->address)))
        return -EOPNOTSUPP;
    call.size = has_command + length == 0   ? I2C_SMBUS_QUICK
                : has_command + length == 1 ? I2C_SMBUS_BYTE
                : length == 1               ? I2C_SMBUS_BYTE_DATA
                                            : I2C_SMBUS_I2C_BLOCK_DATA;
    data.block[0] = (uint8_t)length;
    memcpy(data.block + (length > 1), bytes, length);

    int result = smbus(device, first->address, call);
    memcpy(bytes, data.block + (length > 1), length);
    return result;
}

int device_transfer(const struct device *device, struct transfer *transfer)
{
    struct i2c_msg messages[VI2C_MAX_MESSAGES];

    if (!(device->functions & I2C_FUNC_I2C))
        return transfer_by_smbus(device, transfer);
    for (size_t i = 0; i < transfer->count; i++) {
        const struct vi2c_message *ours = &transfer->messages[i];

        messages[i] = (struct i2c_msg){ours->address, ours->flags & VI2C_READ ? I2C_M_RD : 0,
                                       ours->length, ours->data};
        if (!(ours->flags & VI2C_COUNTED))
            continue;
        if (!(device->functions & I2C_FUNC_SMBUS_READ_BLOCK_DATA))
            return -EOPNOTSUPP;
        messages[i].flags |= I2C_M_RECV_LEN;
        messages[i].len = 1 + I2C_SMBUS_BLOCK_MAX;
        *ours->data = 1;
    }
    if (ioctl(device->fd, I2C_RDWR,
              &(struct i2c_rdwr_ioctl_data){messages, (uint32_t)transfer->count}) < 0)
        return -errno;
    for (size_t i = 0; i < transfer->count; i++) {
        if (transfer->messages[i].flags & VI2C_COUNTED)
            transfer->messages[i].length = 1 + *messages[i].buf;
    }
    return 0;
}

int device_probe(const struct device *device, unsigned address)
{
    bool quick = device->functions & I2C_FUNC_SMBUS_QUICK;

    return smbus(device, address,
                 (struct i2c_smbus_ioctl_data){quick ? I2C_SMBUS_WRITE : I2C_SMBUS_READ, 0,
                                               quick ? I2C_SMBUS_QUICK : I2C_SMBUS_BYTE,
                                               &(union i2c_smbus_data){0}});
}
