/* The daemon's end of a pipe that acts as a kernel's queue of records; see proto/gpio_file.h. */
#ifndef DAEMON_LINES_RECORD_PIPE_H
#define DAEMON_LINES_RECORD_PIPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct record_pipe {
    int fd;
    uint64_t inode;
    size_t record_size;
    size_t capacity;
    bool drops_oldest; /* when it is full; otherwise it drops the newest */

    /* What waits for the next flush, so that a reader gets all that one moment brought. */
    uint8_t *batch;
    size_t batched;
};

/* Returns the end to read, or -1. Close the pipe in any case. */
int record_pipe_open(struct record_pipe *pipe);
void record_pipe_close(struct record_pipe *pipe);

/* While it is empty. False if there is no room for so many. */
bool record_pipe_shape(struct record_pipe *pipe, size_t record_size, size_t capacity);

void record_pipe_put(struct record_pipe *pipe, const void *record);
void record_pipe_flush(struct record_pipe *pipe);

#endif
