/* Opening the device, and the calls that take its descriptor. */
#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>

#include "client/i2cdev/i2cdev.h"
#include "client/preload/device.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

static int open_place(int directory, const char *path, int flags, mode_t mode)
{
    static atomic_flag hinted = ATOMIC_FLAG_INIT;
    struct place place;

    place_find(&place, directory, path, !(flags & O_NOFOLLOW));
    if (place.other_bus && !atomic_flag_test_and_set(&hinted))
        warn_user(OTHER_BUS_HINT, path, settings()->node.name);
    return place.device ? device_open(flags) : real()->openat(directory, place.path, flags, mode);
}

static bool takes_mode(int flags)
{
    return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
}

static int wrap_openat(int directory, const char *path, int flags, ...)
{
    va_list arguments;

    va_start(arguments, flags);
    mode_t mode = takes_mode(flags) ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return open_place(directory, path, flags, mode);
}
EXPORT_WITH_64(openat, wrap_openat);

static int wrap_open(const char *path, int flags, ...)
{
    va_list arguments;

    va_start(arguments, flags);
    mode_t mode = takes_mode(flags) ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return open_place(AT_FDCWD, path, flags, mode);
}
EXPORT_WITH_64(open, wrap_open);

static int wrap_fortified_openat(int directory, const char *path, int flags)
{
    if (takes_mode(flags))
        fortify_fail();
    return open_place(directory, path, flags, 0);
}
EXPORT(__openat_2, wrap_fortified_openat);
EXPORT(__openat64_2, wrap_fortified_openat);

static int wrap_fortified_open(const char *path, int flags)
{
    return wrap_fortified_openat(AT_FDCWD, path, flags);
}
EXPORT(__open_2, wrap_fortified_open);
EXPORT(__open64_2, wrap_fortified_open);

static int wrap_creat(const char *path, mode_t mode)
{
    return open_place(AT_FDCWD, path, O_CREAT | O_WRONLY | O_TRUNC, mode);
}
EXPORT_WITH_64(creat, wrap_creat);

static int wrap_ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    if (i2cdev_owns_request(request) && is_device(fd))
        return device_ioctl(fd, (unsigned)request, argument);

    /* The guard around real buses would say ENOTTY before the kernel could say EBADF. */
    if (i2cdev_owns_request(request) && fcntl(fd, F_GETFD) < 0)
        return -1;
    return real()->ioctl(fd, request, argument);
}
EXPORT(ioctl, wrap_ioctl);

/* On the device a real read finds the end of the file, and a real write breaks the seal. */
static bool bounced(int fd, ssize_t result, int saved_errno)
{
    if ((result != 0 && (result > 0 || errno != EPERM)) || !is_device(fd))
        return false;
    errno = saved_errno;
    return true;
}

static ssize_t wrap_read(int fd, void *buffer, size_t size)
{
    int saved_errno = errno;
    ssize_t result = real()->read(fd, buffer, size);

    return bounced(fd, result, saved_errno) ? device_read(fd, buffer, size) : result;
}
EXPORT(read, wrap_read);

static ssize_t wrap_write(int fd, const void *buffer, size_t size)
{
    int saved_errno = errno;
    ssize_t result = real()->write(fd, buffer, size);

    return bounced(fd, result, saved_errno) ? device_write(fd, buffer, size) : result;
}
EXPORT(write, wrap_write);

static ssize_t wrap_pread(int fd, void *buffer, size_t size, off_t offset)
{
    int saved_errno = errno;
    ssize_t result = real()->pread(fd, buffer, size, offset);

    return bounced(fd, result, saved_errno) ? device_read(fd, buffer, size) : result;
}
EXPORT_WITH_64(pread, wrap_pread);

static ssize_t wrap_pwrite(int fd, const void *buffer, size_t size, off_t offset)
{
    int saved_errno = errno;
    ssize_t result = real()->pwrite(fd, buffer, size, offset);

    return bounced(fd, result, saved_errno) ? device_write(fd, buffer, size) : result;
}
EXPORT_WITH_64(pwrite, wrap_pwrite);

static ssize_t wrap_fortified_read(int fd, void *buffer, size_t size, size_t room)
{
    if (size > room)
        fortify_fail();
    return wrap_read(fd, buffer, size);
}
EXPORT(__read_chk, wrap_fortified_read);

static ssize_t wrap_fortified_pread(int fd, void *buffer, size_t size, off_t offset, size_t room)
{
    if (size > room)
        fortify_fail();
    return wrap_pread(fd, buffer, size, offset);
}
EXPORT(__pread_chk, wrap_fortified_pread);
EXPORT(__pread64_chk, wrap_fortified_pread);

static ssize_t wrap_readv(int fd, const struct iovec *pieces, int count)
{
    int saved_errno = errno;
    ssize_t result = real()->readv(fd, pieces, count);

    return bounced(fd, result, saved_errno) ? device_move_pieces(fd, true, pieces, count) : result;
}
EXPORT(readv, wrap_readv);

static ssize_t wrap_writev(int fd, const struct iovec *pieces, int count)
{
    int saved_errno = errno;
    ssize_t result = real()->writev(fd, pieces, count);

    return bounced(fd, result, saved_errno) ? device_move_pieces(fd, false, pieces, count) : result;
}
EXPORT(writev, wrap_writev);

static off_t wrap_lseek(int fd, off_t offset, int whence)
{
    if (!is_device(fd))
        return real()->lseek(fd, offset, whence);
    errno = ESPIPE;
    return -1;
}
EXPORT_WITH_64(lseek, wrap_lseek);
