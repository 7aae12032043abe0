/*
 * An open node under the trap. It is the file of proto/node_file.h, whose offset holds a number
 * that no other open has. /proc shows that from outside, after any dup(), fork() or exec. We never
 * hear of a close, so each open costs two bytes for the rest of the run.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/trap/service.h"
#include "common/text/log.h"

/* The heir's numbers follow the others. All are below the preloaded library's. */
#define FIRST_NUMBER (INT64_C(1) << 42)
#define NUMBER_COUNT (INT64_C(1) << 38)

static int64_t first_number(const struct service *service)
{
    return FIRST_NUMBER + (service->is_heir ? NUMBER_COUNT : 0);
}

static int64_t offset_of(const struct service *service, int fd)
{
    char text[PROC_PATH_SIZE];

    snprintf(text, sizeof text, "/proc/%u/fdinfo/%d", service->notice.pid, fd);

    int info = open(text, O_RDONLY | O_CLOEXEC);
    ssize_t size = read(info, text, sizeof text - 1);
    close(info);
    text[size > 0 ? size : 0] = '\0';
    return strncmp(text, "pos:", strlen("pos:")) == 0 ? strtoll(text + strlen("pos:"), NULL, 10)
                                                      : 0;
}

/* 0 for any other file. */
static int64_t number_of(const struct service *service, int fd)
{
    char path[PROC_PATH_SIZE];
    struct stat status;

    if ((!service->open_count && !service->is_heir) || fd < 0 ||
        stat(service_proc_path(service, fd, path), &status) < 0 || !S_ISREG(status.st_mode) ||
        status.st_nlink != 0 || status.st_size != 0)
        return 0;

    int64_t number = offset_of(service, fd);
    return number >= FIRST_NUMBER && number < FIRST_NUMBER + 2 * NUMBER_COUNT ? number : 0;
}

bool is_node(const struct call *call, int fd)
{
    return number_of(call->context, fd) != 0;
}

static long conclude(struct service *service, long result)
{
    const char *warning = i2cdev_take_warning(&service->file, result);

    if (warning && !service->is_heir)
        log_line("%s", warning);
    return result;
}

static bool make_room(struct service *service)
{
    if (service->open_count < service->capacity)
        return true;

    uint16_t *more = reallocarray(service->states, 2 * service->capacity + 16, sizeof *more);
    if (more) {
        service->states = more;
        service->capacity = 2 * service->capacity + 16;
    }
    return more != NULL;
}

long open_node(const struct call *call, int flags)
{
    struct service *service = call->context;
    long result =
        make_room(service) ? conclude(service, i2cdev_open(&service->file, flags)) : -ENOMEM;

    if (result == 0)
        result = node_open_file(call->node, flags | O_CLOEXEC,
                                first_number(service) + (int64_t)service->open_count);
    if (result < 0)
        return result;
    service->states[service->open_count++] = (uint16_t)service->file.state;
    return service_give_descriptor(service, (int)result, flags);
}

long use_node(const struct call *call, call_action *act)
{
    struct service *service = call->context;
    int64_t number = number_of(service, (int)call->arguments[0]);
    uint64_t index = (uint64_t)(number - first_number(service));

    if (!number)
        return LET_THROUGH;
    if (index >= service->open_count)
        return -ENODEV;
    service->file.state = service->states[index];

    long result = act(&service->file, call);
    service->states[index] = (uint16_t)service->file.state;
    return conclude(service, result);
}

long use_daemon(const struct call *call, call_action *act)
{
    struct service *service = call->context;

    return conclude(service, act(&service->file, call));
}
