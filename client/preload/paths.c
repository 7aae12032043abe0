#include "client/preload/paths.h"

#include <errno.h>
#include <string.h>

#include "client/preload/interpose.h"
#include "client/preload/settings.h"

enum { MAX_LINKS = 8 };

bool is_dev_directory(int directory, const char *path)
{
    int saved_errno = errno;
    struct stat found;
    struct stat dev;
    bool same = real()->fstatat(directory, path, &found, AT_EMPTY_PATH) == 0 &&
                real()->fstatat(AT_FDCWD, "/dev", &dev, 0) == 0 && found.st_dev == dev.st_dev &&
                found.st_ino == dev.st_ino;

    errno = saved_errno;
    return same;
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

/* The N of /dev/i2c-N, or of /dev/i2c/N, which i2c-tools tries first. Otherwise NULL. */
static const char *bus_number(int directory, const char *path)
{
    const char *name = last_part(path);
    const char *number = after_prefix(name, "i2c-");
    char parent[PLACE_SIZE];

    if (!number)
        return after_prefix(path, "/dev/i2c/");
    if (snprintf(parent, sizeof parent, "%.*s", (int)(name - path), path) >= PLACE_SIZE)
        return NULL;
    return is_dev_directory(directory, parent) ? number : NULL;
}

/* Replaces a symbolic link by its target, in `text`. `path` may be `text`. */
static bool follow_link(int directory, const char *path, char text[PLACE_SIZE])
{
    char target[PLACE_SIZE];
    int saved_errno = errno;
    ssize_t length = real()->readlinkat(directory, path, target, sizeof target);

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

static bool redirect_sysfs(struct place *place, const char *path)
{
    static const char *const listings[] = {"/sys/class/i2c-dev", "/sys/class/i2c-adapter",
                                           "/sys/bus/i2c/devices"};

    for (size_t i = 0; i < sizeof listings / sizeof listings[0]; i++) {
        const char *rest = after_prefix(path, listings[i]);

        if (rest && (*rest == '/' || !*rest) &&
            snprintf(place->text, PLACE_SIZE, "%s%s", settings()->sysfs, rest) < PLACE_SIZE) {
            place->path = place->text;
            return true;
        }
    }
    return false;
}

const char *place_find(struct place *place, int directory, const char *path, bool follow)
{
    place->path = path;
    place->device = false;
    place->other_bus = false;
    if (!settings()->active || !path || !*path || redirect_sysfs(place, path))
        return place->path;

    const char *number = bus_number(directory, path);
    for (int links = 0; !number && follow && links < MAX_LINKS; links++) {
        if (!follow_link(directory, path, place->text))
            break;
        path = place->text;
        number = bus_number(directory, path);
    }
    place->device = number && strcmp(number, after_prefix(settings()->node, "i2c-")) == 0;
    place->other_bus = number && !place->device;
    if (place->device)
        place->path = "/dev/null";
    return place->path;
}
