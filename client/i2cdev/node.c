#include "client/i2cdev/node.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>

#include "client/i2cdev/adapter.h"
#include "proto/node_file.h"

#define GPIO_BUS "/sys/bus/gpio"

enum { MAX_LINKS = 8, PERMISSIONS = 07777, ANY_WRITER = 0222 };

static const char *const name_prefixes[DEVICES] = {"i2c-", "gpiochip"};

static void add_device(struct node *node, int kind, unsigned major, unsigned number)
{
    struct node_device *device = &node->devices[kind];
    char stand_in[sizeof device->stand_in];

    device->major = major;
    device->number = number;
    snprintf(device->name, sizeof device->name, "%s%u", name_prefixes[kind], number);
    snprintf(stand_in, sizeof stand_in, "%s-%s", node->sysfs,
             kind == BUS_DEVICE ? "node" : "gpiochip");
    memcpy(device->stand_in, stand_in, sizeof stand_in);
}

struct node node_make(unsigned bus, const char *sysfs, long (*system_call)(long, ...))
{
    struct node node = {.system_call = system_call};

    snprintf(node.sysfs, sizeof node.sysfs, "%s", sysfs);
    snprintf(node.gpio_sysfs, sizeof node.gpio_sysfs, "%.127s-gpio", sysfs);
    add_device(&node, BUS_DEVICE, I2CDEV_MAJOR, bus);
    return node;
}

void node_add_gpiochip(struct node *node, unsigned number, bool hides_real_gpio)
{
    add_device(node, GPIO_DEVICE, GPIOCHIP_MAJOR, number);
    node->hides_real_gpio = hides_real_gpio;
}

static bool look_at(const struct node *node, int directory, const char *path, int flags,
                    struct statx *status)
{
    int saved_errno = errno;

    *status = (struct statx){0};

    bool found = node->system_call(SYS_statx, directory, path, flags | AT_EMPTY_PATH,
                                   STATX_MODE | STATX_INO, status) == 0;
    errno = saved_errno;
    return found;
}

static bool is_file_at(const struct node *node, const struct statx *file, const char *path)
{
    struct statx other;

    return look_at(node, AT_FDCWD, path, 0, &other) && file->stx_ino == other.stx_ino &&
           file->stx_dev_major == other.stx_dev_major && file->stx_dev_minor == other.stx_dev_minor;
}

bool node_is_dev(const struct node *node, int directory, const char *path)
{
    struct statx found;

    return *node->devices->name && look_at(node, directory, path, 0, &found) &&
           is_file_at(node, &found, "/dev");
}

bool node_path_exists(const struct node *node, int directory, const char *path)
{
    return look_at(node, directory, path, AT_SYMLINK_NOFOLLOW, &(struct statx){0});
}

bool node_is_missing(const struct node *node, int device)
{
    char own[32];

    snprintf(own, sizeof own, "/dev/%s", node->devices[device].name);
    return !node_path_exists(node, AT_FDCWD, own);
}

