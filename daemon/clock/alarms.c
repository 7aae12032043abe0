#include "daemon/clock/alarms.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

uint64_t alarms_end_waits(struct clock_page *page, uint64_t now_ns)
{
    uint64_t next_ns = CLOCK_NEVER;

    for (struct clock_wait *wait = page->waits; wait < clock_waits_end(page); wait++) {
        uint64_t deadline_ns = wait->state == ENTRY_READY ? wait->deadline_ns : CLOCK_NEVER;

        if (deadline_ns > now_ns) {
            next_ns = deadline_ns < next_ns ? deadline_ns : next_ns;
        } else if (deadline_ns != CLOCK_NEVER &&
                   clock_entry_move(&wait->state, ENTRY_READY, ENTRY_RINGING)) {
            tgkill(wait->process, wait->thread, CLOCK_SIGNAL);
            wait->state = ENTRY_RUNG;
        }
    }
    return next_ns;
}

/* -1 once the process has closed it. */
static int open_timer_file(const struct clock_timer *timer)
{
    char path[32];
    struct stat status;
    int fd = -1;

    snprintf(path, sizeof path, "/proc/%d/fd", timer->process);

    DIR *folder = opendir(path);
    for (const struct dirent *entry = NULL; folder && fd < 0 && (entry = readdir(folder));) {
        if (fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 &&
            is_timer_file(status.st_mode) && status.st_ino == timer->value)
            fd = openat(dirfd(folder), entry->d_name, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    }
    if (folder)
        closedir(folder);
    return fd;
}

static bool add_expiries(const struct clock_timer *timer, uint64_t count)
{
    int fd = open_timer_file(timer);
    uint64_t unread = 0;

    if (fd < 0)
        return false;
    count += read(fd, &unread, sizeof unread) == sizeof unread ? unread : 0;

    bool written = write(fd, &count, sizeof count) == sizeof count;
    close(fd);
    return written;
}

static bool is_pending(const struct clock_timer *timer)
{
    const char *key = timer->thread ? "SigPnd:" : "ShdPnd:";
    unsigned bit = (unsigned)timer->signal - 1;
    char line[128];
    uint64_t pending = 0;

    snprintf(line, sizeof line, "/proc/%d/status", timer->thread ? timer->thread : timer->process);

    FILE *status = fopen(line, "re");
    while (status && fgets(line, sizeof line, status))
        pending |=
            strncmp(line, key, strlen(key)) == 0 ? strtoull(line + strlen(key), NULL, 16) : 0;
    if (status)
        fclose(status);
    return bit < 64 && (pending >> bit & 1);
}

/* As on Linux, a timer has one signal on its way at most, and counts the rest as overruns. */
static bool send_signal(struct clock_timer *timer, uint64_t count)
{
    siginfo_t info = {.si_signo = timer->signal, .si_code = SI_TIMER};
    uintptr_t value = (uintptr_t)timer->value;
    pid_t process = timer->process;
    bool waits = timer->kind == TIMER_WITH_ID && timer->interval_ns && is_pending(timer);

    count = waits ? count + (uint32_t)timer->overruns : count - 1;
    timer->overruns = info.si_overrun = count > INT32_MAX ? INT32_MAX : (int)count;
    if (waits)
        return true;
    memcpy(&info.si_value, &value, sizeof value);
    return process > 0 &&
           ((timer->thread
                 ? syscall(SYS_rt_tgsigqueueinfo, process, timer->thread, info.si_signo, &info)
                 : syscall(SYS_rt_sigqueueinfo, process, info.si_signo, &info)) == 0 ||
            errno == EAGAIN);
}

/* Its process may be setting it at this moment, and then that counts. */
static void fire(struct clock_timer *timer, uint64_t deadline_ns, uint64_t now_ns)
{
    uint64_t interval_ns = timer->interval_ns;
    uint64_t count = 1 + (interval_ns ? (now_ns - deadline_ns) / interval_ns : 0);
    uint64_t next_ns =
        interval_ns && interval_ns < INT64_MAX ? deadline_ns + count * interval_ns : CLOCK_NEVER;

    if (atomic_compare_exchange_strong(&timer->deadline_ns, &deadline_ns, next_ns) &&
        !(timer->kind == TIMER_IN_FILE ? add_expiries(timer, count) : send_signal(timer, count)))
        timer->deadline_ns = CLOCK_NEVER;
}

uint64_t alarms_fire_timers(struct clock_page *page, uint64_t now_ns)
{
    uint64_t next_ns = CLOCK_NEVER;

    for (struct clock_timer *timer = page->timers; timer < clock_timers_end(page); timer++) {
        uint64_t deadline_ns = timer->deadline_ns;

        if (timer->state != ENTRY_READY)
            continue;
        if (deadline_ns <= now_ns)
            fire(timer, deadline_ns, now_ns);
        next_ns = timer->deadline_ns < next_ns ? timer->deadline_ns : next_ns;
    }
    return next_ns;
}

void alarms_sweep(struct clock_page *page, bool all)
{
    for (struct clock_wait *wait = page->waits; wait < clock_waits_end(page); wait++) {
        uint32_t state = wait->state;

        if (state >= ENTRY_READY && tgkill(wait->process, wait->thread, 0) < 0)
            clock_entry_move(&wait->state, state, ENTRY_FREE);
    }
    for (struct clock_timer *timer = page->timers; timer < clock_timers_end(page); timer++) {
        if (timer->state == ENTRY_READY && (all || kill(timer->process, 0) < 0))
            clock_entry_move(&timer->state, ENTRY_READY, ENTRY_FREE);
    }
}
