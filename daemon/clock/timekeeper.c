#include "daemon/clock/timekeeper.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/text/log.h"
#include "daemon/board/jobs.h"
#include "daemon/clock/alarms.h"
#include "daemon/clock/census.h"
#include "daemon/io/shared_memory.h"
#include "daemon/io/wall_timer.h"
#include "daemon/lines/gpio.h"
#include "daemon/trace/journal.h"
#include "proto/spin.h"

/* On the wall. Nobody says when a thread blocks in a call without a time-out, so we look. */
enum { SPIN_FOR_NS = 200000, SHORTEST_REST_NS = 10000, LONGEST_REST_NS = 4000000 };
#define STALL_NS (10 * NS_PER_S)

/* A driver that keeps timing out on a dead line, and does nothing else, waits for ever too. */
enum { FUTILE_WAITS = 1000 };
#define FUTILE_NS (60 * NS_PER_S)

struct timekeeper {
    struct live_board *live;
    pthread_t thread;
    struct clock_page *page;
    int page_file;
    int signals;
    int timer;
    struct event *poked;
    struct event *rested;
    bool can_spin;

    pid_t roots[MAX_COMMANDS];
    size_t root_count;
    struct census_files files;
    uint32_t seen;
    bool awaited; /* something waits for time to pass */

    /* On the wall. */
    uint64_t stirred_ns; /* a thread last began to wait, or was woken */
    uint64_t look_ns;    /* the next census */
    uint64_t rest_ns;    /* what the timer is set to */

    /* The first of two censuses. */
    bool glimpsed;
    uint64_t signature;
    uint64_t traffic;

    struct {
        uint64_t since_ns;
        uint64_t seen_ns; /* there is no census while nothing waits */
        uint64_t time_ns;
        bool told;
    } stall;
    struct {
        unsigned waits;
        uint64_t since_ns;
        uint64_t changes;
        bool told;
    } futile;
    bool told_of_wall;
};

static bool is_ours(const struct timekeeper *keeper)
{
    return pthread_equal(keeper->thread, pthread_self());
}

static uint64_t driver_time_ns(const struct live_board *live, uint64_t board_time_ns)
{
    return board_time_ns == TIME_NEVER ? CLOCK_NEVER : board_time_ns + live->epoch_ns;
}

static void move_to(struct live_board *live, uint64_t driver_ns)
{
    uint64_t now_ns = driver_time_ns(live, live->board->time_ns);

    if (driver_ns > now_ns && live->board->time_ns < TIME_LIMIT_NS)
        live->board->time_ns += earlier(driver_ns - now_ns, TIME_LIMIT_NS - live->board->time_ns);
}

/*
 * Other threads lock the board at moments that differ from run to run, so they see no new time. A
 * file that was closed before the time was read is freed before that time comes.
 */
static void on_lock(struct live_board *live)
{
    struct timekeeper *keeper = live->timekeeper;

    if (!is_ours(keeper))
        return;
    journal_wait_for_pacer(live);
    keeper->seen = keeper->page->changes;

    uint64_t now_ns = keeper->page->now_ns;
    gpio_reap(live->gpio);
    move_to(live, now_ns);
}

/* The time goes out first, so that a thread which an edge wakes finds it. */
static void on_unlock(struct live_board *live)
{
    struct timekeeper *keeper = live->timekeeper;
    struct clock_page *page = keeper->page;
    uint64_t now_ns = driver_time_ns(live, live->board->time_ns);

    for (uint64_t old_ns = page->now_ns;
         old_ns < now_ns && !atomic_compare_exchange_weak(&page->now_ns, &old_ns, now_ns);)
        continue;
    gpio_settle(live);

    uint64_t timer_ns = alarms_fire_timers(page, now_ns);
    uint64_t alarm_ns = earlier(timer_ns, alarms_end_waits(page, now_ns));
    page->due_ns = earlier(alarm_ns, driver_time_ns(live, gpio_next_change_ns(live->gpio)));
    if (is_ours(keeper)) {
        keeper->awaited = alarm_ns != CLOCK_NEVER || gpio_is_awaited(live->gpio, UINT64_MAX);
        page->seen = keeper->seen;
    }
}

bool timekeeper_has_commands(struct timekeeper *keeper)
{
    for (size_t i = keeper->root_count; i-- > 0;) {
        if (kill(keeper->roots[i], 0) < 0)
            keeper->roots[i] = keeper->roots[--keeper->root_count];
    }
    return keeper->root_count > 0;
}

