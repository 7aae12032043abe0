/* Times reading, and then setting, a line of examples/boards/gpio.ini. */
#include <fcntl.h>
#include <linux/gpio.h>
#include <sys/ioctl.h>

#include "tests/bench/stopwatch.h"

static struct gpio_v2_line_request request = {{22}, "bench", {GPIO_V2_LINE_FLAG_OUTPUT}, 1};

static bool get_line(void)
{
    struct gpio_v2_line_values values = {1, 1};

    return ioctl(request.fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) == 0 && values.bits == 0;
}

static bool toggle_line(void)
{
    static struct gpio_v2_line_values values = {0, 1};

    values.bits ^= 1;
    return ioctl(request.fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) == 0;
}

int main(void)
{
    if (ioctl(open("/dev/gpiochip0", O_RDWR), GPIO_V2_GET_LINE_IOCTL, &request) < 0) {
        perror("/dev/gpiochip0");
        return EXIT_FAILURE;
    }
    print_time_for(get_line);
    print_time_for(toggle_line);
    return EXIT_SUCCESS;
}
