#include "client/launch/scenery.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#include "client/lib/connection.h"
#include "common/text/log.h"
#include "proto/node_file.h"

static bool write_line(const char *path, const char *line, mode_t mode)
{
    FILE *file = fopen(path, "we");

    if (file)
        fputs(line, file);
    return (file && fclose(file) == 0 && chmod(path, mode) == 0) || stage_failed("write", path);
}

static bool make_folder(const char *path)
{
    return mkdir(path, 0700) == 0 || stage_failed("make", path);
}

static bool lock_folder(const char *path)
{
    return chmod(path, 0555) == 0 || stage_failed("lock", path);
}

/* A device's folder, with its numbers and one more entry: a file of `text`, or else a link upwards.
 */
static bool describe_device(const char *parent, const struct node_device *device, const char *name,
                            const char *text)
{
    char folder[PATH_MAX];
    char path[PATH_MAX];
    char numbers[32];

    make_path(folder, "%s/%s", parent, device->name);
    snprintf(numbers, sizeof numbers, "%u:%u\n", device->major, device->number);
    if (!make_folder(parent) || !make_folder(folder) ||
        !write_line(make_path(path, "%s/dev", folder), numbers, 0444))
        return false;
    make_path(path, "%s/%s", folder, name);
    return (text ? write_line(path, text, 0444)
                 : symlink("../..", path) == 0 || stage_failed("make", path)) &&
           lock_folder(folder) && lock_folder(parent);
}

static bool make_gpiochip(const struct node *node)
{
    const struct node_device *chip = &node->devices[GPIO_DEVICE];
    char path[PATH_MAX];

    return write_line(chip->stand_in, "", 0660) && make_folder(node->gpio_sysfs) &&
           make_folder(make_path(path, "%s/drivers", node->gpio_sysfs)) && lock_folder(path) &&
           describe_device(make_path(path, "%s/devices", node->gpio_sysfs), chip, "subsystem",
                           NULL) &&
           lock_folder(node->gpio_sysfs);
}

static bool link_to_file(int fd, const char *path)
{
    char held[PATH_MAX];

    return (fd >= 0 && symlink(make_path(held, "/proc/%d/fd/%d", getpid(), fd), path) == 0) ||
           stage_failed("make", path);
}

/* All who share a daemon share its file. One that is too old to have a file leaves us our own. */
static bool make_bus(struct scenery *scenery, struct vi2c_client *client)
{
    const struct node *node = &scenery->devices.node;
    struct cursor payload = proto_begin_frame(client->frame);

    scenery->node_file = connection_call_for_file(client, PROTO_NODE_FILE, &payload);
    if (scenery->node_file < 0)
        scenery->node_file = node_file_new();
    return link_to_file(scenery->node_file, node->devices->stand_in) &&
           describe_device(node->sysfs, node->devices, "name", ADAPTER_TITLE "\n");
}

/* The daemon follows our descendants through /proc, so orphans must stay ours, and Yama must let
 * it. */
static bool join_clock(struct scenery *scenery, const struct stage *stage,
                       struct vi2c_client *client)
{
    struct cursor payload = proto_begin_frame(client->frame);
    struct ucred daemon = {0};
    char path[PATH_MAX];

    getsockopt(client->fd, SOL_SOCKET, SO_PEERCRED, &daemon, &(socklen_t){sizeof daemon});
    prctl(PR_SET_PTRACER, (unsigned long)daemon.pid, 0, 0, 0);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    put_uint(&payload, (uint64_t)getpid(), 4);
    scenery->clock_file = connection_call_for_file(client, PROTO_CLOCK, &payload);
    if (scenery->clock_file < 0)
        return FAIL_WITH(false, "%s", vi2c_client_error(client));
    return link_to_file(scenery->clock_file, make_path(path, "%s/clock", stage->folder)) &&
           (setenv(ENV_CLOCK, path, 1) == 0 || stage_failed("set", "the environment"));
}

static bool extend_variable(const char *name, const char *addition)
{
    const char *old = getenv(name);
    char *value = NULL;

    if (!old || !*old)
        return setenv(name, addition, 1) == 0;
    if (strstr(old, addition))
        return true;

    bool done = asprintf(&value, "%s:%s", old, addition) >= 0;
    if (done) {
        done = setenv(name, value, 1) == 0;
        free(value);
    }
    return done;
}

static bool set_number(const char *name, int number)
{
    char text[16];

    snprintf(text, sizeof text, "%d", number);
    return (number < 0 ? unsetenv(name) : setenv(name, text, 1)) == 0;
}

static bool preload(const struct scenery *scenery, const struct stage *stage)
{
    char library[PATH_MAX];
    char link[PATH_MAX];

    if (!find_beside_us(VI2C_PRELOAD_FROM_BIN, library))
        return false;

    bool linked = strpbrk(library, PRELOAD_SEPARATORS);
    if (linked && symlink(library, make_path(link, "%s/preload.so", stage->folder)) < 0)
        return stage_failed("make", link);

    /* AddressSanitizer refuses to start behind another library, unless it is told not to mind. */
    return (extend_variable("LD_PRELOAD", linked ? link : library) &&
            extend_variable("ASAN_OPTIONS", "verify_asan_link_order=0") &&
            setenv(ENV_SYSFS, scenery->devices.node.sysfs, 1) == 0 &&
            setenv(ENV_ADAPTER, scenery->devices.adapter->name, 1) == 0 &&
            set_number(ENV_BUS, (int)scenery->bus) && set_number(ENV_GPIOCHIP, scenery->gpiochip) &&
            set_number(ENV_REAL_BUSES, scenery->devices.guarded ? -1 : 1)) ||
           stage_failed("set", "the environment");
}

bool scenery_set(struct scenery *scenery, const struct stage *stage, struct vi2c_client *client)
{
    struct node *node = &scenery->devices.node;
    char sysfs[PATH_MAX];

    scenery->node_file = scenery->clock_file = -1;
    scenery->devices.socket = stage->socket;
    *node = node_make(scenery->bus, make_path(sysfs, "%s/sysfs", stage->folder), syscall);
    if (scenery->gpiochip >= 0)
        node_add_gpiochip(node, (unsigned)scenery->gpiochip, scenery->devices.guarded);

    /* With no bus named, a library that an outer `vi2c run` preloaded lets every call through. */
    if (setenv("VI2C_SOCKET", stage->socket, 1) < 0 || unsetenv(ENV_BUS) < 0 ||
        unsetenv(ENV_CLOCK) < 0)
        return stage_failed("set", "the environment");
    return make_bus(scenery, client) && (scenery->gpiochip < 0 || make_gpiochip(node)) &&
           (!scenery->virtual_clock || join_clock(scenery, stage, client)) &&
           (scenery->trapped || preload(scenery, stage));
}

void scenery_strike(const struct scenery *scenery)
{
    if (scenery->node_file >= 0)
        close(scenery->node_file);
    if (scenery->clock_file >= 0)
        close(scenery->clock_file);
}
