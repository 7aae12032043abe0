#include "client/launch/stage.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/i2cdev/adapter.h"
#include "common/text/log.h"

enum { MAX_TMPDIR_LENGTH = 70 }; /* leaves room for our part of a socket's path */

bool stage_failed(const char *action, const char *object)
{
    return FAIL_WITH(false, "cannot %s %s: %s", action, object, strerror(errno));
}

const char *make_path(char path[PATH_MAX], const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    return path;
}

/* Our other files are found from the program itself, so that the tree can be moved. */
bool find_beside_us(const char *relative, char found[PATH_MAX])
{
    char self[PATH_MAX];
    char path[PATH_MAX];

    if (!realpath("/proc/self/exe", self))
        return stage_failed("resolve", "/proc/self/exe");
    return realpath(make_path(path, "%s/%s", dirname(self), relative), found) ||
           stage_failed("find", path);
}

static bool make_folder(struct stage *stage)
{
    const char *parent = getenv("TMPDIR");

    if (!parent || *parent != '/' || strlen(parent) > MAX_TMPDIR_LENGTH ||
        strpbrk(parent, PRELOAD_SEPARATORS) || access(parent, W_OK) < 0)
        parent = "/tmp";
    snprintf(stage->folder, sizeof stage->folder, "%s/vi2c-XXXXXX", parent);
    return mkdtemp(stage->folder) || stage_failed("make a folder in", parent);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status;
    (void)type;
    (void)walk;
    remove(path);
    return 0;
}

static int unlock_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status;
    (void)walk;
    if (type == FTW_D)
        chmod(path, 0700);
    return 0;
}

static void remove_folder(const struct stage *stage)
{
    nftw(stage->folder, unlock_entry, 4, FTW_PHYS);
    nftw(stage->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

_Noreturn static void become_daemon(const struct stage *stage, const struct stage_plan *plan,
                                    int ready)
{
    char program[PATH_MAX];
    char http[PATH_MAX];
    char ready_text[16];
    sigset_t none;

    snprintf(ready_text, sizeof ready_text, "%d", dup(ready));

    const char *words[14] = {"vi2cd",    "--socket", stage->socket, "--ready-fd",
                             ready_text, "--clock",  plan->clock};
    const char **more = &words[7];
    if (plan->board) {
        *more++ = "--board";
        *more++ = plan->board;
    }
    if (plan->trace) {
        *more++ = "--trace";
        *more++ = plan->trace;
    }
    if (plan->gpio)
        *more++ = "--gpio";
    if (plan->http)
        *more = make_path(http, "--http=%s", plan->http);
    unsetenv(ENV_CLOCK); /* an outer command's */
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    signal(SIGTERM, SIG_DFL);
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    if (find_beside_us("vi2cd", program)) {
        execv(program, (char *const *)words);
        stage_failed("start", program);
    }
    _exit(EXIT_FAILURE);
}

/* Waits for `fd` to be readable, or for one of the signals, which must be blocked. */
static void wait_for(int fd, const sigset_t *signals)
{
    struct pollfd watched[] = {{fd, POLLIN, 0}, {signalfd(-1, signals, SFD_CLOEXEC), POLLIN, 0}};

    while (poll(watched, 2, -1) < 0 && errno == EINTR)
        continue;
    close(watched[1].fd);
}

/* The daemon waits for its trace's reader for as long as we are waited for. Returns its status. */
static int stop_daemon(pid_t daemon, int lifeline)
{
    sigset_t child;
    int status = 0;

    sigemptyset(&child);
    sigaddset(&child, SIGCHLD);

    /* In this order: a late SIGCONT would cancel the stop that a leak checker uses at exit. */
    kill(daemon, SIGCONT);
    kill(daemon, SIGTERM);
    wait_for(lifeline, &child);
    kill(daemon, SIGINT);
    waitpid(daemon, &status, 0);
    return status;
}

/* In a session of its own, so that Ctrl-C and Ctrl-Z reach the command and not the daemon. */
_Noreturn static void become_keeper(const struct stage *stage, const struct stage_plan *plan,
                                    int lifeline, int ready)
{
    char byte = 0;

    setsid();
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL, .sa_flags = SA_NOCLDSTOP}, NULL);

    pid_t daemon = plan->socket ? -1 : fork();
    if (daemon == 0)
        become_daemon(stage, plan, ready);
    if (daemon < 0 && !plan->socket)
        stage_failed("start", "vi2cd");
    close(ready);

    while (read(lifeline, &byte, 1) < 0 && errno == EINTR)
        continue;

    /* Our own signals kill only a daemon that has not begun to serve. */
    int status = daemon > 0 ? stop_daemon(daemon, lifeline) : 0;
    if (WIFSIGNALED(status) && WTERMSIG(status) != SIGTERM && WTERMSIG(status) != SIGINT)
        log_line("the daemon was killed (%s)%s", strsignal(WTERMSIG(status)),
                 plan->trace ? ", so the trace is cut short" : "");
    remove_folder(stage);
    send(lifeline, &(bool){status == 0}, sizeof(bool), MSG_NOSIGNAL);
    _exit(EXIT_SUCCESS);
}

