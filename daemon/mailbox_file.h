#ifndef DAEMON_MAILBOX_FILE_H
#define DAEMON_MAILBOX_FILE_H

#include <stddef.h>

#include "proto/mailbox.h"

/* Makes a mailbox, and sends `frame` on `socket` with its descriptor. NULL if that failed. */
struct mailbox *mailbox_file_offer(int socket, const uint8_t *frame, size_t size);

/* Takes NULL. */
void mailbox_file_release(struct mailbox *mailbox);

#endif
