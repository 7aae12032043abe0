#include "devices/core/board.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/core/pins.h"

enum { DEFAULT_SPEED_HZ = 100000, MIN_SPEED_HZ = 1000, MAX_SPEED_HZ = 10000000 };
enum { MAX_CHIPS_LISTED = 12 };

struct vi2c_board *vi2c_board_new(void)
{
    struct vi2c_board *board = calloc(1, sizeof *board);

    if (board) {
        board->bus.speed_hz = DEFAULT_SPEED_HZ;
        board->faults.timeout_ns = NS_PER_S; /* as Linux gives an adapter that names none */
    }
    return board;
}

struct allocation {
    struct allocation *next;
    max_align_t bytes[];
};

void vi2c_board_free(struct vi2c_board *board)
{
    for (unsigned i = 0; board && i < board->chip_count; i++)
        free(board->chips[i].storage);
    while (board && board->allocations) {
        struct allocation *next = board->allocations->next;

        free(board->allocations);
        board->allocations = next;
    }
    free(board);
}

void *board_allocate(struct vi2c_board *board, size_t size)
{
    struct allocation *allocation = calloc(1, sizeof *allocation + size);

    if (!allocation) {
        board_fail(board, ENOMEM, "out of memory");
        return NULL;
    }
    allocation->next = board->allocations;
    board->allocations = allocation;
    return allocation->bytes;
}

struct vi2c_board *board_copy(const struct vi2c_board *board)
{
    struct vi2c_board *copy = malloc(sizeof *copy);
    bool whole = true;

    if (!copy)
        return NULL;
    memcpy(copy, board,
           offsetof(struct vi2c_board, chips) + board->chip_count * sizeof *board->chips);
    copy->observer = (struct observer){0};
    copy->pass_edges = NULL;
    copy->allocations = NULL;
    for (struct chip *chip = copy->chips; chip < copy->chips + copy->chip_count; chip++) {
        const uint8_t *bytes = chip->storage;

        chip->findings = NULL;
        chip->observer = NULL;
        if (bytes && (chip->storage = malloc(chip->model->storage_size)))
            memcpy(chip->storage, bytes, chip->model->storage_size);
        whole = whole && (!bytes || chip->storage);
    }
    if (!whole)
        vi2c_board_free(copy);
    return whole ? copy : NULL;
}

const char *vi2c_board_error(const struct vi2c_board *board)
{
    return board->error;
}

int board_fail(struct vi2c_board *board, int error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(board->error, sizeof board->error, format, arguments);
    va_end(arguments);
    return -error;
}

int vi2c_board_set_speed(struct vi2c_board *board, uint32_t speed_hz)
{
    if (speed_hz < MIN_SPEED_HZ || speed_hz > MAX_SPEED_HZ)
        return board_fail(board, EINVAL, "the bus speed must be from 1 kHz to 10 MHz");
    board->bus.speed_hz = speed_hz;
    board->bus.wire_remainder = 0;
    segments_survey(board);
    return 0;
}

/* UM10204 reserves the rest. */
static bool can_answer_at(const struct model *model, unsigned address)
{
    if (model->base_address == 0)
        return address >= 0x08 && address <= 0x77;
    return (address & ~(unsigned)pins_strap_mask(model)) == model->base_address;
}

int board_strap_chip(struct vi2c_board *board, struct chip *chip, unsigned address)
{
    const struct model *model = chip->model;
    unsigned seven_bit = address > 0x7f && address % 2 == 0 ? address / 2 : address;

    if (can_answer_at(model, seven_bit)) {
        chip->base_address = (uint8_t)(seven_bit & ~(unsigned)pins_strap_mask(model));
        pins_strap(chip, (uint8_t)seven_bit);
        return 0;
    }

    size_t count = (size_t)1 << __builtin_popcount(pins_strap_mask(model));
    size_t listed = 0;
    board_fail(board, EINVAL, "the %s cannot have address 0x%02x; use %s", model->part, address,
               model->base_address ? "" : "one from 0x08 to 0x77");
    for (unsigned other = 0; model->base_address && other < ADDRESSES; other++) {
        if (can_answer_at(model, other))
            BOARD_EXPLAIN(board, "%s0x%02x (0x%02X)", text_separator(listed++, count), other,
                          other * 2);
    }
    return -EINVAL;
}

struct chip *board_chip_at(struct vi2c_board *board, unsigned address)
{
    struct chip_set any = address < ADDRESSES ? board->segments.at[address] : (struct chip_set){0};
    struct chip_set joined = set_both(any, board->segments.joined);

