/* libvi2c's requests about pictures, whose bulk comes through a pipe from the daemon. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "client/lib/connection.h"

/* Returns the reply's descriptor. */
static int open_stream(struct vi2c_client *client, enum proto_type type, struct cursor *payload)
{
    int result = connection_call(client, type, payload);
    int stream = client->received_fd;

    client->received_fd = -1;
    if (result < 0 && stream >= 0)
        close(stream);
    if (result == 0 && stream < 0)
        return connection_fail(client, EMFILE, "no descriptor is free for the daemon's stream");
    return result < 0 ? result : stream;
}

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

/* The verdict is a sentence, empty for success, with a zero byte after it. */
static int read_verdict(struct vi2c_client *client, int stream)
{
    char verdict[512];
    size_t done = 0;

    while (done < sizeof verdict) {
        ssize_t got = read(stream, verdict + done, sizeof verdict - done);

        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            break;
    }
    if (done == 0 || verdict[done - 1] != '\0')
        return connection_fail(client, ENODEV, "the daemon went away while it read the file");
    return *verdict ? connection_fail(client, EILSEQ, "%s", verdict) : 0;
}

int vi2c_client_load_source(struct vi2c_client *client, const char *chip, int fd,
                            const char *format)
{
    struct cursor payload = begin(client, chip, NULL);

    if (fcntl(fd, F_GETFD) < 0)
        return connection_fail(client, EBADF, "the picture's descriptor is not open");
    put_string(&payload, format ? format : "");
    put_uint(&payload, true, 1);
    client->enclosed_fd = fd;

    int stream = open_stream(client, PROTO_SOURCE, &payload);
    client->enclosed_fd = -1;
    if (stream < 0)
        return stream;

    int result = read_verdict(client, stream);
    close(stream);
    return result;
}

int vi2c_client_capture(struct vi2c_client *client, const char *chip, const char *output,
                        uint32_t frames, size_t *frame_bytes, double *sample_hz)
{
    struct cursor payload = begin(client, chip, output);

    put_uint(&payload, frames, 4);

    int stream = open_stream(client, PROTO_CAPTURE, &payload);
    *frame_bytes = stream < 0 ? 0 : get_uint(&payload, 4);
    *sample_hz = stream < 0 ? 0 : get_double(&payload);
    return stream;
}

int vi2c_client_snap(struct vi2c_client *client, const char *chip, const char *output)
{
    struct cursor payload = begin(client, chip, output);

    return open_stream(client, PROTO_SNAP, &payload);
}

int vi2c_client_watch(struct vi2c_client *client, const char *chip, const char *output,
                      uint32_t frames)
{
    struct cursor payload = begin(client, chip, output);

    put_uint(&payload, frames, 4);
    return open_stream(client, PROTO_WATCH, &payload);
}
