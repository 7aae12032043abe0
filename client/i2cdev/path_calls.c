/*
 * The calls that name a node, or its part of sysfs. They answer as Linux does to a user who owns
 * the node, but not /dev or sysfs.
 */

/* Then struct stat is the kernel's own, on a 32-bit system too. */
#undef _TIME_BITS

#include <errno.h>
#include <fcntl.h>
#include <linux/openat2.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "client/i2cdev/call.h"
#include "proto/gpio_file.h"

#ifdef __NR_newfstatat
#define KERNEL_FSTATAT __NR_newfstatat
#else
#define KERNEL_FSTATAT __NR_fstatat64
#endif

/* How a call uses its path. */
enum { LOOKS = 0, CHANGES = 1, STOPS_AT_LINK = 2, MAY_BE_EMPTY = 4 };

static bool is_open_node(struct call *call, int fd)
{
    if (fd >= 0 && call->route->is_node(call, fd))
        node_take_place(call->node, &call->place, BUS_DEVICE);
    else if (call_is_on_gpio(call, fd) && gpio_file_is_chip(call->file.stx_mode))
        node_take_place(call->node, &call->place, GPIO_DEVICE);
    else
        return false;
    return true;
}

static bool is_our_path(struct call *call, int at, unsigned use)
{
    const char *signature = call->form->signature;
    int flags = (int)call_argument(call, 'a');
    int given = at > 0 && signature[at - 1] == 'd' ? (int)call->arguments[at - 1] : AT_FDCWD;
    bool follow = signature[at] == 'p' && !(use & STOPS_AT_LINK) && !(flags & AT_SYMLINK_NOFOLLOW);
    struct place *place = &call->place;

    call->directory = given;

    const char *pointer = call_pointer(call, at);
    const char *path = pointer ? call->route->read_path(call, &call->directory, pointer) : "";
    if (!path || !*path)
        return path && (use & MAY_BE_EMPTY) && (flags & AT_EMPTY_PATH) && is_open_node(call, given);
    node_find_place(call->node, place, call->directory, path, follow);
    if (follow && is_open_node(call, place->descriptor))
        return true;
    if ((use & CHANGES) && !place->device && !place->sysfs)
        place->sysfs = node_sysfs_holds(call->node, call->directory, path);
    return place->device || place->sysfs;
}

/* Finds the first argument that names something of ours, and fills the call's place. */
static bool find_target(struct call *call, unsigned use)
{
    node_find_place(call->node, &call->place, AT_FDCWD, NULL, false);
    for (call->target = 0; call->form->signature[call->target]; call->target++) {
        char letter = call->form->signature[call->target];

        if (letter == 'n' ? is_open_node(call, (int)call->arguments[call->target])
                          : strchr("pl", letter) && is_our_path(call, call->target, use))
            return true;
    }
    return false;
}

static bool target_exists(const struct call *call)
{
    return call->place.device || node_path_exists(call->node, call->directory, call->place.path);
}

/* For a call whose result depends only on what it names. */
static long settle(struct call *call, unsigned use, long on_node, long on_sysfs)
{
    if (!find_target(call, use))
        return LET_THROUGH;
    return call->place.device ? on_node : target_exists(call) ? on_sysfs : -ENOENT;
}

/* The stand-in is a link, which the call must now follow. */
static long redirect(struct call *call)
{
    int flags = call_position(call, 'a');

    memcpy(&call->arguments[call->target], &call->place.path, sizeof call->place.path);
    if (call->target > 0 && call->form->signature[call->target - 1] == 'd')
        call->arguments[call->target - 1] = AT_FDCWD;
    if (flags >= 0)
        call->arguments[flags] &= ~(long)AT_SYMLINK_NOFOLLOW;
    return REDIRECTED;
}

static long result_of(long result)
{
    return result < 0 ? -errno : result;
}

int call_open_flags(const struct call *call)
{
    int position = call_position(call, 'h');
    struct open_how how = {0};

    if (position >= 0)
        return call_copy_in(call, position, &how, sizeof how) == 0 ? (int)how.flags : 0;
    return call_position(call, 'f') < 0 ? O_CREAT | O_WRONLY | O_TRUNC
                                        : (int)call_argument(call, 'f');
}

static void hint_at_device(const struct call *call)
{
    static atomic_flag hinted[DEVICES] = {ATOMIC_FLAG_INIT, ATOMIC_FLAG_INIT};
    const struct node_device *ours = call->place.mistaken;
    const char *kind = ours == call->node->devices ? "bus" : "gpiochip";
    char text[256];

    if (atomic_flag_test_and_set(&hinted[ours - call->node->devices]))
        return;
    snprintf(text, sizeof text,
             "%.128s is not the virtual %s, which is /dev/%s; choose its number with --%s",
             call->place.path, kind, ours->name, kind);
    call->route->hint(call, text);
}

