#include "devices/core/lines.h"

#include <errno.h>
#include <stdio.h>

#include "devices/core/pins.h"

const struct rule line_rules[] = {
    [RULE_OUTPUT_DRIVEN] = {"output-driven", EVENT, "a chip's output must go to an input"},
    [RULE_NO_EDGE] = {"no-edge", EVENT,
                      "a driver must not wait without end on a line that is still"},
};

unsigned pin_line_count(const struct pin *pin)
{
    if (pin->no_line || pin->kind == PIN_VOLTS || pin->kind == PIN_CLOCK || pin->kind == PIN_SIGNAL)
        return 0;
    return pin->kind == PIN_LOGIC && pin->max > 1 ? (unsigned)__builtin_popcount((unsigned)pin->max)
                                                  : 1;
}

static const struct pin *row_of(struct line line)
{
    return &line.chip->model->pins.rows[line.pin];
}

const char *line_name(struct line line, char text[LINE_NAME_SIZE])
{
    snprintf(text, LINE_NAME_SIZE, "%s", row_of(line)->name);
    if (line.bit_mask)
        text_append(text, LINE_NAME_SIZE, "%d", __builtin_ctz(line.bit_mask));
    return text;
}

void lines_list(const struct chip *chip, char *text, size_t size)
{
    const char *separator = "";

    for (size_t pin = 0; pin < chip->model->pins.count; pin++) {
        const struct pin *row = &chip->model->pins.rows[pin];
        unsigned count = pin_line_count(row);

        if (count == 0)
            continue;
        if (count == 1)
            text_append(text, size, "%s%s", separator, row->name);
        else
            text_append(text, size, "%s%s0 to %s%u", separator, row->name, row->name, count - 1);
        separator = ", ";
    }
}

int line_find(struct vi2c_board *board, const char *chip, const char *pin, struct line *line)
{
    struct chip *found = board_chip(board, chip);
    struct pin_ref ref;

    if (!found)
        return -ENOENT;

    int result = lookup_pin(board, found, pin, &ref);
    if (result == 0 && pin_line_count(&ref.row) == 1) {
        *line = (struct line){found, (uint8_t)ref.pin, (uint8_t)ref.bit_mask};
        return 0;
    }
    board_fail(board, ENOENT,
               result == -ENOENT ? "%s has no pin \"%.64s\"; its logic pins are "
                                 : "%s has no single logic level on \"%.64s\"; its logic pins are ",
               found->name, pin);
    lines_list(found, board->error, sizeof board->error);
    return -ENOENT;
}

static struct wave wave_of(const struct chip *chip, struct line line, bool undriven)
{
    struct wave wave = line.bit_mask
                           ? wave_steady((unsigned)pin_value(chip, line.pin) & line.bit_mask)
                           : pin_wave(chip, line.pin, NULL);

    if (!wave.pulses.driven)
        wave.level = undriven;
    return wave;
}

static uint64_t next_latch_ns(const struct chip *chip)
{
    uint64_t first_ns = TIME_NEVER;

    for (; chip; chip = chip_input(chip)) {
        uint64_t latch_ns = chip->waiting ? chip_next_vsync_ns(chip) : TIME_NEVER;

        first_ns = latch_ns < first_ns ? latch_ns : first_ns;
    }
    return first_ns;
}

void line_course(struct line line, bool undriven, struct course *course)
{
    uint64_t latch_ns = next_latch_ns(line.chip);
    struct snapshot ahead;

    course->legs[0] = (struct leg){0, wave_of(line.chip, line, undriven)};
    course->count = 1;
    if (latch_ns != TIME_NEVER)
        snapshot_take(&ahead, line.chip);
    while (latch_ns != TIME_NEVER && course->count <= MAX_CHAIN) {
        snapshot_catch_up(&ahead, latch_ns);
        course->legs[course->count++] =
            (struct leg){latch_ns, wave_of(ahead.chips, line, undriven)};
        latch_ns = next_latch_ns(ahead.chips);
    }
}

void wire_course(const struct vi2c_board *board, unsigned wire, struct course *course)
{
    uint64_t from_ns = 0;

    /* Each wire has one hold at most. */
    for (course->count = 0; from_ns != TIME_NEVER; from_ns = wires_release_ns(board, from_ns)) {
        unsigned low = board->wires.pulled | wires_held(board, from_ns);

        course->legs[course->count++] = (struct leg){from_ns, wave_steady(!(low & wire))};
    }
}

bool line_equal(struct line one, struct line other)
{
    return one.chip == other.chip && one.pin == other.pin && one.bit_mask == other.bit_mask;
}

bool line_is_output(struct line line)
{
    return row_of(line)->kind == PIN_OUTPUT || row_of(line)->kind == PIN_PULSE;
}

