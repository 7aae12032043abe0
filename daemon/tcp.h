/* Listening on the network, which is loopback unless the user names another address. */
#ifndef DAEMON_TCP_H
#define DAEMON_TCP_H

#include <event2/listener.h>
#include <stdbool.h>
#include <sys/queue.h>
#include <sys/socket.h>

enum { TCP_TEXT_SIZE = 80 };

struct tcp_address {
    struct sockaddr_storage storage;
    socklen_t size;
};

/* "HOST:PORT", "[IPV6]:PORT", or either half alone with the other from `usual`. */
bool tcp_parse_address(const char *text, const char *usual, struct tcp_address *address);

bool tcp_is_loopback(const struct tcp_address *address);

struct tcp_listener {
    struct evconnlistener *accepter; /* give it a callback, or take it over and leave NULL */
    struct event *rested;
    char address[TCP_TEXT_SIZE];
    LIST_ENTRY(tcp_listener) link;
};

/* False with errno. It has the address either way, and may be closed either way. */
bool tcp_listen(struct tcp_listener *listener, struct event_base *base,
                const struct tcp_address *address);
void tcp_close(struct tcp_listener *listener);

#endif
