/* A wait for one edge of any pin, wired or not. docs/reference/protocol.md has what its pipe gives.
 */
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "common/text/printable.h"
#include "daemon/lines/gpio.h"
#include "proto/protocol.h"

static void finish(struct gpio_file *file, uint64_t time_ns, bool level, const char *problem)
{
    uint8_t outcome[1024];
    struct cursor cursor = cursor_over(outcome, sizeof outcome);

    if (file->finished)
        return;
    put_uint(&cursor, time_ns, 8);
    put_uint(&cursor, level, 1);
    put_string(&cursor, problem);
    (void)!write(file->pipe.fd, outcome, (size_t)(cursor.at - outcome));
    file->finished = true;
}

static void tell(struct watch *watch, uint64_t time_ns, bool level, uint64_t missed)
{
    struct gpio_file *file = ((struct held_line *)watch)->file;

    (void)missed;
    if (time_ns + file->gpio->live->epoch_ns <= file->deadline_ns)
        finish(file, time_ns, level, "");
}

void edge_wait_expire(struct gpio_file *file)
{
    const struct watch *watch = &file->lines->watch;
    struct vi2c_board *board = file->gpio->live->board;

    if (watch_next_wanted_ns(&file->gpio->watches, watch) == TIME_NEVER)
        line_refuse_wait(board, watch->line, EAGAIN);
    else
        board_fail(board, EAGAIN, "no edge came on %s.%s within the time-out",
                   watch->line.chip->name, line_name(watch->line, (char[LINE_NAME_SIZE]){0}));
    finish(file, board->time_ns, watch->raw, make_printable(board->error));
}

int edge_wait_start(struct gpio *gpio, struct line line, enum vi2c_edge edges, uint64_t timeout_ns,
                    bool steps)
{
    struct vi2c_board *board = gpio->live->board;
    int offset = wiring_find(gpio->live->wiring, line);
    int reader = -1;
    struct gpio_file *file = gpio_file_new(gpio, EDGE_WAIT, 1, &reader);

    if (!file)
        return -1;
    if (offset >= 0 && gpio->lines[offset].holder)
        offset = -1; /* it is in the traces already */
    file->lines[file->count++] =
        (struct held_line){{.line = line, .offset = offset, .edges = edges, .tell = tell}, file};
    if (timeout_ns > 0 && timeout_ns <= TIME_LIMIT_NS)
        file->deadline_ns = board->time_ns + gpio->live->epoch_ns + timeout_ns;
    watches_add(&gpio->watches, &file->lines->watch);
    watches_settle(&gpio->watches);

    uint64_t wait_ns = watch_next_wanted_ns(&gpio->watches, &file->lines->watch) - board->time_ns;
    if (file->deadline_ns != TIME_NEVER && timeout_ns < wait_ns)
        wait_ns = timeout_ns;
    if (wait_ns > TIME_LIMIT_NS || (steps && vi2c_board_step(board, wait_ns) < 0))
        edge_wait_expire(file);
    return reader;
}
