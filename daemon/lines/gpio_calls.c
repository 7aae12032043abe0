/* The ioctls of linux/gpio.h, as Linux 6.1 answers them. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/lines/gpio_lines.h"

enum { WATCH_EVENTS = 32 };

struct gpio_call {
    struct gpio *gpio;
    struct gpio_file *file;
    union gpio_argument *argument;
    int reader;
};

int gpio_open_chip(struct gpio *gpio)
{
    int reader = -1;
    struct gpio_file *file = gpio_file_new(gpio, CHIP_FILE, 0, &reader);

    if (!file || record_pipe_shape(&file->pipe, GPIO_UNKNOWN_RECORD, 0))
        return reader;
    close(reader);
    return -1;
}

/* The client knows the chip's number, and puts in its name. */
static int describe_chip(struct gpio_call *call)
{
    call->argument->chip = (struct gpiochip_info){"", "vi2c", call->gpio->live->wiring->count};
    return 0;
}

static bool has_line(const struct gpio_call *call, uint32_t offset)
{
    return offset < call->gpio->live->wiring->count;
}

static int describe_line(struct gpio_call *call)
{
    struct gpio_v2_line_info *info = &call->argument->info;

    if (!is_zero(info->padding, sizeof info->padding) || !has_line(call, info->offset))
        return -EINVAL;
    gpio_describe(call->gpio, info->offset, info);
    return 0;
}

static int describe_old_line(struct gpio_call *call)
{
    struct gpioline_info *old = &call->argument->old_info;
    struct gpio_v2_line_info info;

    if (!has_line(call, old->line_offset))
        return -EINVAL;
    gpio_describe(call->gpio, old->line_offset, &info);
    gpio_old_info(&info, old);
    return 0;
}

static int start_watch(struct gpio_file *file, uint32_t offset, int version, size_t record_size)
{
    if (!file->version && !record_pipe_shape(&file->pipe, record_size, WATCH_EVENTS))
        return -ENOMEM;
    if (file->version && file->version != version)
        return -EPERM;
    if (file->watched[offset])
        return -EBUSY;
    file->version = version;
    file->watched[offset] = true;
    return 0;
}

static int watch_line(struct gpio_call *call)
{
    return describe_line(call) < 0 ? -EINVAL
                                   : start_watch(call->file, call->argument->info.offset, 2,
                                                 sizeof(struct gpio_v2_line_info_changed));
}

static int watch_old_line(struct gpio_call *call)
{
    return describe_old_line(call) < 0
               ? -EINVAL
               : start_watch(call->file, call->argument->old_info.line_offset, 1,
                             sizeof(struct gpioline_info_changed));
}

static int unwatch_line(struct gpio_call *call)
{
    uint32_t offset = call->argument->offset;

    if (!has_line(call, offset))
        return -EINVAL;
    if (!call->file->watched[offset])
        return -EBUSY;
    call->file->watched[offset] = false;
    return 0;
}

static int request_lines(struct gpio_call *call)
{
    const struct gpio_v2_line_request *request = &call->argument->request;

    if (request->num_lines == 0 || request->num_lines > GPIO_V2_LINES_MAX ||
        !is_zero(request->padding, sizeof request->padding))
        return -EINVAL;

    int result = gpio_check_config(&request->config, request->num_lines);
    return result < 0 ? result : gpio_request(call->gpio, LINE_REQUEST, request, &call->reader);
}

static int request_old_lines(struct gpio_call *call)
{
    const struct gpiohandle_request *old = &call->argument->old_request;
    struct gpio_v2_line_request request = {.num_lines = old->lines};

    memcpy(request.offsets, old->lineoffsets, sizeof request.offsets);
    memcpy(request.consumer, old->consumer_label, sizeof request.consumer);
    if (old->lines == 0 || old->lines > GPIOHANDLES_MAX ||
        gpio_old_config(old->flags, old->default_values, &request.config) < 0)
        return -EINVAL;
    return gpio_request(call->gpio, OLD_HANDLE, &request, &call->reader);
}

static int request_old_events(struct gpio_call *call)
{
    const struct gpioevent_request *old = &call->argument->old_event;
    struct gpio_v2_line_request request = {{old->lineoffset}, .num_lines = 1};

    memcpy(request.consumer, old->consumer_label, sizeof request.consumer);
    if ((old->eventflags & ~GPIOEVENT_REQUEST_BOTH_EDGES) ||
        gpio_old_config(old->handleflags | GPIOHANDLE_REQUEST_INPUT, NULL, &request.config) < 0)
        return -EINVAL;
    request.config.flags |= old->eventflags * FLAG(EDGE_RISING); /* two bits, in the same order */
    return gpio_request(call->gpio, OLD_EVENT, &request, &call->reader);
}

