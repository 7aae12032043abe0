#include "client/lib/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "proto/endpoint.h"

enum {
    TIMEOUT_S = 5,
    WAIT_SLICE_MS = 500,
    TRANSFERS_WORTH_A_MAILBOX = 16,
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
        client->enclosed_fd = -1;
        client->received_fd = -1;
        client->verdict_fd = -1;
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
    if (client->mailbox)
        munmap(client->mailbox, sizeof *client->mailbox);
    client->fd = -1;
    client->mailbox = NULL;
    client->transfers = 0;
}

void vi2c_client_free(struct vi2c_client *client)
{
    if (client)
        disconnect(client);
    if (client && client->verdict_fd >= 0)
        close(client->verdict_fd);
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
    client->spin = spin_new();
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

        if (wall_poll(&watch, 1, WAIT_SLICE_MS) > 0)
            return 0;

        uint64_t spent_ns = monotonic_ns() - began_ns;
        waited_ns += spent_ns < slice_ns ? spent_ns : slice_ns;
    }
    return timed_out(client);
}

static int send_frame(struct vi2c_client *client, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t sent = endpoint_send(client->fd, client->frame + done, size - done,
                                     done ? -1 : client->enclosed_fd);

        if (sent >= 0)
            done += (size_t)sent;
        else if (errno != EAGAIN && errno != EINTR)
            break; /* the daemon hung up, and may have said why */
        else if (wait_for(client, POLLOUT) < 0)
            return -ETIMEDOUT;
    }
    return 0;
}

/* Posts the request, if the daemon is watching for it. */
static bool post_frame(struct vi2c_client *client, size_t size)
{
    struct mailbox *mailbox = client->mailbox;

    if (!mailbox || client->enclosed_fd >= 0 || size > sizeof mailbox->frame)
        return false;
    memcpy(mailbox->frame, client->frame, size);
    mailbox->size = (uint32_t)size;
    return mailbox_move(mailbox, MAILBOX_OPEN, MAILBOX_POSTED);
}

/* Returns the size of the reply to a posted request, or 0 if it will come by the socket. */
static size_t collect_frame(struct vi2c_client *client, uint64_t spin_until_ns)
{
    struct mailbox *mailbox = client->mailbox;

    while (mailbox_has_request(mailbox) && monotonic_ns() < spin_until_ns)
        continue;
    if (mailbox_move(mailbox, MAILBOX_POSTED, MAILBOX_ABANDONED))
        return 0;

    size_t size = mailbox->size;
    size = size < sizeof mailbox->frame ? size : sizeof mailbox->frame;
    memcpy(client->frame, mailbox->frame, size);
    return size;
}

static int receive_frame(struct vi2c_client *client, bool posted, struct proto_header *header)
{
    uint64_t spin_until_ns = spin_begin(&client->spin);
    size_t done = posted ? collect_frame(client, spin_until_ns) : 0;
    size_t size = PROTO_HEADER_SIZE;

    for (;;) {
        if (done >= PROTO_HEADER_SIZE) {
            *header = proto_read_header(client->frame);
            size = PROTO_HEADER_SIZE + (size_t)header->length;
        }
        if (done > size || size > PROTO_MAX_FRAME)
            return connection_reject(client);
        if (done == size)
            break;

        ssize_t got = endpoint_receive(client->fd, client->frame + done, PROTO_MAX_FRAME - done,
                                       &client->received_fd);

        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
            return lost(client);
        if (got < 0 && monotonic_ns() >= spin_until_ns && wait_for(client, POLLIN) < 0)
            return -ETIMEDOUT;
        done += got > 0 ? (size_t)got : 0;
    }
    spin_end(&client->spin, monotonic_ns() < spin_until_ns);
    client->frame[size] = '\0';
    return 0;
}

int connection_reject(struct vi2c_client *client)
{
    disconnect(client);
    return connection_fail(client, EBADMSG, "what answers at %s does not speak vi2c's protocol",
                           client->address.sun_path);
}

static int errno_for(unsigned status)
{
    static const int errors[] = {[PROTO_ADDRESS_NACK] = ENXIO,      [PROTO_DATA_NACK] = EIO,
                                 [PROTO_BAD_COUNT] = EPROTO,        [PROTO_UNKNOWN_NAME] = ENOENT,
                                 [PROTO_BAD_VALUE] = EINVAL,        [PROTO_NOT_POSSIBLE] = EPERM,
                                 [PROTO_UNKNOWN_TYPE] = EBADMSG,    [PROTO_MALFORMED] = EBADMSG,
                                 [PROTO_BAD_VERSION] = EBADMSG,     [PROTO_REFUSED] = EBUSY,
                                 [PROTO_ARBITRATION_LOST] = EAGAIN, [PROTO_TIMED_OUT] = ETIMEDOUT,
                                 [PROTO_BUS_BUSY] = EBUSY};

    return status < sizeof errors / sizeof errors[0] ? errors[status] : EIO;
}

int connection_call(struct vi2c_client *client, enum proto_type type, struct cursor *payload)
{
    struct proto_header header = {0};

    if (payload->failed)
        return connection_fail(client, EINVAL, "a request may have at most 512 KiB");

    int result = vi2c_client_connect(client);
    if (result < 0)
        return result;

    size_t size = proto_finish_frame(client->frame, payload, type, PROTO_OK);
    bool posted = post_frame(client, size);
    if (!posted)
        result = send_frame(client, size);
    if (result == 0)
        result = receive_frame(client, posted, &header);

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

int connection_call_for_file(struct vi2c_client *client, enum proto_type type,
                             struct cursor *payload)
{
    int result = connection_call(client, type, payload);
    int fd = client->received_fd;

    client->received_fd = -1;
    if (result < 0 && fd >= 0)
        close(fd);
    if (result == 0 && fd < 0)
        return connection_fail(client, EMFILE, "no descriptor is free for the daemon's stream");
    return result < 0 ? result : fd;
}

int connection_expect_transfer(struct vi2c_client *client)
{
    if (++client->transfers != TRANSFERS_WORTH_A_MAILBOX || !client->spin.possible)
        return 0;

    struct cursor payload = proto_begin_frame(client->frame);
    int result = connection_call(client, PROTO_MAILBOX, &payload);
    if (client->received_fd >= 0) {
        void *page = mmap(NULL, sizeof *client->mailbox, PROT_READ | PROT_WRITE, MAP_SHARED,
                          client->received_fd, 0);

        client->mailbox = page == MAP_FAILED ? NULL : page;
        close(client->received_fd);
        client->received_fd = -1;
    }

    /* Going without is fine; losing the daemon is not. */
    return client->fd < 0 ? result : 0;
}
