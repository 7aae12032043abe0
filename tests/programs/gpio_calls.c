/*
 * Prints the outcome of many ordinary and odd calls on /dev/gpiochip0, for comparing a route with a
 * real kernel. It needs tests/fixtures/gpio.ini, and makes edges by driving a pin through libvi2c.
 */
#include <fcntl.h>
#include <linux/gpio.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/vi2c.h"
#include "tests/programs/errno_name.h"

#define FLAG(name) GPIO_V2_LINE_FLAG_##name
#define BOTH_EDGES (FLAG(INPUT) | FLAG(EDGE_RISING) | FLAG(EDGE_FALLING))
#define SHOW(call) show(#call, call)

/* YS and YM rest low, and BLANK_L high. */
enum { YS, YM, BLANK_L, UNWIRED, FIELD = 5, LINES };

static struct vi2c_client *client;
static int chip;
static unsigned settle_us; /* for a kernel, which hears of an edge a little later */

static long show(const char *what, long result)
{
    printf("%s: %ld %s\n", what, result < 0 ? -1 : result, result < 0 ? errno_name(errno) : "ok");
    return result;
}

static void show_line(uint32_t line)
{
    struct gpio_v2_line_info info = {.offset = line};
    struct gpioline_info old = {line};

    if (SHOW(ioctl(chip, GPIO_V2_GET_LINEINFO_IOCTL, &info)) == 0)
        printf("  '%s' '%s' %llx %u %u\n", info.name, info.consumer, (unsigned long long)info.flags,
               info.num_attrs, info.attrs->debounce_period_us);
    if (SHOW(ioctl(chip, GPIO_GET_LINEINFO_IOCTL, &old)) == 0)
        printf("  '%s' '%s' %x\n", old.name, old.consumer, old.flags);
}

/* These give 0, and the new file in `*fd`. */
static int request(struct gpio_v2_line_request wanted, int *fd)
{
    int result = ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &wanted);

    *fd = result < 0 ? -1 : wanted.fd;
    return result;
}

static int request_one(uint32_t line, uint64_t flags, int *fd)
{
    return request((struct gpio_v2_line_request){{line}, "one", {flags}, 1}, fd);
}

static int request_old(struct gpiohandle_request wanted, int *fd)
{
    int result = ioctl(chip, GPIO_GET_LINEHANDLE_IOCTL, &wanted);

    *fd = result < 0 ? -1 : wanted.fd;
    return result;
}

static int request_events(uint32_t line, uint32_t flags, uint32_t edges, int *fd)
{
    struct gpioevent_request wanted = {line, flags, edges, "events"};
    int result = ioctl(chip, GPIO_GET_LINEEVENT_IOCTL, &wanted);

    *fd = result < 0 ? -1 : wanted.fd;
    return result;
}

static long get(int fd, uint64_t mask)
{
    struct gpio_v2_line_values values = {0xff, mask};

    return ioctl(fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) < 0 ? -1 : (long)values.bits;
}

static long set(int fd, uint64_t bits, uint64_t mask)
{
    return ioctl(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){bits, mask});
}

static long get_old(int fd)
{
    struct gpiohandle_data data = {{9, 9, 9}};

    return ioctl(fd, GPIOHANDLE_GET_LINE_VALUES_IOCTL, &data) < 0
               ? -1
               : data.values[0] + 10 * data.values[1] + 100 * data.values[2];
}

static long set_old(int fd, uint8_t first, uint8_t second)
{
    return ioctl(fd, GPIOHANDLE_SET_LINE_VALUES_IOCTL, &(struct gpiohandle_data){{first, second}});
}

static long configure(int fd, struct gpio_v2_line_config config)
{
    return ioctl(fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config);
}

static long configure_old(int fd, uint32_t flags, uint8_t value)
{
    return ioctl(fd, GPIOHANDLE_SET_CONFIG_IOCTL, &(struct gpiohandle_config){flags, {value}});
}

