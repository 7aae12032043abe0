#include "daemon/ports/web/connections.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_BYTES = 1 << 18, STALL_S = 30 };

/* libevent takes in a whole body before the guard sees it, so this is for trusted connections. */
enum { MAX_UPLOAD_BYTES = 32 << 20 };

struct connection {
    TAILQ_ENTRY(connection) link;
    struct connections *owner;
    struct bufferevent *stream;
    struct evhttp_connection *http;
    bool trusted;
    bool is_page; /* it has asked for an endless stream */

    struct evhttp_request *request; /* whose reply a job is writing */
    struct event *readable;
};

struct connections {
    TAILQ_HEAD(, connection) all;
    TAILQ_HEAD(, connection) newcomers;
    unsigned count;
    bool served_page;
    struct event *admit;
    struct jobs *pools[2]; /* endless jobs cannot crowd the others out */
};

static void end_stream(struct connection *connection)
{
    struct evhttp_request *request = connection->request;

    if (!request)
        return;
    close(event_get_fd(connection->readable));
    event_free(connection->readable);
    connection->request = NULL;

    /* libevent leaves the request of a failed connection to us, and frees any other itself. */
    if (!evhttp_request_get_connection(request) || connection->http)
        evhttp_send_reply_end(request);
}

static void on_close(struct evhttp_connection *http, void *context)
{
    struct connection *connection = context;

    (void)http;
    connection->http = NULL;
    end_stream(connection);
    TAILQ_REMOVE(&connection->owner->all, connection, link);
    connection->owner->count--;
    free(connection);
}

/* The oldest stranger goes, so strangers cannot keep the user out. That may be the newcomer. */
static void make_room(struct connections *connections)
{
    struct connection *connection = TAILQ_FIRST(&connections->all);

    while (connection && connection->trusted)
        connection = TAILQ_NEXT(connection, link);
    if (connection)
        evhttp_connection_free(connection->http);
}

/* By now libevent has made each its connection, and given that to the stream's callbacks. */
static void on_admit(evutil_socket_t fd, short events, void *context)
{
    struct connections *connections = context;

    (void)fd;
    (void)events;
    for (struct connection *connection = NULL;
         (connection = TAILQ_FIRST(&connections->newcomers));) {
        void *http = NULL;

        TAILQ_REMOVE(&connections->newcomers, connection, link);
        bufferevent_getcb(connection->stream, NULL, NULL, NULL, &http);
        if (http)
            setsockopt(bufferevent_getfd(connection->stream), IPPROTO_TCP, TCP_NODELAY, &(int){1},
                       sizeof(int));
        bufferevent_decref(connection->stream);
        if (!http) {
            free(connection);
            continue;
        }
        connection->http = http;
        evhttp_connection_set_closecb(http, on_close, connection);
        TAILQ_INSERT_TAIL(&connections->all, connection, link);
        if (++connections->count > MAX_CONNECTIONS)
            make_room(connections);
    }
}

static struct bufferevent *on_accept(struct event_base *base, void *context)
{
    struct connections *connections = context;
    struct connection *connection = calloc(1, sizeof *connection);
    struct bufferevent *stream = connection ? bufferevent_socket_new(base, -1, 0) : NULL;

    if (!stream) {
        free(connection);
        return NULL;
    }

    /* While a reply is under way, libevent would take in all that the peer sends. */
    bufferevent_setwatermark(stream, EV_READ, 0, CHUNK_BYTES);
    bufferevent_incref(stream);
    connection->owner = connections;
    connection->stream = stream;
    TAILQ_INSERT_TAIL(&connections->newcomers, connection, link);
    event_active(connections->admit, 0, 0);
    return stream;
}

struct connections *connections_new(struct event_base *base, struct evhttp *http)
{
    struct connections *connections = calloc(1, sizeof *connections);

