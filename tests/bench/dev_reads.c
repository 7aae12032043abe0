/* Times a register read on /dev/i2c-1, whoever serves it. */
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>

#include "tests/bench/stopwatch.h"

static int fd;

static bool read_id(void)
{
    union i2c_smbus_data data = {0};
    struct i2c_smbus_ioctl_data call = {I2C_SMBUS_READ, 0x3a, I2C_SMBUS_BYTE_DATA, &data};

    return ioctl(fd, I2C_SMBUS, &call) == 0 && data.byte == 0x86;
}

int main(void)
{
    fd = open("/dev/i2c-1", O_RDWR);
    if (fd < 0 || ioctl(fd, I2C_SLAVE, 0x44) < 0) {
        perror("/dev/i2c-1");
        return EXIT_FAILURE;
    }
    print_time_for(read_id);
    return EXIT_SUCCESS;
}
