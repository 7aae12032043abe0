/* The live bench: one page and its routes, on libevent's HTTP server. docs/guides/bench.md lists
 * them. */
#ifndef DAEMON_PORTS_WEB_WEB_H
#define DAEMON_PORTS_WEB_WEB_H

#include <event2/event.h>

#include "daemon/board/live_board.h"
#include "daemon/io/tcp.h"

#define WEB_DEFAULT_ADDRESS "127.0.0.1:8640"

struct web;

/*
 * `given` is the user's text for the address. With none, a taken port is no failure: any will do.
 * It logs where the page is, or else why there is none and returns NULL.
 */
struct web *web_new(struct event_base *base, struct live_board *live,
                    const struct tcp_address *address, const char *given);

/*
 * Runs the loop until each page has the board's last state. With `awaits_page`, a daemon that has
 * only just begun also gives a page time to find it. Takes NULL.
 */
void web_finish(struct web *web, struct event_base *base, bool awaits_page);

/* Takes NULL. */
void web_free(struct web *web);

#endif
