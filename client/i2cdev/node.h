/* The device node as the file system shows it: by any spelling or link, and in sysfs. */
#ifndef CLIENT_I2CDEV_NODE_H
#define CLIENT_I2CDEV_NODE_H

#include <stdbool.h>
#include <sys/stat.h>

#define NODE_STAND_IN "/dev/null"
#define OTHER_BUS_HINT "%s is not the virtual bus, which is /dev/%s; choose its number with --bus"

enum { PLACE_SIZE = 512, NODE_INODE = 0x76693263 };

/* With no name, no path is ours. */
struct node {
    unsigned bus;
    char name[16];   /* "i2c-1" */
    char sysfs[128]; /* a folder that stands in for /sys/class/i2c-dev */
};

struct place {
    const char *path; /* what to give the kernel; for the device, a stand-in that exists */
    bool device;
    bool other_bus; /* some other /dev/i2c-N */
    char text[PLACE_SIZE];
};

/*
 * Nothing here calls a function that the preloaded library wraps, or changes errno unless it says.
 */

struct node node_make(unsigned bus, const char *sysfs);

/* Fills `place` and returns place->path. `follow` is about a final symbolic link. */
const char *node_find_place(const struct node *node, struct place *place, int directory,
                            const char *path, bool follow);

/* Whether `path`, from `directory`, is /dev with no real node of our name. It may be empty. */
bool node_is_missing_from(const struct node *node, int directory, const char *path);

/* An empty, sealed memfd, on which a real read or write moves nothing. -1 with errno on failure. */
int node_make_descriptor(const struct node *node, int flags);

/* Each turns the stand-in's status into the node's. */
void node_disguise_status(const struct node *node, struct stat *status);
void node_disguise_statx(const struct node *node, struct statx *status);

#endif
