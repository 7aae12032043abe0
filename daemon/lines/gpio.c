/* The life of each file, and when the daemon must wake for it. */
#include "daemon/lines/gpio.h"

#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "common/text/log.h"
#include "daemon/io/wall_timer.h"

/* Edges that come faster than this are sent together, each with its own time. */
enum { SHORTEST_REST_NS = 100000, REAP_BATCH = 16 };

#define EACH_FILE(file, gpio)                                                                      \
    for (struct gpio_file * (file) = LIST_FIRST(&(gpio)->files); (file);                           \
         (file) = LIST_NEXT(file, link))

uint64_t gpio_stamp_ns(const struct gpio *gpio, uint64_t time_ns)
{
    return time_ns + (gpio->live->clock == MANUAL_CLOCK ? 0 : gpio->live->epoch_ns);
}

/* Inodes are given out in turn, so a free bit soon comes. */
static int open_pipe(const struct gpio *gpio, struct record_pipe *pipe)
{
    uint64_t taken = 0;

    EACH_FILE (file, gpio)
        taken |= gpio_file_bit(file->pipe.inode);
    for (int tries = 1;; tries++) {
        int reader = record_pipe_open(pipe);

        if (reader < 0 || !(taken & gpio_file_bit(pipe->inode)) || taken == UINT64_MAX ||
            tries == 128)
            return reader;
        close(reader);
        record_pipe_close(pipe);
    }
}

struct gpio_file *gpio_file_new(struct gpio *gpio, enum gpio_file_kind kind, unsigned lines,
                                int *reader)
{
    struct gpio_file *file = gpio->file_count < MAX_GPIO_FILES
                                 ? calloc(1, sizeof *file + lines * sizeof *file->lines)
                                 : NULL;

    if (!file)
        return NULL;
    *file = (struct gpio_file){.gpio = gpio, .kind = kind, .deadline_ns = TIME_NEVER};
    *reader = open_pipe(gpio, &file->pipe);
    LIST_INSERT_HEAD(&gpio->files, file, link);
    gpio->file_count++;
    if (*reader >= 0 && epoll_ctl(gpio->poller, EPOLL_CTL_ADD, file->pipe.fd,
                                  &(struct epoll_event){.data.ptr = file}) == 0)
        return file;
    if (*reader >= 0)
        close(*reader);
    *reader = -1;
    gpio_file_free(file);
    return NULL;
}

void gpio_file_free(struct gpio_file *file)
{
    if (file->release)
        file->release(file);
    for (unsigned i = 0; i < file->count; i++)
        watches_remove(&file->lines[i].watch);
    LIST_REMOVE(file, link);
    file->gpio->file_count--;
    record_pipe_close(&file->pipe);
    free(file);
}

struct gpio_file *gpio_file_find(const struct gpio *gpio, uint64_t inode)
{
    EACH_FILE (file, gpio) {
        if (file->pipe.inode == inode && file->kind != EDGE_WAIT)
            return file;
    }
    return NULL;
}

void gpio_reap(struct gpio *gpio)
{
    struct epoll_event events[REAP_BATCH];

    for (int count = REAP_BATCH; count == REAP_BATCH && gpio->file_count > 0;) {
        count = epoll_wait(gpio->poller, events, REAP_BATCH, 0);
        for (int i = 0; i < count; i++) {
            if (events[i].data.ptr)
                gpio_file_free(events[i].data.ptr);
        }
    }
}

static uint64_t deadline_of(const struct gpio_file *file)
{
    return file->deadline_ns == TIME_NEVER ? TIME_NEVER
                                           : file->deadline_ns - file->gpio->live->epoch_ns;
}

uint64_t gpio_next_change_ns(const struct gpio *gpio)
{
    uint64_t next_ns = TIME_NEVER;

    EACH_FILE (file, gpio) {
        next_ns = earlier(next_ns, deadline_of(file));
        for (unsigned i = 0; i < file->count; i++)
            next_ns = earlier(next_ns, watch_next_ns(&file->lines[i].watch));
    }
    return next_ns;
}

static bool is_heard(const struct gpio_file *file, uint64_t heard)
{
    return file->kind == EDGE_WAIT || (heard & gpio_file_bit(file->pipe.inode));
}

uint64_t gpio_next_awaited_ns(const struct gpio *gpio, uint64_t heard)
{
    uint64_t next_ns = TIME_NEVER;

    EACH_FILE (file, gpio) {
        next_ns = earlier(next_ns, deadline_of(file));
        for (unsigned i = 0; is_heard(file, heard) && i < file->count; i++)
            next_ns = earlier(next_ns, watch_next_wanted_ns(&gpio->watches, &file->lines[i].watch));
    }
    return next_ns;
}

bool gpio_is_awaited(const struct gpio *gpio, uint64_t heard)
{
    EACH_FILE (file, gpio) {
        for (unsigned i = 0; is_heard(file, heard) && i < file->count; i++) {
            if (file->lines[i].watch.edges)
                return true;
        }
    }
    return false;
}