long answer_open(struct call *call)
{
    int flags = call_open_flags(call);
    unsigned use = (flags & (O_ACCMODE | O_CREAT | O_TRUNC) ? CHANGES : LOOKS) |
                   (flags & O_NOFOLLOW ? STOPS_AT_LINK : 0);
    bool ours = find_target(call, use);
    bool hidden =
        call->place.mistaken == &call->node->devices[GPIO_DEVICE] && call->node->hides_real_gpio;

    if (hidden || call->place.mistaken == call->node->devices)
        hint_at_device(call);
    if (hidden)
        return -ENOENT;
    if (!ours)
        return LET_THROUGH;
    if (call->place.device)
        return call->place.device == call->node->devices ? call->route->open_node(call, flags)
                                                         : answer_gpio_open(call);
    if (!(use & CHANGES))
        return redirect(call);
    if (strstr(call->place.path, "new_device") || strstr(call->place.path, "delete_device"))
        call->route->hint(call, "no kernel driver can bind to this bus, so its sysfs is read-only; "
                                "for a kernel's own adapter, use vi2cd --usbip");
    if (strstr(call->place.path, "/drivers/export"))
        call->route->hint(call, "GPIO through sysfs is not offered; use the character device");
    return -EACCES;
}

/* A stand-in may be a link where the real thing is not. */
static long link_flag(const struct call *call)
{
    bool stays = call_position(call, 'l') >= 0 || (call_argument(call, 'a') & AT_SYMLINK_NOFOLLOW);

    return call->place.link && stays ? AT_SYMLINK_NOFOLLOW : 0;
}

long answer_stat(struct call *call)
{
    struct stat status;

    if (!find_target(call, MAY_BE_EMPTY))
        return LET_THROUGH;
    if (call->node->system_call(KERNEL_FSTATAT, AT_FDCWD, call->place.path, &status,
                                link_flag(call)) < 0)
        return -errno;
    if (call->place.device)
        node_disguise_status(call->place.device, &status);
    return call_copy_out(call, call_position(call, 'b'), &status, sizeof status);
}

long answer_statx(struct call *call)
{
    int buffer = call_position(call, 'b');
    struct statx status;

    if (!find_target(call, MAY_BE_EMPTY))
        return LET_THROUGH;
    if (call->node->system_call(__NR_statx, AT_FDCWD, call->place.path,
                                (call_argument(call, 'a') & ~(long)AT_SYMLINK_NOFOLLOW) |
                                    link_flag(call),
                                call->arguments[buffer - 1], &status) < 0)
        return -errno;
    if (call->place.device)
        node_disguise_statx(call->place.device, &status);
    return call_copy_out(call, buffer, &status, sizeof status);
}

long answer_readlink(struct call *call)
{
    long result = settle(call, LOOKS, -EINVAL, -EINVAL);
    int buffer = call_position(call, 'b');
    int room = (int)call->arguments[buffer + 1];
    char name[32];

    if (room <= 0 || !(call->place.link ||
                       (result == LET_THROUGH && is_open_node(call, call->place.descriptor))))
        return result;

    int length = call->place.link
                     ? snprintf(name, sizeof name, "%s", call->place.link)
                     : snprintf(name, sizeof name, "/dev/%s", call->place.device->name);
    length = length < room ? length : room;
    return call_copy_out(call, buffer, name, (size_t)length) < 0 ? -EFAULT : length;
}

long answer_look(struct call *call)
{
    return find_target(call, LOOKS) ? redirect(call) : LET_THROUGH;
}

/* Returns 0 if the call may change the stand-in's mode, owner or times. */
static long may_alter(struct call *call, long on_sysfs)
{
    long result = settle(call, CHANGES, 0, on_sysfs);

    return result == 0 && call->place.path != call->place.device->stand_in ? -EPERM : result;
}

long answer_chmod(struct call *call)
{
    long result = may_alter(call, -EPERM);

    return result ? result
                  : result_of(call->node->system_call(__NR_fchmodat, AT_FDCWD, call->place.path,
                                                      call->arguments[call->target + 1]));
}

long answer_chown(struct call *call)
{
    long result = may_alter(call, -EPERM);

    return result ? result
                  : result_of(call->node->system_call(__NR_fchownat, AT_FDCWD, call->place.path,
                                                      call->arguments[call->target + 1],
                                                      call->arguments[call->target + 2], 0));
}

long answer_touch(struct call *call)
{
    long result = may_alter(call, -EACCES);

    return result ? result : redirect(call);
}

long answer_create(struct call *call)
{
    long result = settle(call, CHANGES, -EEXIST, -EEXIST);

    return result == -ENOENT ? -EACCES : result;
}

long answer_link(struct call *call)
{
    long result = answer_create(call);

    return result != LET_THROUGH && call->target == call_position(call, 'l') ? -EXDEV : result;
}

long answer_remove(struct call *call)
{
    long result = settle(call, CHANGES, -EACCES, -EACCES);

    return result == -ENOENT && call->target != call_position(call, 'l') ? -EACCES : result;
}

long answer_getxattr(struct call *call)
{
    return settle(call, LOOKS, -ENODATA, -ENODATA);
}

long answer_listxattr(struct call *call)
{
    return settle(call, LOOKS, 0, 0);
}

long answer_setxattr(struct call *call)
{
    return settle(call, CHANGES, -EPERM, -EACCES);
}

/* These three are for what only a regular file can do. */

long answer_invalid(struct call *call)
{
    return settle(call, CHANGES, -EINVAL, -EACCES);
}

long answer_seek(struct call *call)
{
    return settle(call, LOOKS, -ESPIPE, 0);
}

long answer_allocate(struct call *call)
{
    return settle(call, LOOKS, -ENODEV, 0);
}