    return set_any(any) ? &board->chips[set_first(set_any(joined) ? joined : any)] : NULL;
}

/* Another chip that would always answer with this one, were it at `address`. */
static const struct chip *find_rival(const struct vi2c_board *board, const struct chip *chip,
                                     unsigned address)
{
    for (const struct chip *other = board->chips; other < board->chips + board->chip_count;
         other++) {
        unsigned any = chip->model->block_bits | other->model->block_bits;

        if (other != chip && (address | any) == (other->address | any) &&
            segments_always_meet(chip, other))
            return other;
    }
    return NULL;
}

static bool suggest_move(struct vi2c_board *board, const struct chip *chip)
{
    for (unsigned address = 0; address < ADDRESSES; address++) {
        if (address != chip->address && can_answer_at(chip->model, address) &&
            !find_rival(board, chip, address)) {
            BOARD_EXPLAIN(board, "give \"%s\" address 0x%02x", chip->name, address);
            return true;
        }
    }
    return false;
}

static int check_address(struct vi2c_board *board, const struct chip *chip)
{
    const struct chip *rival = find_rival(board, chip, chip->address);

    if (chip->base_address == 0)
        return board_fail(board, EINVAL,
                          "\"%s\" has no usual address; give it one, such as address = 0x20",
                          chip->name);
    if (!rival)
        return 0;

    unsigned shared = chip->address | rival->address;
    board_fail(board, EADDRINUSE, "%s \"%s\" and %s \"%s\" both answer at 0x%02x (0x%02X); ",
               chip->model->name, chip->name, rival->model->name, rival->name, shared, shared * 2U);
    if (!suggest_move(board, chip) && !suggest_move(board, rival))
        BOARD_EXPLAIN(
            board,
            "neither has a free address, so remove one, or put each on its own segment of a mux");
    return -EADDRINUSE;
}

int board_attach_chip(struct vi2c_board *board, const struct chip *chip)
{
    for (unsigned i = 0; i < board->chip_count; i++) {
        if (name_equal(board->chips[i].name, chip->name))
            return board_fail(board, EEXIST, "two chips are called \"%s\"; rename one", chip->name);
    }
    if (board->chip_count == BOARD_MAX_CHIPS)
        return board_fail(board, ENOSPC, "a board holds at most %d chips", BOARD_MAX_CHIPS);

    struct chip *placed = &board->chips[board->chip_count];
    size_t storage_size = chip->model->storage_size;
    *placed = *chip;

    int result = check_address(board, placed);
    if (result < 0)
        return result;
    if (storage_size && !(placed->storage = malloc(storage_size)))
        return board_fail(board, ENOMEM, "out of memory");
    if (storage_size)
        memset(placed->storage, 0xff, storage_size);
    placed->findings = &board->findings;
    placed->observer = &board->observer;
    placed->time_ns = board->time_ns;
    chip_power_cycle(placed);
    chip_note_vsync(placed);
    board->chip_count++;
    segments_survey(board);
    return 0;
}

/* By its name on the board, or else by its model if it is the only one of the kind. */
struct chip *board_find_chip(struct vi2c_board *board, const char *name)
{
    struct chip *of_model = NULL;
    unsigned matches = 0;

    for (unsigned i = 0; i < board->chip_count; i++) {
        if (name_equal(board->chips[i].name, name))
            return &board->chips[i];
        if (model_is_called(board->chips[i].model, name)) {
            of_model = &board->chips[i];
            matches++;
        }
    }
    return matches == 1 ? of_model : NULL;
}

/* Appends the names of the chips of one model, or with NULL of all. */
static void list_chips(struct vi2c_board *board, const char *model)
{
    unsigned count = 0;

    for (const struct chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if ((!model || model_is_called(chip->model, model)) && count++ < MAX_CHIPS_LISTED)
            BOARD_EXPLAIN(board, "%s %s", count > 1 ? "," : "", chip->name);
    }
    if (count > MAX_CHIPS_LISTED)
        BOARD_EXPLAIN(board, " and %u more", count - MAX_CHIPS_LISTED);
    if (count == 0)
        BOARD_EXPLAIN(board, " none");
}

struct chip *board_chip(struct vi2c_board *board, const char *name)
{
    struct chip *chip = board_find_chip(board, name);

    if (chip) {
        board_touch(board, chip);
        return chip;
    }

