#include "client/i2cdev/i2cdev.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

/* The adapter offers none of these. Many real ones ignore them, so no driver can count on them. */
#define UNSUPPORTED_FLAGS                                                                          \
    (I2C_M_TEN | I2C_M_NOSTART | I2C_M_REV_DIR_ADDR | I2C_M_IGNORE_NAK | I2C_M_NO_RD_ACK |         \
     I2C_M_STOP)

int i2cdev_transfer(struct i2cdev *file, struct vi2c_message *messages, size_t count)
{
    int result = vi2c_client_transfer(file->client, messages, count);

    if (result == -ENXIO)
        return -file->adapter->address_nack;
    return result == -EIO ? -file->adapter->data_nack : result;
}

static int convert_message(const struct i2c_msg *from, struct vi2c_message *to)
{
    if (from->len > VI2C_MAX_LENGTH)
        return -EINVAL;
    if (from->len > 0 && !from->buf)
        return -EFAULT;
    *to = (struct vi2c_message){from->addr, from->flags & I2C_M_RD ? VI2C_READ : 0, from->len,
                                from->buf};
    if (!(from->flags & I2C_M_RECV_LEN))
        return 0;

    /* The buffer's first byte says how many bytes to read besides those that the chip counts. */
    if (!to->flags || from->len == 0 || from->buf[0] == 0 ||
        from->len < from->buf[0] + VI2C_MAX_COUNT)
        return -EINVAL;
    to->flags |= VI2C_COUNTED;
    to->length = from->buf[0];
    return 0;
}

static int combined_transfer(struct i2cdev *file, const struct i2c_rdwr_ioctl_data *call)
{
    struct vi2c_message messages[VI2C_MAX_MESSAGES];
    unsigned flags = 0;

    if (!call->msgs || call->nmsgs == 0 || call->nmsgs > VI2C_MAX_MESSAGES)
        return -EINVAL;
    for (unsigned i = 0; i < call->nmsgs; i++) {
        struct i2c_msg message;

        memcpy(&message, (const char *)call->msgs + i * sizeof message, sizeof message);

        int result = convert_message(&message, &messages[i]);
        if (result < 0)
            return result;
        flags |= message.flags;
    }
    if (file->adapter->smbus_only || (flags & UNSUPPORTED_FLAGS))
        return -EOPNOTSUPP;

    int result = i2cdev_transfer(file, messages, call->nmsgs);
    return result < 0 ? result : (int)call->nmsgs;
}

static int set_address(struct i2cdev *file, uintptr_t address)
{
    if (address <= (file->ten_bit ? 0x3ffU : 0x7fU)) {
        file->address = (uint16_t)address;
        return 0;
    }
    if (address <= UINT8_MAX)
        vi2c_client_report_address(file->client, (uint16_t)address);
    return -EINVAL;
}

static int tell_functions(const struct i2cdev *file, void *destination)
{
    unsigned long functions =
        I2C_FUNC_SMBUS_EMUL_ALL | (file->adapter->smbus_only ? 0 : I2C_FUNC_I2C);

    memcpy(destination, &functions, sizeof functions);
    return 0;
}

int i2cdev_ioctl(struct i2cdev *file, unsigned request, void *argument)
{
    uintptr_t number = (uintptr_t)argument;

    /* Copied in, as by the kernel: Python hands over structures at any alignment. */
    struct i2c_rdwr_ioctl_data combined;
    struct i2c_smbus_ioctl_data smbus;

    switch (request) {
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        return set_address(file, number);
    case I2C_TENBIT:
        file->ten_bit = number != 0;
        return 0;
    case I2C_PEC:
        file->pec = number != 0;
        return 0;
    case I2C_RETRIES: /* a virtual transfer neither loses arbitration nor takes long */
        return number > INT_MAX ? -EINVAL : 0;
    case I2C_TIMEOUT:
        return number > INT_MAX / 10 ? -EINVAL : 0;
    case I2C_FUNCS:
        return argument ? tell_functions(file, argument) : -EFAULT;
    case I2C_RDWR:
        return argument ? combined_transfer(file, memcpy(&combined, argument, sizeof combined))
                        : -EFAULT;
    case I2C_SMBUS:
        return argument ? i2cdev_smbus(file, memcpy(&smbus, argument, sizeof smbus)) : -EFAULT;
    default:
        return -ENOTTY;
    }
}

static ssize_t plain_transfer(struct i2cdev *file, uint8_t flags, void *buffer, size_t size)
{
    struct vi2c_message message = {
        file->address, flags, size < VI2C_MAX_LENGTH ? (uint16_t)size : VI2C_MAX_LENGTH, buffer};

    if (file->adapter->smbus_only || file->ten_bit)
        return -EOPNOTSUPP;

    int result = i2cdev_transfer(file, &message, 1);
    return result < 0 ? result : message.length;
}

ssize_t i2cdev_read(struct i2cdev *file, void *buffer, size_t size)
{
    return plain_transfer(file, VI2C_READ, buffer, size);
}

ssize_t i2cdev_write(struct i2cdev *file, const void *buffer, size_t size)
{
    return plain_transfer(file, 0, (void *)buffer, size);
}
