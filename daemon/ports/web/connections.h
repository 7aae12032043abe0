/* Counts an HTTP server's connections, which libevent 2.1 does not, and feeds their streams. */
#ifndef DAEMON_PORTS_WEB_CONNECTIONS_H
#define DAEMON_PORTS_WEB_CONNECTIONS_H

#include "daemon/ports/web/exchange.h"

enum { MAX_CONNECTIONS = 64 };

struct connections;

struct connections *connections_new(struct event_base *base, struct evhttp *http);

/* After evhttp_free(). Takes NULL. */
void connections_free(struct connections *connections);

/* The connection of a request that had the token. It is then no longer dropped to make room. */
struct connection *connections_trust(struct connections *connections,
                                     struct evhttp_request *request);

/* A page is one that takes an endless stream. It is served until the last of that has gone out. */
bool connections_have_served_page(const struct connections *connections);
bool connections_are_serving_page(const struct connections *connections);

#endif
