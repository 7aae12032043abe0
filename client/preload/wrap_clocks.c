/* Reading the time, and sleeping, on the virtual clock. */
#undef _TIME_BITS

#include <poll.h>
#include <string.h>

#include "client/preload/virtual_clock.h"

FIND_REAL(ppoll);

static long tell_time(clockid_t clock, long place, struct time_form form)
{
    uint64_t offset_ns = 0;

    if (!place || !clock_offset_ns(clock, false, &offset_ns))
        return LET_THROUGH;
    time_write(place, 0, form, clock_tick_ns() + offset_ns);
    return 0;
}

long answer_clock_gettime(const long *w, bool wide)
{
    return tell_time((clockid_t)w[0], w[1], TIMESPEC(wide));
}
TIMED(clock_gettime, __clock_gettime64, answer_clock_gettime);

static long answer_gettimeofday(const long *w, bool wide)
{
    if (w[1])
        memset(pointer_in(w[1]), 0, 2 * sizeof(int));
    return tell_time(CLOCK_REALTIME, w[0], TIMEVAL(wide));
}
TIMED(gettimeofday, __gettimeofday64, answer_gettimeofday);

static long answer_timespec_get(const long *w, bool wide)
{
    return (int)w[1] == TIME_UTC && tell_time(CLOCK_REALTIME, w[0], TIMESPEC(wide)) == 0
               ? TIME_UTC
               : LET_THROUGH;
}
TIMED(timespec_get, __timespec_get64, answer_timespec_get);

#define WRAP_TIME(name, type)                                                                      \
    FIND_REAL(name);                                                                               \
    static type wrap_##name(void *place)                                                           \
    {                                                                                              \
        type (*real)(void *) = real_address(&real_##name);                                         \
        int64_t now[2] = {0};                                                                      \
                                                                                                   \
        if (!clock_is_virtual())                                                                   \
            return real(place);                                                                    \
        tell_time(CLOCK_REALTIME, (long)now, TIMESPEC(true));                                      \
        if (place)                                                                                 \
            memcpy(place, &(type){(type)now[0]}, sizeof(type));                                    \
        return (type)now[0];                                                                       \
    }                                                                                              \
    EXPORT(name, wrap_##name)

WRAP_TIME(time, long);
#if __SIZEOF_LONG__ == 4
WRAP_TIME(__time64, int64_t);
#endif

static long try_sleep(const struct wait *wait)
{
    return REAL(ppoll)(NULL, 0, wait->limit, wait->mask) < 0 ? -errno : -ETIMEDOUT;
}

/* 0 or -EINTR. What is then left goes to `rest`, which may be 0. */
static long sleep_until(uint64_t deadline_ns, long rest, bool wide)
{
    long result = wait_run(&(struct wait){try_sleep, NULL, deadline_ns});

    if (result == -ETIMEDOUT)
        return 0;
    time_write(rest, 0, TIMESPEC(wide), clock_left_ns(deadline_ns));
    return result;
}

long answer_nanosleep(const long *w, bool wide)
{
    uint64_t duration_ns = 0;

    return time_read(w[0], 0, TIMESPEC(wide), &duration_ns)
               ? as_libc_returns(sleep_until(clock_deadline_in(duration_ns), w[1], wide))
               : LET_THROUGH;
}
TIMED(nanosleep, __nanosleep64, answer_nanosleep);
TIMED(thrd_sleep, __thrd_sleep64, answer_nanosleep);

static long answer_clock_nanosleep(const long *w, bool wide)
{
    uint64_t offset_ns = 0;
    uint64_t time_ns = 0;

    if (!clock_offset_ns((clockid_t)w[0], true, &offset_ns) ||
        !time_read(w[2], 0, TIMESPEC(wide), &time_ns))
        return LET_THROUGH;
    return w[1] & TIMER_ABSTIME ? -sleep_until(clock_deadline_at(time_ns, offset_ns), 0, wide)
                                : -sleep_until(clock_deadline_in(time_ns), w[3], wide);
}
TIMED(clock_nanosleep, __clock_nanosleep_time64, answer_clock_nanosleep);

static long answer_usleep(const long *w, bool wide)
{
    return as_libc_returns(
        sleep_until(clock_deadline_in((unsigned)w[0] * UINT64_C(1000)), 0, wide));
}
TIMED_AS(usleep, answer_usleep, false);

static long answer_sleep(const long *w, bool wide)
{
    long rest[2] = {0};

    sleep_until(clock_deadline_in((unsigned)w[0] * NS_PER_S), (long)rest, wide);
    return rest[0];
}
TIMED_AS(sleep, answer_sleep, false);

/* A handler may jump out of a sleep. */
static long answer_longjmp(const long *w, bool wide)
{
    (void)w;
    (void)wide;
    wait_abandon();
    return LET_THROUGH;
}
TIMED_AS(longjmp, answer_longjmp, false);
TIMED_AS(siglongjmp, answer_longjmp, false);
TIMED_AS(__longjmp_chk, answer_longjmp, false);