static int level(const char *pin)
{
    return vi2c_client_get_level(client, *pin == 'Y' ? "an5394" : "msm7650", pin);
}

static void toggle(const char *pin, int times)
{
    while (times-- > 0) {
        vi2c_client_set_pin(client, "an5394", pin, level(pin) ? "low" : "high");
        usleep(settle_us);
    }
}

static void try_the_chip(void)
{
    struct gpiochip_info info;
    struct stat status;
    char byte = 0;

    SHOW(ioctl(chip, GPIO_GET_CHIPINFO_IOCTL, &info));
    printf("  %s %s %u\n", info.name, info.label, info.lines);
    SHOW(fstat(chip, &status) == 0 && S_ISCHR(status.st_mode));
    for (uint32_t line = 0; line <= LINES; line++)
        show_line(line);
    SHOW(ioctl(chip, GPIO_V2_GET_LINEINFO_IOCTL, &(struct gpio_v2_line_info){.padding = {0, 1}}));
    SHOW(ioctl(chip, GPIO_GET_CHIPINFO_IOCTL, NULL));
    SHOW(ioctl(chip, GPIO_V2_GET_LINE_IOCTL, NULL));
    SHOW(ioctl(chip, _IOWR(0xb4, 0x7f, int), NULL));
    SHOW(get(chip, 1));
    SHOW(lseek(chip, 0, SEEK_SET));
    SHOW(read(chip, &byte, 1) < 0 ? 0 : 1);
}

/* Each combination of flags, and a sample of those with flags that are unknown or not offered. */
static void try_all_flags(void)
{
    struct gpio_v2_line_info info = {.offset = UNWIRED};
    int fd = -1;

    for (unsigned kind = 0; kind < 3; kind++) {
        for (uint32_t flags = 0; flags < (kind ? 0x200 : 0x4000); flags += flags < 0x1000 ? 1 : 7) {
            int result =
                kind == 0 ? request_one(UNWIRED, flags, &fd)
                : kind == 1
                    ? request_old((struct gpiohandle_request){{UNWIRED}, flags, .lines = 1}, &fd)
                    : request_events(UNWIRED, flags, GPIOEVENT_REQUEST_BOTH_EDGES, &fd);

            if (result < 0 && errno != EINVAL)
                printf("flags %u %x: %s\n", kind, flags, errno_name(errno));
            if (result == 0 && ioctl(chip, GPIO_V2_GET_LINEINFO_IOCTL, &info) == 0)
                printf("flags %u %x: %llx '%s' %ld\n", kind, flags, (unsigned long long)info.flags,
                       info.consumer, kind ? get_old(fd) : get(fd, 1));
            if (fd >= 0)
                close(fd);
        }
    }
}

static void try_requests(void)
{
    struct gpio_v2_line_config mixed = {
        FLAG(OUTPUT), 2,
        .attrs = {{{GPIO_V2_LINE_ATTR_ID_FLAGS, .flags = FLAG(INPUT) | FLAG(ACTIVE_LOW)}, 4},
                  {{GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = 2}, 3}}};
    int other = -1;
    int fd = -1;

    SHOW(request((struct gpio_v2_line_request){.num_lines = 0}, &fd));
    SHOW(request((struct gpio_v2_line_request){.num_lines = 65}, &fd));
    SHOW(request((struct gpio_v2_line_request){{YS, YS}, .num_lines = 2}, &fd));
    SHOW(request((struct gpio_v2_line_request){{YS, LINES}, .num_lines = 2}, &fd));
    SHOW(request((struct gpio_v2_line_request){.num_lines = 1, .padding = {1}}, &fd));
    SHOW(request((struct gpio_v2_line_request){.config.num_attrs = 11, .num_lines = 1}, &fd));
    SHOW(request((struct gpio_v2_line_request){{YS, YM, BLANK_L}, "three", mixed, 3}, &fd));
    SHOW(fcntl(fd, F_GETFD));
    SHOW(level("YS") + 10 * level("YM"));
    show_line(YM);
    show_line(BLANK_L);
    SHOW(request_one(YM, FLAG(INPUT), &other));
    SHOW(request_events(YM, 0, 0, &other));
    SHOW(get(fd, 7));
    SHOW(get(fd, 8));
    SHOW(set(fd, 1, 3));
    SHOW(set(fd, 0, 7));
    SHOW(set(fd, 0, 0));
    SHOW(get(fd, 3));
    SHOW(get_old(fd));
    SHOW(configure(fd, (struct gpio_v2_line_config){FLAG(ACTIVE_LOW)}));
    SHOW(configure(fd, (struct gpio_v2_line_config){FLAG(OUTPUT) | FLAG(EDGE_RISING)}));
    SHOW(configure(fd, (struct gpio_v2_line_config){FLAG(OUTPUT) | FLAG(OPEN_DRAIN)}));
    SHOW(level("BLANK_L"));
    SHOW(set(fd, 7, 7));
    SHOW(get(fd, 7));
    other = dup(fd);
    close(fd);
    show_line(YS);
    SHOW(configure(other, (struct gpio_v2_line_config){FLAG(INPUT)}));
    close(other);
    show_line(YS);
}

