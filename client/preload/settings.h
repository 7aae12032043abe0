/* What `vi2c run` said in the environment, kept from start-up: programs change theirs. */
#ifndef CLIENT_PRELOAD_SETTINGS_H
#define CLIENT_PRELOAD_SETTINGS_H

#include "client/i2cdev/adapter.h"

struct settings {
    bool active; /* false outside `vi2c run`: every call passes through */
    unsigned bus;
    char node[16]; /* "i2c-1" */
    const struct adapter *adapter;
    char socket[128];
    char sysfs[128];
};

const struct settings *settings(void);

/* One line on standard error, after "vi2c: ". It leaves errno and stdio alone. */
__attribute__((format(printf, 1, 2))) void warn_user(const char *format, ...);

#endif
