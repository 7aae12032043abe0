/* Telling whether a preloaded library can reach a program. Safe between vfork() and exec. */
#ifndef CLIENT_I2CDEV_EXECUTABLE_H
#define CLIENT_I2CDEV_EXECUTABLE_H

#include <limits.h>
#include <stdbool.h>

/* Finds `name` as execvp() would. */
bool executable_find(const char *name, char path[PATH_MAX]);

/* Why it cannot, such as "is statically linked", or NULL. A script is judged by its interpreter. */
const char *executable_obstacle(const char *path);

#endif
