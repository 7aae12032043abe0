#include "client/i2cdev/i2cdev.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>

/* The adapter offers none of these. Many real ones ignore them, so no driver can count on them. */
#define UNSUPPORTED_FLAGS                                                                          \
    (I2C_M_TEN | I2C_M_NOSTART | I2C_M_REV_DIR_ADDR | I2C_M_IGNORE_NAK | I2C_M_NO_RD_ACK |         \
     I2C_M_STOP)

int i2cdev_open(struct i2cdev *file, int flags)
{
    int access = flags & O_ACCMODE;

    if (flags & O_DIRECTORY)
        return -ENOTDIR;
    if ((flags & O_CREAT) && (flags & O_EXCL))
        return -EEXIST;
    if (flags & O_PATH) {
        file->state = I2CDEV_PATH_ONLY;
        return 0;
    }
    if (flags & O_DIRECT)
        return -EINVAL;
    file->state = (access == O_RDONLY || access == O_RDWR ? I2CDEV_READABLE : 0) |
                  (access == O_WRONLY || access == O_RDWR ? I2CDEV_WRITABLE : 0) |
                  (flags & O_APPEND ? I2CDEV_APPENDS : 0);
    return vi2c_client_connect(file->client);
}

const char *i2cdev_take_warning(struct i2cdev *file, ssize_t result)
{
    if (file->warned || !file->client || !*vi2c_client_error(file->client) ||
        (result != -ENODEV && result != -ETIMEDOUT && result != -EBUSY))
        return NULL;
    file->warned = true;
    return vi2c_client_error(file->client);
}

int i2cdev_transfer(struct i2cdev *file, struct vi2c_message *messages, size_t count)
{
    int result = vi2c_client_transfer(file->client, messages, count);

    if (result == -ENXIO)
        return -file->adapter->address_nack;
    return result == -EIO ? -file->adapter->data_nack : result;
}

static int take_message(struct i2cdev *file, const struct i2c_msg *from, uint8_t *buffer,
                        struct vi2c_message *to)
{
    if (from->len > VI2C_MAX_LENGTH)
        return -EINVAL;
    if (!file->memory.copy_in(&file->memory, buffer, from->buf, from->len))
        return -EFAULT;
    *to = (struct vi2c_message){from->addr, from->flags & I2C_M_RD ? VI2C_READ : 0, from->len,
                                buffer};
    if (!(from->flags & I2C_M_RECV_LEN))
        return 0;

    /* The buffer's first byte says how many bytes to read besides those that the chip counts. */
    if (!to->flags || from->len == 0 || buffer[0] == 0 || from->len < buffer[0] + VI2C_MAX_COUNT)
        return -EINVAL;
    to->flags |= VI2C_COUNTED;
    to->length = buffer[0];
    return 0;
}

static int combined_transfer(struct i2cdev *file, const struct i2c_rdwr_ioctl_data *call)
{
    struct i2c_msg given[VI2C_MAX_MESSAGES];
    struct vi2c_message messages[VI2C_MAX_MESSAGES];
    unsigned flags = 0;

    if (!call->msgs || call->nmsgs == 0 || call->nmsgs > VI2C_MAX_MESSAGES)
        return -EINVAL;
    if (!file->memory.copy_in(&file->memory, given, call->msgs, call->nmsgs * sizeof *given))
        return -EFAULT;
    for (unsigned i = 0; i < call->nmsgs; i++) {
        int result = take_message(file, &given[i], file->buffers[i], &messages[i]);

        if (result < 0)
            return result;
        flags |= given[i].flags;
    }
    if (file->adapter->smbus_only || (flags & UNSUPPORTED_FLAGS))
        return -EOPNOTSUPP;

    int result = i2cdev_transfer(file, messages, call->nmsgs);
    for (unsigned i = call->nmsgs; result == 0 && i-- > 0;) {
        if (messages[i].flags && !file->memory.copy_out(&file->memory, given[i].buf,
                                                        messages[i].data, messages[i].length))
            result = -EFAULT;
    }
    return result < 0 ? result : (int)call->nmsgs;
}

static int set_state(struct i2cdev *file, unsigned bits, uintptr_t value)
{
    file->state = (file->state & ~bits) | (unsigned)value;
    return 0;
}

