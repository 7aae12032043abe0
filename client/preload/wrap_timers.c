/* Timers on the virtual clock. They live in its page, and the daemon fires them. */
#undef _TIME_BITS

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "client/preload/settings.h"
#include "client/preload/virtual_clock.h"

/* For a timer's own thread, which alone gets it. */
#define THREAD_SIGNAL (SIGRTMIN + 20)

/*
 * qemu-user renumbers real-time signals, and the daemon must send the kernel's number. libc never
 * blocks the signal below SIGRTMIN, so with all blocked the highest open one shows the shift.
 */
static int kernel_number(int signal)
{
    char line[128];
    uint64_t open = 0;
    sigset_t all;
    sigset_t before;

    if (signal < SIGRTMIN)
        return signal;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);

    FILE *status = fopen("/proc/thread-self/status", "re");
    while (status && fgets(line, sizeof line, status))
        open |= strncmp(line, "SigBlk:", 7) == 0 ? ~strtoull(line + 7, NULL, 16) : 0;
    if (status)
        fclose(status);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    for (open >>= SIGRTMIN - 1; open; open >>= 1)
        signal++;
    return signal;
}

static struct clock_timer *claim(enum clock_timer_kind kind, int signal, uint64_t value)
{
    struct clock_page *page = clock_page();

    for (struct clock_timer *timer = page->timers; timer < page->timers + CLOCK_MAX_TIMERS;
         timer++) {
        if (!clock_entry_move(&timer->state, ENTRY_FREE, ENTRY_CLAIMED))
            continue;
        clock_mark_used(&page->timers_used, (uint32_t)(timer - page->timers) + 1);
        timer->deadline_ns = CLOCK_NEVER;
        timer->interval_ns = timer->offset_ns = 0;
        timer->value = value;
        timer->kind = kind;
        timer->process = getpid();
        timer->thread = timer->overruns = 0;
        timer->signal = kernel_number(signal);
        timer->state = ENTRY_READY;
        return timer;
    }
    return NULL;
}

static bool is_closed(const struct clock_timer *timer)
{
    struct stat status;

    return fstat(timer->signal, &status) < 0 || status.st_ino != timer->value;
}

/* Nothing says when a file is closed, so that is looked into once there is no room. */
static struct clock_timer *find_or_claim(enum clock_timer_kind kind, uint64_t inode)
{
    struct clock_page *page = clock_page();
    pid_t process = getpid();
    struct clock_timer *timer = page->timers;

    for (; timer < clock_timers_end(page); timer++) {
        if (timer->state == ENTRY_READY && timer->kind == kind &&
            (kind == TIMER_IN_FILE ? timer->value == inode : timer->process == process))
            return timer;
    }
    if ((timer = claim(kind, SIGALRM, inode)))
        return timer;
    for (timer = page->timers; timer < clock_timers_end(page); timer++) {
        if (timer->kind == TIMER_IN_FILE && timer->process == process && is_closed(timer))
            clock_entry_move(&timer->state, ENTRY_READY, ENTRY_FREE);
    }
    if (!(timer = claim(kind, SIGALRM, inode)))
        warn_user("the virtual clock has its limit of %d timers", CLOCK_MAX_TIMERS);
    return timer;
}

/* `place` is an interval and then a value. */
static long tell(const struct clock_timer *timer, long place, struct time_form form)
{
    if (!timer)
        return as_libc_returns(-EINVAL);

    uint64_t deadline_ns = timer->deadline_ns;
    time_write(place, 0, form, timer->interval_ns);
    time_write(place, 1, form, deadline_ns == CLOCK_NEVER ? 0 : clock_left_ns(deadline_ns));
    return 0;
}

static long set(struct clock_timer *timer, long place, long old, struct time_form form,
                bool absolute)
{
    uint64_t interval_ns = 0;
    uint64_t value_ns = 0;

    if (!timer || !time_read(place, 0, form, &interval_ns) || !time_read(place, 1, form, &value_ns))
        return as_libc_returns(-EINVAL);
    tell(timer, old, form);
    timer->deadline_ns = CLOCK_NEVER;
    timer->process = getpid();
    timer->interval_ns = interval_ns;
    if (value_ns)
        timer->deadline_ns =
            absolute ? clock_deadline_at(value_ns, timer->offset_ns) : clock_deadline_in(value_ns);
    clock_sync();
    return 0;
}

