/*
 * Saying so when the command starts a program that this library cannot reach. It still runs, since
 * it may be a harmless helper, and `vi2c run`'s guard keeps it off real buses. On the virtual clock
 * it is refused, since its sleeps would not count.
 */
#include <alloca.h>
#include <errno.h>
#include <spawn.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "client/i2cdev/executable.h"
#include "client/preload/interpose.h"
#include "client/preload/settings.h"
#include "client/preload/virtual_clock.h"

static bool sets(const char *entry, const char *variable)
{
    return strncmp(entry, variable, strlen(variable)) == 0 && entry[strlen(variable)] == '=';
}

static bool has_variable(char *const *environment, const char *variable)
{
    for (; environment && *environment; environment++) {
        if (sets(*environment, variable))
            return true;
    }
    return false;
}

/* How many variables there are, if the program must not be given this library; else 0, or -1 to
 * refuse. */
static long check_program(const char *name, bool search, char *const *environment)
{
    int saved_errno = errno;
    char path[PATH_MAX];
    long count = 0;

    /* Valgrind's tools are static, but they load the real program with its libraries. */
    if (!name || !settings()->active || has_variable(environment, "VALGRIND_LAUNCHER"))
        return 0;

    const struct obstacle *obstacle =
        !search || executable_find(name, path) ? executable_obstacle(search ? path : name) : NULL;
    if (obstacle && clock_is_virtual()) {
        warn_user("%s %s, so it cannot be put on the virtual clock, and was not run", name,
                  obstacle->words);
        return -1;
    }
    if (obstacle)
        warn_user("%s %s, so it cannot reach the virtual bus%s", name, obstacle->words,
                  obstacle->yields_to_trap ? " without vi2c run --trap" : "");
    else if (clock_is_virtual() && (search || access(name, X_OK) == 0) &&
             !(has_variable(environment, "LD_PRELOAD") && has_variable(environment, ENV_BUS)))
        warn_user("warning: %s is started without vi2c run's environment, so it runs on the wall's "
                  "clock",
                  name);
    while (obstacle && obstacle->dies_of_preload && environment && environment[count])
        count++;
    errno = saved_errno;
    return count;
}

static char *const *without_preload(char *const *environment, char **room)
{
    char **to = room;

    for (; *environment; environment++) {
        if (!sets(*environment, "LD_PRELOAD"))
            *to++ = *environment;
    }
    *to = NULL;
    return room;
}

/* The copy is on the stack, since malloc() is unsafe after vfork(). */
#define WRAP_START(name, search, refusal, parameters, ...)                                         \
    FIND_REAL(name);                                                                               \
    static int wrap_##name parameters                                                              \
    {                                                                                              \
        long count = check_program(path, search, environment);                                     \
        char **room = count > 0 ? alloca(((size_t)count + 1) * sizeof *room) : NULL;               \
                                                                                                   \
        environment = room ? without_preload(environment, room) : environment;                     \
        return count < 0 ? (refusal) : REAL(name)(__VA_ARGS__);                                    \
    }                                                                                              \
    EXPORT(name, wrap_##name)
#define WRAP_EXEC(name, search)                                                                    \
    WRAP_START(name, search, (int)as_libc_returns(-EPERM),                                         \
               (const char *path, char *const *words, char *const *environment), path, words,      \
               environment)
#define WRAP_SPAWN(name, search)                                                                   \
    WRAP_START(name, search, EPERM,                                                                \
               (pid_t * child, const char *path, const posix_spawn_file_actions_t *actions,        \
                const posix_spawnattr_t *attributes, char *const *words,                           \
                char *const *environment),                                                         \
               child, path, actions, attributes, words, environment)

WRAP_EXEC(execve, false);
WRAP_EXEC(execvpe, true);
WRAP_SPAWN(posix_spawn, false);
WRAP_SPAWN(posix_spawnp, true);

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

/* The words are counted first, and then copied. execle() has the environment after them. */
#define WRAP_LIST(name, wrapper, has_environment)                                                  \
    static int wrap_##name(const char *path, const char *first, ...)                               \
    {                                                                                              \
        size_t count = 1;                                                                          \
        va_list list;                                                                              \
                                                                                                   \
        va_start(list, first);                                                                     \
        for (const char *word = first; word; word = va_arg(list, char *))                          \
            count++;                                                                               \
                                                                                                   \
        char *const *environment = (has_environment) ? va_arg(list, char **) : environ;            \
        char **words = alloca(count * sizeof *words);                                              \
        va_end(list);                                                                              \
        va_start(list, first);                                                                     \
        for (size_t i = 0; i < count; i++)                                                         \
            words[i] = i ? va_arg(list, char *) : (char *)first;                                   \
        va_end(list);                                                                              \
        return wrapper(path, words, environment);                                                  \
    }                                                                                              \
    EXPORT(name, wrap_##name)

WRAP_LIST(execl, wrap_execve, false);
WRAP_LIST(execle, wrap_execve, true);
WRAP_LIST(execlp, wrap_execvpe, false);
