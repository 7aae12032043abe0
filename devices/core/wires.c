#include "devices/core/wires.h"

#include <errno.h>
#include <stdio.h>

#include "devices/core/board.h"
#include "devices/core/rules.h"

/* A trace's transfer has no more, so a master that never sends STOP gets several. */
enum { MAX_MESSAGES = 42 };

/* The master that wins an arbitration goes on for two bytes. */
enum { RIVAL_CLOCKS = 18 };

const struct rule wire_rules[] = {
    [T_LOW] = {"t-low", EVENT, "SCL must stay low for long enough"},
    [T_HIGH] = {"t-high", EVENT, "SCL must stay high for long enough"},
    [T_HD_STA] = {"t-hd-sta", EVENT, "after a START, wait before SCL falls"},
    [T_SU_STA] = {"t-su-sta", EVENT, "after SCL rises, wait before a repeated START"},
    [T_SU_DAT] = {"t-su-dat", EVENT, "after SDA changes, wait before SCL rises"},
    [T_SU_STO] = {"t-su-sto", EVENT, "after SCL rises, wait before a STOP"},
    [T_BUF] = {"t-buf", EVENT, "after a STOP, wait before the next START"},
    [RULE_ACK_LAST_BYTE] = {"ack-last-byte", EVENT,
                            "NACK a read's last byte, or the chip sends another and may hold SDA"},
    [RULE_DRIVEN_HIGH] = {"driven-high", EVENT,
                          "SCL and SDA are open drain, so let go of a wire to make it high"},
    [RULE_STRETCH_IGNORED] = {"stretch-ignored", EVENT,
                              "after letting go of SCL, wait until it is high"},
    [RULE_STOP_BLOCKED] = {"stop-blocked", EVENT,
                           "clock a write's ACK, or read a byte and NACK it, before the STOP"},
    [RULE_SDA_WHILE_HIGH] = {"sda-while-high", EVENT,
                             "within a byte, SDA may change only while SCL is low"},
};

static const char *in_units(uint64_t time_ns, char text[24])
{
    snprintf(text, 24, time_ns < 1000 ? "%g ns" : "%g µs",
             (double)time_ns / (time_ns < 1000 ? 1 : 1000));
    return text;
}

static void judge_timing(struct vi2c_board *board, const struct chip *chip,
                         const struct stopwatch *watch, uint64_t doubt_ns)
{
    const struct model *model = chip->model;

    for (enum interval i = 0; i < INTERVALS; i++) {
        uint64_t was_ns = watch->shortest_ns[i];
        uint64_t min_ns = model_min_ns(model, i);

        if (was_ns < min_ns && min_ns - was_ns > doubt_ns)
            board_report(
                board, chip, i == T_PERIOD ? &common_rules[RULE_BUS_TOO_FAST] : &wire_rules[i], 0,
                "%s was %s and the %s needs %s", interval_names[i], in_units(was_ns, (char[24]){0}),
                model->part, in_units(min_ns, (char[24]){0}));
    }
}

void wires_judge_timing(struct vi2c_board *board, const struct stopwatch *watch, uint64_t doubt_ns)
{
    bool suits_all = true;

    for (enum interval i = 0; i < INTERVALS; i++)
        suits_all &= watch->shortest_ns[i] >= board->segments.strictest_ns[i];
    if (suits_all)
        return;
    EACH_OF (rest, board->segments.joined) {
        if (!board->chips[set_first(rest)].halted)
            judge_timing(board, &board->chips[set_first(rest)], watch, doubt_ns);
    }
}

/*
 * Edges with no address among them, as when a master sets up its pins, do no harm. In a recording,
 * an interval may be up to a sample longer.
 */
static void judge_shortest(struct vi2c_board *board)
{
    uint64_t sample_ns = board->wires.sample_ns;

    if (board->bus.by_wires && !board->bus.instant)
        wires_judge_timing(board, &board->wires.stopwatch, sample_ns ? sample_ns - 1 : 0);
    stopwatch_forget_shortest(&board->wires.stopwatch);
}