static long answer_setitimer(const long *w, bool wide)
{
    static const int64_t stopped[4];

    return (int)w[0] == ITIMER_REAL ? set(find_or_claim(TIMER_OF_PROCESS, 0),
                                          w[1] ? w[1] : (long)stopped, w[2], TIMEVAL(wide), false)
                                    : LET_THROUGH;
}
TIMED(setitimer, __setitimer64, answer_setitimer);

static long answer_getitimer(const long *w, bool wide)
{
    return (int)w[0] == ITIMER_REAL ? tell(find_or_claim(TIMER_OF_PROCESS, 0), w[1], TIMEVAL(wide))
                                    : LET_THROUGH;
}
TIMED(getitimer, __getitimer64, answer_getitimer);

/* Returns the nanoseconds that were left. */
static uint64_t set_alarm(uint64_t value_ns, uint64_t interval_ns)
{
    int64_t times[4] = {0};
    uint64_t left_ns = 0;

    time_write((long)times, 0, TIMESPEC(true), interval_ns);
    time_write((long)times, 1, TIMESPEC(true), value_ns);
    set(find_or_claim(TIMER_OF_PROCESS, 0), (long)times, (long)times, TIMESPEC(true), false);
    time_read((long)times, 1, TIMESPEC(true), &left_ns);
    return left_ns;
}

static long answer_alarm(const long *w, bool wide)
{
    uint64_t left_ns = set_alarm((unsigned)w[0] * NS_PER_S, 0);

    (void)wide;
    return left_ns && left_ns < NS_PER_S ? 1 : (long)((left_ns + NS_PER_S / 2) / NS_PER_S);
}
TIMED_AS(alarm, answer_alarm, false);

static long answer_ualarm(const long *w, bool wide)
{
    (void)wide;
    return (long)(set_alarm((unsigned)w[0] * UINT64_C(1000), (unsigned)w[1] * UINT64_C(1000)) /
                  1000);
}
TIMED_AS(ualarm, answer_ualarm, false);

struct notifier {
    struct clock_timer *timer;
    struct sigevent event;
};

static void *notify(void *context)
{
    struct notifier own = *(struct notifier *)context;
    pid_t thread = gettid();
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, THREAD_SIGNAL);
    for (own.timer->thread = thread; own.timer->thread == thread;) {
        if (sigwaitinfo(&signals, NULL) > 0 && own.timer->thread == thread)
            own.event.sigev_notify_function(own.event.sigev_value);
    }
    return NULL;
}

/* The thread must take none of the program's signals. */
static bool start_notifier(struct clock_timer *timer, const struct sigevent *event)
{
    struct notifier notifier = {timer, *event};
    pthread_t thread;
    sigset_t all;
    sigset_t before;

    timer->signal = kernel_number(THREAD_SIGNAL);
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);

    int error = pthread_create(&thread, NULL, notify, &notifier);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (error)
        return false;
    pthread_detach(thread);
    while (!timer->thread)
        sched_yield();
    return true;
}

/* The id is the entry's address, which no timer of libc's can have. */
static long answer_timer_create(const long *w, bool wide)
{
    const struct sigevent *event = pointer_in(w[1]);
    int kind = event ? event->sigev_notify : SIGEV_SIGNAL;
    uint64_t offset_ns = 0;

    (void)wide;
    if (!w[2] || !clock_offset_ns((clockid_t)w[0], true, &offset_ns))
        return LET_THROUGH;

    struct clock_timer *timer =
        claim(TIMER_WITH_ID,
              !event               ? SIGALRM
              : kind == SIGEV_NONE ? 0
                                   : event->sigev_signo,
              event && kind != SIGEV_THREAD ? (uintptr_t)event->sigev_value.sival_ptr : 0);
    if (timer && kind == SIGEV_THREAD_ID)
        timer->thread = event->_sigev_un._tid;
    if (!timer || (kind == SIGEV_THREAD && !start_notifier(timer, event)))
        return as_libc_returns(-EAGAIN);
    timer->offset_ns = offset_ns;
    timer->value = kind == SIGEV_THREAD ? (uintptr_t)notify : timer->value;
    *(timer_t *)pointer_in(w[2]) = timer;
    return 0;
}
TIMED_AS(timer_create, answer_timer_create, false);

