/*
 * A request is acted on only once it has arrived whole, so no client ever holds the bus. A client
 * whose reply is not yet sent is not read from, so each holds at most one request and one reply.
 * Nor is one whose transfer waits for another port to let go of the bus.
 */
#include "daemon/ports/socket/server.h"

#include <errno.h>
#include <event2/buffer.h>
#include <fcntl.h>
#include <sys/queue.h>

#include "daemon/io/listener.h"
#include "daemon/io/shared_memory.h"
#include "daemon/io/wall_timer.h"
#include "daemon/requests/requests.h"
#include "proto/endpoint.h"
#include "proto/mailbox.h"
#include "proto/node_file.h"
#include "proto/spin.h"

/* Short of the time after which a client gives the daemon up. */
#define MAX_DELAY_NS (4 * NS_PER_S)

struct client {
    LIST_ENTRY(client) link;
    struct server *server;
    int fd;
    struct event *readable;
    struct event *writable;
    struct event *stretched;
    struct evbuffer *input;
    struct evbuffer *output;
    struct enclosures enclosures;
    struct mailbox *mailbox;
    struct bus_waiter waiter;
    struct spin spin;
    LIST_ENTRY(client) busy_link;
    uint64_t busy_until_ns; /* 0 while it is not in the server's busy list */
};

struct server {
    struct event_base *base;
    struct live_board *live;
    struct listener listener;
    LIST_HEAD(, client) clients;
    unsigned client_count;
    LIST_HEAD(, client) busy; /* those that were answered a moment ago */
    struct spin fresh_spin;
    int node_file;
    uint8_t reply[PROTO_MAX_FRAME];
};

static void client_free(struct client *client)
{
    LIST_REMOVE(client, link);
    if (client->busy_until_ns)
        LIST_REMOVE(client, busy_link);
    request_hang_up(client->server->live, &client->enclosures);
    live_board_cancel_wait(client->server->live, &client->waiter);
    shared_memory_release(client->mailbox, sizeof *client->mailbox);
    client->server->client_count--;
    if (client->readable)
        event_free(client->readable);
    if (client->writable)
        event_free(client->writable);
    if (client->stretched) {
        int timer = event_get_fd(client->stretched);

        event_free(client->stretched);
        close(timer);
    }
    if (client->input)
        evbuffer_free(client->input);
    if (client->output)
        evbuffer_free(client->output);
    if (client->enclosures.received >= 0)
        close(client->enclosures.received);
    close(client->fd);
    free(client);
}

static bool would_block(void)
{
    return errno == EAGAIN || errno == EINTR;
}

/* A last word before hanging up, if the socket has room for it. */
static void refuse(int fd, enum proto_status status, const char *reason)
{
    static uint8_t frame[PROTO_MAX_FRAME];

    send(fd, frame, request_refuse(0, status, reason, frame), MSG_NOSIGNAL);
}

static void mark_busy(struct client *client)
{
    if (!client->busy_until_ns)
        LIST_INSERT_HEAD(&client->server->busy, client, busy_link);
    spin_end(&client->spin, true);
    client->busy_until_ns = spin_begin(&client->spin);
}

static bool must_wait(struct client *client, unsigned type)
{
    if (type != PROTO_TRANSFER || !live_board_wait_for_bus(client->server->live, &client->waiter))
        return false;
    event_del(client->readable);
    return true;
}

static void on_stretched(evutil_socket_t fd, short events, void *context)
{
    struct client *client = context;

    (void)fd;
    (void)events;
    if (event_add(client->writable, NULL) < 0)
        client_free(client);
}

/* These return false when the client must be dropped. */

static bool send_late(struct client *client, size_t size)
{
    uint64_t delay_ns = client->enclosures.delay_ns;
    int timer = client->stretched ? event_get_fd(client->stretched) : wall_timer_new();

    client->enclosures.delay_ns = 0;
    if (timer < 0)
        return false;
    if (!client->stretched)
        client->stretched = event_new(client->server->base, timer, EV_READ, on_stretched, client);
    if (!client->stretched) {
        close(timer);
        return false;
    }
    wall_timer_set(timer, monotonic_ns() + (delay_ns < MAX_DELAY_NS ? delay_ns : MAX_DELAY_NS));
    return evbuffer_add(client->output, client->server->reply, size) == 0 &&
           event_del(client->readable) == 0 && event_add(client->stretched, NULL) == 0;
}

static bool send_reply(struct client *client, size_t size)
{
    if (client->enclosures.delay_ns)
        return send_late(client, size);

    const uint8_t *reply = client->server->reply;
    int enclosed = client->enclosures.to_send;
    ssize_t sent = endpoint_send(client->fd, reply, size, enclosed);

    /* A descriptor goes with the first byte, and is not kept for a client that leaves no room. */
    bool lost = sent < 0 && (!would_block() || enclosed >= 0);
    if (enclosed >= 0)
        close(enclosed);
    client->enclosures.to_send = -1;
    if (lost)
        return false;

    size_t done = sent < 0 ? 0 : (size_t)sent;
    return done == size ||
           (evbuffer_add(client->output, reply + done, size - done) == 0 &&
            event_del(client->readable) == 0 && event_add(client->writable, NULL) == 0);
}