    bool several = false;
    for (unsigned i = 0; i < board->chip_count; i++)
        several |= model_is_called(board->chips[i].model, name);
    board_fail(board, ENOENT,
               several ? "\"%.64s\" could be several chips; name one of"
                       : "unknown chip \"%.64s\"; this board has",
               name);
    list_chips(board, several ? name : NULL);
    return NULL;
}

static int chain_depth(const struct chip *chip)
{
    int depth = 0;

    while ((chip = chip_input(chip)))
        depth++;
    return depth;
}

/* A chip runs on the clock of the one that feeds it, so that one goes first. */
void board_catch_up_timed(struct vi2c_board *board)
{
    if (board->pass_edges)
        board->pass_edges(board->edge_context);
    for (int depth = 0; depth < (board->chained ? MAX_CHAIN : 1); depth++) {
        EACH_OF (rest, board->segments.timed) {
            if (chain_depth(&board->chips[set_first(rest)]) == depth)
                chip_catch_up(&board->chips[set_first(rest)], board->time_ns);
        }
    }
}

void board_catch_up(struct vi2c_board *board)
{
    board_catch_up_timed(board);
    for (unsigned i = 0; i < board->chip_count; i++)
        board->chips[i].time_ns = board->time_ns;
}

void board_touch(struct vi2c_board *board, struct chip *chip)
{
    if (!board->chained && !board->observer.see && !board->pass_edges) {
        chip_catch_up(chip, board->time_ns);
        return;
    }
    board_catch_up_timed(board);
    chip->time_ns = board->time_ns;
}

static void judge(struct chip *chip)
{
    chip_note_vsync(chip);
    chip_judge(chip);
}

void board_judge(struct vi2c_board *board, const struct chip *changed)
{
    segments_follow(board, changed);
    if (!board->chained || !changed->model->video) {
        judge(&board->chips[changed - board->chips]);
        return;
    }
    EACH_OF (rest, board->segments.timed) {
        if (chip_follows(&board->chips[set_first(rest)], changed))
            judge(&board->chips[set_first(rest)]);
    }
}

void board_drive_pin(struct vi2c_board *board, struct chip *chip, unsigned pin, double value)
{
    OBSERVE(chip->observer, board->time_ns, chip, PIN_DRIVEN, (uint8_t)pin, .value = value);
    pin_drive(chip, pin, value);
    board_judge(board, chip);
    wires_follow_board(board);
}

uint64_t vi2c_board_time_ns(const struct vi2c_board *board)
{
    return board->time_ns;
}

int vi2c_board_step(struct vi2c_board *board, uint64_t duration_ns)
{
    if (duration_ns > TIME_LIMIT_NS || board->time_ns + duration_ns > TIME_LIMIT_NS)
        return board_fail(board, ERANGE, "board time ends at 100 years; take a smaller step");
    board->time_ns += duration_ns;
    return 0;
}

int vi2c_board_step_vsync(struct vi2c_board *board, const char *chip)
{
    const struct chip *found = board_chip(board, chip);

    if (!found)
        return -ENOENT;

    uint64_t vsync_ns = chip_next_vsync_ns(found);
    if (vsync_ns == TIME_NEVER)
        return board_fail(board, EAGAIN, "%s has no vertical sync to wait for: it %s", found->name,
                          found->halted            ? found->halted
                          : found->model->vsync_hz ? "lacks a sync or a clock on its pins"
                                                   : "takes none");
    return vi2c_board_step(board, vsync_ns - board->time_ns);
}

int vi2c_board_reset(struct vi2c_board *board, const char *chip)
{
    const struct chip *only = chip ? board_chip(board, chip) : NULL;

    if (chip && !only)
        return -ENOENT;
    board_catch_up(board);
    for (unsigned i = 0; i < board->chip_count; i++) {
        if (!only || only == &board->chips[i]) {
            OBSERVE(board->chips[i].observer, board->time_ns, &board->chips[i], CHIP_RESET);
            chip_power_cycle(&board->chips[i]);
            board_judge(board, &board->chips[i]);
        }
    }
    wires_follow_board(board);
    return 0;
}

const struct vi2c_finding *vi2c_board_finding(struct vi2c_board *board, size_t index)
{
    board_catch_up(board);
    return index < board->findings.count ? &board->findings.entries[index].shown : NULL;
}

void vi2c_board_clear_findings(struct vi2c_board *board)
{
    board_catch_up(board);
    findings_clear_events(&board->findings);

    /* A full list may have had no room for some conditions. */
    for (unsigned i = 0; i < board->chip_count; i++)
        chip_judge(&board->chips[i]);
}
