#include "devices/core/segments.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "devices/core/board.h"

/* A mux comes before the chips behind it, so one pass finds them all. */
static void join(struct vi2c_board *board)
{
    struct segments *segments = &board->segments;

    segments->joined = segments->trunk;
    EACH_OF (rest, segments->muxes) {
        unsigned place = set_first(rest);
        const struct chip *mux = &board->chips[place];
        bool is_joined = set_any(set_both(segments->joined, set_of(place)));

        for (unsigned open = is_joined ? mux->model->open_segments(mux) : 0; open; open &= open - 1)
            set_add(&segments->joined, segments->behind[place][__builtin_ctz(open)]);
    }
    board->bus.selected = set_both(board->bus.selected, segments->joined);
}

static void find_addresses(struct vi2c_board *board, const struct chip *chip)
{
    struct chip_set own = set_of((unsigned)(chip - board->chips));

    for (unsigned address = 0; address < ADDRESSES; address++)
        (chip_answers_at(chip, address) ? set_add : set_remove)(&board->segments.at[address], own);
}

void segments_survey(struct vi2c_board *board)
{
    struct segments *segments = &board->segments;

    memset(segments, 0, sizeof *segments);
    for (unsigned place = 0; place < board->chip_count; place++) {
        const struct chip *chip = &board->chips[place];
        const struct model *model = chip->model;

        find_addresses(board, chip);
        set_add(chip->mux ? &segments->behind[(int)place + chip->mux][chip->segment]
                          : &segments->trunk,
                set_of(place));
        if (model->open_segments)
            set_add(&segments->muxes, set_of(place));
        if (model->max_speed_hz < board->bus.speed_hz)
            set_add(&segments->slow, set_of(place));
        if (model->run || model->vsync_hz)
            set_add(&segments->timed, set_of(place));
        for (enum interval i = 0; i < INTERVALS; i++) {
            if (model_min_ns(model, i) > segments->strictest_ns[i])
                segments->strictest_ns[i] = model_min_ns(model, i);
        }
    }
    join(board);
}

void segments_follow(struct vi2c_board *board, const struct chip *chip)
{
    if (!set_any(
            set_both(board->segments.at[chip->address], set_of((unsigned)(chip - board->chips)))))
        find_addresses(board, chip);
    if (chip->model->open_segments)
        join(board);
}

static bool is_at_or_behind(const struct chip *chip, const struct chip *other)
{
    for (; other->mux && chip->mux; chip = chip_mux(chip)) {
        if (chip_mux(chip) == chip_mux(other) && chip->segment == other->segment)
            return true;
    }
    return !other->mux;
}

bool segments_always_meet(const struct chip *one, const struct chip *other)
{
    return is_at_or_behind(one, other) || is_at_or_behind(other, one);
}

const struct chip *segments_cut_off(const struct chip *chip)
{
    const struct chip *first = chip;

    for (; chip->mux; chip = chip_mux(chip)) {
        if (!(chip_mux(chip)->model->open_segments(chip_mux(chip)) >> chip->segment & 1))
            first = chip;
    }
    return first;
}

int segments_place(struct vi2c_board *board, struct chip *chip, const char *bus)
{
    char name[CHIP_NAME_SIZE] = "";
    const char *dot = strrchr(bus, '.');
    const char *digit = dot ? dot + 1 + strspn(dot + 1, " ") : "";

    if (*digit < '0' || *digit >= '0' + MUX_SEGMENTS || digit[1])
        return board_fail(
            board, EINVAL,
            "a bus is a mux's name, a dot and a segment from 0 to %d, such as mux.5, not \"%.64s\"",
            MUX_SEGMENTS - 1, bus);
    while (dot > bus && dot[-1] == ' ')
        dot--;
    text_append(name, sizeof name, "%.*s", (int)(dot - bus), bus);

    const struct chip *mux = board_chip(board, name);
    if (!mux)
        return -ENOENT;
    if (!mux->model->open_segments)
        return board_fail(board, EINVAL, "%s is a %s, which is no mux; add a chip such as pca9548",
                          mux->name, mux->model->part);
    chip->mux = (int)(mux - &board->chips[board->chip_count]);
    chip->segment = (uint8_t)(*digit - '0');
    return 0;
}

const char *segment_name(const struct chip *chip, char text[SEGMENT_NAME_SIZE])
{
    snprintf(text, SEGMENT_NAME_SIZE, "%s.%c", chip_mux(chip)->name, '0' + chip->segment);
    return text;
}
