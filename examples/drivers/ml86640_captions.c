/*
 * ML86640: sends its standard input as closed captions, a pair of characters on each rising edge of
 * FIELD. It uses Linux's GPIO calls directly. See examples/boards/gpio.ini.
 */
#include <linux/gpio.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "bus.h"

enum { RESET_LINE = 17, FIELD_LINE = 27 };
enum {
    FIELD_CONTROL = 0x02,
    FLDEN = 0x80,
    CAPTION_CONTROL = 0x10,
    ODD_FIELD = 0x40,
    ODD_PAIR = 0x11
};

/* CEA-608, channel 1. */
enum { COLUMNS = 32, CONTROL = 0x14, ROLL_UP_TWO_ROWS = 0x25, NEXT_ROW = 0x2d };

static int request_line(uint32_t line, uint64_t flags)
{
    struct gpio_v2_line_request request = {{line}, "ml86640", {flags}, .num_lines = 1};
    int chip = open("/dev/gpiochip0", O_RDWR);

    if (chip < 0 || ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request) < 0)
        err(EXIT_FAILURE, "line %u of /dev/gpiochip0", line);
    close(chip);
    return request.fd;
}

/* An output starts low. */
static void pulse_reset(void)
{
    int reset = request_line(RESET_LINE, GPIO_V2_LINE_FLAG_OUTPUT);

    usleep(1);
    if (ioctl(reset, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){1, 1}) < 0)
        err(EXIT_FAILURE, "RESET");
}

/* FIELD rises as the even field begins, so the odd field's pair has just gone out. */
static void wait_for_even_field(int field)
{
    struct gpio_v2_line_event events[16];

    if (read(field, events, sizeof events) < 0)
        err(EXIT_FAILURE, "FIELD");
}

static uint8_t with_odd_parity(int letter)
{
    return (uint8_t)((letter & 0x7f) | !__builtin_parity(letter & 0x7f) << 7);
}

static void send_pair(struct chip encoder, int field, int first, int second)
{
    CHIP_WRITE(encoder, ODD_PAIR, with_odd_parity(first), with_odd_parity(second));
    wait_for_even_field(field);
}

int main(int argc, char **argv)
{
    struct chip encoder = chip_open(argc, argv, 0x44);
    char row[COLUMNS + 2];

    pulse_reset();
    chip_update(encoder, FIELD_CONTROL, FLDEN, FLDEN);
    chip_update(encoder, CAPTION_CONTROL, ODD_FIELD, ODD_FIELD);

    int field = request_line(FIELD_LINE, GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING);
    wait_for_even_field(field);
    send_pair(encoder, field, CONTROL, ROLL_UP_TWO_ROWS);
    while (fgets(row, COLUMNS + 1, stdin)) {
        size_t length = strcspn(row, "\r\n");

        row[length] = '\0';
        send_pair(encoder, field, CONTROL, NEXT_ROW);
        for (size_t i = 0; i < length; i += 2)
            send_pair(encoder, field, row[i], row[i + 1]);
    }
    return EXIT_SUCCESS;
}
