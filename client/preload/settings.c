#include "client/preload/settings.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "client/preload/interpose.h"
#include "proto/printable.h"

static struct settings current;
static bool loaded;

static void copy_variable(const char *name, char *to, size_t size)
{
    const char *value = getenv(name);

    snprintf(to, size, "%s", value ? value : "");
}

const struct settings *settings(void)
{
    /* A sanitizer's runtime opens files before libc has an environment. */
    if (loaded || !environ)
        return &current;

    const char *bus = getenv(ENV_BUS);
    current.adapter = adapter_find(getenv(ENV_ADAPTER));
    current.active = bus && current.adapter;
    current.bus = bus ? (unsigned)strtoul(bus, NULL, 10) : 0;
    snprintf(current.node, sizeof current.node, "i2c-%u", current.bus);
    copy_variable("VI2C_SOCKET", current.socket, sizeof current.socket);
    copy_variable(ENV_SYSFS, current.sysfs, sizeof current.sysfs);
    loaded = true;
    return &current;
}

__attribute__((constructor)) static void load_early(void)
{
    settings();
}

void warn_user(const char *format, ...)
{
    char line[512] = "vi2c: ";
    size_t length = strlen(line);
    int saved_errno = errno;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line + length, sizeof line - length, format, arguments);
    va_end(arguments);
    length = strlen(make_printable(line));
    line[length] = '\n';
    real()->write(STDERR_FILENO, line, length + 1);
    errno = saved_errno;
}