static bool header_is_usable(struct client *client, const struct proto_header *header)
{
    if (header->version != PROTO_VERSION)
        refuse(client->fd, PROTO_BAD_VERSION, "this daemon speaks version 1 of the vi2c protocol");
    else if (header->length > PROTO_MAX_PAYLOAD)
        refuse(client->fd, PROTO_REFUSED, "a payload may have at most 512 KiB");
    else
        return true;
    return false;
}

static bool send_descriptor(struct client *client, unsigned type, const char *lack)
{
    bool has_one = client->enclosures.to_send >= 0;

    return send_reply(client, request_refuse(type, has_one ? PROTO_OK : PROTO_NOT_POSSIBLE,
                                             has_one ? "" : lack, client->server->reply));
}

static bool offer_mailbox(struct client *client)
{
    if (!client->mailbox && client->spin.possible)
        client->mailbox =
            shared_memory_new("vi2c-mailbox", sizeof *client->mailbox, &client->enclosures.to_send);
    return send_descriptor(client, PROTO_MAILBOX, "no mailbox");
}

static bool offer_node_file(struct client *client)
{
    client->enclosures.to_send = fcntl(client->server->node_file, F_DUPFD_CLOEXEC, 0);
    return send_descriptor(client, PROTO_NODE_FILE, "no descriptor is free");
}

static bool answer_on_socket(struct client *client, unsigned type, struct cursor payload)
{
    struct server *server = client->server;

    if (type == PROTO_MAILBOX)
        return offer_mailbox(client);
    if (type == PROTO_NODE_FILE)
        return offer_node_file(client);

    size_t size = request_answer(server->live, type, payload, &client->enclosures, server->reply);
    if (client->mailbox)
        mailbox_move(client->mailbox, MAILBOX_CLOSED, MAILBOX_OPEN);

    bool keep = send_reply(client, size);
    mark_busy(client);
    return keep;
}

static bool answer_mailbox(struct client *client)
{
    struct server *server = client->server;
    struct mailbox *mailbox = client->mailbox;
    uint8_t frame[sizeof mailbox->frame];
    size_t size = mailbox->size;

    /* The client can write to the page at any time, so only a copy is trusted. */
    if (size < PROTO_HEADER_SIZE || size > sizeof frame || evbuffer_get_length(client->output) > 0)
        return false;
    memcpy(frame, mailbox->frame, size);
    server->live->traffic++;
    if (must_wait(client, proto_read_header(frame).type))
        return true;
    size = request_answer(server->live, proto_read_header(frame).type,
                          cursor_over(frame + PROTO_HEADER_SIZE, size - PROTO_HEADER_SIZE),
                          &client->enclosures, server->reply);
    mark_busy(client);

    bool fits = size <= sizeof mailbox->frame && client->enclosures.to_send < 0 &&
                !client->enclosures.delay_ns;
    if (fits)
        memcpy(mailbox->frame, server->reply, size);
    mailbox->size = fits ? (uint32_t)size : 0;

    bool abandoned = atomic_exchange(&mailbox->state, MAILBOX_OPEN) == MAILBOX_ABANDONED;
    return (fits && !abandoned) || send_reply(client, size);
}

static bool answer_requests(struct client *client)
{
    uint8_t start[PROTO_HEADER_SIZE];

    while (evbuffer_get_length(client->output) == 0 &&
           evbuffer_copyout(client->input, start, sizeof start) == sizeof start) {
        struct proto_header header = proto_read_header(start);
        size_t size = PROTO_HEADER_SIZE + (size_t)header.length;

        if (!header_is_usable(client, &header))
            return false;
        if (evbuffer_get_length(client->input) < size || must_wait(client, header.type))
            break;

        uint8_t *frame = evbuffer_pullup(client->input, (ssize_t)size);
        if (!frame || !answer_on_socket(client, header.type,
                                        cursor_over(frame + PROTO_HEADER_SIZE, header.length)))
            return false;
        evbuffer_drain(client->input, size);
    }
    return true;
}

static void on_readable(evutil_socket_t fd, short events, void *context)
{
    struct client *client = context;
    uint8_t bytes[4096];
    ssize_t got = endpoint_receive(fd, bytes, sizeof bytes, &client->enclosures.received);
    bool keep =
        got > 0 ? evbuffer_add(client->input, bytes, (size_t)got) == 0 : got < 0 && would_block();

    (void)events;
    client->server->live->traffic++;
    if (!keep || !answer_requests(client))
        client_free(client);
}

