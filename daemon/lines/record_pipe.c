#include "daemon/lines/record_pipe.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "proto/gpio_file.h"

int record_pipe_open(struct record_pipe *pipe)
{
    struct stat status = {0};
    int ends[2];

    *pipe = (struct record_pipe){-1};
    if (pipe2(ends, O_CLOEXEC) < 0)
        return -1;
    fcntl(ends[1], F_SETFL, O_NONBLOCK);
    fstat(ends[1], &status);
    *pipe = (struct record_pipe){ends[1], status.st_ino};
    return ends[0];
}

void record_pipe_close(struct record_pipe *pipe)
{
    if (pipe->fd >= 0)
        close(pipe->fd);
    free(pipe->batch);
}

/* A pipe's pages may each be only half full. */
bool record_pipe_shape(struct record_pipe *pipe, size_t record_size, size_t capacity)
{
    free(pipe->batch);
    pipe->batch = malloc(2 * capacity * record_size + 1);
    pipe->record_size = record_size;
    pipe->capacity = pipe->batch ? capacity : 0;
    return pipe->batch && fchmod(pipe->fd, gpio_file_mode(record_size)) == 0 &&
           fcntl(pipe->fd, F_SETPIPE_SZ, (int)(2 * (capacity * record_size + PIPE_BUF))) >= 0;
}

static void forget_oldest(struct record_pipe *pipe, size_t count)
{
    pipe->batched -= count;
    memmove(pipe->batch, pipe->batch + count * pipe->record_size,
            pipe->batched * pipe->record_size);
}

void record_pipe_put(struct record_pipe *pipe, const void *record)
{
    if (pipe->drops_oldest && pipe->batched == 2 * pipe->capacity)
        forget_oldest(pipe, pipe->capacity);
    if (pipe->batched < 2 * pipe->capacity)
        memcpy(pipe->batch + pipe->batched++ * pipe->record_size, record, pipe->record_size);
}

/* An end to read is held only for a moment, since it would hide the client's close. */
static void drain(const struct record_pipe *pipe, size_t count)
{
    char path[32];

    snprintf(path, sizeof path, "/proc/self/fd/%d", pipe->fd);

    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    uint8_t *spare = pipe->batch + pipe->capacity * pipe->record_size;
    (void)!read(fd, spare, count * pipe->record_size);
    close(fd);
}

void record_pipe_flush(struct record_pipe *pipe)
{
    int bytes = 0;

    if (pipe->batched == 0)
        return;
    ioctl(pipe->fd, FIONREAD, &bytes);

    size_t queued = (size_t)bytes / pipe->record_size;
    size_t room = queued < pipe->capacity ? pipe->capacity - queued : 0;
    if (pipe->drops_oldest && pipe->batched > pipe->capacity)
        forget_oldest(pipe, pipe->batched - pipe->capacity);
    if (pipe->drops_oldest && pipe->batched > room) {
        drain(pipe, pipe->batched - room);
        room = pipe->batched;
    }

    /* It fails only if the client has gone, which is noticed elsewhere. */
    size_t count = pipe->batched < room ? pipe->batched : room;
    (void)!write(pipe->fd, pipe->batch, count * pipe->record_size);
    pipe->batched = 0;
}
