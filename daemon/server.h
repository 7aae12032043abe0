/* Serves the protocol to the clients of one listening socket. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include <event2/event.h>

#include "daemon/rig.h"

enum { SERVER_MAX_CLIENTS = 1000 };

struct server;

/* The server borrows all three. NULL if memory ran out. */
struct server *server_new(struct event_base *base, struct rig *rig, int listener);

/* Drops every client. Takes NULL. */
void server_free(struct server *server);

/* How many requests it has answered. */
uint64_t server_answered(const struct server *server);

#endif
