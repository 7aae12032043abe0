/* A whole driver, for building in awkward ways: prints the ML86640's first ID byte. */
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(void)
{
    unsigned char byte = 0x3a;
    int fd = open("/dev/i2c-1", O_RDWR);

    if (fd < 0 || ioctl(fd, I2C_SLAVE, 0x44) < 0 || write(fd, &byte, 1) != 1 ||
        read(fd, &byte, 1) != 1) {
        perror("read_id");
        return 1;
    }
    printf("id %02x\n", byte);
    return 0;
}
