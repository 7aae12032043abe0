#ifndef CLIENT_CLI_GUARD_H
#define CLIENT_CLI_GUARD_H

/*
 * Makes the kernel refuse i2c-dev's ioctls to this process and all its descendants, with ENOTTY.
 * The preloaded library never passes one on for the virtual bus, so this stops only what slips
 * past it, such as a static child, from driving real hardware. Returns 0 or a negative errno.
 */
int guard_real_buses(void);

#endif