    if (!connections)
        return NULL;
    TAILQ_INIT(&connections->all);
    TAILQ_INIT(&connections->newcomers);
    connections->admit = event_new(base, -1, 0, on_admit, connections);
    connections->pools[0] = jobs_new();
    connections->pools[1] = jobs_new();
    if (!connections->admit || !connections->pools[0] || !connections->pools[1]) {
        connections_free(connections);
        return NULL;
    }
    evhttp_set_bevcb(http, on_accept, connections);
    return connections;
}

void connections_free(struct connections *connections)
{
    if (!connections)
        return;
    if (connections->admit) {
        on_admit(-1, 0, connections);
        event_free(connections->admit);
    }
    jobs_free(connections->pools[0]);
    jobs_free(connections->pools[1]);
    free(connections);
}

struct connection *connections_trust(struct connections *connections,
                                     struct evhttp_request *request)
{
    struct connection *connection = TAILQ_FIRST(&connections->all);

    while (connection && connection->http != evhttp_request_get_connection(request))
        connection = TAILQ_NEXT(connection, link);
    if (connection) {
        connection->trusted = true;
        evhttp_connection_set_max_body_size(connection->http, MAX_UPLOAD_BYTES);
        bufferevent_setwatermark(connection->stream, EV_READ, 0, MAX_UPLOAD_BYTES + CHUNK_BYTES);
    }
    return connection;
}

bool connections_have_served_page(const struct connections *connections)
{
    return connections->served_page;
}

bool connections_are_serving_page(const struct connections *connections)
{
    for (const struct connection *connection = TAILQ_FIRST(&connections->all); connection;
         connection = TAILQ_NEXT(connection, link)) {
        if (connection->is_page &&
            (connection->request ||
             evbuffer_get_length(bufferevent_get_output(connection->stream))))
            return true;
    }
    return false;
}

static void on_sent(struct evhttp_connection *http, void *context)
{
    const struct connection *connection = context;

    (void)http;
    if (connection->request)
        event_add(connection->readable, NULL);
}

/* The next chunk is read only once this one has gone. */
static void on_readable(evutil_socket_t fd, short events, void *context)
{
    struct connection *connection = context;
    struct evbuffer *chunk = evbuffer_new();
    struct evbuffer_iovec space;

    (void)events;
    ssize_t got = chunk && evbuffer_reserve_space(chunk, CHUNK_BYTES, &space, 1) == 1
                      ? read(fd, space.iov_base, CHUNK_BYTES)
                      : 0;
    if (got > 0) {
        space.iov_len = (size_t)got;
        evbuffer_commit_space(chunk, &space, 1);
        evhttp_send_reply_chunk_with_cb(connection->request, chunk, on_sent, connection);
    } else {
        end_stream(connection);
    }
    if (chunk)
        evbuffer_free(chunk);
}

void reply_stream(const struct exchange *exchange, struct job *job, const char *type, bool endless)
{
    struct connection *connection = exchange->connection;
    struct event_base *base = bufferevent_get_base(connection->stream);

    job->live = exchange->live;
    job->input = exchange->route->takes_file ? job->input : -1;

    int fd = jobs_start(connection->owner->pools[endless], job);
    connection->readable = fd < 0 ? NULL : event_new(base, fd, EV_READ, on_readable, connection);
    if (!connection->readable) {
        if (fd >= 0)
            close(fd);
        if (fd == -EBUSY)
            reply_error(exchange->request, HTTP_SERVUNAVAIL, "the daemon is at its limit of %d %s",
                        MAX_JOBS, endless ? "open pages; close one" : "renders at once; try again");
        else
            reply_error(exchange->request, HTTP_SERVUNAVAIL, "%s", strerror(fd < 0 ? -fd : ENOMEM));
        return;
    }
    connection->is_page |= endless;
    connection->owner->served_page |= endless;
    if (endless)
        bufferevent_set_timeouts(connection->stream, NULL, &(struct timeval){.tv_sec = STALL_S});
    evhttp_add_header(evhttp_request_get_output_headers(exchange->request), "Content-Type", type);
    evhttp_send_reply_start(exchange->request, HTTP_OK, NULL);
    connection->request = exchange->request;
    event_add(connection->readable, NULL);
}
