/* stdio on the device. libc's streams call read() and write() internally, out of our reach. */
#include <errno.h>
#include <stdio_ext.h>
#include <string.h>

#include "client/preload/device.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

/* The buffer has the size that libc gives a real device's, since that decides what is read. */
struct cookie {
    int fd;
    char buffer[4096];
};

static ssize_t cookie_read(void *cookie, char *buffer, size_t size)
{
    return device_read(((struct cookie *)cookie)->fd, buffer, size);
}

static ssize_t cookie_write(void *cookie, const char *buffer, size_t size)
{
    size_t done = 0;

    for (ssize_t part = 0; done < size; done += (size_t)part) {
        part = device_write(((struct cookie *)cookie)->fd, buffer + done, size - done);
        if (part < 0)
            break;
    }
    return (ssize_t)done;
}

static int cookie_seek(void *cookie, off64_t *offset, int whence)
{
    (void)cookie;
    (void)whence;
    *offset = -1;
    errno = ESPIPE;
    return -1;
}

static int cookie_close(void *cookie)
{
    int result = close(((struct cookie *)cookie)->fd);

    free(cookie);
    return result;
}

static FILE *device_stream(int fd, const char *mode)
{
    cookie_io_functions_t functions = {cookie_read, cookie_write, cookie_seek, cookie_close};
    struct cookie *cookie = malloc(sizeof *cookie);
    FILE *stream = cookie ? fopencookie(cookie, mode, functions) : NULL;

    if (!stream) {
        free(cookie);
        return NULL;
    }
    cookie->fd = fd;
    setvbuf(stream, cookie->buffer, _IOFBF, sizeof cookie->buffer);
    stream->_fileno = fd; /* drivers need fileno() for their ioctls */
    return stream;
}

static FILE *wrap_fdopen(int fd, const char *mode)
{
    return is_device(fd) ? device_stream(fd, mode) : real()->fdopen(fd, mode);
}
EXPORT(fdopen, wrap_fdopen);

static FILE *wrap_fopen(const char *path, const char *mode)
{
    struct place place;

    place_find(&place, AT_FDCWD, path, true);
    if (!place.device)
        return real()->fopen(place.path, mode);

    int one_way = *mode == 'r' ? O_RDONLY : O_WRONLY;
    int fd =
        device_open((strchr(mode, '+') ? O_RDWR : one_way) | (strchr(mode, 'e') ? O_CLOEXEC : 0));
    FILE *stream = fd < 0 ? NULL : device_stream(fd, mode);
    if (fd >= 0 && !stream)
        close(fd);
    return stream;
}
EXPORT_WITH_64(fopen, wrap_fopen);

/* An existing stream cannot be given our functions. */
static FILE *wrap_freopen(const char *path, const char *mode, FILE *stream)
{
    struct place place;

    place_find(&place, AT_FDCWD, path, true);
    if (!place.device)
        return real()->freopen(place.path, mode, stream);
    errno = EOPNOTSUPP;
    return NULL;
}
EXPORT_WITH_64(freopen, wrap_freopen);

/* Unbuffered, libc reads a real device all at once but a cookie stream byte by byte. */
static bool reads_directly(size_t size, size_t count, FILE *stream)
{
    return __fbufsize(stream) == 1 && size * count > 1 && is_device(stream->_fileno);
}

static size_t read_directly(char *buffer, size_t size, size_t count, FILE *stream)
{
    size_t done = 0;

    for (ssize_t part = 0; done < size * count; done += (size_t)part) {
        part = device_read(stream->_fileno, buffer + done, size * count - done);
        if (part < 0) {
            stream->_flags |= _IO_ERR_SEEN;
            break;
        }
    }
    return done / size;
}

static size_t wrap_fread(void *buffer, size_t size, size_t count, FILE *stream)
{
    return reads_directly(size, count, stream) ? read_directly(buffer, size, count, stream)
                                               : real()->fread(buffer, size, count, stream);
}
EXPORT(fread, wrap_fread);

static size_t wrap_fortified_fread(void *buffer, size_t room, size_t size, size_t count,
                                   FILE *stream)
{
    if (size != 0 && count > room / size)
        fortify_fail();
    return wrap_fread(buffer, size, count, stream);
}
EXPORT(__fread_chk, wrap_fortified_fread);