static bool chip_has_let_go(const struct vi2c_board *board)
{
    const struct chip *chip = &board->chips[board->wires.chip];

    return board->wires.has_chip &&
           (chip->visits != board->wires.visits ||
            (chip->mux && !set_any(set_both(board->segments.joined, set_of(board->wires.chip)))));
}

static unsigned held_in_transfer(const struct vi2c_board *board, uint64_t time_ns)
{
    const struct wires *wires = &board->wires;

    if (wires->recorded || chip_has_let_go(board))
        return 0;
    return (time_ns < wires->scl_until_ns ? VI2C_SCL : 0) |
           (time_ns < wires->sda_until_ns || wires->answers_low ? VI2C_SDA : 0);
}

unsigned wires_held(const struct vi2c_board *board, uint64_t time_ns)
{
    bool stuck = board->faults.count && !board->wires.recorded && faults_holding_bus(board);

    return held_in_transfer(board, time_ns) | (stuck ? VI2C_SDA : 0);
}

uint64_t wires_release_ns(const struct vi2c_board *board, uint64_t after_ns)
{
    const struct wires *wires = &board->wires;

    if (wires->recorded || chip_has_let_go(board))
        return TIME_NEVER;
    return earlier(wires->scl_until_ns > after_ns ? wires->scl_until_ns : TIME_NEVER,
                   wires->sda_until_ns > after_ns ? wires->sda_until_ns : TIME_NEVER);
}

enum vi2c_drive wires_drive_of(const struct vi2c_board *board, unsigned wire)
{
    return board->wires.pulled & wire   ? VI2C_LOW
           : board->wires.forced & wire ? VI2C_HIGH
                                        : VI2C_RELEASED;
}

static void report(struct vi2c_board *board, enum wire_rule rule, unsigned wire, const char *what)
{
    const struct fault *stuck = faults_holding_bus(board);
    const struct chip *chip = &board->chips[stuck ? stuck->chip : board->wires.chip];

    board_report(board, chip, &wire_rules[rule], wire, "the master %s the %s", what,
                 chip->model->part);
}

/* After a byte has reached the chips. One that resets itself by a register still answers. */
static void follow_chip(struct vi2c_board *board)
{
    struct wires *wires = &board->wires;
    const struct bus *bus = &board->bus;

    if (set_any(bus->selected) || bus->refuser) {
        wires->has_chip = true;
        wires->chip = set_any(bus->selected) ? set_first(bus->selected)
                                             : (unsigned)(bus->refuser - board->chips);
        wires->visits = board->chips[wires->chip].visits;
    }
    wires->stretch_ns += board->faults.stretched_ns;
    board->faults.stretched_ns = 0;
    if (bus->failure == EAGAIN && !wires->had_rival) {
        uint64_t period_ns = earlier(wires->stopwatch.shortest_ns[T_PERIOD], NS_PER_S);

        wires->had_rival = true;
        wires->sda_until_ns = board->time_ns + RIVAL_CLOCKS * period_ns;
    }
}

static void let_go(struct wires *wires)
{
    wires->has_chip = wires->answers_low = wires->sending = wires->read_on = wires->had_rival =
        false;
    wires->stretch_ns = wires->scl_until_ns = wires->sda_until_ns = 0;
}

static void end_transfer(struct vi2c_board *board)
{
    if (board->bus.by_wires)
        bus_stop(board);
    board->bus.by_wires = false;
    board->wires.messages = 0;
}

static void go_idle(struct vi2c_board *board)
{
    judge_shortest(board);
    end_transfer(board);
    let_go(&board->wires);
    board->wires.phase = BUS_IDLE;
}

static void take_address(struct vi2c_board *board, uint8_t byte)
{
    struct wires *wires = &board->wires;

    board->bus.shut_out |= board->bus.busy && !board->bus.by_wires;
    if (!board->bus.by_wires || wires->messages == MAX_MESSAGES) {
        bus_stop(board);
        wires->messages = 0;
    }
    wires->messages++;
    board->bus.by_wires = true;
    wires->heard.our_ack = bus_start(board, byte >> 1, byte & 1, wires->start_ns);
}

