/*
 * An open /dev/i2c-N.
 *
 * Its descriptor is an empty, sealed memfd whose file offset holds a magic number and the open
 * file's state. The kernel shares an offset across dup(), fork(), exec and descriptor passing just
 * as it shares a real device's state, so there is no table of descriptors to keep right. A real
 * read() or write() on it moves nothing, so wrappers try that first and other files pay nothing.
 *
 * Functions here return as libc's do: -1, with errno set.
 */
#ifndef CLIENT_PRELOAD_DEVICE_H
#define CLIENT_PRELOAD_DEVICE_H

#include <stdbool.h>
#include <sys/types.h>
#include <sys/uio.h>

/* Leaves errno alone. */
bool is_device(int fd);

int device_open(int flags);
int device_ioctl(int fd, unsigned request, void *argument);
ssize_t device_read(int fd, void *buffer, size_t size);
ssize_t device_write(int fd, const void *buffer, size_t size);
ssize_t device_move_pieces(int fd, bool reading, const struct iovec *pieces, int count);

#endif
