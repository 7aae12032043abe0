/* Times a call that a trap never sees, then two that it sees and lets through. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/bench/stopwatch.h"

static int zero;

static bool ask_parent(void)
{
    return getppid() > 0;
}

static bool read_byte(void)
{
    char byte = 1;

    return read(zero, &byte, 1) == 1 && byte == 0;
}

static bool look_up_path(void)
{
    struct stat status;

    return stat("/dev/zero", &status) == 0;
}

/* With the node open, every descriptor needs a look. */
int main(void)
{
    int bus = open("/dev/i2c-1", O_RDWR);

    zero = open("/dev/zero", O_RDONLY);
    print_time_for(ask_parent);
    print_time_for(read_byte);
    print_time_for(look_up_path);
    close(bus);
    return EXIT_SUCCESS;
}
