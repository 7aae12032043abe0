/*
 * The route to the device nodes from inside a process.
 *
 * An open /dev/i2c-N is the file of proto/node_file.h, whose offset holds a magic number and the
 * open file's state. The kernel shares an offset across dup(), fork(), exec and descriptor passing
 * just as it shares a real device's state, so there is no table of descriptors to keep right. A
 * real read() or write() on it moves nothing, so wrappers try that first and other files pay
 * nothing.
 */
#ifndef CLIENT_PRELOAD_DEVICE_H
#define CLIENT_PRELOAD_DEVICE_H

#include "client/i2cdev/call.h"

/* These leave errno alone. */

bool is_device(int fd);

/* Fills `call`, and answers it. */
long device_answer(struct call *call, const struct call_form *form, const long words[CALL_WORDS]);

/* Fills `place`, and returns its path. `follow` is about a final symbolic link. */
const char *place_find(struct place *place, int directory, const char *path, bool follow);

/* F_GETFL or F_SETFL. */
call_action device_status_flags;

#endif
