/* Answering the protocol's requests. */
#ifndef DAEMON_REQUESTS_REQUESTS_H
#define DAEMON_REQUESTS_REQUESTS_H

#include "daemon/requests/call.h"

/* Each writes a whole frame to `reply`, which holds PROTO_MAX_FRAME, and returns its size. */
size_t request_answer(struct live_board *live, unsigned type, struct cursor request,
                      struct enclosures *enclosures, uint8_t *reply);
size_t request_refuse(unsigned type, enum proto_status status, const char *reason, uint8_t *reply);

/* A client has gone. Its enclosures tell it apart from the others. */
void request_hang_up(struct live_board *live, const struct enclosures *enclosures);

#endif