static int set_address(struct i2cdev *file, uintptr_t address)
{
    if (address <= (file->state & I2CDEV_TEN_BIT ? 0x3ffU : 0x7fU))
        return set_state(file, I2CDEV_ADDRESS, address);
    if (address <= UINT8_MAX)
        vi2c_client_report_address(file->client, (uint16_t)address);
    return -EINVAL;
}

static int tell_functions(const struct i2cdev *file, void *destination)
{
    unsigned long functions = I2C_FUNC_SMBUS_EMUL | I2C_FUNC_SMBUS_READ_BLOCK_DATA |
                              I2C_FUNC_SMBUS_BLOCK_PROC_CALL |
                              (file->adapter->smbus_only ? 0 : I2C_FUNC_I2C);

    return file->memory.copy_out(&file->memory, destination, &functions, sizeof functions)
               ? 0
               : -EFAULT;
}

int i2cdev_ioctl(struct i2cdev *file, unsigned request, void *argument)
{
    uintptr_t number = (uintptr_t)argument;
    struct i2c_rdwr_ioctl_data combined;
    struct i2c_smbus_ioctl_data smbus;

    if (file->state & I2CDEV_PATH_ONLY)
        return -EBADF;
    switch (request) {
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        return set_address(file, number);
    case I2C_TENBIT:
        return set_state(file, I2CDEV_TEN_BIT, number ? I2CDEV_TEN_BIT : 0);
    case I2C_PEC:
        return set_state(file, I2CDEV_PEC, number ? I2CDEV_PEC : 0);
    case I2C_RETRIES:
        return number > INT_MAX ? -EINVAL : vi2c_client_set_retries(file->client, (uint32_t)number);
    case I2C_TIMEOUT: /* in units of 10 ms */
        return number > INT_MAX / 10 ? -EINVAL
                                     : vi2c_client_set_timeout(file->client, (uint32_t)number * 10);
    case I2C_FUNCS:
        return tell_functions(file, argument);
    case I2C_RDWR:
        return file->memory.copy_in(&file->memory, &combined, argument, sizeof combined)
                   ? combined_transfer(file, &combined)
                   : -EFAULT;
    case I2C_SMBUS:
        return file->memory.copy_in(&file->memory, &smbus, argument, sizeof smbus)
                   ? i2cdev_smbus(file, &smbus)
                   : -EFAULT;
    default:
        return -ENOTTY;
    }
}

static bool is_open_for(const struct i2cdev *file, bool reading)
{
    return file->state & (reading ? I2CDEV_READABLE : I2CDEV_WRITABLE);
}

ssize_t i2cdev_move(struct i2cdev *file, bool reading, void *buffer, size_t size)
{
    struct vi2c_message message = {file->state & I2CDEV_ADDRESS, reading ? VI2C_READ : 0,
                                   size < VI2C_MAX_LENGTH ? (uint16_t)size : VI2C_MAX_LENGTH,
                                   file->buffers[0]};

    if (!is_open_for(file, reading))
        return -EBADF;
    if (!reading && !file->memory.copy_in(&file->memory, message.data, buffer, message.length))
        return -EFAULT;
    if (file->adapter->smbus_only || (file->state & I2CDEV_TEN_BIT))
        return -EOPNOTSUPP;

    int result = i2cdev_transfer(file, &message, 1);
    if (result < 0)
        return result;
    return reading && !file->memory.copy_out(&file->memory, buffer, message.data, message.length)
               ? -EFAULT
               : message.length;
}

/* The kernel makes a transfer of each piece, and stops at one that falls short. */
ssize_t i2cdev_move_pieces(struct i2cdev *file, bool reading, const struct iovec *pieces, int count,
                           int flags)
{
    ssize_t total = 0;

    if (!is_open_for(file, reading))
        return -EBADF;
    if (count < 0 || count > IOV_MAX)
        return -EINVAL;
    if (count > 0 && (flags & ~RWF_HIPRI))
        return -EOPNOTSUPP;
    for (int i = 0; i < count; i++) {
        struct iovec piece;
        ssize_t done = -EFAULT;

        if (file->memory.copy_in(&file->memory, &piece, pieces + i, sizeof piece))
            done =
                piece.iov_len > 0 ? i2cdev_move(file, reading, piece.iov_base, piece.iov_len) : 0;
        if (done < 0)
            return total > 0 ? total : done;
        total += done;
        if ((size_t)done < piece.iov_len)
            break;
    }
    return total;
}
