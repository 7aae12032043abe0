/*
 * The timed waits of threads, on the virtual clock. Each is made by the function that takes a
 * clock, and for 32-bit programs by its 64-bit form, since only that one reads its limit again
 * after a signal.
 */
#undef _TIME_BITS

#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <threads.h>

#include "client/preload/settings.h"
#include "client/preload/virtual_clock.h"

struct lock_form {
    struct real_function *real;
    int objects; /* the arguments before the clock or the time */
    enum { GIVES_ERRNO, SETS_ERRNO, GIVES_THRD } style;
    bool is_condition;
};

static long try_lock(const struct wait *wait)
{
    const struct lock_form *form = wait->context;
    long w[CALL_WORDS] = {wait->words[0], wait->words[1]};

    w[form->objects] = CLOCK_MONOTONIC;
    w[form->objects + 1] = (long)wait->wide_limit;

    int result = (int)forward(form->real, w);
    return result < 0 ? -errno : -result;
}

/* pthread_condattr_setclock() leaves this bit, which glibc has kept in its place since 2.25. */
static clockid_t clock_of(const pthread_cond_t *condition)
{
    return __atomic_load_n(&condition->__data.__wrefs, __ATOMIC_RELAXED) & 2 ? CLOCK_MONOTONIC
                                                                             : CLOCK_REALTIME;
}

static long lock_until(struct lock_form form, const long *w, bool has_clock, bool wide)
{
    struct wait wait = {try_lock,         w,
                        .context = &form, .takes_no_mask = true,
                        .absolute = true, .may_end_early = form.is_condition};
    clockid_t clock = has_clock           ? (clockid_t)w[form.objects]
                      : form.is_condition ? clock_of(pointer_in(w[0]))
                                          : CLOCK_REALTIME;
    uint64_t offset_ns = 0;
    uint64_t time_ns = 0;

    if (clock > CLOCK_MONOTONIC || !clock_offset_ns(clock, true, &offset_ns) ||
        !time_read(w[form.objects + has_clock], 0, TIMESPEC(wide), &time_ns))
        return LET_THROUGH;
    wait.deadline_ns = clock_deadline_at(time_ns, offset_ns);

    long result = wait_run(&wait);
    if (form.style == GIVES_THRD)
        return result == 0 ? thrd_success : result == -ETIMEDOUT ? thrd_timedout : thrd_error;
    return form.style == SETS_ERRNO ? as_libc_returns(result) : -result;
}

#define LOCK(name, wide_name, has_clock, ...)                                                      \
    static long answer_##name(const long *w, bool wide)                                            \
    {                                                                                              \
        return lock_until((struct lock_form){__VA_ARGS__}, w, has_clock, wide);                    \
    }                                                                                              \
    TIMED(name, wide_name, answer_##name)

#define LOCK_PAIR(timed, clocked, ...)                                                             \
    FIND_WIDEST(widest_##clocked, clocked, __##clocked##64);                                       \
    LOCK(timed, __##timed##64, false, &widest_##clocked, __VA_ARGS__);                             \
    LOCK(clocked, __##clocked##64, true, &widest_##clocked, __VA_ARGS__)

LOCK_PAIR(pthread_cond_timedwait, pthread_cond_clockwait, 2, GIVES_ERRNO, true);
LOCK_PAIR(pthread_mutex_timedlock, pthread_mutex_clocklock, 1, GIVES_ERRNO);
LOCK_PAIR(pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, 1, GIVES_ERRNO);
LOCK_PAIR(pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, 1, GIVES_ERRNO);
LOCK_PAIR(pthread_timedjoin_np, pthread_clockjoin_np, 2, GIVES_ERRNO);
LOCK_PAIR(sem_timedwait, sem_clockwait, 1, SETS_ERRNO);
LOCK(cnd_timedwait, __cnd_timedwait64, false, &widest_pthread_cond_clockwait, 2, GIVES_THRD, true);
LOCK(mtx_timedlock, __mtx_timedlock64, false, &widest_pthread_mutex_clocklock, 1, GIVES_THRD);

FIND_REAL_AS(plain_sigtimedwait, sigtimedwait);

static long try_signal_wait(const struct wait *wait)
{
    __typeof__(sigtimedwait) *real = real_address(&plain_sigtimedwait);
    sigset_t wanted = *(const sigset_t *)pointer_in(wait->words[0]);

    sigdelset(&wanted, CLOCK_SIGNAL);

    int result = real(&wanted, pointer_in(wait->words[1]), wait->limit);
    return result >= 0 ? result : errno == EAGAIN ? -ETIMEDOUT : -errno;
}

static long answer_sigtimedwait(const long *w, bool wide)
{
    uint64_t duration_ns = 0;

    if (!w[0] || !time_read(w[2], 0, TIMESPEC(wide), &duration_ns))
        return LET_THROUGH;

    long result = wait_run(
        &(struct wait){try_signal_wait, w, clock_deadline_in(duration_ns), .takes_no_mask = true});
    return as_libc_returns(result == -ETIMEDOUT ? -EAGAIN : result);
}
TIMED(sigtimedwait, __sigtimedwait64, answer_sigtimedwait);

static long try_futex(const struct wait *wait)
{
    const long *w = wait->words;
    long bits = (w[1] & FUTEX_CMD_MASK) == FUTEX_WAIT ? (long)FUTEX_BITSET_MATCH_ANY : w[5];

    return settings()->node.system_call(SYS_futex, w[0],
                                        FUTEX_WAIT_BITSET | (w[1] & FUTEX_PRIVATE_FLAG), w[2],
                                        wait->limit, NULL, bits) < 0
               ? -errno
               : 0;
}

/* As Rust and libstdc++ wait. */
static long answer_futex(const long *w, bool wide)
{
    int command = (int)w[1] & FUTEX_CMD_MASK;
    uint64_t offset_ns = w[1] & FUTEX_CLOCK_REALTIME ? clock_page()->realtime_offset_ns : 0;
    uint64_t time_ns = 0;

    if ((command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET) ||
        !time_read(w[3], 0, TIMESPEC(wide), &time_ns))
        return LET_THROUGH;
    return as_libc_returns(wait_run(&(struct wait){
        try_futex, w,
        command == FUTEX_WAIT ? clock_deadline_in(time_ns) : clock_deadline_at(time_ns, offset_ns),
        .takes_no_mask = true, .absolute = true, .may_end_early = true}));
}

long clock_answer_system_call(long number, const long *w)
{
    static const struct {
        long number;
        timed_answer *answer;
        bool wide;
    } calls[] = {
        {SYS_futex, answer_futex},
        {SYS_clock_gettime, answer_clock_gettime},
        {SYS_nanosleep, answer_nanosleep},
        {SYS_ppoll, answer_ppoll},
        {SYS_epoll_pwait, answer_epoll_pwait},
#if __SIZEOF_LONG__ == 4
        {SYS_futex_time64, answer_futex, true},
        {SYS_clock_gettime64, answer_clock_gettime, true},
        {SYS_ppoll_time64, answer_ppoll, true},
#endif
    };

    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
        if (calls[i].number == number)
            return calls[i].answer(w, calls[i].wide);
    }
    return LET_THROUGH;
}