static void answer_byte(struct vi2c_board *board)
{
    struct wires *wires = &board->wires;

    if (wires->phase == IN_ADDRESS)
        take_address(board, (uint8_t)wires->bits);
    else if (wires->phase == IN_WRITE)
        wires->heard.our_ack = bus_write(board, (uint8_t)wires->bits);
    wires->broken = 0;
    wires->answers_low = wires->phase != IN_READ && wires->heard.our_ack;
    follow_chip(board);
    judge_shortest(board);
}

/* A chip must have its first bit out before the next clock, so it fetches the byte now. */
static void begin_byte(struct vi2c_board *board)
{
    struct wires *wires = &board->wires;
    bool first = wires->phase == IN_ADDRESS;

    if (first)
        wires->phase = board->bus.reading ? IN_READ : IN_WRITE;
    wires->sending = wires->phase == IN_READ && !(wires->bits & 1) && (first || wires->sending);
    wires->read_on = wires->sending && !first && set_any(board->bus.selected);
    wires->heard.our_byte = wires->sending ? bus_read(board) : 0xff;
    wires->clocks = wires->bits = 0;
    if (wires->sending)
        follow_chip(board);
    if (wires->stretch_ns)
        wires->scl_until_ns = board->time_ns + wires->stretch_ns;
    wires->stretch_ns = 0;
}

static void on_fall(struct vi2c_board *board, uint64_t time_ns)
{
    struct wires *wires = &board->wires;

    stopwatch_fall(&wires->stopwatch, time_ns);
    wires->tried_stop = false;
    if (wires->clocks == 8) {
        answer_byte(board);
        return;
    }
    if (wires->clocks == 9)
        begin_byte(board);
    wires->answers_low = wires->sending && !(wires->heard.our_byte << wires->clocks & 0x80);
}

static void on_rise(struct vi2c_board *board, uint64_t time_ns)
{
    struct wires *wires = &board->wires;

    stopwatch_rise(&wires->stopwatch, time_ns);
    wires->bits = wires->bits << 1 | !(wires->low & VI2C_SDA);
    if (++wires->clocks < 9)
        return;
    wires->heard.kind = wires->phase == IN_ADDRESS ? HEARD_ADDRESS
                        : wires->phase == IN_WRITE ? HEARD_WRITE
                                                   : HEARD_READ;
    wires->heard.byte = (uint8_t)(wires->bits >> 1);
    wires->heard.acked = !(wires->bits & 1);
}

/* One broken byte is how a master recovers a bus. More show a master that makes them unawares. */
static void judge_condition(struct vi2c_board *board)
{
    struct wires *wires = &board->wires;

    if ((wires->phase == IN_ADDRESS || wires->phase == IN_WRITE) && wires->clocks > 1 &&
        wires->clocks < 9 && ++wires->broken > 1)
        board_report(
            board, NULL, &wire_rules[RULE_SDA_WHILE_HIGH], 0,
            "SDA changed while SCL was high in bit %u of a byte, which the chips took for a %s",
            wires->clocks, wires->low & VI2C_SDA ? "START" : "STOP");
}

static void on_start(struct vi2c_board *board, uint64_t time_ns)
{
    struct wires *wires = &board->wires;

    judge_condition(board);
    if (wires->phase != BUS_IDLE && !board->bus.by_wires)
        stopwatch_reset(&wires->stopwatch);
    stopwatch_start(&wires->stopwatch, time_ns);
    let_go(wires);
    wires->start_ns = time_ns;
    wires->phase = IN_ADDRESS;
    wires->clocks = wires->bits = 0;
    wires->heard.kind = HEARD_START;
}

