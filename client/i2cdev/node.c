#include "client/i2cdev/node.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "client/i2cdev/adapter.h"

#define NODE_MODE (S_IFCHR | 0660)

enum { MAX_LINKS = 8 };

struct node node_make(unsigned bus, const char *sysfs)
{
    struct node node = {.bus = bus};

    snprintf(node.name, sizeof node.name, "i2c-%u", bus);
    snprintf(node.sysfs, sizeof node.sysfs, "%s", sysfs);
    return node;
}

static bool look_at(int directory, const char *path, struct stat *status, int flags)
{
    int saved_errno = errno;
    bool found = syscall(SYS_newfstatat, directory, path, status, flags) == 0;

    errno = saved_errno;
    return found;
}

static bool is_dev_directory(int directory, const char *path)
{
    struct stat found = {0};
    struct stat dev = {0};

    return look_at(directory, path, &found, AT_EMPTY_PATH) && look_at(AT_FDCWD, "/dev", &dev, 0) &&
           found.st_dev == dev.st_dev && found.st_ino == dev.st_ino;
}

bool node_is_missing_from(const struct node *node, int directory, const char *path)
{
    struct stat status;
    char own[32];

    snprintf(own, sizeof own, "/dev/%s", node->name);
    return *node->name && is_dev_directory(directory, path) &&
           !look_at(AT_FDCWD, own, &status, AT_SYMLINK_NOFOLLOW);
}

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

static const char *after_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

/* The N of /dev/i2c-N, or of /dev/i2c/N, which i2c-tools tries first. Otherwise NULL. */
static const char *bus_number(int directory, const char *path)
{
    const char *name = last_part(path);
    const char *number = after_prefix(name, "i2c-");
    char parent[PLACE_SIZE];

    if (!number)
        return after_prefix(path, "/dev/i2c/");
    if (snprintf(parent, sizeof parent, "%.*s", (int)(name - path), path) >= PLACE_SIZE)
        return NULL;
    return is_dev_directory(directory, parent) ? number : NULL;
}

/* Replaces a symbolic link by its target, in `text`. `path` may be `text`. */
static bool follow_link(int directory, const char *path, char text[PLACE_SIZE])
{
    char target[PLACE_SIZE];
    int saved_errno = errno;
    ssize_t length = syscall(SYS_readlinkat, directory, path, target, sizeof target);

    errno = saved_errno;
    if (length <= 0)
        return false;

    size_t kept = target[0] == '/' ? 0 : (size_t)(last_part(path) - path);
    if (kept + (size_t)length >= PLACE_SIZE)
        return false;
    memmove(text, path, kept);
    memcpy(text + kept, target, (size_t)length);
    text[kept + (size_t)length] = '\0';
    return true;
}

static bool redirect_sysfs(const struct node *node, struct place *place, const char *path)
{
    static const char *const listings[] = {"/sys/class/i2c-dev", "/sys/class/i2c-adapter",
                                           "/sys/bus/i2c/devices"};

    for (size_t i = 0; i < sizeof listings / sizeof listings[0]; i++) {
        const char *rest = after_prefix(path, listings[i]);

        if (rest && (*rest == '/' || !*rest) &&
            snprintf(place->text, PLACE_SIZE, "%s%s", node->sysfs, rest) < PLACE_SIZE) {
            place->path = place->text;
            return true;
        }
    }
    return false;
}

const char *node_find_place(const struct node *node, struct place *place, int directory,
                            const char *path, bool follow)
{
    place->path = path;
    place->device = false;
    place->other_bus = false;
    if (!*node->name || !path || !*path || redirect_sysfs(node, place, path))
        return place->path;

    const char *number = bus_number(directory, path);
    for (int links = 0; !number && follow && links < MAX_LINKS; links++) {
        if (!follow_link(directory, path, place->text))
            break;
        path = place->text;
        number = bus_number(directory, path);
    }
    place->device = number && strcmp(number, after_prefix(node->name, "i2c-")) == 0;
    place->other_bus = number && !place->device;
    if (place->device)
        place->path = NODE_STAND_IN;
    return place->path;
}

/* A memfd is born O_RDWR, and only opening it again changes what F_GETFL says. */
static void narrow_access(int fd, int flags)
{
    char path[32];

    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);

    int again = (int)syscall(SYS_openat, AT_FDCWD, path, (flags & O_ACCMODE) | O_CLOEXEC);
    if (again >= 0) {
        dup3(again, fd, flags & O_CLOEXEC);
        close(again);
    }
}

int node_make_descriptor(const struct node *node, int flags)
{
    int fd = memfd_create(node->name, MFD_ALLOW_SEALING | (flags & O_CLOEXEC ? MFD_CLOEXEC : 0));

    if (fd >= 0 && fcntl(fd, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_SEAL) < 0) {
        close(fd);
        return -1;
    }
    if (fd >= 0 && (flags & O_ACCMODE) != O_RDWR)
        narrow_access(fd, flags);

    /* Appending keeps a write away from the offset, which may be past any `ulimit -f`. */
    if (fd >= 0)
        fcntl(fd, F_SETFL, O_APPEND | (flags & O_NONBLOCK));
    return fd;
}

void node_disguise_status(const struct node *node, struct stat *status)
{
    status->st_mode = NODE_MODE;
    status->st_ino = NODE_INODE;
    status->st_rdev = makedev(I2CDEV_MAJOR, node->bus);
    status->st_uid = geteuid();
    status->st_gid = getegid();
}

void node_disguise_statx(const struct node *node, struct statx *status)
{
    status->stx_mode = NODE_MODE;
    status->stx_ino = NODE_INODE;
    status->stx_rdev_major = I2CDEV_MAJOR;
    status->stx_rdev_minor = node->bus;
    status->stx_uid = geteuid();
    status->stx_gid = getegid();
}
