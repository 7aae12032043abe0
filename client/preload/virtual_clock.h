/* A process's side of the virtual clock of proto/clock_page.h. It is all safe in a signal handler.
 */
#ifndef CLIENT_PRELOAD_VIRTUAL_CLOCK_H
#define CLIENT_PRELOAD_VIRTUAL_CLOCK_H

#include <time.h>

#include "client/i2cdev/call.h"
#include "client/preload/interpose.h"
#include "proto/clock_page.h"

#define NS_PER_S UINT64_C(1000000000)

/* NULL on any other clock. */
struct clock_page *clock_page(void);

static inline bool clock_is_virtual(void)
{
    return clock_page() != NULL;
}

/* A program's own reading is a tick, which takes time. */
uint64_t clock_now_ns(void);
uint64_t clock_tick_ns(void);

/* Returns once the daemon has seen what this thread has put in the page, and has acted on it. */
void clock_sync(void);

/* After claiming an entry: raises one of the page's counts of those in use. */
void clock_mark_used(_Atomic uint32_t *used, uint32_t count);

/* The same, if the daemon is in the midst of what has just fallen due. */
void clock_settle(void);

/*
 * How far one of a program's clocks is ahead of the page's. False if it counts processor time, or
 * for `waiting` if Linux cannot wait on it.
 */
bool clock_offset_ns(clockid_t clock, bool waiting, uint64_t *offset_ns);

/* A deadline on the page's clock. */
uint64_t clock_deadline_in(uint64_t duration_ns);
uint64_t clock_deadline_at(uint64_t time_ns, uint64_t offset_ns);
uint64_t clock_left_ns(uint64_t deadline_ns);

/* A timespec or a timeval, whose seconds are a long or else 64 bits. */
struct time_form {
    bool wide;
    unsigned unit_ns;
};

#define TIMESPEC(wide) ((struct time_form){wide, 1})
#define TIMEVAL(wide) ((struct time_form){wide, 1000})

/* `place` points to an array of them. Reading is false for NULL or a bad value, and saturates. */
bool time_read(long place, int index, struct time_form form, uint64_t *time_ns);
void time_write(long place, int index, struct time_form form, uint64_t time_ns);

/* A wait is a series of real ones, each until the daemon's signal or for a slice of the wall's
 * time. */
struct wait {
    /* Makes the real call. Returns its result or a negative errno, and -ETIMEDOUT for nothing. */
    long (*attempt)(const struct wait *wait);
    const long *words;
    uint64_t deadline_ns;
    const sigset_t *mask; /* the program's, or NULL; attempt() finds the one to use */

    struct real_function *real; /* for attempt() */
    void *context;

    uint64_t heard;
    bool hears_input;
    bool takes_no_mask; /* the real call does not, so the mask is set around it */
    bool absolute;      /* its limit is a time on CLOCK_MONOTONIC, and not a length */
    bool may_end_early; /* to wait again could lose a wake-up, and a spurious one is allowed */

    /* For attempt(). The signal's handler sets them to zero, in case it comes before the call. */
    const struct timespec *limit;
    const void *wide_limit;
};

long wait_run(struct wait *wait);

/* For a thread that may have jumped out of a wait. */
void wait_abandon(void);

/* Defines a function of libc that `answer` takes over on the virtual clock, unless it lets it
 * through. */
#define TIMED_AS(name, answer, wide)                                                               \
    FIND_REAL(name);                                                                               \
    static long wrap_##name(WORDS)                                                                 \
    {                                                                                              \
        const long w[] = {WORD_LIST};                                                              \
        long result = clock_is_virtual() ? answer(w, wide) : LET_THROUGH;                          \
                                                                                                   \
        return result == LET_THROUGH ? forward(&real_##name, w) : result;                          \
    }                                                                                              \
    EXPORT(name, wrap_##name)

/* A 32-bit program that has a 64-bit time_t calls each function by a second name. */
#if __SIZEOF_LONG__ == 4
#define TIMED(name, wide_name, answer)                                                             \
    TIMED_AS(name, answer, false);                                                                 \
    TIMED_AS(wide_name, answer, true)
#define FIND_WIDEST(variable, name, wide_name) FIND_REAL_AS(variable, wide_name)
#else
#define TIMED(name, wide_name, answer) TIMED_AS(name, answer, false)
#define FIND_WIDEST(variable, name, wide_name) FIND_REAL_AS(variable, name)
#endif

typedef long timed_answer(const long *w, bool wide);

/* For syscall(), in wrap_futexes.c, and the answers that it shares with libc's functions. */
long clock_answer_system_call(long number, const long *w);
timed_answer answer_clock_gettime, answer_nanosleep, answer_ppoll, answer_epoll_pwait;

#endif
