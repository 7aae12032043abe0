/* libvi2c's transport: one request out, one reply back. */
#ifndef CLIENT_LIB_CONNECTION_H
#define CLIENT_LIB_CONNECTION_H

#include <sys/types.h>
#include <sys/un.h>

#include "client/vi2c.h"
#include "proto/mailbox.h"
#include "proto/protocol.h"
#include "proto/spin.h"

struct vi2c_client {
    struct sockaddr_un address;
    bool address_fits;
    int fd;
    pid_t owner; /* the process that connected */
    dev_t device;
    ino_t inode; /* of the socket, in case the program closes `fd` behind our back */
    struct spin spin;
    uint64_t transfers; /* on this connection */
    struct mailbox *mailbox;
    uint64_t not_before_ns; /* for the next transfer: a board time to step to first, or 0 */
    int enclosed_fd;        /* to go with the next request, or -1 */
    int received_fd;        /* what came with the last reply, or -1 */
    int verdict_fd; /* on which the daemon says whether the last trace or save is whole, or -1 */
    char error[2560];
    uint8_t frame[PROTO_MAX_FRAME + 1]; /* the request, then the reply with a NUL after it */
};

/* Sets the error text and returns -error. */
__attribute__((format(printf, 3, 4))) int connection_fail(struct vi2c_client *client, int error,
                                                          const char *format, ...);

/* Call before writing a transfer's payload. A connection that proves busy gets a mailbox. */
int connection_expect_transfer(struct vi2c_client *client);

/* Sends the request whose payload was written at `payload`, and leaves the reply's there. */
int connection_call(struct vi2c_client *client, enum proto_type type, struct cursor *payload);

/* The same, for a reply that brings a descriptor. Returns that. */
int connection_call_for_file(struct vi2c_client *client, enum proto_type type,
                             struct cursor *payload);

/* For a reply that makes no sense: drops the connection and returns -EBADMSG. */
int connection_reject(struct vi2c_client *client);

/*
 * Asks for a new open file of the gpiochip, or makes an ioctl on one; see proto/gpio_file.h. Each
 * gives Linux's result. `size` bytes of `argument` go both ways, and `*fd` is any new file or -1.
 */
int connection_open_gpio(struct vi2c_client *client);
int connection_call_gpio(struct vi2c_client *client, uint64_t inode, unsigned request,
                         void *argument, size_t size, int *fd);

#endif
