/*
 * An open /dev/gpiochipN, or a request for its lines, is a pipe of whole records from the daemon.
 * So poll() and its like work unaided, and the daemon sees the last close. The pipe's inode names
 * the file to the daemon, and its mode tells it from other pipes and holds the size of a record.
 */
#ifndef PROTO_GPIO_FILE_H
#define PROTO_GPIO_FILE_H

#include <linux/gpio.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>

enum { GPIO_FILE_MARK = S_IFIFO | S_ISVTX | S_IRUSR | S_IWUSR, GPIO_FILE_WORDS = 0177 };

/* A chip's, until its first watch says which version's records it gives. */
enum { GPIO_UNKNOWN_RECORD = GPIO_FILE_WORDS * 4 };

/* The type of every ioctl in linux/gpio.h. */
enum { GPIO_IOCTL_MASK = 0xff00, GPIO_IOCTL_TYPE = GPIO_GET_CHIPINFO_IOCTL & GPIO_IOCTL_MASK };

union gpio_argument {
    struct gpiochip_info chip;
    struct gpio_v2_line_info info;
    struct gpio_v2_line_request request;
    struct gpio_v2_line_config config;
    struct gpio_v2_line_values values;
    struct gpioline_info old_info;
    struct gpiohandle_request old_request;
    struct gpioevent_request old_event;
    struct gpiohandle_config old_config;
    struct gpiohandle_data old_values;
    uint32_t offset;
};

static inline bool gpio_owns_request(unsigned long request)
{
    return (request & GPIO_IOCTL_MASK) == GPIO_IOCTL_TYPE;
}

static inline unsigned gpio_file_mode(size_t record_size)
{
    return GPIO_FILE_MARK | (unsigned)(record_size / 4);
}

static inline bool gpio_file_has_mode(unsigned mode)
{
    return (mode & ~(unsigned)GPIO_FILE_WORDS) == GPIO_FILE_MARK;
}

/* 0 if the file cannot be read. */
static inline size_t gpio_file_record_size(unsigned mode)
{
    return (size_t)(mode & GPIO_FILE_WORDS) * 4;
}

static inline bool gpio_file_is_chip(unsigned mode)
{
    return gpio_file_has_mode(mode) &&
           gpio_file_record_size(mode) >= sizeof(struct gpioline_info_changed);
}

/* A set of files, as 64 bits. The daemon gives each file a bit of its own while it can. */
static inline uint64_t gpio_file_bit(uint64_t inode)
{
    return UINT64_C(1) << inode % 64;
}

#endif
