/* Telling whether a preloaded library can reach a program. Safe between vfork() and exec. */
#ifndef CLIENT_I2CDEV_EXECUTABLE_H
#define CLIENT_I2CDEV_EXECUTABLE_H

#include <limits.h>
#include <stdbool.h>

/* Finds `name` as execvp() would. */
bool executable_find(const char *name, char path[PATH_MAX]);

struct obstacle {
    const char *words; /* such as "is statically linked" */
    bool yields_to_trap;
};

/* Why it cannot, or NULL. A script is judged by its interpreter. */
const struct obstacle *executable_obstacle(const char *path);

#endif
