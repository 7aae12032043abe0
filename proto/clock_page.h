/*
 * The virtual clock: memory that the daemon shares with every process of a command.
 *
 * A process reads the time here, and says here what it waits for. The daemon moves the time on once
 * they all wait, and ends each wait that is over with CLOCK_SIGNAL. Times are a driver's
 * CLOCK_MONOTONIC. The layout is the same for 32-bit programs.
 */
#ifndef PROTO_CLOCK_PAGE_H
#define PROTO_CLOCK_PAGE_H

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

#define CLOCK_NEVER UINT64_MAX

/* Few programs use it, and one that has no handler for it ignores it. */
#define CLOCK_SIGNAL SIGURG

enum { CLOCK_TICK_NS = 100, CLOCK_MAX_WAITS = 4096, CLOCK_MAX_TIMERS = 1024 };

enum clock_entry_state { ENTRY_FREE, ENTRY_CLAIMED, ENTRY_READY, ENTRY_RINGING, ENTRY_RUNG };

/* A thread in a timed wait, or in one that a GPIO edge may end. */
struct clock_wait {
    _Atomic uint64_t deadline_ns;
    _Atomic uint64_t heard; /* the gpio_file_bit() of each GPIO file that it waits on */
    _Atomic uint32_t state;
    _Atomic int32_t process;
    _Atomic int32_t thread;
    _Atomic uint32_t hears_input; /* it waits on standard input too */
};

/* A timerfd is a pipe of this mode, which holds its count of expiries. */
enum { TIMER_FILE_MODE = S_IFIFO | S_IRUSR | S_IWUSR | S_IRWXO, TIMER_FILE_REALTIME = S_IXGRP };

static inline bool is_timer_file(unsigned mode)
{
    return (mode & ~(unsigned)TIMER_FILE_REALTIME) == TIMER_FILE_MODE;
}

enum clock_timer_kind { TIMER_OF_PROCESS, TIMER_WITH_ID, TIMER_IN_FILE };

struct clock_timer {
    _Atomic uint64_t deadline_ns;
    _Atomic uint64_t interval_ns;
    _Atomic uint64_t value;     /* what goes with the signal, or the file's inode */
    _Atomic uint64_t offset_ns; /* of its clock */
    _Atomic uint32_t state;
    _Atomic uint32_t kind;
    _Atomic int32_t process;
    _Atomic int32_t thread; /* that gets the signal; 0 for any */
    _Atomic int32_t signal; /* 0 for none. For a file, its descriptor */
    _Atomic int32_t overruns;
};

struct clock_page {
    _Atomic uint64_t now_ns;
    _Atomic uint64_t due_ns;    /* a process that brings the time this far waits for the daemon */
    _Atomic uint64_t closed_ns; /* the wall when the daemon left; from then on time follows that */
    uint64_t realtime_offset_ns;
    uint64_t pid_namespace;
    int32_t daemon;

    /* A process counts each change of its own. If the daemon dozes, it sends it CLOCK_SIGNAL. */
    _Atomic uint32_t changes;
    _Atomic uint32_t seen;
    _Atomic uint32_t dozing;

    _Atomic uint32_t
        sanitized; /* a process has ThreadSanitizer, whose own thread sleeps on the wall */
    uint32_t unused;

    _Atomic uint32_t waits_used; /* all entries from here on are free */
    _Atomic uint32_t timers_used;
    struct clock_wait waits[CLOCK_MAX_WAITS];
    struct clock_timer timers[CLOCK_MAX_TIMERS];
};

static inline bool clock_entry_move(_Atomic uint32_t *state, uint32_t from, uint32_t to)
{
    return atomic_compare_exchange_strong(state, &from, to);
}

static inline struct clock_wait *clock_waits_end(struct clock_page *page)
{
    uint32_t used = page->waits_used;

    return page->waits + (used < CLOCK_MAX_WAITS ? used : CLOCK_MAX_WAITS);
}

static inline struct clock_timer *clock_timers_end(struct clock_page *page)
{
    uint32_t used = page->timers_used;

    return page->timers + (used < CLOCK_MAX_TIMERS ? used : CLOCK_MAX_TIMERS);
}

static inline uint64_t clock_pid_namespace(void)
{
    struct stat status;

    return stat("/proc/self/ns/pid", &status) == 0 ? status.st_ino : 0;
}

#endif
