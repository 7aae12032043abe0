#include "daemon/board/wiring.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/text/log.h"

enum { MAX_CHIPS_LISTED = 8 };

static int find_wire(const struct wiring *wiring, const struct gpio_wire *wanted)
{
    for (const struct gpio_wire *wire = wiring->wires; wire < wiring->wires + wiring->count;
         wire++) {
        if (wire->kind == wanted->kind && line_equal(wire->line, wanted->line))
            return (int)(wire - wiring->wires);
    }
    return -1;
}

int wiring_find(const struct wiring *wiring, struct line line)
{
    return find_wire(wiring, &(struct gpio_wire){TO_PIN, line});
}

static int refuse_target(struct vi2c_board *board, const char *word, const char *problem)
{
    board_fail(board, EINVAL, "\"%.64s\" %s", word, problem);
    for (unsigned i = 0; i < board->chip_count && i < MAX_CHIPS_LISTED; i++) {
        char lines[1024] = "";

        lines_list(&board->chips[i], lines, sizeof lines);
        BOARD_EXPLAIN(board, "; %s has %s", board->chips[i].name, *lines ? lines : "none");
    }
    if (board->chip_count > MAX_CHIPS_LISTED)
        BOARD_EXPLAIN(board, "; and so on for %u more", board->chip_count - MAX_CHIPS_LISTED);
    return -EINVAL;
}

static const char *trimmed(char *text)
{
    for (char *end = text + strlen(text); end > text && end[-1] == ' ';)
        *--end = '\0';
    return text + strspn(text, " ");
}

static int find_target(struct vi2c_board *board, const char *target, struct gpio_wire *wire)
{
    char text[256];

    snprintf(text, sizeof text, "%s", target);

    char *dot = strrchr(text, '.');
    if (!dot) {
        wire->kind = name_equal(text, "SDA") ? TO_SDA : TO_SCL;
        return name_matches(text, "SDA", "SCL")
                   ? 0
                   : refuse_target(board, target, "is not CHIP.PIN, SDA or SCL");
    }
    *dot = '\0';
    wire->kind = TO_PIN;
    return board_find_chip(board, trimmed(text))
               ? line_find(board, trimmed(text), trimmed(dot + 1), &wire->line)
               : refuse_target(board, trimmed(text), "is no chip of this board");
}

int wiring_add(struct wiring *wiring, struct vi2c_board *board, unsigned offset, const char *target)
{
    struct gpio_wire wire = {0};
    int result = find_target(board, target, &wire);

    if (result < 0)
        return result;
    if (wiring->wires[offset].kind != TO_NOTHING)
        return board_fail(board, EINVAL, "GPIO %u already goes to %s; remove one", offset,
                          wiring->wires[offset].name);
    if (find_wire(wiring, &wire) >= 0)
        return board_fail(board, EINVAL, "%s is already on GPIO %d; remove one", target,
                          find_wire(wiring, &wire));
    if (snprintf(wire.name, sizeof wire.name, "%s", target) >= (int)sizeof wire.name)
        return board_fail(board, EINVAL,
                          "Linux allows a line's name %d bytes; give the chip a shorter name",
                          GPIO_NAME_SIZE - 1);
    wiring->wires[offset] = wire;
    wiring->count = offset < wiring->count ? wiring->count : offset + 1;
    return 0;
}

/* A long name loses the end of the chip's part, by whole characters, or all of it. */
static void add_line(struct wiring *wiring, struct line line)
{
    struct gpio_wire *wire = &wiring->wires[wiring->count++];
    char pin[LINE_NAME_SIZE];
    int room = GPIO_NAME_SIZE - 2 - (int)strlen(line_name(line, pin));

    while (room > 0 && (line.chip->name[room] & 0xc0) == 0x80)
        room--;
    *wire = (struct gpio_wire){TO_PIN, line};
    if (room > 0)
        text_append(wire->name, sizeof wire->name, "%.*s.", room, line.chip->name);
    text_append(wire->name, sizeof wire->name, "%s", pin);
}

void wiring_add_all(struct wiring *wiring, struct vi2c_board *board)
{
    unsigned wanted = 2;

    wiring_add(wiring, board, 0, "SDA");
    wiring_add(wiring, board, 1, "SCL");
    for (struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        for (size_t pin = 0; pin < chip->model->pins.count; pin++) {
            unsigned count = pin_line_count(&chip->model->pins.rows[pin]);

            wanted += count;
            for (unsigned bit = 0; bit < count && wiring->count < MAX_GPIO_LINES; bit++)
                add_line(wiring,
                         (struct line){chip, (uint8_t)pin, (uint8_t)(count > 1 ? 1U << bit : 0)});
        }
    }
    if (wiring->offered && wanted > MAX_GPIO_LINES)
        log_line("warning: a gpiochip has %d lines, so the last %u pins have none; choose the pins "
                 "in a [gpio] section",
                 MAX_GPIO_LINES, wanted - MAX_GPIO_LINES);
}
