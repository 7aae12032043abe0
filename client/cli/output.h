/* Sending what the daemon gives to a file, or for "-" to standard output. */
#ifndef CLIENT_CLI_OUTPUT_H
#define CLIENT_CLI_OUTPUT_H

#include <stdbool.h>
#include <stdint.h>

bool is_dash(const char *path);

/* Call it once the daemon has agreed, so that a refused command leaves an old file alone. */
int open_output(const char *path);

/* These return an exit status. The stream is closed, and its bytes are added to `*total`. */
int cannot_write(const char *path);
int save_stream(int stream, const char *path, uint64_t *total);

#endif
