/* The seccomp filter that hands calls to us. */
#ifndef CLIENT_TRAP_FILTER_H
#define CLIENT_TRAP_FILTER_H

#include <seccomp.h>

/* Applies it to this process. Returns its listener, or a negative errno. */
int filter_load(void);

/* Adds a rule for the ioctls in i2c-dev's range. Returns 0 or a negative errno. */
int filter_add_i2c_ioctls(scmp_filter_ctx filter, uint32_t action);

#endif
