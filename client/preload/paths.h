/* Which paths are ours: the device node, by any spelling or link, and its entries in sysfs. */
#ifndef CLIENT_PRELOAD_PATHS_H
#define CLIENT_PRELOAD_PATHS_H

#include <stdbool.h>

enum { PLACE_SIZE = 512 };

struct place {
    const char *path; /* what to give libc; for the device, a stand-in that exists */
    bool device;
    bool other_bus; /* some other /dev/i2c-N */
    char text[PLACE_SIZE];
};

/* Fills `place` and returns place->path. `follow` is about a final symbolic link. Keeps errno. */
const char *place_find(struct place *place, int directory, const char *path, bool follow);

/* Whether `path`, from `directory`, is /dev. An empty path is `directory` itself. Keeps errno. */
bool is_dev_directory(int directory, const char *path);

#endif
