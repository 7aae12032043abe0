#include "client/launch/child.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/i2cdev/executable.h"
#include "client/launch/guard.h"
#include "common/text/log.h"

enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127, EXIT_SIGNAL_BASE = 128 };

static int cannot_run(const char *name, int error)
{
    return FAIL_WITH(error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "cannot run %s: %s", name,
                     strerror(error));
}

int child_check(const char *name)
{
    char path[PATH_MAX];
    struct stat status;

    if (!executable_find(name, path))
        return cannot_run(name, ENOENT);
    if (stat(path, &status) < 0 || access(path, X_OK) < 0)
        return cannot_run(name, errno);
    return S_ISREG(status.st_mode) ? EXIT_SUCCESS : cannot_run(name, EACCES);
}

_Noreturn static void become_command(char **words, const struct trap_plan *plan,
                                     const struct trap *trap, pid_t parent)
{
    int result = plan->guarded ? guard_hardware(!trap, node_has_gpiochip(&plan->node)) : 0;
    const char *refusal = trap ? trap_enter(trap) : NULL;

    if (refusal)
        _exit(FAIL_WITH(EXIT_FAILURE,
                        "the kernel refused the filter that --trap needs, so %s was not run: %s",
                        words[0], refusal));
    if (result < 0)
        log_line("warning: the kernel refused the filter that closes real I2C buses (%s)",
                 strerror(-result));
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    execvp(words[0], words);
    _exit(cannot_run(words[0], errno));
}

/* The terminal signals the whole group itself, except for a hang-up, which only its leader gets. */
static bool needs_passing(const siginfo_t *info)
{
    return info->si_code != SI_KERNEL || info->si_signo == SIGALRM ||
           (info->si_signo == SIGHUP && getsid(0) == getpid());
}

/* Under a trap or on the virtual clock, the command's orphans are ours too. */
static bool reap(pid_t child, int *status)
{
    pid_t reaped = 0;

    while ((reaped = waitpid(-1, status, WNOHANG | WUNTRACED)) > 0 && reaped != child)
        continue;
    return reaped == child;
}

static struct child_end supervise(pid_t child, const sigset_t *watched)
{
    bool terminal_interrupt = false;
    siginfo_t info;
    int status = 0;

    for (;;) {
        if (sigwaitinfo(watched, &info) < 0)
            continue;
        if (info.si_signo != SIGCHLD) {
            terminal_interrupt |= info.si_signo == SIGINT && info.si_code == SI_KERNEL;
            if (needs_passing(&info))
                kill(child, info.si_signo);
        } else if (reap(child, &status)) {
            if (!WIFSTOPPED(status))
                break;
            if (WSTOPSIG(status) == SIGTSTP)
                raise(SIGSTOP); /* the shell is waiting on us, not on the command */
        }
    }
    if (WIFEXITED(status))
        return (struct child_end){WEXITSTATUS(status), false};
    return (struct child_end){EXIT_SIGNAL_BASE + WTERMSIG(status),
                              terminal_interrupt && WTERMSIG(status) == SIGINT};
}

struct child_end child_run(char **words, const struct trap_plan *plan, bool trapped)
{
    static const int signals[] = {SIGCHLD, SIGHUP,  SIGINT,  SIGQUIT, SIGTERM,  SIGUSR1,
                                  SIGUSR2, SIGALRM, SIGTSTP, SIGCONT, SIGWINCH, SIGPIPE};
    pid_t parent = getpid();
    sigset_t watched;
    sigset_t before;

    /* They stay blocked afterwards: a late one must not cost the findings or the status. */
    sigemptyset(&watched);
    for (size_t i = 0; i < sizeof signals / sizeof signals[0]; i++)
        sigaddset(&watched, signals[i]);
    for (int number = SIGRTMIN; number <= SIGRTMAX; number++)
        sigaddset(&watched, number);
    sigprocmask(SIG_BLOCK, &watched, &before);

    sighandler_t on_child = signal(SIGCHLD, SIG_DFL);
    struct trap *trap = trapped ? trap_new(plan) : NULL;
    pid_t child = trapped && !trap ? -1 : fork();
    if (child == 0) {
        signal(SIGCHLD, on_child);
        sigprocmask(SIG_SETMASK, &before, NULL);
        become_command(words, plan, trap, parent);
    }

    struct child_end end = {EXIT_CANNOT_RUN, false};
    if (child > 0 && (!trap || trap_serve(trap)))
        end = supervise(child, &watched);
    else
        log_line("cannot run %s: %s", words[0], strerror(errno));
    trap_free(trap);
    return end;
}

void child_await_interrupt(const char *name, const char *socket)
{
    sigset_t ends;

    sigemptyset(&ends);
    sigaddset(&ends, SIGINT);
    sigaddset(&ends, SIGTERM);
    sigaddset(&ends, SIGHUP);
    sigaddset(&ends, SIGQUIT);
    sigprocmask(SIG_BLOCK, &ends, NULL);
    log_line("%s has ended, and the board stays up at %s until Ctrl-C", name, socket);
    while (sigwaitinfo(&ends, NULL) < 0)
        continue;
}

void child_pass_interrupt(void)
{
    sigset_t interrupt;

    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    signal(SIGINT, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &interrupt, NULL);
    raise(SIGINT);
}
