#include "client/preload/settings.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/i2cdev/executable.h"
#include "client/preload/interpose.h"
#include "common/text/printable.h"

FIND_REAL(syscall);

static struct settings current;
static bool loaded;

static const char *variable(const char *name)
{
    const char *value = getenv(name);

    return value ? value : "";
}

const struct settings *settings(void)
{
    /* A sanitizer's runtime opens files before libc has an environment. */
    if (loaded || !environ)
        return &current;

    const char *bus = getenv(ENV_BUS);
    current.adapter = adapter_find(getenv(ENV_ADAPTER));
    current.active =
        bus && current.adapter && !executable_is_emulator(program_invocation_short_name);
    if (current.active)
        current.node =
            node_make((unsigned)strtoul(bus, NULL, 10), variable(ENV_SYSFS), REAL(syscall));
    if (current.active && getenv(ENV_GPIOCHIP))
        node_add_gpiochip(&current.node, (unsigned)strtoul(variable(ENV_GPIOCHIP), NULL, 10),
                          !getenv(ENV_REAL_BUSES));
    snprintf(current.clock, sizeof current.clock, "%s", current.active ? variable(ENV_CLOCK) : "");
    snprintf(current.socket, sizeof current.socket, "%s", variable("VI2C_SOCKET"));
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
    REAL(syscall)(SYS_write, STDERR_FILENO, line, length + 1);
    errno = saved_errno;
}
