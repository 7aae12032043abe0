#include "client/i2cdev/adapter.h"

#include <errno.h>
#include <stddef.h>
#include <strings.h>

static const struct adapter adapters[] = {
    {"default", ENXIO, EIO, false},
    {"eremoteio", EREMOTEIO, EREMOTEIO, false},
    {"smbus", ENXIO, EIO, true},
};

const struct adapter *adapter_find(const char *name)
{
    for (size_t i = 0; i < sizeof adapters / sizeof adapters[0]; i++) {
        if (!name || strcasecmp(adapters[i].name, name) == 0)
            return &adapters[i];
    }
    return NULL;
}