static void on_writable(evutil_socket_t fd, short events, void *context)
{
    struct client *client = context;
    bool keep = evbuffer_write(client->output, fd) >= 0 || would_block();

    (void)events;
    client->server->live->traffic++;
    if (keep && evbuffer_get_length(client->output) == 0)
        keep = event_del(client->writable) == 0 && event_add(client->readable, NULL) == 0 &&
               answer_requests(client);
    if (!keep)
        client_free(client);
}

static void on_bus_free(void *context)
{
    struct client *client = context;
    bool posted = client->mailbox && mailbox_has_request(client->mailbox);

    if (event_add(client->readable, NULL) < 0 || (posted && !answer_mailbox(client)) ||
        !answer_requests(client))
        client_free(client);
}

static void add_client(struct server *server, int fd)
{
    struct client *client = calloc(1, sizeof *client);

    if (!client) {
        close(fd);
        return;
    }
    client->server = server;
    client->fd = fd;
    client->enclosures = (struct enclosures){-1, -1};
    client->waiter = (struct bus_waiter){.resume = on_bus_free, .context = client};
    client->spin = server->fresh_spin;
    client->readable = event_new(server->base, fd, EV_READ | EV_PERSIST, on_readable, client);
    client->writable = event_new(server->base, fd, EV_WRITE | EV_PERSIST, on_writable, client);
    client->input = evbuffer_new();
    client->output = evbuffer_new();
    LIST_INSERT_HEAD(&server->clients, client, link);
    server->client_count++;
    if (!client->readable || !client->writable || !client->input || !client->output ||
        event_add(client->readable, NULL) < 0)
        client_free(client);
}

static void turn_away(int fd)
{
    refuse(fd, PROTO_REFUSED,
           "the daemon has no descriptor left; close some clients, or raise its ulimit -n");
}

static void on_connection(struct evconnlistener *accepter, evutil_socket_t fd,
                          struct sockaddr *from, int size, void *context)
{
    struct server *server = context;
    bool is_us = endpoint_peer_is_us(fd);

    (void)accepter;
    (void)from;
    (void)size;
    server->live->traffic++;
    if (is_us && server->client_count < SERVER_MAX_CLIENTS) {
        add_client(server, fd);
        return;
    }
    refuse(fd, PROTO_REFUSED,
           is_us ? "the daemon has its limit of 1000 clients; close some"
                 : "the daemon belongs to another user; start your own");
    close(fd);
}

struct server *server_new(struct event_base *base, struct live_board *live, int listener)
{
    struct server *server = calloc(1, sizeof *server);

    if (!server)
        return NULL;
    server->base = base;
    server->live = live;
    server->fresh_spin = spin_new();
    server->node_file = node_file_new();
    server->listener.turn_away = turn_away;
    if (!listener_open(&server->listener, base, fcntl(listener, F_DUPFD_CLOEXEC, 0))) {
        server_free(server);
        return NULL;
    }
    evconnlistener_set_cb(server->listener.accepter, on_connection, server);
    return server;
}

void server_free(struct server *server)
{
    if (!server)
        return;
    for (struct client *client = LIST_FIRST(&server->clients); client;) {
        struct client *next = LIST_NEXT(client, link);

        client_free(client);
        client = next;
    }
    listener_close(&server->listener);
    close(server->node_file);
    free(server);
}

/* Returns whether some client is busy, and all that are have mailboxes. */
static bool poll_mailboxes(struct server *server, uint64_t now_ns)
{
    bool all_have_one = true;

    for (struct client *client = LIST_FIRST(&server->busy); client;) {
        struct client *next = LIST_NEXT(client, busy_link);
        struct mailbox *mailbox = client->mailbox;
        bool quiet = now_ns >= client->busy_until_ns;

        all_have_one &= mailbox != NULL;

        /* Closing comes first, so that a request posted at the last moment is still seen. */
        if (mailbox && quiet)
            mailbox_move(mailbox, MAILBOX_OPEN, MAILBOX_CLOSED);
        if (mailbox && mailbox_has_request(mailbox) && !client->waiter.waiting) {
            if (!answer_mailbox(client))
                client_free(client);
        } else if (quiet) {
            LIST_REMOVE(client, busy_link);
            client->busy_until_ns = 0;
            spin_end(&client->spin, false);
        }
        client = next;
    }
    return all_have_one && !LIST_EMPTY(&server->busy);
}

/* A request that came during a turn of the event loop would wait for its system call. */
bool server_poll(struct server *server)
{
    enum { LINGER_NS = 10000 };
    uint64_t began_ns = monotonic_ns();

    for (uint64_t now_ns = began_ns;
         poll_mailboxes(server, now_ns) && now_ns < began_ns + LINGER_NS;)
        now_ns = monotonic_ns();
    return !LIST_EMPTY(&server->busy);
}
