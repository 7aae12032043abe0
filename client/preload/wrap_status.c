/* Making the device node seem to exist: its stand-in's status, with the identity changed. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "client/preload/device.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"
#include "proto/gpio_file.h"

/* The fstatat() for one kind of struct stat, and what glibc before 2.33 has in its place. */
struct status_kind {
    struct real_function *present;
    struct real_function *former;
};

static int real_status(const struct status_kind *kind, int directory, const char *path,
                       void *status, int flags)
{
    int (*present)(int, const char *, void *, int) = real_address(kind->present);

#ifdef _STAT_VER
    int (*former)(int, int, const char *, void *, int) = real_address(kind->former);

    if (!present)
        return former(_STAT_VER, directory, path, status, flags);
#endif
    return present(directory, path, status, flags);
}

static int give_status(const struct status_kind *kind, int directory, const char *path,
                       struct stat *status, int flags)
{
    const struct node *node = &settings()->node;
    struct place place;

    place_find(&place, directory, path, !(flags & AT_SYMLINK_NOFOLLOW));
    if (real_status(kind, directory, place.path, status,
                    place.device ? flags & ~AT_SYMLINK_NOFOLLOW : flags) < 0)
        return -1;
    if (!place.device && (!path || !*path) && status->st_nlink == 0 && is_device(directory))
        place.device = &node->devices[BUS_DEVICE];
    if (node_has_gpiochip(node) && gpio_file_is_chip(status->st_mode)) {
        node_take_place(node, &place, GPIO_DEVICE);
        real_status(kind, AT_FDCWD, place.path, status, 0);
    }
    if (place.device)
        node_disguise_status(place.device, status);
    return 0;
}

#define WRAP_STATUS(kind, stat, lstat, fstat, fstatat, former)                                     \
    FIND_REAL(fstatat);                                                                            \
    static const struct status_kind kind = {&real_##fstatat, &real_##former};                      \
    static int wrap_##fstatat(int directory, const char *path, void *status, int flags)            \
    {                                                                                              \
        return give_status(&(kind), directory, path, status, flags);                               \
    }                                                                                              \
    static int wrap_##stat(const char *path, void *status)                                         \
    {                                                                                              \
        return wrap_##fstatat(AT_FDCWD, path, status, 0);                                          \
    }                                                                                              \
    static int wrap_##lstat(const char *path, void *status)                                        \
    {                                                                                              \
        return wrap_##fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);                        \
    }                                                                                              \
    static int wrap_##fstat(int fd, void *status)                                                  \
    {                                                                                              \
        return wrap_##fstatat(fd < 0 ? -1 : fd, "", status, AT_EMPTY_PATH);                        \
    }                                                                                              \
    EXPORT(stat, wrap_##stat);                                                                     \
    EXPORT(lstat, wrap_##lstat);                                                                   \
    EXPORT(fstat, wrap_##fstat);                                                                   \
    EXPORT(fstatat, wrap_##fstatat)

FIND_REAL(__fxstatat);
FIND_REAL(__fxstatat64);
WRAP_STATUS(plain, stat, lstat, fstat, fstatat, __fxstatat);
WRAP_STATUS(large, stat64, lstat64, fstat64, fstatat64, __fxstatat64);
#if __SIZEOF_LONG__ == 4
WRAP_STATUS(timely, __stat64_time64, __lstat64_time64, __fstat64_time64, __fstatat64_time64,
            __fxstatat64);
#endif

/* Programs built against glibc before 2.33 call these, with a version that never varied. */
#define WRAP_FORMER(name, wrapper, parameters, arguments)                                          \
    static int former_##name parameters                                                            \
    {                                                                                              \
        (void)version;                                                                             \
        return wrapper arguments;                                                                  \
    }                                                                                              \
    EXPORT(__##name, former_##name)
#define WRAP_FORMER_64(name, wrapper, ...)                                                         \
    WRAP_FORMER(name, wrapper, __VA_ARGS__);                                                       \
    WRAP_FORMER(name##64, wrapper##64, __VA_ARGS__)

// clang-format off
WRAP_FORMER_64(xstat, wrap_stat, (int version, const char *path, void *to), (path, to));
WRAP_FORMER_64(lxstat, wrap_lstat, (int version, const char *path, void *to), (path, to));
WRAP_FORMER_64(fxstat, wrap_fstat, (int version, int fd, void *to), (fd, to));
WRAP_FORMER_64(fxstatat, wrap_fstatat, (int version, int at, const char *path, void *to, int flags),
               (at, path, to, flags));
// clang-format on

FIND_REAL(realpath);
static char *wrap_realpath(const char *path, char *resolved)
{
    struct place place;

    place_find(&place, AT_FDCWD, path, true);
    if (!place.device && !place.link)
        return REAL(realpath)(place.path, resolved);
    snprintf(place.text, sizeof place.text, "%s%s", place.device ? "/dev/" : "",
             place.device ? place.device->name : place.link);
    return resolved ? memcpy(resolved, place.text, strlen(place.text) + 1) : strdup(place.text);
}
EXPORT(realpath, wrap_realpath);

static char *wrap_canonicalize_file_name(const char *path)
{
    return wrap_realpath(path, NULL);
}
EXPORT(canonicalize_file_name, wrap_canonicalize_file_name);

static char *wrap_fortified_realpath(const char *path, char *resolved, size_t room)
{
    if (room < PATH_MAX)
        fortify_fail();
    return wrap_realpath(path, resolved);
}
EXPORT(__realpath_chk, wrap_fortified_realpath);