static void try_old_requests(void)
{
    uint32_t output = GPIOHANDLE_REQUEST_OUTPUT;
    char bytes[64];
    int fd = -1;

    SHOW(request_old((struct gpiohandle_request){.lines = 0}, &fd));
    SHOW(request_old((struct gpiohandle_request){{LINES}, .lines = 1}, &fd));
    SHOW(request_old((struct gpiohandle_request){{YS, YM}, output, {0, 7}, "old", 2}, &fd));
    SHOW(get_old(fd));
    SHOW(set_old(fd, 2, 0));
    SHOW(level("YS") + 10 * level("YM"));
    SHOW(get(fd, 1));
    SHOW(read(fd, bytes, sizeof bytes));
    SHOW(write(fd, bytes, 1));
    SHOW(configure_old(fd, GPIOHANDLE_REQUEST_ACTIVE_LOW, 0));
    SHOW(configure_old(fd, output | GPIOHANDLE_REQUEST_ACTIVE_LOW, 1));
    SHOW(level("YS") + 10 * level("YM"));
    close(fd);
    show_line(YM);
    SHOW(level("YM"));
    SHOW(request_old((struct gpiohandle_request){{YS, YM}, .lines = 2}, &fd));
    SHOW(set_old(fd, 1, 1));
    SHOW(configure_old(fd, GPIOHANDLE_REQUEST_INPUT, 0));
    SHOW(set_old(fd, 1, 1));
    SHOW(get_old(fd));
    close(fd);
}

static void show_events(int fd, size_t room, bool old)
{
    union {
        struct gpio_v2_line_event events[40];
        struct gpioevent_data old[120];
    } got;

    fcntl(fd, F_SETFL, O_NONBLOCK);
    SHOW(poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0));

    long size = SHOW(read(fd, &got, room));
    for (long i = 0; old && i < size / (long)sizeof *got.old; i++)
        printf("  %u\n", got.old[i].id);
    for (long i = 0; !old && i < size / (long)sizeof *got.events; i++)
        printf("  %u %u %u %u\n", got.events[i].id, got.events[i].offset, got.events[i].seqno,
               got.events[i].line_seqno);
}

