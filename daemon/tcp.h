/* Listening on the network, which is loopback unless the user names another address. */
#ifndef DAEMON_TCP_H
#define DAEMON_TCP_H

#include <stdbool.h>
#include <sys/socket.h>

enum { TCP_TEXT_SIZE = 80 };

struct tcp_address {
    struct sockaddr_storage storage;
    socklen_t size;
};

/* "HOST:PORT", "[IPV6]:PORT", or either half alone with the other from `usual`. */
bool tcp_parse_address(const char *text, const char *usual, struct tcp_address *address);

bool tcp_is_loopback(const struct tcp_address *address);

/* Returns a non-blocking socket, or -1 with errno. `text` gets its address either way. */
int tcp_listen(const struct tcp_address *address, char text[TCP_TEXT_SIZE]);

#endif
