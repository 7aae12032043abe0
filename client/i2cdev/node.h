/* The device nodes as the file system shows them: by any spelling or link, and in sysfs. */
#ifndef CLIENT_I2CDEV_NODE_H
#define CLIENT_I2CDEV_NODE_H

#include <stdbool.h>
#include <stdint.h>

enum { PLACE_SIZE = 512 };

enum { BUS_DEVICE, GPIO_DEVICE, DEVICES };

/* With no name, it is not there. */
struct node_device {
    unsigned major;
    unsigned number;
    char name[16];      /* "i2c-1" or "gpiochip0" */
    char stand_in[144]; /* a file that has its mode; for the bus, a link to proto/node_file.h */
};

/* With no bus, no path is ours. */
struct node {
    struct node_device devices[DEVICES];
    char sysfs[128];      /* a folder that stands in for /sys/class/i2c-dev */
    char gpio_sysfs[136]; /* and one for /sys/bus/gpio */
    bool hides_real_gpio;

    /* libc's syscall(), and not the preloaded library's. */
    long (*system_call)(long number, ...);
};

struct place {
    const char *path; /* what to give the kernel; for a device, a stand-in that exists */
    const struct node_device *device;
    bool sysfs;
    const char *link;                   /* for a link in sysfs, where it leads */
    const struct node_device *mistaken; /* ours, if this is another of its kind */
    int descriptor; /* the N of /proc/self/fd/N, which only a route can judge; otherwise -1 */
    char text[PLACE_SIZE];
};

/* Nothing here changes errno unless it says. */

struct node node_make(unsigned bus, const char *sysfs, long (*system_call)(long, ...));
void node_add_gpiochip(struct node *node, unsigned number, bool hides_real_gpio);

static inline bool node_has_gpiochip(const struct node *node)
{
    return *node->devices[GPIO_DEVICE].name != 0;
}

/* `follow` is about a final symbolic link. */
void node_find_place(const struct node *node, struct place *place, int directory, const char *path,
                     bool follow);

/* Makes `place` a device. Its path is /dev/null if the stand-in is out of this process's reach. */
void node_take_place(const struct node *node, struct place *place, int device);

/* Whether the path leads into the stand-in for sysfs by another name, as it does after a `cd`. */
bool node_sysfs_holds(const struct node *node, int directory, const char *path);

bool node_path_exists(const struct node *node, int directory, const char *path);

/* Whether `path`, from `directory`, is /dev. It may be empty. */
bool node_is_dev(const struct node *node, int directory, const char *path);

/* For a listing of /dev: whether a device must be added to it, and whether an entry must go. */
bool node_is_missing(const struct node *node, int device);
bool node_hides(const struct node *node, const char *name);

uint64_t node_inode(const struct node *node, int device);

/* Opens the bus's stand-in, with its offset at `mark`. Returns a descriptor or a negative errno. */
int node_open_file(const struct node *node, int flags, int64_t mark);

/* Each turns a stand-in's status into the device's. The first takes any kind of struct stat. */
void node_disguise_status(const struct node_device *device, void *status);
void node_disguise_statx(const struct node_device *device, void *status);

#endif
