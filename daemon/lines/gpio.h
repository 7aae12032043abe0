/*
 * A host's GPIO controller on the live board, and the files through which clients use its lines.
 * But for starting and stopping, all of this is done with the board locked.
 */
#ifndef DAEMON_LINES_GPIO_H
#define DAEMON_LINES_GPIO_H

#include <event2/event.h>

#include "daemon/lines/record_pipe.h"
#include "daemon/lines/watches.h"
#include "proto/gpio_file.h"

enum { MAX_GPIO_FILES = 1024 };

/* A line as a file holds it. */
struct held_line {
    struct watch watch; /* first, so that a watch leads back here */
    struct gpio_file *file;
    uint64_t flags; /* GPIO_V2_LINE_FLAG_*, but for the direction */
    uint32_t events;
};

enum gpio_file_kind { CHIP_FILE, LINE_REQUEST, OLD_HANDLE, OLD_EVENT, EDGE_WAIT };

struct gpio_file {
    LIST_ENTRY(gpio_file) link;
    struct gpio *gpio;
    enum gpio_file_kind kind;
    struct record_pipe pipe;
    void (*release)(struct gpio_file *file); /* optional */
    bool finished;                           /* the daemon is to close it */

    /* A chip's. */
    bool watched[MAX_GPIO_LINES];
    int version; /* of the calls that it watches by; 0 before the first */

    /* A wait's, on the driver's clock. */
    uint64_t deadline_ns;

    char consumer[GPIO_MAX_NAME_SIZE];
    uint32_t events;
    unsigned count;
    struct held_line lines[];
};

struct gpio {
    struct live_board *live;
    struct watches watches;
    LIST_HEAD(, gpio_file) files;
    unsigned file_count;
    struct host_line {
        struct held_line *holder;
        struct line_driver driver; /* it stays as it is when the holder closes */
        bool is_output;
    } lines[MAX_GPIO_LINES];
    struct driven_pin {
        struct line line;
        struct line_driver driver;
    } pins[MAX_GPIO_LINES]; /* a simulator's, which need no wiring */

    const struct line_driver *moved_scl; /* by the call in hand; otherwise NULL */
    const struct line_driver *moved_sda;

    int poller; /* readable when a client has closed a file, or the timer has run out */
    int timer;  /* for the next edge, on the real clock */
    uint64_t timer_ns;
    struct event *event;
};

/* gpio.c. The live board borrows the wiring. Stop it whether or not it started. */
bool gpio_start(struct event_base *base, struct live_board *live, struct wiring *wiring);
void gpio_stop(struct live_board *live);

/* With room for `lines`. The client's end goes to `*reader`. NULL if there is no room. */
struct gpio_file *gpio_file_new(struct gpio *gpio, enum gpio_file_kind kind, unsigned lines,
                                int *reader);
void gpio_file_free(struct gpio_file *file);
struct gpio_file *gpio_file_find(const struct gpio *gpio, uint64_t inode);

/* Frees the files that their clients have closed. */
void gpio_reap(struct gpio *gpio);

/* Sends every edge up to now. The live board does it before each unlock. */
void gpio_settle(struct live_board *live);

/* The next board time at which any line moves that a file or a trace follows. */
uint64_t gpio_next_change_ns(const struct gpio *gpio);

/* The next that ends a wait. `heard` has the gpio_file_bit() of each file that a thread waits on.
 */
uint64_t gpio_next_awaited_ns(const struct gpio *gpio, uint64_t heard);

/* Whether any of those files is for edges. */
bool gpio_is_awaited(const struct gpio *gpio, uint64_t heard);

/* Says why none comes. If the wait is `for_ever`, that is a finding, and the files are closed. */
void gpio_tell_of_dead_lines(struct gpio *gpio, uint64_t heard, bool for_ever);

/* Board time as a driver's CLOCK_MONOTONIC has it. */
uint64_t gpio_stamp_ns(const struct gpio *gpio, uint64_t time_ns);

/* gpio_lines.c. */
int gpio_drive_pin(struct gpio *gpio, struct line line, enum drive drive);

/* At the end of a call, since SCL and SDA that it moves together are one change. */
void gpio_drive_wires(struct gpio *gpio);

/* edge_wait.c. Returns the end of a pipe that gives the outcome, or -1. A timeout of 0 is none. */
int edge_wait_start(struct gpio *gpio, struct line line, enum vi2c_edge edges, uint64_t timeout_ns,
                    bool steps);
void edge_wait_expire(struct gpio_file *file);

/* gpio_calls.c. Returns the end of an open chip's pipe, or -1. */
int gpio_open_chip(struct gpio *gpio);

/* An ioctl, as Linux answers it. `argument` is NULL for a bad pointer. A new file goes to
 * `*reader`. */
int gpio_call(struct gpio *gpio, uint64_t inode, unsigned request, union gpio_argument *argument,
              int *reader);

#endif