/* Into the board's error. */
static void explain_dead_line(const struct gpio *gpio, const struct watch *watch)
{
    struct vi2c_board *board = gpio->live->board;
    const char *name = gpio->live->wiring->wires[watch->offset].name;

    if (watch_next_ns(watch) != TIME_NEVER)
        board_fail(board, 0,
                   "no edge can come on %s: its pulses are shorter than the debounce period", name);
    else if (watch->line.chip)
        line_refuse_wait(board, watch->line, 0);
    else
        board_fail(board, 0, "no edge can come on GPIO %d: %s %s", watch->offset,
                   *name ? "nothing is moving" : "it is wired to", *name ? name : "nothing");
}

static void report_dead_line(const struct gpio *gpio, const struct watch *watch, bool for_ever)
{
    struct vi2c_board *board = gpio->live->board;

    explain_dead_line(gpio, watch);
    log_line(for_ever ? "the driver would wait for ever, so its wait fails: %s"
                      : "warning: the driver has waited for over a minute of board time, and %s",
             board->error);
    if (for_ever)
        board_report(board, watch->line.chip, &line_rules[RULE_NO_EDGE], (unsigned)watch->offset,
                     "the driver waited for ever, but %s", board->error);
}

void gpio_tell_of_dead_lines(struct gpio *gpio, uint64_t heard, bool for_ever)
{
    board_catch_up(gpio->live->board);
    EACH_FILE (file, gpio) {
        for (unsigned i = 0; is_heard(file, heard) && i < file->count; i++) {
            if (file->kind != EDGE_WAIT && file->lines[i].watch.edges)
                report_dead_line(gpio, &file->lines[i].watch, for_ever);
            if (file->kind == EDGE_WAIT && for_ever)
                edge_wait_expire(file);
            file->finished |= for_ever && file->lines[i].watch.edges;
        }
    }
}

static void set_timer(struct gpio *gpio)
{
    uint64_t next_ns = gpio_next_awaited_ns(gpio, UINT64_MAX);
    uint64_t wall_ns = next_ns == TIME_NEVER ? 0 : gpio_stamp_ns(gpio, next_ns);
    uint64_t rested_ns = gpio_stamp_ns(gpio, gpio->live->board->time_ns) + SHORTEST_REST_NS;

    if (wall_ns == gpio->timer_ns)
        return;
    gpio->timer_ns = wall_ns;
    wall_timer_set(gpio->timer, wall_ns && wall_ns < rested_ns ? rested_ns : wall_ns);
}

void gpio_settle(struct live_board *live)
{
    struct gpio *gpio = live->gpio;

    watches_settle(&gpio->watches);
    for (struct gpio_file *file = LIST_FIRST(&gpio->files), *next = NULL; file; file = next) {
        next = LIST_NEXT(file, link);
        if (deadline_of(file) <= live->board->time_ns)
            edge_wait_expire(file);
        if (file->finished)
            gpio_file_free(file);
    }
    EACH_FILE (file, gpio)
        record_pipe_flush(&file->pipe);
    if (live->clock == REAL_CLOCK)
        set_timer(gpio);
}

static void on_event(evutil_socket_t fd, short events, void *context)
{
    struct gpio *gpio = context;

    (void)fd;
    (void)events;
    live_board_lock(gpio->live);
    gpio_reap(gpio);
    live_board_unlock(gpio->live);
}

bool gpio_start(struct event_base *base, struct live_board *live, struct wiring *wiring)
{
    struct gpio *gpio = calloc(1, sizeof *gpio);

    if (!gpio)
        return false;
    if (wiring->count == 0)
        wiring_add_all(wiring, live->board);
    live->wiring = wiring;
    live->gpio = gpio;
    live->on_unlock = gpio_settle;
    gpio->live = gpio->watches.live = live;
    gpio->poller = epoll_create1(EPOLL_CLOEXEC);
    gpio->timer = wall_timer_new();
    if (epoll_ctl(gpio->poller, EPOLL_CTL_ADD, gpio->timer, &(struct epoll_event){EPOLLIN}) == 0)
        gpio->event = event_new(base, gpio->poller, EV_READ | EV_PERSIST, on_event, gpio);
    return live_board_share_with_wires(live, base) && gpio->event &&
           event_add(gpio->event, NULL) == 0;
}

void gpio_stop(struct live_board *live)
{
    struct gpio *gpio = live->gpio;

    if (!gpio)
        return;
    for (struct gpio_file *file = LIST_FIRST(&gpio->files), *next = NULL; file; file = next) {
        next = LIST_NEXT(file, link);
        gpio_file_free(file);
    }
    if (gpio->event)
        event_free(gpio->event);
    if (live->patience)
        event_free(live->patience);
    live->patience = NULL;
    close(gpio->timer);
    close(gpio->poller);
    free(gpio);
    live->board->pass_edges = NULL;
}
