/* libvi2c's requests whose bulk comes through a pipe from the daemon. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/lib/connection.h"
#include "common/files/whole_file.h"

static struct cursor begin(struct vi2c_client *client, const char *chip, const char *word)
{
    struct cursor payload = proto_begin_frame(client->frame);

    put_string(&payload, chip ? chip : "");
    put_string(&payload, word ? word : "");
    return payload;
}

int vi2c_client_set_source(struct vi2c_client *client, const char *chip, const char *pattern,
                           const char *format)
{
    struct cursor payload = begin(client, chip, pattern);

    put_string(&payload, format ? format : "");
    put_uint(&payload, false, 1);
    return connection_call(client, PROTO_SOURCE, &payload);
}

/*
 * The verdict is a sentence, empty for success, with a zero byte after it. It comes after
 * `head_size` bytes, which go to `head`. Closes the stream.
 */
static int read_outcome(struct vi2c_client *client, int stream, void *head, size_t head_size,
                        int error, const char *unfinished)
{
    char outcome[2048];
    const char *verdict = outcome + head_size;
    size_t done = 0;

    while (done < sizeof outcome) {
        ssize_t got = read(stream, outcome + done, sizeof outcome - done);

        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            break;
    }
    close(stream);
    if (done <= head_size || outcome[done - 1] != '\0')
        return connection_fail(client, ENODEV, "the daemon went away %s", unfinished);
    if (head)
        memcpy(head, outcome, head_size);
    return *verdict ? connection_fail(client, error, "%s", verdict) : 0;
}

static int read_verdict(struct vi2c_client *client, int stream, int error, const char *unfinished)
{
    return read_outcome(client, stream, NULL, 0, error, unfinished);
}

int vi2c_client_wait_edge(struct vi2c_client *client, const char *chip, const char *pin,
                          enum vi2c_edge edges, uint64_t timeout_ns, uint64_t *time_ns)
{
    struct cursor payload = begin(client, chip, pin);
    uint8_t head[9] = {0};
    struct cursor outcome = cursor_over(head, sizeof head);

    put_uint(&payload, timeout_ns, 8);
    put_uint(&payload, (unsigned)edges > UINT8_MAX ? 0 : edges, 1);

    int result = connection_call_for_file(client, PROTO_WAIT_EDGE, &payload);
    if (result >= 0)
        result = read_outcome(client, result, head, sizeof head, EAGAIN, "during the wait");

    uint64_t edge_ns = get_uint(&outcome, 8);
    if (time_ns && result == 0)
        *time_ns = edge_ns;
    return result < 0 ? result : get_uint(&outcome, 1) != 0;
}

static int send_file(struct vi2c_client *client, enum proto_type type, struct cursor *payload,
                     int fd)
{
    if (fcntl(fd, F_GETFD) < 0)
        return connection_fail(client, EBADF, "the file's descriptor is not open");
    client->enclosed_fd = fd;

    int stream = connection_call_for_file(client, type, payload);
    client->enclosed_fd = -1;
    return stream < 0 ? stream : read_verdict(client, stream, EILSEQ, "while it read the file");
}

/* For a stream whose own bytes cannot show that it is whole. */
static int open_judged_stream(struct vi2c_client *client, enum proto_type type,
                              struct cursor *payload)
{
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return connection_fail(client, errno, "cannot make a socket: %s", strerror(errno));
    if (client->verdict_fd >= 0)
        close(client->verdict_fd);
    client->enclosed_fd = ends[1];

    int stream = connection_call_for_file(client, type, payload);
    client->enclosed_fd = -1;
    client->verdict_fd = stream < 0 ? -1 : ends[0];
    close(ends[1]);
    if (stream < 0)
        close(ends[0]);
    return stream;
}

int vi2c_client_check_whole(struct vi2c_client *client)
{
    int fd = client->verdict_fd;

    client->verdict_fd = -1;
    return fd < 0
               ? connection_fail(client, EINVAL, "there is no trace or save to check")
               : read_verdict(client, fd, ENODATA, "without warning, so the output is cut short");
}

int vi2c_client_load_source(struct vi2c_client *client, const char *chip, int fd,
                            const char *format)
{
    struct cursor payload = begin(client, chip, NULL);

    put_string(&payload, format ? format : "");
    put_uint(&payload, true, 1);
    return send_file(client, PROTO_SOURCE, &payload, fd);
}

int vi2c_client_capture(struct vi2c_client *client, const char *chip, const char *output,
                        uint32_t frames, size_t *frame_bytes, double *sample_hz)
{
    struct cursor payload = begin(client, chip, output);

    put_uint(&payload, frames, 4);

    int stream = connection_call_for_file(client, PROTO_CAPTURE, &payload);
    *frame_bytes = stream < 0 ? 0 : (size_t)get_uint(&payload, 4);
    *sample_hz = stream < 0 ? 0 : get_double(&payload);
    return stream;
}

int vi2c_client_snap(struct vi2c_client *client, const char *chip, const char *output)
{
    struct cursor payload = begin(client, chip, output);

    return connection_call_for_file(client, PROTO_SNAP, &payload);
}

int vi2c_client_snap_jpeg(struct vi2c_client *client, const char *chip, const char *output)
{
    struct cursor payload = begin(client, chip, output);

    return connection_call_for_file(client, PROTO_SNAP_JPEG, &payload);
}

int vi2c_client_watch(struct vi2c_client *client, const char *chip, const char *output,
                      uint32_t frames)
{
    struct cursor payload = begin(client, chip, output);

    put_uint(&payload, frames, 4);
    return connection_call_for_file(client, PROTO_WATCH, &payload);
}

int vi2c_client_trace(struct vi2c_client *client, const char *format, uint32_t transfers)
{
    struct cursor payload = proto_begin_frame(client->frame);

    put_string(&payload, format ? format : "text");
    put_uint(&payload, transfers, 4);
    return open_judged_stream(client, PROTO_TRACE, &payload);
}

/* The text has a zero byte after it, to show that it is whole. */
int vi2c_client_save(struct vi2c_client *client, const char *path)
{
    struct cursor payload = proto_begin_frame(client->frame);
    int stream = open_judged_stream(client, PROTO_SAVE, &payload);

    if (stream < 0)
        return stream;

    FILE *input = fdopen(stream, "r");
    char *text = NULL;
    ssize_t size = input ? getdelim(&text, &(size_t){0}, '\0', input) : -1;
    int result = 0;
    if (size < 2 || text[size - 1] != '\0')
        result = connection_fail(client, ENODEV, "the daemon did not give all of its state");
    else if (!whole_file_write(path, text, (size_t)size - 1))
        result = connection_fail(client, errno, "cannot write %s: %s", path, strerror(errno));
    free(text);
    if (input)
        fclose(input);
    else
        close(stream);
    return result;
}

int vi2c_client_load(struct vi2c_client *client, const char *path)
{
    struct cursor payload = proto_begin_frame(client->frame);
    int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0)
        return connection_fail(client, errno, "%s: %s", path, strerror(errno));

    int result = send_file(client, PROTO_LOAD, &payload, fd);
    close(fd);
    return result;
}