uint64_t node_inode(const struct node *node, int device)
{
    struct statx status;

    return look_at(node, AT_FDCWD, node->devices[device].stand_in, 0, &status) ? status.stx_ino : 1;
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

static bool find_parent(const char *path, char parent[PLACE_SIZE])
{
    size_t length = (size_t)(last_part(path) - path);

    if (length >= PLACE_SIZE)
        return false;
    memcpy(parent, path, length);
    parent[length] = '\0';
    return true;
}

/* A Raspberry Pi's /dev/gpiomem reaches the pins without any ioctl. */
bool node_hides(const struct node *node, const char *name)
{
    return node->hides_real_gpio && strcmp(name, node->devices[GPIO_DEVICE].name) != 0 &&
           (after_prefix(name, name_prefixes[GPIO_DEVICE]) || after_prefix(name, "gpiomem"));
}

/* Whether the path names a node of one of our kinds. i2c-tools tries /dev/i2c/N first. */
static bool find_device(const struct node *node, struct place *place, int directory,
                        const char *path)
{
    const char *name = last_part(path);
    int kind = node_has_gpiochip(node) && (after_prefix(name, "gpiochip") || node_hides(node, name))
                   ? GPIO_DEVICE
                   : BUS_DEVICE;
    const char *old_style = after_prefix(path, "/dev/i2c/");
    const char *own = node->devices[kind].name;
    char parent[PLACE_SIZE];

    if (!old_style && !((kind == GPIO_DEVICE || after_prefix(name, name_prefixes[kind])) &&
                        find_parent(path, parent) && node_is_dev(node, directory, parent)))
        return false;
    if (strcmp(old_style ? old_style : name, own + (old_style ? strlen(name_prefixes[kind]) : 0)) ==
        0)
        node_take_place(node, place, kind);
    else
        place->mistaken = &node->devices[kind];
    return true;
}

static int descriptor_number(const char *path)
{
    static const char *const folders[] = {"/proc/self/fd/", "/proc/thread-self/fd/", "/dev/fd/"};

    for (size_t i = 0; i < sizeof folders / sizeof folders[0]; i++) {
        const char *number = after_prefix(path, folders[i]);
        size_t digits = number ? strspn(number, "0123456789") : 0;

        if (digits > 0 && digits < 10 && !number[digits])
            return (int)strtol(number, NULL, 10);
    }
    return -1;
}

/* Replaces a symbolic link by its target, in `text`. `path` may be `text`. */
static bool follow_link(const struct node *node, int directory, const char *path,
                        char text[PLACE_SIZE])
{
    char target[PLACE_SIZE];
    int saved_errno = errno;
    long length = node->system_call(SYS_readlinkat, directory, path, target, sizeof target);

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

static bool redirect(struct place *place, const char *path, const char *from, const char *to,
                     const char *inside)
{
    const char *rest = after_prefix(path, from);

    place->sysfs = rest && (*rest == '/' || !*rest) &&
                   snprintf(place->text, PLACE_SIZE, "%s%s%s", to, inside, rest) < PLACE_SIZE;
    place->path = place->sysfs ? place->text : path;
    return place->sysfs;
}

/* libgpiod 1 checks a chip by its name, and libgpiod 2 by its numbers. */
static bool redirect_gpio_sysfs(const struct node *node, struct place *place, const char *path)
{
    const struct node_device *chip = &node->devices[GPIO_DEVICE];
    char inside[32];
    char by_name[48];
    char by_numbers[48];

    snprintf(inside, sizeof inside, "/devices/%s", chip->name);
    snprintf(by_name, sizeof by_name, GPIO_BUS "%s", inside);
    snprintf(by_numbers, sizeof by_numbers, "/sys/dev/char/%u:%u", chip->major, chip->number);
    if (redirect(place, path, by_name, node->gpio_sysfs, inside) ||
        redirect(place, path, by_numbers, node->gpio_sysfs, inside)) {
        place->link = strcmp(last_part(path), "subsystem") == 0 ? GPIO_BUS : NULL;
        return true;
    }
    return node->hides_real_gpio &&
           (redirect(place, path, GPIO_BUS, node->gpio_sysfs, "") ||
            redirect(place, path, "/sys/class/gpio", node->gpio_sysfs, "/drivers"));
}

static bool redirect_sysfs(const struct node *node, struct place *place, const char *path)
{
    return after_prefix(path, "/sys/") &&
           (redirect(place, path, "/sys/class/i2c-dev", node->sysfs, "") ||
            redirect(place, path, "/sys/class/i2c-adapter", node->sysfs, "") ||
            redirect(place, path, "/sys/bus/i2c/devices", node->sysfs, "") ||
            (node_has_gpiochip(node) && redirect_gpio_sysfs(node, place, path)));
}

/* Few other folders are read-only, so one look rules out nearly every path. */
bool node_sysfs_holds(const struct node *node, int directory, const char *path)
{
    char folder[PLACE_SIZE];
    struct statx parent;

    if (!*node->devices->name ||
        (*path == '/' && !after_prefix(path, "/proc/") && !after_prefix(path, node->sysfs)) ||
        !find_parent(path, folder) || !look_at(node, directory, folder, 0, &parent) ||
        (parent.stx_mode & ANY_WRITER))
        return false;
    snprintf(folder, sizeof folder, "%s/%s", node->sysfs, node->devices->name);
    return is_file_at(node, &parent, node->sysfs) || is_file_at(node, &parent, folder);
}

static bool reaches_stand_in(const struct node *node, int device)
{
    return look_at(node, AT_FDCWD, node->devices[device].stand_in, 0, &(struct statx){0});
}

void node_take_place(const struct node *node, struct place *place, int device)
{
    place->device = &node->devices[device];
    place->path = reaches_stand_in(node, device) ? place->device->stand_in : "/dev/null";
}

void node_find_place(const struct node *node, struct place *place, int directory, const char *path,
                     bool follow)
{
    place->path = path;
    place->device = place->mistaken = NULL;
    place->link = NULL;
    place->sysfs = false;
    place->descriptor = -1;
    if (!*node->devices->name || !path || !*path || redirect_sysfs(node, place, path))
        return;
    for (int links = 0; links <= MAX_LINKS; links++, path = place->text) {
        place->descriptor = descriptor_number(path);
        if (find_device(node, place, directory, path) || place->descriptor >= 0 || !follow ||
            !follow_link(node, directory, path, place->text))
            break;
    }
}

static int open_again(const struct node *node, const char *path, int flags)
{
    flags &= O_ACCMODE | O_APPEND | O_CLOEXEC | O_NONBLOCK | O_SYNC;
    return (int)node->system_call(SYS_openat, AT_FDCWD, path, flags | O_LARGEFILE);
}

/* A memfd is born O_RDWR, and only opening it again changes what F_GETFL says. */
static int open_own_file(const struct node *node, int flags)
{
    int fd = node_file_new();
    char path[32];

    if (fd < 0)
        return -1;
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);

    int again = open_again(node, path, flags | O_CLOEXEC);
    if (again >= 0) {
        dup3(again, fd, O_CLOEXEC);
        close(again);
    }
    fcntl(fd, F_SETFL, flags & (O_APPEND | O_NONBLOCK));
    fcntl(fd, F_SETFD, flags & O_CLOEXEC ? FD_CLOEXEC : 0);
    return fd;
}

static long seek(const struct node *node, int fd, int64_t offset)
{
#ifdef SYS__llseek
    return node->system_call(SYS__llseek, fd, (long)(offset >> 32), (long)(uint32_t)offset, &offset,
                             SEEK_SET);
#else
    return node->system_call(SYS_lseek, fd, offset, SEEK_SET);
#endif
}

/* A process that cannot reach the stand-in, as in a sandbox, has the bus but shares no locks. */
int node_open_file(const struct node *node, int flags, int64_t mark)
{
    int fd = reaches_stand_in(node, BUS_DEVICE) ? open_again(node, node->devices->stand_in, flags)
                                                : open_own_file(node, flags);
    int error = fd < 0 || seek(node, fd, mark) < 0 ? errno : 0;

    if (error && fd >= 0)
        close(fd);
    return error ? -error : fd;
}

/*
 * On 32-bit Arm and x86 there are three kinds of struct stat, for the sizes of off_t and time_t.
 * These members lie at the same places in all of them.
 */
void node_disguise_status(const struct node_device *device, void *status)
{
    struct stat *members = status;

    members->st_mode = S_IFCHR | (members->st_mode & PERMISSIONS);
    members->st_nlink = 1;
    members->st_rdev = makedev(device->major, device->number);
}

void node_disguise_statx(const struct node_device *device, void *status)
{
    struct statx *members = status;

    members->stx_mode = (uint16_t)(S_IFCHR | (members->stx_mode & PERMISSIONS));
    members->stx_nlink = 1;
    members->stx_rdev_major = device->major;
    members->stx_rdev_minor = device->number;
}