static void try_events(void)
{
    struct gpio_v2_line_config debounced = {
        BOTH_EDGES, 1, .attrs = {{{GPIO_V2_LINE_ATTR_ID_DEBOUNCE, .debounce_period_us = 100}, 1}}};
    int fd = -1;

    SHOW(request((struct gpio_v2_line_request){{YS, YM}, "", {BOTH_EDGES}, 2, 3}, &fd));
    show_events(fd, 1000, false);
    toggle("YS", 2);
    toggle("YM", 1);
    show_events(fd, 47, false);
    show_events(fd, 100, false);
    toggle("YM", 7);
    show_events(fd, 1000, false);
    SHOW(configure(
        fd, (struct gpio_v2_line_config){FLAG(INPUT) | FLAG(EDGE_RISING) | FLAG(ACTIVE_LOW)}));
    toggle("YS", 2);
    show_events(fd, 1000, false);
    SHOW(configure(fd, debounced));
    show_line(YS);
    close(fd);

    SHOW(request_one(YS, BOTH_EDGES, &fd));
    toggle("YS", 18);
    show_events(fd, 1900, false);
    close(fd);

    SHOW(request_events(YS, 0, 4, &fd));
    SHOW(request_events(YS, 0, GPIOEVENT_REQUEST_BOTH_EDGES, &fd));
    toggle("YS", 19);
    SHOW(get_old(fd));
    SHOW(set_old(fd, 0, 0));
    show_events(fd, 8, true);
    show_events(fd, 1900, true);
    close(fd);
    SHOW(request_events(YS, GPIOHANDLE_REQUEST_ACTIVE_LOW, GPIOEVENT_REQUEST_RISING_EDGE, &fd));
    toggle("YS", 1);
    show_events(fd, 1900, true);
    close(fd);
}

static void try_watches(void)
{
    struct gpio_v2_line_info_changed changes[40];
    struct gpioline_info_changed old;
    int other = open("/dev/gpiochip0", O_RDONLY | O_NONBLOCK);
    int fd = -1;

    fcntl(chip, F_SETFL, O_NONBLOCK);
    SHOW(ioctl(chip, GPIO_V2_GET_LINEINFO_WATCH_IOCTL, &(struct gpio_v2_line_info){.offset = YM}));
    SHOW(ioctl(chip, GPIO_V2_GET_LINEINFO_WATCH_IOCTL, &(struct gpio_v2_line_info){.offset = YM}));
    SHOW(ioctl(chip, GPIO_GET_LINEINFO_WATCH_IOCTL, &(struct gpioline_info){YS}));
    SHOW(ioctl(other, GPIO_GET_LINEINFO_WATCH_IOCTL, &(struct gpioline_info){YM}));
    SHOW(read(chip, changes, sizeof changes));
    for (int round = 0; round < 12; round++) {
        request_one(YM, FLAG(OUTPUT), &fd);
        configure(fd, (struct gpio_v2_line_config){FLAG(INPUT) | FLAG(BIAS_PULL_UP)});
        close(fd);
    }
    SHOW(ioctl(chip, GPIO_GET_LINEINFO_UNWATCH_IOCTL, &(uint32_t){YM}));
    SHOW(ioctl(chip, GPIO_GET_LINEINFO_UNWATCH_IOCTL, &(uint32_t){YM}));
    SHOW(ioctl(chip, GPIO_GET_LINEINFO_UNWATCH_IOCTL, &(uint32_t){LINES}));
    SHOW(read(chip, changes, sizeof *changes - 1));

    long size = SHOW(read(chip, changes, sizeof changes));
    for (long i = 0; i < size / (long)sizeof *changes; i++)
        printf("  %u %llx '%s'\n", changes[i].event_type, (unsigned long long)changes[i].info.flags,
               changes[i].info.consumer);
    if (SHOW(read(other, &old, sizeof old)) > 0)
        printf("  %u %x '%s'\n", old.event_type, old.info.flags, old.info.name);
    close(other);
}

int main(int argc, char **argv)
{
    settle_us = argc > 1 ? (unsigned)strtoul(argv[1], NULL, 10) : 0;
    client = vi2c_client_new(NULL);
    chip = open("/dev/gpiochip0", O_RDWR | O_NONBLOCK);
    if (chip < 0 || vi2c_client_connect(client) < 0) {
        perror("/dev/gpiochip0");
        return EXIT_FAILURE;
    }
    try_the_chip();
    try_all_flags();
    try_requests();
    try_old_requests();
    try_events();
    try_watches();
    vi2c_client_free(client);
    return EXIT_SUCCESS;
}