/* Returns a descriptor that gives a byte once the daemon serves, or -1. */
static int start_keeper(struct stage *stage, const struct stage_plan *plan)
{
    int lifeline[2];
    int ready[2];

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, lifeline) < 0 ||
        pipe2(ready, O_CLOEXEC) < 0)
        return -1;
    stage->keeper = fork();
    if (stage->keeper == 0) {
        close(lifeline[1]);
        close(ready[0]);
        become_keeper(stage, plan, lifeline[0], ready[1]);
    }
    stage->lifeline = lifeline[1];
    close(lifeline[0]);
    close(ready[1]);
    return stage->keeper < 0 ? -1 : ready[0];
}

/* The command may change its directory, so it gets a whole path where one fits. */
static void choose_socket(struct stage *stage, const char *given)
{
    if (!given)
        make_path(stage->socket, "%s/socket", stage->folder);
    else if (!realpath(given, stage->socket) ||
             strlen(stage->socket) >= sizeof(struct sockaddr_un){0}.sun_path)
        make_path(stage->socket, "%s", given);
}

bool stage_open(struct stage *stage, const struct stage_plan *plan)
{
    sigset_t all;
    sigset_t before;
    char line[16];

    *stage = (struct stage){.keeper = -1, .lifeline = -1};

    /* No signal may come between making the folder and its keeper, who keeps them blocked. */
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);

    bool has_folder = make_folder(stage);
    choose_socket(stage, plan->socket);

    int ready = has_folder ? start_keeper(stage, plan) : -1;
    if (has_folder && ready < 0) {
        stage_failed("start", "vi2cd");
        remove_folder(stage);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (ready < 0)
        return false;

    /* A daemon that fails to start has said why. */
    bool open = plan->socket || read(ready, line, sizeof line) > 0;
    close(ready);
    return open;
}

bool stage_close(struct stage *stage)
{
    sigset_t impatient;
    bool clean = false;

    sigemptyset(&impatient);
    sigaddset(&impatient, SIGHUP);
    sigaddset(&impatient, SIGINT);
    sigaddset(&impatient, SIGTERM);
    if (stage->keeper > 0) {
        send(stage->lifeline, "", 1, MSG_NOSIGNAL);
        wait_for(stage->lifeline, &impatient);
        shutdown(stage->lifeline, SHUT_WR);
        while (read(stage->lifeline, &clean, sizeof clean) < 0 && errno == EINTR)
            continue;
        waitpid(stage->keeper, NULL, 0);
    }
    if (stage->lifeline >= 0)
        close(stage->lifeline);
    return clean;
}
