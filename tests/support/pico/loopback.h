/* Blocking connections to the simulated Pico. */
#ifndef TESTS_SUPPORT_PICO_LOOPBACK_H
#define TESTS_SUPPORT_PICO_LOOPBACK_H

#include <stdbool.h>
#include <stddef.h>

/* To the port that the environment variable gives. -1 if it gives none, or nothing listens. */
int loopback_connect(const char *variable);

/* Each is true only if all the bytes passed. */
bool loopback_send(int fd, const void *bytes, size_t size);
bool loopback_receive(int fd, void *bytes, size_t size);

#endif
