/* poll(), select() and epoll_wait(), on the virtual clock. */
#undef _TIME_BITS

#include <alloca.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/preload/settings.h"
#include "client/preload/virtual_clock.h"
#include "proto/gpio_file.h"

enum { SETS = 3, MAX_NESTING = 2 };

static const char *read_text(const char *path, char *text, size_t size)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = read(fd, text, size - 1);

    close(fd);
    text[got > 0 ? got : 0] = '\0';
    return text;
}

static void note_file(struct wait *wait, int fd, int depth);

/* If the list is too long to read, any GPIO file may be in it. */
static void note_epoll(struct wait *wait, int fd, int depth) // NOLINT(misc-no-recursion)
{
    char text[4096];

    snprintf(text, sizeof text, "/proc/self/fdinfo/%d", fd);
    wait->heard |= strlen(read_text(text, text, sizeof text)) == sizeof text - 1 ? UINT64_MAX : 0;
    for (char *at = text; (at = strstr(at, "tfd:"));)
        note_file(wait, (int)strtol(at + strlen("tfd:"), &at, 10), depth + 1);
}

/* A file that is no pipe or socket, and is empty, may be an epoll. */
static void note_file(struct wait *wait, int fd, int depth) // NOLINT(misc-no-recursion)
{
    const struct node *node = &settings()->node;
    struct statx status = {0};

    if (!node_has_gpiochip(node) || fd < 0 ||
        node->system_call(SYS_statx, fd, "", AT_EMPTY_PATH, STATX_MODE | STATX_INO, &status) < 0)
        return;
    if (gpio_file_has_mode(status.stx_mode))
        wait->heard |= gpio_file_bit(status.stx_ino);
    else if (fd == STDIN_FILENO)
        wait->hears_input = true;
    else if (status.stx_nlink <= 1 && status.stx_size == 0 && !S_ISFIFO(status.stx_mode) &&
             !S_ISSOCK(status.stx_mode) && depth < MAX_NESTING)
        note_epoll(wait, fd, depth);
}

/*
 * What falls due at one moment goes out one file after another, so a second look is what counts.
 * Another thread may have taken it by then.
 */
static long run(struct wait *wait)
{
    long result = 0;

    do {
        bool waits = clock_left_ns(wait->deadline_ns) > 0;

        result = wait_run(wait);
        result = waits && result > 0 ? wait->attempt(wait) : result;
    } while (result == -ETIMEDOUT && clock_left_ns(wait->deadline_ns) > 0);
    return result == -ETIMEDOUT ? 0 : as_libc_returns(result);
}

static long outcome_of(int result)
{
    return result > 0 ? result : result == 0 ? -ETIMEDOUT : -errno;
}

static uint64_t deadline_in_ms(long word)
{
    return (int)word < 0 ? CLOCK_NEVER : clock_deadline_in((uint64_t)(int)word * 1000000);
}

/* False for a bad one. With none, the wait has no end. */
static bool read_deadline(long place, struct time_form form, uint64_t *deadline_ns)
{
    uint64_t duration_ns = CLOCK_NEVER;
    bool fine = !place || time_read(place, 0, form, &duration_ns);

    *deadline_ns = clock_deadline_in(duration_ns);
    return fine;
}

FIND_REAL_AS(plain_ppoll, ppoll);

static long poll_once(const struct wait *wait, struct pollfd *files, nfds_t count)
{
    __typeof__(ppoll) *real = real_address(&plain_ppoll);

    return outcome_of(real(files, count, wait->limit, wait->mask));
}

static long try_poll(const struct wait *wait)
{
    return poll_once(wait, pointer_in(wait->words[0]), (nfds_t)wait->words[1]);
}

static long poll_until(const long *w, uint64_t deadline_ns, long mask)
{
    const struct pollfd *files = pointer_in(w[0]);
    struct wait wait = {try_poll, w, deadline_ns, pointer_in(mask)};

    for (nfds_t i = 0; files && i < (nfds_t)w[1]; i++)
        note_file(&wait, files[i].fd, 0);
    return run(&wait);
}

static long answer_poll(const long *w, bool wide)
{
    (void)wide;
    return poll_until(w, deadline_in_ms(w[2]), 0);
}
TIMED_AS(poll, answer_poll, false);
TIMED_AS(__poll_chk, answer_poll, false);

long answer_ppoll(const long *w, bool wide)
{
    uint64_t deadline_ns = 0;

    return read_deadline(w[2], TIMESPEC(wide), &deadline_ns) ? poll_until(w, deadline_ns, w[3])
                                                             : LET_THROUGH;
}
TIMED(ppoll, __ppoll64, answer_ppoll);
TIMED(__ppoll_chk, __ppoll64_chk, answer_ppoll);

FIND_REAL_AS(plain_pselect, pselect);

