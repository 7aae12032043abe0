/* The requests about lines and their edges, and for the virtual clock that waits for them. */
#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>

#include "common/text/printable.h"
#include "daemon/clock/timekeeper.h"
#include "daemon/lines/gpio_lines.h"
#include "daemon/requests/call.h"
#include "proto/clock_page.h"

static int refuse_file(const struct call *call)
{
    return board_fail(call->board, EBUSY,
                      "the daemon has no room for another GPIO file or wait; its limit is %d",
                      MAX_GPIO_FILES);
}

int handle_level(struct call *call)
{
    int level = vi2c_board_get_level(call->board, call->words[0], call->words[1]);

    put_uint(&call->reply, level > 0, 1);
    return level < 0 ? level : 0;
}

int handle_wait_edge(struct call *call)
{
    struct live_board *live = call->live;
    uint64_t edges = get_uint(&call->rest, 1);
    struct line line;

    if (line_find(call->board, call->words[0], call->words[1], &line) < 0)
        return -ENOENT;
    if (!cursor_finished(&call->rest) || edges < VI2C_RISING || edges > VI2C_EITHER_EDGE)
        return board_fail(call->board, EINVAL, "an edge is rising (1), falling (2) or either (3)");

    bool steps =
        live->timekeeper ? !timekeeper_has_commands(live->timekeeper) : live->clock == MANUAL_CLOCK;
    call->enclosures->to_send =
        edge_wait_start(live->gpio, line, (enum vi2c_edge)edges, call->number, steps);
    return call->enclosures->to_send < 0 ? refuse_file(call) : 0;
}

static json_t *report_line(const struct gpio *gpio, unsigned offset)
{
    const struct gpio_wire *wire = &gpio->live->wiring->wires[offset];
    const struct chip *chip = wire->line.chip;
    struct gpio_v2_line_info info;

    gpio_describe(gpio, offset, &info);
    return json_pack("{si ss ss* ss* sb si sb ss*}", "line", offset, "name", wire->name, "chip",
                     chip ? chip->name : NULL, "pin",
                     chip ? line_name(wire->line, (char[LINE_NAME_SIZE]){0}) : NULL, "reset",
                     chip && chip->model->pins.rows[wire->line.pin].role == ROLE_RESET, "level",
                     gpio_read(gpio, offset), "output", (info.flags & FLAG(OUTPUT)) != 0,
                     "consumer", *info.consumer ? make_printable(info.consumer) : NULL);
}

int handle_lines(struct call *call)
{
    const struct wiring *wiring = call->live->wiring;
    json_t *lines = json_array();

    gpio_reap(call->live->gpio);
    for (unsigned offset = 0; offset < wiring->count; offset++) {
        if (wiring->wires[offset].kind != TO_NOTHING)
            json_array_append_new(lines, report_line(call->live->gpio, offset));
    }
    return reply_json(call, lines);
}

void spend_tick(const struct call *call)
{
    if (call->live->clock == VIRTUAL_CLOCK)
        vi2c_board_step(call->board, CLOCK_TICK_NS);
}

int handle_gpio_open(struct call *call)
{
    call->enclosures->to_send = gpio_open_chip(call->live->gpio);
    return call->enclosures->to_send < 0 ? refuse_file(call) : 0;
}

int handle_gpio_call(struct call *call)
{
    unsigned request = (unsigned)get_uint(&call->rest, 4);
    size_t size = (size_t)(call->rest.end - call->rest.at);
    union gpio_argument argument = {0};
    bool whole = size == _IOC_SIZE(request) && size <= sizeof argument;

    if (whole)
        memcpy(&argument, call->rest.at, size);
    spend_tick(call);

    int result = gpio_call(call->live->gpio, call->number, request, whole ? &argument : NULL,
                           &call->enclosures->to_send);
    put_uint(&call->reply, (uint64_t)-result, 4);
    put_bytes(&call->reply, &argument, result == 0 ? size : 0);
    return 0;
}

int handle_clock(struct call *call)
{
    if (!call->live->timekeeper)
        return board_fail(call->board, EPERM, "the board is not on the virtual clock");

    int fd = timekeeper_add_command(call->live->timekeeper, (pid_t)call->number);
    call->enclosures->to_send = fd < 0 ? -1 : fd;
    return fd < 0 ? fd : 0;
}
