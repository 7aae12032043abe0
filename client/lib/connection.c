#include "client/lib/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "proto/endpoint.h"

enum {
    TIMEOUT_S = 5,
    WAIT_SLICE_MS = 500,
    HIDDEN_FD = 300, /* out of the way of programs that count on getting the lowest descriptor */
};

int connection_fail(struct vi2c_client *client, int error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(client->error, sizeof client->error, format, arguments);
    va_end(arguments);
    return -error;
}

const char *vi2c_client_error(const struct vi2c_client *client)
{
    return client->error;
}

struct vi2c_client *vi2c_client_new(const char *socket_path)
{
    struct vi2c_client *client = calloc(1, sizeof *client);

    if (client) {
        client->fd = -1;
        client->address_fits = endpoint_address(socket_path, &client->address);
    }
    return client;
}

static bool holds_socket(const struct vi2c_client *client)
{
    struct stat status;

    return client->fd >= 0 && fstat(client->fd, &status) == 0 && status.st_ino == client->inode &&
           status.st_dev == client->device;
}

static void disconnect(struct vi2c_client *client)
{
    if (holds_socket(client))
        close(client->fd);
    client->fd = -1;
}

void vi2c_client_free(struct vi2c_client *client)
{
    if (client)
        disconnect(client);
    free(client);
}

static int timed_out(struct vi2c_client *client)
{
    return connection_fail(client, ETIMEDOUT, "the daemon at %s gave no answer for %d s",
                           client->address.sun_path, TIMEOUT_S);
}

static int dial(struct vi2c_client *client, int fd)
{
    const char *path = client->address.sun_path;
    struct timeval timeout = {.tv_sec = TIMEOUT_S};
    int result = 0;

    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    do {
        result = connect(fd, (const struct sockaddr *)&client->address, sizeof client->address);
    } while (result < 0 && errno == EINTR);

    if (result < 0 && errno == EAGAIN)
        return timed_out(client);
    if (result < 0 && errno != EACCES)
        return connection_fail(client, ENODEV,
                               "no daemon at %s (%s); start vi2cd, or work inside `vi2c run`", path,
                               strerror(errno));
    if (result < 0 || !endpoint_peer_is_us(fd))
        return connection_fail(client, EACCES,
                               "the daemon at %s belongs to another user; start your own", path);
    return 0;
}

int vi2c_client_connect(struct vi2c_client *client)
{
    if (client->owner == getpid() && holds_socket(client))
        return 0;
    disconnect(client);
    if (!client->address_fits)
        return connection_fail(client, ENAMETOOLONG, ENDPOINT_TOO_LONG);

    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return connection_fail(client, errno, "cannot make a socket: %s", strerror(errno));

    struct stat status = {0};
    int result = dial(client, fd);
    int hidden = result < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, HIDDEN_FD);
    if (result < 0 || hidden >= 0)
        close(fd);
    if (result < 0)
        return result;
    client->fd = hidden >= 0 ? hidden : fd;
    fstat(client->fd, &status);
    client->device = status.st_dev;
    client->inode = status.st_ino;
    client->owner = getpid();
    client->spin_ns = endpoint_spin_ns();
    return 0;
}

static int lost(struct vi2c_client *client)
{
    return connection_fail(client, ENODEV, "the daemon at %s went away", client->address.sun_path);
}

/*
 * Sleeps until the socket is ready. No slice counts for more than its length, so time that this
 * process itself spends stopped, in a debugger or by Ctrl-Z, is not held against the daemon.
 */
static int wait_for(struct vi2c_client *client, short event)
{
    const uint64_t slice_ns = WAIT_SLICE_MS * UINT64_C(1000000);
    struct pollfd watch = {.fd = client->fd, .events = event};

    for (uint64_t waited_ns = 0; waited_ns < TIMEOUT_S * UINT64_C(1000000000);) {
        uint64_t began_ns = monotonic_ns();

        if (poll(&watch, 1, WAIT_SLICE_MS) > 0)
            return 0;

        uint64_t spent_ns = monotonic_ns() - began_ns;
        waited_ns += spent_ns < slice_ns ? spent_ns : slice_ns;
    }
    return timed_out(client);
}

static int send_frame(struct vi2c_client *client, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t sent =
            send(client->fd, client->frame + done, size - done, MSG_NOSIGNAL | MSG_DONTWAIT);

        if (sent >= 0)
            done += (size_t)sent;
        else if (errno != EAGAIN && errno != EINTR)
            break; /* the daemon hung up, and may have said why */
        else if (wait_for(client, POLLOUT) < 0)
            return -ETIMEDOUT;
    }
    return 0;
}

static int receive_frame(struct vi2c_client *client, struct proto_header *header)
{
    uint64_t spin_until_ns = monotonic_ns() + client->spin_ns;
    size_t size = PROTO_HEADER_SIZE;
    size_t done = 0;

    while (done < size) {
        ssize_t got = recv(client->fd, client->frame + done, PROTO_MAX_FRAME - done, MSG_DONTWAIT);

        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
            return lost(client);
        if (got < 0 && monotonic_ns() >= spin_until_ns && wait_for(client, POLLIN) < 0)
            return -ETIMEDOUT;
        done += got > 0 ? (size_t)got : 0;
        if (done >= PROTO_HEADER_SIZE) {
            *header = proto_read_header(client->frame);
            if (header->length > PROTO_MAX_PAYLOAD)
                return connection_reject(client);
            size = PROTO_HEADER_SIZE + (size_t)header->length;
        }
    }
    client->frame[size] = '\0';
    return done == size ? 0 : connection_reject(client);
}

int connection_reject(struct vi2c_client *client)
{
    disconnect(client);
    return connection_fail(client, EBADMSG, "what answers at %s does not speak vi2c's protocol",
                           client->address.sun_path);
}

static int errno_for(unsigned status)
{
    static const int errors[] = {
        [PROTO_ADDRESS_NACK] = ENXIO,   [PROTO_DATA_NACK] = EIO,     [PROTO_BAD_COUNT] = EPROTO,
        [PROTO_UNKNOWN_NAME] = ENOENT,  [PROTO_BAD_VALUE] = EINVAL,  [PROTO_NOT_POSSIBLE] = EPERM,
        [PROTO_UNKNOWN_TYPE] = EBADMSG, [PROTO_MALFORMED] = EBADMSG, [PROTO_BAD_VERSION] = EBADMSG,
        [PROTO_REFUSED] = EBUSY};

    return status < sizeof errors / sizeof errors[0] ? errors[status] : EIO;
}

int connection_call(struct vi2c_client *client, enum proto_type type, struct cursor *payload)
{
    struct proto_header header = {0};

    if (payload->failed)
        return connection_fail(client, EINVAL, "a request may have at most 512 KiB");

    int result = vi2c_client_connect(client);
    if (result == 0)
        result = send_frame(client, proto_finish_frame(client->frame, payload, type, PROTO_OK));
    if (result == 0)
        result = receive_frame(client, &header);

    /* A late reply must not be taken for the next one. Type 0 is a daemon hanging up. */
    if (result < 0 || header.type != type)
        disconnect(client);
    if (result < 0)
        return result;
    *payload = cursor_over(client->frame + PROTO_HEADER_SIZE, header.length);
    if (header.status != PROTO_OK)
        return connection_fail(client, errno_for(header.status), "%s", (const char *)payload->at);
    return header.type == type && header.version == PROTO_VERSION ? 0 : connection_reject(client);
}