void line_explain(struct line line, struct outage *why)
{
    outage_breaks(why, NULL, 0, "it is an input, and is held %s",
                  wave_of(line.chip, line, false).level ? "high" : "low");
    pin_wave(line.chip, line.pin, why);
}

/* The whole pin's value, with this line at `level`. */
static double value_with(struct line line, bool level)
{
    if (line.bit_mask) {
        unsigned others = (unsigned)line.chip->pins[line.pin] & ~(unsigned)line.bit_mask;

        return level ? others | line.bit_mask : others;
    }
    return level && row_of(line)->kind == PIN_SWITCH ? row_of(line)->max : level;
}

void line_drive(struct vi2c_board *board, struct line line, struct line_driver *driver,
                enum drive drive)
{
    bool was_driven = driver->drive != LET_GO;

    board_touch(board, line.chip);
    driver->drive = drive;
    if (!was_driven)
        driver->idle = line.chip->pins[line.pin];
    if (row_of(line)->kind == PIN_OUTPUT) {
        if (drive != LET_GO)
            chip_report(line.chip, &line_rules[RULE_OUTPUT_DRIVEN], line.pin,
                        "the host drove %s %s", row_of(line)->name,
                        drive == DRIVE_HIGH ? "high" : "low");
        return;
    }

    double value = drive != LET_GO ? value_with(line, drive == DRIVE_HIGH)
                   : line.bit_mask ? value_with(line, (unsigned)driver->idle & line.bit_mask)
                                   : driver->idle;
    if (value != line.chip->pins[line.pin])
        board_drive_pin(board, line.chip, line.pin, value);
}

const struct leg *course_leg_at(const struct course *course, uint64_t time_ns)
{
    const struct leg *leg = &course->legs[course->count - 1];

    while (leg->from_ns > time_ns)
        leg--;
    return leg;
}

bool course_level(const struct course *course, uint64_t time_ns)
{
    return wave_level(&course_leg_at(course, time_ns)->wave, time_ns);
}

static uint64_t next_change_ns(const struct course *course, uint64_t after_ns)
{
    bool level = course_level(course, after_ns);

    for (const struct leg *leg = course_leg_at(course, after_ns);; leg++) {
        uint64_t edge_ns = wave_next_edge_ns(&leg->wave, after_ns);

        if (leg + 1 == course->legs + course->count || edge_ns < leg[1].from_ns)
            return edge_ns;
        after_ns = leg[1].from_ns;
        if (course_level(course, after_ns) != level)
            return after_ns;
    }
}

uint64_t course_next_edge_ns(const struct course *course, uint64_t after_ns, enum vi2c_edge edges)
{
    uint64_t edge_ns = next_change_ns(course, after_ns);

    if (edge_ns == TIME_NEVER ||
        (edges & (course_level(course, edge_ns) ? VI2C_RISING : VI2C_FALLING)))
        return edge_ns;
    return next_change_ns(course, edge_ns);
}

int line_refuse_wait(struct vi2c_board *board, struct line line, int error)
{
    struct outage why;

    line_explain(line, &why);
    return board_fail(board, error, "no edge can come on %s.%s: %s", line.chip->name,
                      line_name(line, (char[LINE_NAME_SIZE]){0}), why.reason);
}

int vi2c_board_get_level(struct vi2c_board *board, const char *chip, const char *pin)
{
    struct course course;
    struct line line;

    if (line_find(board, chip, pin, &line) < 0)
        return -ENOENT;
    line_course(line, false, &course);
    return course_level(&course, board->time_ns);
}

int vi2c_board_next_edge(struct vi2c_board *board, const char *chip, const char *pin,
                         enum vi2c_edge edges, uint64_t *time_ns)
{
    struct course course;
    struct line line;

    if (line_find(board, chip, pin, &line) < 0)
        return -ENOENT;
    if (edges < VI2C_RISING || edges > VI2C_EITHER_EDGE)
        return board_fail(board, EINVAL, "an edge is rising (1), falling (2) or either (3)");
    line_course(line, false, &course);
    *time_ns = course_next_edge_ns(&course, board->time_ns, edges);
    return *time_ns == TIME_NEVER ? line_refuse_wait(board, line, EAGAIN)
                                  : course_level(&course, *time_ns);
}

int vi2c_board_step_edge(struct vi2c_board *board, const char *chip, const char *pin,
                         enum vi2c_edge edges)
{
    uint64_t edge_ns = 0;
    int level = vi2c_board_next_edge(board, chip, pin, edges, &edge_ns);
    int result = level < 0 ? level : vi2c_board_step(board, edge_ns - board->time_ns);

    return result < 0 ? result : level;
}
