/* LC74950BG: the datasheet's power-up, by libgpiod 1 and sleeps. See examples/boards/gpio.ini. */
#include <gpiod.h>
#include <stdio.h>
#include <unistd.h>

#include "bus.h"

/* "Precaution when turning on the power" */
enum { PDWN_LOW_US = 10000, RESET_LOW_US = 10000, QUIET_US = 10000 };
enum { HPLDIV = 0x28 };

static struct gpiod_line *hold_low(const char *name)
{
    struct gpiod_line *line = gpiod_line_find(name);

    if (!line || gpiod_line_request_output(line, "lc74950", 0) < 0)
        err(EXIT_FAILURE, "the GPIO line %s", name);
    return line;
}

static void raise_line(struct gpiod_line *line)
{
    if (gpiod_line_set_value(line, 1) < 0)
        err(EXIT_FAILURE, "the GPIO line %s", gpiod_line_name(line));
    gpiod_line_close_chip(line);
}

int main(int argc, char **argv)
{
    struct chip converter = chip_open(argc, argv, 0x4c);
    struct gpiod_line *reset = hold_low("lc74950.RESET");
    struct gpiod_line *power_down = hold_low("lc74950.PDWN");

    usleep(PDWN_LOW_US);
    raise_line(power_down);
    usleep(RESET_LOW_US);
    raise_line(reset);
    usleep(QUIET_US);
    chip_read(converter, HPLDIV);
    puts("LC74950BG: powered up");
    return EXIT_SUCCESS;
}
