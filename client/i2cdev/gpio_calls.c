/* The calls on /dev/gpiochipN. The daemon answers the ioctls; see proto/gpio_file.h. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>

#include "client/i2cdev/call.h"
#include "client/lib/connection.h"
#include "proto/gpio_file.h"

enum { FD, COMMAND, OPERAND, SIZE = OPERAND };

bool call_is_on_gpio(struct call *call, int fd)
{
    return node_has_gpiochip(call->node) && fd >= 0 &&
           call->route->look_at(call, fd, &call->file) && gpio_file_has_mode(call->file.stx_mode);
}

static long open_chip(struct i2cdev *file, const struct call *call)
{
    int flags = call_open_flags(call);
    int result = i2cdev_open(file, flags);
    int fd = result < 0 ? result : connection_open_gpio(file->client);

    if (fd == -EPERM)
        call->route->hint(call, vi2c_client_error(file->client));
    if (fd < 0)
        return fd == -EPERM ? -ENFILE : fd;
    ioctl(fd, FIONBIO, &(int){(flags & O_NONBLOCK) != 0});
    return call->route->give(call, fd, flags);
}

long answer_gpio_open(const struct call *call)
{
    return call->route->use_daemon(call, open_chip);
}

static int32_t *new_file_in(union gpio_argument *argument, unsigned request)
{
    return request == GPIO_V2_GET_LINE_IOCTL      ? &argument->request.fd
           : request == GPIO_GET_LINEHANDLE_IOCTL ? &argument->old_request.fd
           : request == GPIO_GET_LINEEVENT_IOCTL  ? &argument->old_event.fd
                                                  : NULL;
}

/* Linux leaves the argument of these as it is, and it may be in read-only memory. */
static bool only_gives(unsigned request)
{
    return request == GPIO_V2_LINE_SET_VALUES_IOCTL || request == GPIO_V2_LINE_SET_CONFIG_IOCTL ||
           request == GPIOHANDLE_SET_LINE_VALUES_IOCTL || request == GPIOHANDLE_SET_CONFIG_IOCTL ||
           request == GPIO_GET_LINEINFO_UNWATCH_IOCTL;
}

static long control(struct i2cdev *file, const struct call *call)
{
    unsigned request = (unsigned)call->arguments[COMMAND];
    size_t size = _IOC_SIZE(request);
    bool only_takes =
        request == GPIO_GET_CHIPINFO_IOCTL || request == GPIOHANDLE_GET_LINE_VALUES_IOCTL;
    union gpio_argument argument;
    int32_t *new_file = new_file_in(&argument, request);
    int fd = -1;

    memset(&argument, 0, sizeof argument);
    if (size > sizeof argument || (!only_takes && call_copy_in(call, OPERAND, &argument, size) < 0))
        size = 0;

    long result =
        connection_call_gpio(file->client, call->file.stx_ino, request, &argument, size, &fd);
    if (result < 0 || only_gives(request))
        return result;
    if (new_file && (result = fd < 0 ? -EMFILE : call->route->give(call, fd, O_CLOEXEC)) < 0)
        return result;
    if (new_file)
        *new_file = (int32_t)result;
    if (request == GPIO_GET_CHIPINFO_IOCTL)
        memcpy(argument.chip.name, call->node->devices[GPIO_DEVICE].name,
               sizeof call->node->devices->name);
    return call_copy_out(call, OPERAND, &argument, size);
}

long answer_gpio_ioctl(struct call *call)
{
    return call_is_on_gpio(call, (int)call->arguments[FD]) ? call->route->use_daemon(call, control)
                                                           : LET_THROUGH;
}

long answer_gpio_read(struct call *call)
{
    if (!call_is_on_gpio(call, (int)call->arguments[FD]))
        return LET_THROUGH;

    size_t record = gpio_file_record_size(call->file.stx_mode);
    size_t size = (size_t)call->arguments[SIZE];
    if (record == GPIO_UNKNOWN_RECORD)
        return LET_THROUGH;
    if (record == 0 || size < record)
        return -EINVAL;
    call->arguments[SIZE] = (long)(size - size % record);
    return REDIRECTED;
}