static size_t set_size(const long *w)
{
    return (size_t)((int)w[0] + NFDBITS - 1) / NFDBITS * sizeof(fd_mask);
}

/* Each try starts from the sets that the program gave, which are the context. */
static long try_select(const struct wait *wait)
{
    __typeof__(pselect) *real = real_address(&plain_pselect);
    const long *w = wait->words;

    for (size_t set = 0; set < SETS; set++) {
        if (w[1 + set])
            memcpy(pointer_in(w[1 + set]), (char *)wait->context + set * set_size(w), set_size(w));
    }
    return outcome_of(real((int)w[0], pointer_in(w[1]), pointer_in(w[2]), pointer_in(w[3]),
                           wait->limit, wait->mask));
}

/* Programs pass a count beyond their sets, such as their limit on files. Linux cuts it so. */
static int count_in_table(int count)
{
    char text[1024];
    const char *size = count > FD_SETSIZE
                           ? strstr(read_text("/proc/self/status", text, sizeof text), "FDSize:")
                           : NULL;
    long most = size ? strtol(size + strlen("FDSize:"), NULL, 10) : FD_SETSIZE;

    return count < most ? count : (int)most;
}

static long select_within(const long *given, struct time_form form, long mask, bool tells_rest)
{
    long w[] = {count_in_table((int)given[0]), given[1], given[2], given[3]};
    fd_mask *sets = alloca(w[0] > 0 ? SETS * set_size(w) : 1);
    struct wait wait = {try_select, w, .mask = pointer_in(mask), .context = sets};

    if (w[0] < 0 || !read_deadline(given[4], form, &wait.deadline_ns))
        return LET_THROUGH;
    for (size_t set = 0; set < SETS; set++) {
        if (w[1 + set])
            memcpy((char *)sets + set * set_size(w), pointer_in(w[1 + set]), set_size(w));
    }
    for (int fd = 0; w[1] && fd < w[0]; fd++) {
        if ((unsigned long)sets[fd / NFDBITS] >> fd % NFDBITS & 1)
            note_file(&wait, fd, 0);
    }

    long result = run(&wait);
    for (size_t set = 0; result == 0 && set < SETS; set++) {
        if (w[1 + set])
            memset(pointer_in(w[1 + set]), 0, set_size(w));
    }
    if (tells_rest)
        time_write(given[4], 0, form, clock_left_ns(wait.deadline_ns));
    return result;
}

/* glibc takes any number of microseconds. */
static long answer_select(const long *w, bool wide)
{
    struct timeval *narrow = wide ? NULL : pointer_in(w[4]);

    if (narrow && narrow->tv_usec >= 1000000)
        *narrow =
            (struct timeval){narrow->tv_sec + narrow->tv_usec / 1000000, narrow->tv_usec % 1000000};
    return select_within(w, TIMEVAL(wide), 0, true);
}
TIMED(select, __select64, answer_select);

static long answer_pselect(const long *w, bool wide)
{
    return select_within(w, TIMESPEC(wide), w[5], false);
}
TIMED(pselect, __pselect64, answer_pselect);

FIND_REAL_AS(plain_epoll_wait, epoll_wait);

static long try_epoll(const struct wait *wait)
{
    return poll_once(wait, &(struct pollfd){(int)wait->words[0], POLLIN, 0}, 1);
}

/* Events are taken only once they are there, since taking them uses them up. */
static long epoll_until(const long *w, uint64_t deadline_ns, long mask)
{
    __typeof__(epoll_wait) *real = real_address(&plain_epoll_wait);
    struct wait wait = {try_epoll, w, deadline_ns, pointer_in(mask)};
    long count = 0;

    if ((int)w[0] < 0 || (int)w[2] <= 0)
        return LET_THROUGH;
    note_file(&wait, (int)w[0], 0);
    do {
        count = run(&wait);
        count = count < 0 ? count : real((int)w[0], pointer_in(w[1]), (int)w[2], 0);
    } while (count == 0 && clock_left_ns(deadline_ns) > 0);
    return count;
}

static long answer_epoll_wait(const long *w, bool wide)
{
    (void)wide;
    return epoll_until(w, deadline_in_ms(w[3]), 0);
}
TIMED_AS(epoll_wait, answer_epoll_wait, false);

long answer_epoll_pwait(const long *w, bool wide)
{
    (void)wide;
    return epoll_until(w, deadline_in_ms(w[3]), w[4]);
}
TIMED_AS(epoll_pwait, answer_epoll_pwait, false);

static long answer_epoll_pwait2(const long *w, bool wide)
{
    uint64_t deadline_ns = 0;

    return read_deadline(w[3], TIMESPEC(wide), &deadline_ns) ? epoll_until(w, deadline_ns, w[4])
                                                             : LET_THROUGH;
}
TIMED(epoll_pwait2, __epoll_pwait2_time64, answer_epoll_pwait2);
