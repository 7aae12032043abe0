/* Then the real functions that are looked up by name take this file's struct timespec. */
#undef _TIME_BITS

#include "client/preload/virtual_clock.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "client/preload/settings.h"
#include "common/clock.h"

/* Board time ends before that. */
#define FOR_EVER_NS (NS_PER_S * 86400 * 36525)

/*
 * A waiter looks every second whether the daemon is still there. That spoils a census, so all look
 * at the same moment, and less often when there are so many that a census takes long.
 */
enum { WAITERS_PER_SECOND = 256 };

FIND_REAL(clock_gettime);
FIND_REAL(poll);

extern void thread_sanitizer(void) __asm__("__tsan_init")
    __attribute__((weak, visibility("default")));

static struct clock_page *page;
static struct sigaction programs_action;

static _Thread_local struct {
    struct timespec narrow;
    int64_t wide[2];
} limit __attribute__((tls_model("initial-exec")));

uint64_t preloaded_vi2c_wall_ns(void)
{
    struct timespec now;

    REAL(clock_gettime)(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

int preloaded_vi2c_wall_poll(struct pollfd *watched, nfds_t count, int timeout_ms)
{
    return REAL(poll)(watched, count, timeout_ms);
}

/* What an exec leaves behind. */
static void forget_former_program(struct clock_page *mapped)
{
    pid_t process = getpid();

    for (struct clock_wait *wait = mapped->waits; wait < clock_waits_end(mapped); wait++) {
        if (wait->state >= ENTRY_READY && wait->process == process)
            wait->state = ENTRY_FREE;
    }
    for (struct clock_timer *timer = mapped->timers; timer < clock_timers_end(mapped); timer++) {
        if (timer->state == ENTRY_READY && timer->process == process &&
            timer->kind == TIMER_WITH_ID)
            timer->state = ENTRY_FREE;
    }
}

/* Under Yama, the daemon may then ask /proc what this process is blocked in. */
static void admit_daemon(void)
{
    prctl(PR_SET_PTRACER, (unsigned long)page->daemon, 0, 0, 0);
}

static void map_page(const char *path)
{
    int saved_errno = errno;
    int fd = open(path, O_RDWR | O_CLOEXEC);
    struct clock_page *mapped = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

    if (mapped != MAP_FAILED && mapped->pid_namespace == clock_pid_namespace()) {
        forget_former_program(mapped);
        page = mapped;
        page->sanitized |= thread_sanitizer != NULL;
        admit_daemon();
    } else {
        warn_user("warning: %s runs on the wall's clock, since %s", program_invocation_short_name,
                  mapped == MAP_FAILED ? "it has another user, or its vi2c run has ended"
                                       : "it is in another PID namespace");
    }
    if (fd >= 0)
        close(fd);
    errno = saved_errno;
}

struct clock_page *clock_page(void)
{
    static bool tried;

    if (!tried && settings()->active) {
        tried = true;
        if (*settings()->clock)
            map_page(settings()->clock);
    }
    return page;
}

__attribute__((constructor)) static void map_early(void)
{
    if (clock_page())
        pthread_atfork(NULL, NULL, admit_daemon);
}

static void check_daemon(void)
{
    int saved_errno = errno;

    if (kill(page->daemon, 0) < 0 && errno == ESRCH)
        atomic_compare_exchange_strong(&page->closed_ns, &(uint64_t){0}, preloaded_vi2c_wall_ns());
    errno = saved_errno;
}

static uint32_t tell_daemon(void)
{
    int saved_errno = errno;
    uint32_t change = ++page->changes;

    if (page->dozing && atomic_exchange(&page->dozing, false) && !page->closed_ns)
        kill(page->daemon, CLOCK_SIGNAL);
    errno = saved_errno;
    return change;
}

void clock_sync(void)
{
    uint32_t change = tell_daemon();

    while ((int32_t)(page->seen - change) < 0 && !page->closed_ns) {
        sched_yield();
        check_daemon();
    }
}

uint64_t clock_now_ns(void)
{
    uint64_t closed_ns = page->closed_ns;

    return page->now_ns + (closed_ns ? preloaded_vi2c_wall_ns() - closed_ns : 0);
}

uint64_t clock_tick_ns(void)
{
    if (page->closed_ns)
        return clock_now_ns();

    uint64_t now_ns = atomic_fetch_add(&page->now_ns, CLOCK_TICK_NS) + CLOCK_TICK_NS;
    if (now_ns >= page->due_ns)
        clock_sync();
    return now_ns;
}

void clock_settle(void)
{
    if (page->now_ns >= page->due_ns)
        clock_sync();
}

bool clock_offset_ns(clockid_t clock, bool waiting, uint64_t *offset_ns)
{
    bool is_real = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE ||
                   clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;

    *offset_ns = is_real ? page->realtime_offset_ns : 0;
    if (clock == CLOCK_REALTIME_COARSE || clock == CLOCK_MONOTONIC_COARSE ||
        clock == CLOCK_MONOTONIC_RAW)
        return !waiting;
    return is_real || clock == CLOCK_MONOTONIC || clock == CLOCK_BOOTTIME ||
           clock == CLOCK_BOOTTIME_ALARM;
}

uint64_t clock_deadline_in(uint64_t duration_ns)
{
    return duration_ns > FOR_EVER_NS / 2 ? CLOCK_NEVER : clock_now_ns() + duration_ns;
}

uint64_t clock_deadline_at(uint64_t time_ns, uint64_t offset_ns)
{
    time_ns = time_ns > offset_ns ? time_ns - offset_ns : 0;
    return time_ns > FOR_EVER_NS ? CLOCK_NEVER : time_ns;
}

uint64_t clock_left_ns(uint64_t deadline_ns)
{
    uint64_t now_ns = clock_now_ns();

    return deadline_ns > now_ns ? deadline_ns - now_ns : 0;
}

/* In a wide one the second member may have padding, after it on these processors. */
bool time_read(long place, int index, struct time_form form, uint64_t *time_ns)
{
    const long *narrow = (long *)pointer_in(place) + (ptrdiff_t)2 * index;
    const int64_t *wide = (int64_t *)pointer_in(place) + (ptrdiff_t)2 * index;
    int64_t seconds = !place ? -1 : form.wide ? wide[0] : narrow[0];
    long part = !place ? 0 : form.wide ? (long)wide[1] : narrow[1];

    *time_ns = (uint64_t)seconds >= UINT64_MAX / NS_PER_S
                   ? CLOCK_NEVER
                   : (uint64_t)seconds * NS_PER_S + (uint64_t)part * form.unit_ns;
    return seconds >= 0 && part >= 0 && (uint64_t)part < NS_PER_S / form.unit_ns;
}

void time_write(long place, int index, struct time_form form, uint64_t time_ns)
{
    int64_t wide[] = {(int64_t)(time_ns / NS_PER_S), (int64_t)(time_ns % NS_PER_S / form.unit_ns)};
    long narrow[] = {wide[0] > LONG_MAX - 1 ? LONG_MAX : (long)wide[0], (long)wide[1]};
    size_t size = form.wide ? sizeof wide : sizeof narrow;

    if (place)
        memcpy((char *)pointer_in(place) + size * (size_t)index, form.wide ? (void *)wide : narrow,
               size);
}

static void set_limit(uint64_t limit_ns)
{
    time_write((long)&limit.narrow, 0, TIMESPEC(false), limit_ns);
    time_write((long)limit.wide, 0, TIMESPEC(true), limit_ns);
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    if (info->si_pid == page->daemon)
        set_limit(0);
    else if (programs_action.sa_flags & SA_SIGINFO)
        programs_action.sa_sigaction(number, info, context);
    else if (programs_action.sa_handler != SIG_DFL && programs_action.sa_handler != SIG_IGN)
        programs_action.sa_handler(number);
}

/* Each time, since a program may reset every signal. */
static void take_signal(void)
{
    struct sigaction ours = {.sa_sigaction = on_signal,
                             .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK};
    struct sigaction old;

    if (sigaction(CLOCK_SIGNAL, &ours, &old) == 0 && old.sa_sigaction != on_signal)
        programs_action = old;
}

/* The daemon may be about to send its signal, which must come before the wait returns. */
static bool leave(struct clock_wait *entry, pid_t thread)
{
    if (!entry || entry->thread != thread ||
        clock_entry_move(&entry->state, ENTRY_READY, ENTRY_FREE))
        return false;
    while (entry->state == ENTRY_RINGING && !page->closed_ns) {
        sched_yield();
        check_daemon();
    }
    return clock_entry_move(&entry->state, ENTRY_RUNG, ENTRY_FREE);
}

void clock_mark_used(_Atomic uint32_t *used, uint32_t count)
{
    for (uint32_t old = *used; old < count && !atomic_compare_exchange_weak(used, &old, count);)
        continue;
}

static void leave_all(pid_t thread)
{
    for (struct clock_wait *entry = page->waits; entry < clock_waits_end(page); entry++) {
        if (entry->state >= ENTRY_READY)
            leave(entry, thread);
    }
}

void wait_abandon(void)
{
    leave_all(gettid());
}

/* A thread has one entry. If a handler has interrupted a wait, that one's goes. */
static struct clock_wait *enter(const struct wait *wait, pid_t thread)
{
    struct clock_wait *entry = NULL;

    leave_all(thread);
    for (entry = page->waits; !clock_entry_move(&entry->state, ENTRY_FREE, ENTRY_CLAIMED);) {
        if (++entry == page->waits + CLOCK_MAX_WAITS) {
            warn_user("more than %d threads wait on the virtual clock", CLOCK_MAX_WAITS);
            abort();
        }
    }
    clock_mark_used(&page->waits_used, (uint32_t)(entry - page->waits) + 1);
    entry->deadline_ns = wait->deadline_ns;
    entry->heard = wait->heard;
    entry->hears_input = wait->hears_input;
    entry->process = getpid();
    entry->thread = thread;
    entry->state = ENTRY_READY;
    tell_daemon();
    return entry;
}

static long wait_for_a_slice(const struct wait *wait)
{
    uint64_t wall_ns = preloaded_vi2c_wall_ns();
    uint64_t slice_ns = NS_PER_S * (1 + page->waits_used / WAITERS_PER_SECOND);
    uint64_t look_ns = slice_ns - wall_ns % slice_ns;
    uint64_t left_ns = page->closed_ns ? clock_left_ns(wait->deadline_ns) : look_ns;
    pid_t thread = gettid();
    sigset_t held;

    set_limit((left_ns < look_ns ? left_ns : look_ns) + (wait->absolute ? wall_ns : 0));

    struct clock_wait *entry = page->closed_ns ? NULL : enter(wait, thread);
    if (wait->takes_no_mask)
        pthread_sigmask(SIG_SETMASK, wait->mask, NULL);

    long result = wait->attempt(wait);
    clock_settle();

    bool rung = leave(entry, thread);
    if (rung) {
        pthread_sigmask(SIG_SETMASK, wait->mask, &held);
        pthread_sigmask(SIG_SETMASK, &held, NULL);
    }
    set_limit(0);
    return rung && result == -EINTR ? -ETIMEDOUT : result;
}

long wait_run(struct wait *wait)
{
    const sigset_t *given = wait->mask;
    int saved_errno = errno;
    long result = -ETIMEDOUT;
    sigset_t before;
    sigset_t during;

    wait->limit = &limit.narrow;
    wait->wide_limit = limit.wide;
    set_limit(0);

    /* A loop of waits that take no time would never end. */
    if (clock_left_ns(wait->deadline_ns) == 0) {
        clock_tick_ns();
        result = wait->attempt(wait);
        errno = saved_errno;
        return result;
    }

    take_signal();
    sigemptyset(&during);
    sigaddset(&during, CLOCK_SIGNAL);
    pthread_sigmask(SIG_BLOCK, &during, &before);
    during = given ? *given : before;
    sigdelset(&during, CLOCK_SIGNAL);
    wait->mask = &during;
    for (bool first = true; result == -ETIMEDOUT && (first || clock_left_ns(wait->deadline_ns) > 0);
         first = false) {
        if (!first)
            check_daemon();
        result = !first && wait->may_end_early ? 0 : wait_for_a_slice(wait);
    }
    wait->mask = given;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = saved_errno;
    return result;
}
