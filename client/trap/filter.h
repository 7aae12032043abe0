/* The seccomp filter that hands calls to us. */
#ifndef CLIENT_TRAP_FILTER_H
#define CLIENT_TRAP_FILTER_H

#include <seccomp.h>
#include <stdbool.h>

/* Applies it to this process. Returns its listener, or a negative errno. */
int filter_load(void);

/* Adds rules for i2c-dev's ioctls, and perhaps a gpiochip's. Returns 0 or a negative errno. */
int filter_add_device_ioctls(scmp_filter_ctx filter, uint32_t action, bool gpio);

#endif