static int reconfigure(struct gpio_call *call)
{
    int result = gpio_check_config(&call->argument->config, call->file->count);

    if (result == 0)
        gpio_reconfigure(call->file, &call->argument->config);
    return result;
}

static int reconfigure_old(struct gpio_call *call)
{
    const struct gpiohandle_config *old = &call->argument->old_config;
    struct gpio_v2_line_config config;

    if (gpio_old_config(old->flags, old->default_values, &config) < 0 ||
        !(config.flags & DIRECTION_FLAGS))
        return -EINVAL;
    gpio_reconfigure(call->file, &config);
    return 0;
}

static int get_values(struct gpio_call *call)
{
    return gpio_get_values(call->file, &call->argument->values);
}

static int set_values(struct gpio_call *call)
{
    return gpio_set_values(call->file, &call->argument->values);
}

static int get_old_values(struct gpio_call *call)
{
    struct gpio_v2_line_values values = {.mask = UINT64_MAX};
    int result = gpio_get_values(call->file, &values);

    for (unsigned i = 0; i < GPIOHANDLES_MAX; i++)
        call->argument->old_values.values[i] = values.bits >> i & 1;
    return result;
}

static int set_old_values(struct gpio_call *call)
{
    struct gpio_v2_line_config config;

    gpio_old_config(0, call->argument->old_values.values, &config);
    return gpio_set_values(call->file,
                           &(struct gpio_v2_line_values){config.attrs->attr.values, UINT64_MAX});
}

static const struct {
    enum gpio_file_kind kind;
    unsigned request;
    int (*answer)(struct gpio_call *call);
} calls[] = {
    {LINE_REQUEST, GPIO_V2_LINE_GET_VALUES_IOCTL, get_values},
    {LINE_REQUEST, GPIO_V2_LINE_SET_VALUES_IOCTL, set_values},
    {LINE_REQUEST, GPIO_V2_LINE_SET_CONFIG_IOCTL, reconfigure},
    {OLD_HANDLE, GPIOHANDLE_GET_LINE_VALUES_IOCTL, get_old_values},
    {OLD_HANDLE, GPIOHANDLE_SET_LINE_VALUES_IOCTL, set_old_values},
    {OLD_HANDLE, GPIOHANDLE_SET_CONFIG_IOCTL, reconfigure_old},
    {OLD_EVENT, GPIOHANDLE_GET_LINE_VALUES_IOCTL, get_old_values},
    {CHIP_FILE, GPIO_GET_CHIPINFO_IOCTL, describe_chip},
    {CHIP_FILE, GPIO_V2_GET_LINEINFO_IOCTL, describe_line},
    {CHIP_FILE, GPIO_V2_GET_LINEINFO_WATCH_IOCTL, watch_line},
    {CHIP_FILE, GPIO_GET_LINEINFO_UNWATCH_IOCTL, unwatch_line},
    {CHIP_FILE, GPIO_V2_GET_LINE_IOCTL, request_lines},
    {CHIP_FILE, GPIO_GET_LINEINFO_IOCTL, describe_old_line},
    {CHIP_FILE, GPIO_GET_LINEINFO_WATCH_IOCTL, watch_old_line},
    {CHIP_FILE, GPIO_GET_LINEHANDLE_IOCTL, request_old_lines},
    {CHIP_FILE, GPIO_GET_LINEEVENT_IOCTL, request_old_events},
};

int gpio_call(struct gpio *gpio, uint64_t inode, unsigned request, union gpio_argument *argument,
              int *reader)
{
    struct gpio_call call = {gpio, gpio_file_find(gpio, inode), argument, -1};

    /* A line that was closed a moment ago is free. That may be true of this file too. */
    if (call.file && call.file->kind == CHIP_FILE) {
        gpio_reap(gpio);
        call.file = gpio_file_find(gpio, inode);
    }
    for (size_t i = 0; call.file && i < COUNT_OF(calls); i++) {
        if (calls[i].kind == call.file->kind && calls[i].request == request) {
            int result = argument ? calls[i].answer(&call) : -EFAULT;

            gpio_drive_wires(gpio);
            *reader = call.reader;
            return result;
        }
    }
    return call.file ? -EINVAL : -ENODEV;
}
