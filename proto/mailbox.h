/*
 * A page of shared memory through which a busy client's small frames go without a system call.
 *
 * The daemon opens it after a reply, watches it briefly, and closes it before sleeping. A client
 * that finds it closed uses the socket, so no wake-up is ever needed, or lost.
 */
#ifndef PROTO_MAILBOX_H
#define PROTO_MAILBOX_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum mailbox_state {
    MAILBOX_CLOSED,
    MAILBOX_OPEN,
    MAILBOX_POSTED,    /* `frame` holds a request */
    MAILBOX_ABANDONED, /* as POSTED, but the client has gone to wait on the socket */
};

struct mailbox {
    _Atomic uint32_t state;
    _Atomic uint32_t size; /* of `frame`. For a reply, 0 says that it is on the socket */
    uint8_t frame[4088];
};

static inline bool mailbox_move(struct mailbox *mailbox, uint32_t from, uint32_t to)
{
    return atomic_compare_exchange_strong(&mailbox->state, &from, to);
}

static inline bool mailbox_has_request(const struct mailbox *mailbox)
{
    return mailbox->state >= MAILBOX_POSTED;
}

#endif