static struct clock_timer *timer_of(long id)
{
    uintptr_t offset = (uintptr_t)id - (uintptr_t)clock_page()->timers;

    return offset < sizeof clock_page()->timers ? pointer_in(id) : NULL;
}

static long answer_timer_settime(const long *w, bool wide)
{
    return timer_of(w[0]) ? set(timer_of(w[0]), w[2], w[3], TIMESPEC(wide), w[1] & TIMER_ABSTIME)
                          : LET_THROUGH;
}
TIMED(timer_settime, __timer_settime64, answer_timer_settime);

static long answer_timer_gettime(const long *w, bool wide)
{
    return timer_of(w[0]) ? tell(timer_of(w[0]), w[1], TIMESPEC(wide)) : LET_THROUGH;
}
TIMED(timer_gettime, __timer_gettime64, answer_timer_gettime);

static long answer_timer_getoverrun(const long *w, bool wide)
{
    (void)wide;
    return timer_of(w[0]) ? timer_of(w[0])->overruns : LET_THROUGH;
}
TIMED_AS(timer_getoverrun, answer_timer_getoverrun, false);

static long answer_timer_delete(const long *w, bool wide)
{
    struct clock_timer *timer = timer_of(w[0]);

    (void)wide;
    if (!timer)
        return LET_THROUGH;
    timer->deadline_ns = CLOCK_NEVER;
    if (timer->value == (uintptr_t)notify)
        tgkill(getpid(), atomic_exchange(&timer->thread, 0), THREAD_SIGNAL);
    timer->state = ENTRY_FREE;
    return 0;
}
TIMED_AS(timer_delete, answer_timer_delete, false);

/* One descriptor is both ends of the pipe, so a read waits and never finds an end. */
static long answer_timerfd_create(const long *w, bool wide)
{
    int flags = (int)w[1];
    uint64_t offset_ns = 0;
    char path[32];
    int ends[2];

    (void)wide;
    if (!clock_offset_ns((clockid_t)w[0], true, &offset_ns) || (flags & ~(O_CLOEXEC | O_NONBLOCK)))
        return LET_THROUGH;
    if (pipe2(ends, O_CLOEXEC) < 0)
        return -1;
    snprintf(path, sizeof path, "/proc/self/fd/%d", ends[0]);

    int both = open(path, O_RDWR | O_CLOEXEC | flags);
    bool made = both >= 0 &&
                fchmod(both, TIMER_FILE_MODE | (offset_ns ? TIMER_FILE_REALTIME : 0)) == 0 &&
                dup3(both, ends[0], flags & O_CLOEXEC) >= 0;
    close(ends[1]);
    close(both);
    if (!made)
        close(ends[0]);
    return made ? ends[0] : as_libc_returns(-EMFILE);
}
TIMED_AS(timerfd_create, answer_timerfd_create, false);

static struct clock_timer *timer_in(int fd)
{
    struct stat status;

    if (fstat(fd, &status) < 0 || !is_timer_file(status.st_mode))
        return NULL;

    struct clock_timer *timer = find_or_claim(TIMER_IN_FILE, status.st_ino);
    if (timer) {
        timer->signal = fd;
        timer->offset_ns =
            status.st_mode & TIMER_FILE_REALTIME ? clock_page()->realtime_offset_ns : 0;
    }
    return timer;
}

static long answer_timerfd_settime(const long *w, bool wide)
{
    struct clock_timer *timer = timer_in((int)w[0]);
    int unread = 0;

    if (!timer)
        return LET_THROUGH;
    if (ioctl((int)w[0], FIONREAD, &unread) == 0 && unread > 0)
        (void)!read((int)w[0], &(uint64_t){0}, sizeof(uint64_t));
    return set(timer, w[2], w[3], TIMESPEC(wide), w[1] & TFD_TIMER_ABSTIME);
}
TIMED(timerfd_settime, __timerfd_settime64, answer_timerfd_settime);

static long answer_timerfd_gettime(const long *w, bool wide)
{
    const struct clock_timer *timer = timer_in((int)w[0]);

    return timer ? tell(timer, w[1], TIMESPEC(wide)) : LET_THROUGH;
}
TIMED(timerfd_gettime, __timerfd_gettime64, answer_timerfd_gettime);