/* A chip that lets go of SDA makes one too, whose timing is not the master's. */
static void on_stop(struct vi2c_board *board, uint64_t time_ns, bool by_master)
{
    if (by_master)
        judge_condition(board);
    if (by_master && board->bus.by_wires)
        stopwatch_stop(&board->wires.stopwatch, time_ns);
    else
        stopwatch_reset(&board->wires.stopwatch);
    go_idle(board);
    board->wires.heard.kind = HEARD_STOP;
}

static void flip(struct vi2c_board *board, unsigned wire, uint64_t time_ns)
{
    board->wires.low ^= (uint8_t)wire;
    if (board->observer.edge_watchers)
        OBSERVE(&board->observer, time_ns, NULL, WIRE_MOVED, (uint8_t)wire,
                !(board->wires.low & wire));
}

/* A chip that pulls SDA low does not take that for a START. */
static void move_sda(struct vi2c_board *board, uint64_t time_ns, bool by_master)
{
    struct wires *wires = &board->wires;

    flip(board, VI2C_SDA, time_ns);
    if (wires->low & VI2C_SCL)
        wires->stopwatch.data_ns = time_ns;
    else if (wires->pulled & VI2C_SDA)
        on_start(board, time_ns);
    else if (!(wires->low & VI2C_SDA) && wires->phase != BUS_IDLE)
        on_stop(board, time_ns, by_master);
}

/* SDA may change as SCL falls, so that is taken first. With SCL rising, SDA came first. */
static void settle(struct vi2c_board *board, uint64_t time_ns, bool by_master)
{
    struct wires *wires = &board->wires;

    if (wires->pulled & ~wires->low & VI2C_SCL) {
        flip(board, VI2C_SCL, time_ns);
        if (wires->phase != BUS_IDLE)
            on_fall(board, time_ns);
    }

    unsigned held = wires_held(board, time_ns);
    unsigned moving = (wires->pulled | held) ^ wires->low;
    if (moving & VI2C_SDA)
        move_sda(board, time_ns, by_master);
    if (wires->forced & held & VI2C_SCL)
        report(board, RULE_DRIVEN_HIGH, VI2C_SCL, "drove SCL high against");
    if (!(moving & wires->low & VI2C_SCL))
        return;
    flip(board, VI2C_SCL, time_ns);

    /* A master needs a moment after SCL falls to get off SDA, so only a whole bit counts. */
    if (wires->forced & held & VI2C_SDA)
        report(board, RULE_DRIVEN_HIGH, VI2C_SDA, "drove SDA high against");
    if (wires->phase != BUS_IDLE)
        on_rise(board, time_ns);
}

/* For what the board's side has done since the master last acted. */
static void catch_up(struct vi2c_board *board)
{
    struct wires *wires = &board->wires;
    bool changed = board->faults.count || ((wires->low & ~wires->pulled) && !wires->answers_low);

    if (board->pass_edges)
        board_catch_up(board);
    if (!wires->used)
        stopwatch_reset(&wires->stopwatch);
    wires->used = true;
    if (chip_has_let_go(board)) {
        let_go(wires);
        board->bus.selected = (struct chip_set){0};
        board->bus.refuser = NULL;
        changed = true;
    }
    if (wires->scl_until_ns && wires->scl_until_ns <= board->time_ns) {
        settle(board, wires->scl_until_ns, false);
        wires->scl_until_ns = 0;
    }
    if (wires->sda_until_ns && wires->sda_until_ns <= board->time_ns) {
        settle(board, wires->sda_until_ns, false);
        wires->sda_until_ns = 0;
    }
    if (changed)
        settle(board, board->time_ns, false);
    wires->heard.kind = HEARD_NOTHING;
}

