/*
 * Saying so when the command starts a program that this library cannot reach. It still runs, since
 * it may be a harmless helper, and `vi2c run`'s guard keeps it off real buses.
 */
#include <errno.h>
#include <string.h>

#include "client/i2cdev/executable.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"

/* Valgrind's tools are static, but they load the real program with its libraries. */
static bool is_valgrind(char *const *environment)
{
    for (; environment && *environment; environment++) {
        if (strncmp(*environment, "VALGRIND_LAUNCHER=", strlen("VALGRIND_LAUNCHER=")) == 0)
            return true;
    }
    return false;
}

static void check_program(const char *name, bool search, char *const *environment)
{
    int saved_errno = errno;
    char path[PATH_MAX];

    if (name && settings()->active && !is_valgrind(environment) &&
        (!search || executable_find(name, path))) {
        const struct obstacle *obstacle = executable_obstacle(search ? path : name);

        if (obstacle)
            warn_user("%s %s, so it cannot reach the virtual bus%s", name, obstacle->words,
                      obstacle->yields_to_trap ? " without vi2c run --trap" : "");
    }
    errno = saved_errno;
}

static int wrap_execve(const char *path, char *const *words, char *const *environment)
{
    check_program(path, false, environment);
    return real()->execve(path, words, environment);
}
EXPORT(execve, wrap_execve);

static int wrap_execvpe(const char *name, char *const *words, char *const *environment)
{
    check_program(name, true, environment);
    return real()->execvpe(name, words, environment);
}
EXPORT(execvpe, wrap_execvpe);

static int wrap_execv(const char *path, char *const *words)
{
    return wrap_execve(path, words, environ);
}
EXPORT(execv, wrap_execv);

static int wrap_execvp(const char *name, char *const *words)
{
    return wrap_execvpe(name, words, environ);
}
EXPORT(execvp, wrap_execvp);

#define WRAP_SPAWN(name, search)                                                                   \
    static int wrap_##name(                                                                        \
        pid_t *child, const char *path, const posix_spawn_file_actions_t *actions,                 \
        const posix_spawnattr_t *attributes, char *const *words, char *const *environment)         \
    {                                                                                              \
        check_program(path, search, environment);                                                  \
        return real()->name(child, path, actions, attributes, words, environment);                 \
    }                                                                                              \
    EXPORT(name, wrap_##name)

WRAP_SPAWN(posix_spawn, false);
WRAP_SPAWN(posix_spawnp, true);
