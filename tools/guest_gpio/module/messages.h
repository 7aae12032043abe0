/* What passes between the guest's gpiochip and its relay, through /dev/vi2c-gpio. */
#ifndef TOOLS_GUEST_GPIO_MODULE_MESSAGES_H
#define TOOLS_GUEST_GPIO_MODULE_MESSAGES_H

#include <linux/types.h>

enum { GUEST_LINES = 256, GUEST_NAME_SIZE = 32 };

/* The relay's first write. */
struct guest_wiring {
    __u32 count;
    struct guest_line {
        char name[GUEST_NAME_SIZE];
        char device[GUEST_NAME_SIZE];   /* such as "1-0044"; empty if it goes to no chip */
        char function[GUEST_NAME_SIZE]; /* what devm_gpiod_get() asks for */
        __u32 is_reset;
    } lines[GUEST_LINES];
};

/* The relay reads each of the first three, and writes it back with the result as its `value`. */
enum guest_kind { GUEST_CONFIGURE, GUEST_GET, GUEST_FREE, GUEST_EDGE };

struct guest_message {
    __u32 kind;
    __u32 line;
    __u32 flags; /* GPIO_V2_LINE_FLAG_* */
    __s32 value;
};

#endif
