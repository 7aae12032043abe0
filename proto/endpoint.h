/* What both ends of the socket agree on beyond the bytes: where it is, and who may use it. */
#ifndef PROTO_ENDPOINT_H
#define PROTO_ENDPOINT_H

#include <sched.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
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

/*
 * Waking a sleeping core costs more than all the rest of a transfer, so each end polls this long
 * for the other before it sleeps. With one core that would only keep the other from running.
 */
static inline uint64_t endpoint_spin_ns(void)
{
    cpu_set_t cores;

    return sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) < 2 ? 0 : 60000;
}

static inline uint64_t monotonic_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

#endif
