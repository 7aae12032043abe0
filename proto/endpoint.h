/* What both ends of the socket agree on beyond the bytes: where it is, and who may use it. */
#ifndef PROTO_ENDPOINT_H
#define PROTO_ENDPOINT_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define ENDPOINT_TOO_LONG "a socket's path may have at most 107 bytes"

/* `path`, else $VI2C_SOCKET, else the user's default. False if it is too long. */
static inline bool endpoint_address(const char *path, struct sockaddr_un *address)
{
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    size_t size = sizeof address->sun_path;
    int length = 0;

    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (!path || !*path)
        path = getenv("VI2C_SOCKET");
    if (path && *path)
        length = snprintf(address->sun_path, size, "%s", path);
    else if (runtime && *runtime == '/')
        length = snprintf(address->sun_path, size, "%s/vi2c.sock", runtime);
    else
        length = snprintf(address->sun_path, size, "/tmp/vi2c-%u.sock", (unsigned)geteuid());
    return (size_t)length < size;
}

static inline bool endpoint_peer_is_us(int socket)
{
    struct ucred peer;
    socklen_t size = sizeof peer;

    return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
}

union endpoint_control {
    struct cmsghdr header;
    char bytes[CMSG_LEN(sizeof(int))]; /* room for one descriptor: the kernel closes any more */
};

/* send() that never blocks, with the descriptor `fd` attached unless it is -1. */
static inline ssize_t endpoint_send(int socket, const void *bytes, size_t size, int fd)
{
    union endpoint_control control = {.header = {.cmsg_len = sizeof control.bytes,
                                                 .cmsg_level = SOL_SOCKET,
                                                 .cmsg_type = SCM_RIGHTS}};
    struct iovec data = {(void *)bytes, size};
    struct msghdr message = {.msg_iov = &data, .msg_iovlen = 1};

    if (fd >= 0) {
        memcpy(CMSG_DATA(&control.header), &fd, sizeof fd);
        message.msg_control = &control;
        message.msg_controllen = sizeof control.bytes;
    }
    return sendmsg(socket, &message, MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* recv() that never blocks. A descriptor that comes along replaces `*fd`, closing the old one. */
static inline ssize_t endpoint_receive(int socket, void *bytes, size_t size, int *fd)
{
    union endpoint_control control = {0};
    struct iovec data = {bytes, size};
    struct msghdr message = {.msg_iov = &data,
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control.bytes};
    ssize_t got = recvmsg(socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);

    if (got > 0 && control.header.cmsg_type == SCM_RIGHTS &&
        control.header.cmsg_len == sizeof control.bytes) {
        if (*fd >= 0)
            close(*fd);
        memcpy(fd, CMSG_DATA(&control.header), sizeof *fd);
    }
    return got;
}

#endif
