#ifndef CLIENT_LAUNCH_GUARD_H
#define CLIENT_LAUNCH_GUARD_H

#include <stdbool.h>

/*
 * Makes the kernel refuse i2c-dev's ioctls, and with `gpio` a gpiochip's, to this process and all
 * its descendants, with ENOTTY. The preloaded library never passes one on for a virtual device, so
 * this stops only what slips past it, such as a static child, from driving real hardware. Without
 * `native` it is for 32-bit programs alone, beside a trap that sees to the rest. Returns 0 or a
 * negative errno.
 */
int guard_hardware(bool native, bool gpio);

/* Whether this process is under such a guard already, which would overrule a trap. */
bool guard_is_up(void);

#endif