/* What the master tried counts, whether or not the wire followed. */
static void judge_attempt(struct vi2c_board *board, unsigned pulled)
{
    struct wires *wires = &board->wires;
    unsigned changed = pulled ^ wires->pulled;

    if (changed & pulled & wires->low & VI2C_SCL)
        report(board, RULE_STRETCH_IGNORED, VI2C_SCL, "went on while SCL was held low by");
    if (changed != VI2C_SDA || (wires->low & VI2C_SCL))
        return;

    /* It is trying a START or a STOP. */
    if ((wires->read_on && wires->clocks == 1) ||
        (wires->sending && wires->clocks == 9 && wires->heard.acked &&
         set_any(board->bus.selected))) {
        report(board, RULE_ACK_LAST_BYTE, VI2C_SDA, "ACKed a byte and then ended its read of");
        wires->read_on = false;
    } else if (wires->answers_low && !wires->recorded) {
        if (wires->tried_stop)
            report(board, RULE_STOP_BLOCKED, VI2C_SDA,
                   "tried a STOP and then a START while SDA was held low by");
        wires->tried_stop = !(pulled & VI2C_SDA);
    }
}

static int drive(struct vi2c_board *board, unsigned pulled, unsigned forced)
{
    catch_up(board);
    if (pulled == board->wires.pulled && forced == board->wires.forced)
        return BOTH_WIRES & ~board->wires.low;
    judge_attempt(board, pulled);
    board->wires.pulled = (uint8_t)pulled;
    board->wires.forced = (uint8_t)forced;
    board->wires.moves++;
    settle(board, board->time_ns, true);
    return BOTH_WIRES & ~board->wires.low;
}

int vi2c_board_set_wires(struct vi2c_board *board, enum vi2c_drive scl, enum vi2c_drive sda)
{
    if ((unsigned)scl > VI2C_HIGH || (unsigned)sda > VI2C_HIGH)
        return board_fail(board, EINVAL,
                          "a wire is pulled low (0), released (1) or driven high (2)");
    wires_end_recording(board);
    return drive(board, (scl == VI2C_LOW ? VI2C_SCL : 0) | (sda == VI2C_LOW ? VI2C_SDA : 0),
                 (scl == VI2C_HIGH ? VI2C_SCL : 0) | (sda == VI2C_HIGH ? VI2C_SDA : 0));
}

int vi2c_board_get_wires(struct vi2c_board *board)
{
    catch_up(board);
    return BOTH_WIRES & ~board->wires.low;
}

void wires_follow_board(struct vi2c_board *board)
{
    if (board->wires.used)
        catch_up(board);
}

bool wires_give_way(struct vi2c_board *board)
{
    if (!board->wires.used)
        return true;
    catch_up(board);
    if (board->wires.pulled || held_in_transfer(board, board->time_ns))
        return false;
    go_idle(board);
    stopwatch_reset(&board->wires.stopwatch);
    return true;
}

void wires_unplug(struct vi2c_board *board)
{
    wires_end_recording(board);
    catch_up(board);
    board->wires.pulled = board->wires.forced = 0;
    stopwatch_reset(&board->wires.stopwatch);
    settle(board, board->time_ns, false);
    stopwatch_reset(&board->wires.stopwatch);
    wires_give_way(board);
}

/* The wires jump, with no START or STOP. */
static void set_silently(struct vi2c_board *board, unsigned levels)
{
    struct wires *wires = &board->wires;

    catch_up(board);
    go_idle(board);
    stopwatch_reset(&wires->stopwatch);
    wires->pulled = BOTH_WIRES & ~levels;
    wires->forced = 0;
    for (unsigned wire = VI2C_SCL; wire <= VI2C_SDA; wire *= 2) {
        if ((wires->low ^ wires->pulled) & wire)
            flip(board, wire, board->time_ns);
    }
}

void wires_begin_recording(struct vi2c_board *board, unsigned levels, uint64_t sample_ns)
{
    set_silently(board, levels);
    board->wires.recorded = true;
    board->wires.sample_ns = sample_ns;
}

struct heard wires_play_recorded(struct vi2c_board *board, unsigned levels)
{
    drive(board, BOTH_WIRES & ~levels, 0);
    return board->wires.heard;
}

void wires_end_recording(struct vi2c_board *board)
{
    if (!board->wires.recorded)
        return;
    set_silently(board, BOTH_WIRES);
    board->wires.recorded = false;
    board->wires.sample_ns = 0;
}