int timekeeper_add_command(struct timekeeper *keeper, pid_t root)
{
    struct vi2c_board *board = keeper->live->board;
    const char *lack = census_lack(root);

    if (lack)
        return board_fail(board, EPERM, "the virtual clock cannot follow process %d: %s", root,
                          lack);
    alarms_sweep(keeper->page, !timekeeper_has_commands(keeper));
    if (keeper->root_count == MAX_COMMANDS)
        return board_fail(board, EBUSY, "a virtual clock follows at most %d commands",
                          MAX_COMMANDS);

    int fd = fcntl(keeper->page_file, F_DUPFD_CLOEXEC, 0);
    if (fd < 0)
        return board_fail(board, EMFILE, "no descriptor is free");
    keeper->roots[keeper->root_count++] = root;
    return fd;
}

/* Whether the wait on dead lines has been a long one, with nothing done to the board. */
static bool grows_futile(struct timekeeper *keeper, bool starved)
{
    const struct vi2c_board *board = keeper->live->board;
    uint64_t changes = keeper->live->changes + board->findings.transfer;

    if (!starved || changes != keeper->futile.changes)
        keeper->futile.waits = 0;
    if (keeper->futile.waits++ == 0)
        keeper->futile.since_ns = board->time_ns;
    keeper->futile.changes = changes;
    return keeper->futile.waits > FUTILE_WAITS &&
           board->time_ns - keeper->futile.since_ns >= FUTILE_NS;
}

/* Returns whether anything came of it. */
static bool jump(struct timekeeper *keeper, const struct census *census)
{
    struct live_board *live = keeper->live;

    live_board_lock(live);

    uint64_t edge_ns = driver_time_ns(live, gpio_next_awaited_ns(live->gpio, census->heard));
    uint64_t timer_ns =
        alarms_fire_timers(keeper->page, driver_time_ns(live, live->board->time_ns));
    uint64_t next_ns = earlier(edge_ns, earlier(timer_ns, census->deadline_ns));
    bool starved = edge_ns == CLOCK_NEVER && !census->hears_input &&
                   gpio_is_awaited(live->gpio, census->heard);
    bool futile = grows_futile(keeper, starved);

    /* A thread that sleeps apart from the wait may yet start the line. */
    bool for_ever = starved && timer_ns == CLOCK_NEVER && !census->has_sleepers &&
                    (futile || next_ns == CLOCK_NEVER);
    if (for_ever || (futile && !keeper->futile.told))
        gpio_tell_of_dead_lines(live->gpio, census->heard, for_ever);
    keeper->futile.told = futile;
    if (!for_ever && next_ns != CLOCK_NEVER)
        move_to(live, next_ns);
    live_board_unlock(live);
    return starved || next_ns != CLOCK_NEVER;
}

static bool take_census(struct timekeeper *keeper, struct census *census)
{
    pid_t jobs[MAX_JOBS];
    size_t job_count = jobs_list_threads(keeper->live->jobs, jobs);
    bool waiting = true;

    *census =
        (struct census){keeper->page, &keeper->files, keeper->glimpsed, .deadline_ns = CLOCK_NEVER};
    for (size_t i = 0; waiting && i < keeper->root_count; i++)
        waiting = census_count_command(census, keeper->roots[i]);
    for (size_t i = 0; waiting && i < job_count; i++)
        waiting = census_count_job(census, jobs[i]);
    return waiting;
}

static void warn(struct timekeeper *keeper, const struct census *census, uint64_t wall_ns)
{
    if (!*census->busy || keeper->stall.time_ns != keeper->page->now_ns ||
        wall_ns - keeper->stall.seen_ns > STALL_NS / 2)
        keeper->stall.since_ns = wall_ns;
    keeper->stall.seen_ns = wall_ns;
    keeper->stall.time_ns = keeper->page->now_ns;
    if (!keeper->stall.told && wall_ns - keeper->stall.since_ns > STALL_NS) {
        log_line("warning: virtual time has stood still for 10 s, because %s neither waits nor "
                 "reads a clock",
                 census->busy);
        keeper->stall.told = true;
    }
    if (!keeper->told_of_wall && *census->on_wall && !keeper->page->sanitized) {
        log_line("warning: %s sleeps on the wall's clock, not the board's, since it bypasses libc",
                 census->on_wall);
        keeper->told_of_wall = true;
    }
}

