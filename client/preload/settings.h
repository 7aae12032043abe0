/* What `vi2c run` said in the environment, kept from start-up: programs change theirs. */
#ifndef CLIENT_PRELOAD_SETTINGS_H
#define CLIENT_PRELOAD_SETTINGS_H

#include "client/i2cdev/adapter.h"
#include "client/i2cdev/node.h"

struct settings {
    bool active; /* false outside `vi2c run`, and in qemu-user itself: every call passes through */
    struct node node;
    const struct adapter *adapter;
    char socket[128];
    char clock[128]; /* empty but on the virtual clock */
};

const struct settings *settings(void);

/* One line on standard error, after "vi2c: ". It leaves errno and stdio alone. */
__attribute__((format(printf, 1, 2))) void warn_user(const char *format, ...);

#endif
