/* Making the device node seem to exist: /dev/null stands in, with its identity changed. */
#include <limits.h>
#include <stdint.h>
#include <string.h>

#include "client/preload/device.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

static bool names_descriptor(const char *path, int flags)
{
    return (flags & AT_EMPTY_PATH) && (!path || !*path);
}

static int device_status(struct stat *status)
{
    if (real()->fstatat(AT_FDCWD, NODE_STAND_IN, status, 0) < 0)
        return -1;
    node_disguise_status(&settings()->node, status);
    return 0;
}

static int wrap_fstat(int fd, struct stat *status)
{
    int result = real()->fstat(fd, status);

    return result == 0 && status->st_nlink == 0 && is_device(fd) ? device_status(status) : result;
}
EXPORT_WITH_64(fstat, wrap_fstat);

static int wrap_fstatat(int directory, const char *path, struct stat *status, int flags)
{
    struct place place;

    place_find(&place, directory, path, !(flags & AT_SYMLINK_NOFOLLOW));
    if (place.device || (names_descriptor(path, flags) && is_device(directory)))
        return device_status(status);
    return real()->fstatat(directory, place.path, status, flags);
}
EXPORT_WITH_64(fstatat, wrap_fstatat);

static int wrap_stat(const char *path, struct stat *status)
{
    return wrap_fstatat(AT_FDCWD, path, status, 0);
}
EXPORT_WITH_64(stat, wrap_stat);

static int wrap_lstat(const char *path, struct stat *status)
{
    return wrap_fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}
EXPORT_WITH_64(lstat, wrap_lstat);

static int wrap_statx(int directory, const char *path, int flags, unsigned mask,
                      struct statx *status)
{
    struct place place;

    place_find(&place, directory, path, !(flags & AT_SYMLINK_NOFOLLOW));
    if (!place.device && !(names_descriptor(path, flags) && is_device(directory)))
        return real()->statx(directory, place.path, flags, mask, status);
    if (real()->statx(AT_FDCWD, NODE_STAND_IN, flags, mask, status) < 0)
        return -1;
    node_disguise_statx(&settings()->node, status);
    return 0;
}
EXPORT(statx, wrap_statx);

/* Programs built against glibc before 2.33 call these, with a version that never varied. */
#define OLD_STAT(name, wrapper, parameters, arguments)                                             \
    static int old_##name parameters                                                               \
    {                                                                                              \
        (void)version;                                                                             \
        return wrapper arguments;                                                                  \
    }                                                                                              \
    EXPORT_WITH_64(__##name, old_##name)

// clang-format off
OLD_STAT(xstat, wrap_stat, (int version, const char *path, struct stat *to), (path, to));
OLD_STAT(lxstat, wrap_lstat, (int version, const char *path, struct stat *to), (path, to));
OLD_STAT(fxstat, wrap_fstat, (int version, int fd, struct stat *to), (fd, to));
OLD_STAT(fxstatat, wrap_fstatat, (int version, int at, const char *path, struct stat *to, int flags),
         (at, path, to, flags));

/* For calls that need nothing but the stand-in's path. */
#define REDIRECT(type, name, at, follow, parameters, arguments)                                    \
    static type wrap_##name parameters                                                             \
    {                                                                                              \
        struct place place;                                                                        \
                                                                                                   \
        path = place_find(&place, at, path, follow);                                               \
        return real()->name arguments;                                                             \
    }                                                                                              \
    EXPORT(name, wrap_##name)

REDIRECT(int, access, AT_FDCWD, true, (const char *path, int mode), (path, mode));
REDIRECT(int, euidaccess, AT_FDCWD, true, (const char *path, int mode), (path, mode));
EXPORT(eaccess, wrap_euidaccess);
REDIRECT(int, faccessat, at, !(flags & AT_SYMLINK_NOFOLLOW),
         (int at, const char *path, int mode, int flags), (at, path, mode, flags));
REDIRECT(ssize_t, readlink, AT_FDCWD, false, (const char *path, char *to, size_t size), (path, to, size));
REDIRECT(ssize_t, readlinkat, at, false,
         (int at, const char *path, char *to, size_t size), (at, path, to, size));
REDIRECT(ssize_t, getxattr, AT_FDCWD, true,
         (const char *path, const char *key, void *to, size_t size), (path, key, to, size));
REDIRECT(ssize_t, lgetxattr, AT_FDCWD, false,
         (const char *path, const char *key, void *to, size_t size), (path, key, to, size));
REDIRECT(ssize_t, listxattr, AT_FDCWD, true, (const char *path, char *to, size_t size), (path, to, size));
REDIRECT(ssize_t, llistxattr, AT_FDCWD, false, (const char *path, char *to, size_t size), (path, to, size));
// clang-format on

static char *wrap_realpath(const char *path, char *resolved)
{
    struct place place;

    place_find(&place, AT_FDCWD, path, true);
    if (!place.device)
        return real()->realpath(place.path, resolved);
    snprintf(place.text, sizeof place.text, "/dev/%s", settings()->node.name);
    return resolved ? memcpy(resolved, place.text, strlen(place.text) + 1) : strdup(place.text);
}
EXPORT(realpath, wrap_realpath);

static char *wrap_fortified_realpath(const char *path, char *resolved, size_t room)
{
    if (room < PATH_MAX)
        fortify_fail();
    return wrap_realpath(path, resolved);
}
EXPORT(__realpath_chk, wrap_fortified_realpath);