/* A turn of the event loop between two censuses shows that no request was on its way. */
static void look(struct timekeeper *keeper, uint64_t wall_ns)
{
    struct census census;

    keeper->awaited = timekeeper_has_commands(keeper);
    if (!keeper->glimpsed)
        alarms_sweep(keeper->page, !keeper->awaited);

    bool waiting = take_census(keeper, &census) && keeper->awaited;
    bool proven = waiting && keeper->glimpsed && census.signature == keeper->signature &&
                  keeper->traffic == keeper->live->traffic;

    warn(keeper, &census, wall_ns);
    keeper->glimpsed = waiting && !keeper->glimpsed;
    keeper->signature = census.signature;
    keeper->traffic = keeper->live->traffic;
    if (proven && jump(keeper, &census)) {
        keeper->stirred_ns = monotonic_ns();
        keeper->look_ns = keeper->stirred_ns + SPIN_FOR_NS / 2;
    } else if (!keeper->glimpsed) {
        keeper->look_ns = wall_ns + SHORTEST_REST_NS +
                          earlier((wall_ns - keeper->stirred_ns) / 4, LONGEST_REST_NS);
    }
}

bool timekeeper_poll(struct timekeeper *keeper)
{
    if (!keeper)
        return false;

    struct clock_page *page = keeper->page;
    uint64_t wall_ns = monotonic_ns();
    if (page->changes != keeper->seen) {
        live_board_lock(keeper->live);
        live_board_unlock(keeper->live);
        keeper->stirred_ns = keeper->look_ns = wall_ns;
    }
    if (keeper->awaited && wall_ns >= keeper->look_ns)
        look(keeper, wall_ns);
    if ((keeper->awaited && keeper->glimpsed) ||
        (keeper->can_spin && wall_ns < keeper->stirred_ns + SPIN_FOR_NS)) {
        sched_yield();
        return true;
    }
    if (keeper->awaited && keeper->look_ns != keeper->rest_ns) {
        keeper->rest_ns = keeper->look_ns;
        wall_timer_set(keeper->timer, keeper->look_ns);
    }
    page->dozing = true;
    return page->changes != keeper->seen;
}

static void on_wake(evutil_socket_t fd, short events, void *context)
{
    struct signalfd_siginfo either;

    (void)events;
    (void)context;
    (void)!read(fd, &either, sizeof either);
}

static struct event *wake_for(struct event_base *base, int fd)
{
    struct event *event = fd < 0 ? NULL : event_new(base, fd, EV_READ | EV_PERSIST, on_wake, NULL);

    if (event)
        event_add(event, NULL);
    return event;
}

bool timekeeper_start(struct event_base *base, struct live_board *live)
{
    struct timekeeper *keeper = malloc(sizeof *keeper);
    sigset_t poke;

    if (!keeper)
        return false;
    sigemptyset(&poke);
    sigaddset(&poke, CLOCK_SIGNAL);
    sigprocmask(SIG_BLOCK, &poke, NULL);
    *keeper = (struct timekeeper){live, pthread_self(), .can_spin = spin_new().possible,
                                  .stirred_ns = monotonic_ns()};
    live->timekeeper = keeper;
    keeper->page = shared_memory_new("vi2c-clock", sizeof *keeper->page, &keeper->page_file);
    keeper->signals = signalfd(-1, &poke, SFD_CLOEXEC | SFD_NONBLOCK);
    keeper->timer = wall_timer_new();
    keeper->poked = wake_for(base, keeper->signals);
    keeper->rested = wake_for(base, keeper->timer);
    if (!keeper->page || !keeper->poked || !keeper->rested)
        return false;
    keeper->page->realtime_offset_ns = live_board_realtime_offset_ns(live);
    keeper->page->pid_namespace = clock_pid_namespace();
    keeper->page->daemon = getpid();
    keeper->page->dozing = true;
    live->on_lock = on_lock;
    live->on_unlock = on_unlock;
    return true;
}

/* A process that outlives us goes on by the wall, once its present slice of waiting is over. */
void timekeeper_stop(struct live_board *live)
{
    struct timekeeper *keeper = live->timekeeper;

    if (!keeper)
        return;
    if (keeper->page)
        keeper->page->closed_ns = monotonic_ns();
    if (keeper->poked)
        event_free(keeper->poked);
    if (keeper->rested)
        event_free(keeper->rested);
    census_files_close(&keeper->files);
    shared_memory_release(keeper->page, sizeof *keeper->page);
    close(keeper->page_file);
    close(keeper->signals);
    close(keeper->timer);
    free(keeper);
}
