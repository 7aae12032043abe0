/* Plays what the Pico heard into the board, and holds each of its answers against the model's. */
#include "daemon/ports/bridge/pico.h"

/* A trace's transfer has no more messages. */
enum { MAX_MESSAGES = 42, PATIENCE_US = 1000000 };

/* The stopwatch's own steps, and the noise in when a slow edge crosses the threshold. */
enum { PERIOD_DOUBT_NS = 100, SHORTEST_PERIOD_NS = 2500 };

static void close_transfer(struct pico *pico, struct vi2c_board *board)
{
    if (set_any(set_both(board->bus.written, board->segments.muxes)))
        pico_doubt_chips(pico);
    if (pico->replay.messages)
        vi2c_board_stop(board);
    pico->replay.messages = 0;
}

void pico_give_up_bus(struct pico *pico, struct vi2c_board *board)
{
    if (pico->now_us - pico->replay.active_us > PATIENCE_US)
        close_transfer(pico, board);
}

static void note_difference(struct pico *pico)
{
    pico->replay.differs = true;
    pico_doubt_chips(pico);
}

static void compare_ack(struct pico *pico, struct vi2c_board *board, const char *what,
                        unsigned data, bool model_acks)
{
    const struct bus *bus = &board->bus;
    bool acked = data & PICO_ACKED;

    if (acked != model_acks) {
        relay_report(board, RELAY_WRONG_ANSWER, bus->address,
                     "the master got %s for %s 0x%02x, but %s %s", acked ? "an ACK" : "a NACK",
                     what, bus->address,
                     model_acks     ? "the chip"
                     : bus->refuser ? bus->refuser->name
                                    : "no chip",
                     model_acks     ? "would take it"
                     : bus->refuser ? bus->refusal
                                    : "is there");
        note_difference(pico);
    } else if (acked != !!(data & PICO_WIRE_LOW) &&
               set_any(set_both(board->segments.at[bus->address % ADDRESSES],
                                board->segments.joined))) {
        relay_report(board, RELAY_INTERFERENCE, bus->address,
                     "the wires showed %s for %s 0x%02x, against the Pico",
                     acked ? "a NACK" : "an ACK", what, bus->address);
    }
}

static void play_address(struct pico *pico, struct vi2c_board *board, unsigned data)
{
    if (pico->replay.messages == MAX_MESSAGES)
        close_transfer(pico, board);
    pico->replay.differs = false;

    bool acks = vi2c_board_start(board, data >> 1 & 0x7f, data & 1);
    pico->replay.messages += !board->bus.shut_out;
    compare_ack(pico, board, "address", data, acks);
}

/* The Pico fetches a byte one clock before it sends it. This allows for a bus of 25 kHz. */
static bool was_fetched_before_a_change(const struct pico *pico, const struct vi2c_board *board)
{
    return set_any(board->bus.selected) &&
           pico_has_just_changed(pico, set_first(board->bus.selected), 50);
}

static void play_data(struct pico *pico, struct vi2c_board *board, enum pico_event kind,
                      unsigned data)
{
    unsigned address = board->bus.address;

    if (!pico->replay.messages && !pico->replay.differs) {
        relay_report(
            board, RELAY_LOST, 0,
            "the master paused for over a second in mid-transfer, and another took the bus");
        note_difference(pico);
    }
    if (pico->replay.differs) {
        pico_doubt_chips(pico);
    } else if (kind == PICO_WRITTEN) {
        compare_ack(pico, board, "a byte written to", data, vi2c_board_write(board, (uint8_t)data));
    } else {
        uint8_t byte = vi2c_board_read(board);

        if (byte != (uint8_t)data && !was_fetched_before_a_change(pico, board))
            relay_report(board, RELAY_WRONG_ANSWER, address,
                         "the master read %02Xh from 0x%02x, where the chip had %02Xh",
                         (uint8_t)data, address, byte);
    }
    pico->replay.given = (uint8_t)data;
}

static void play_byte(struct pico *pico, struct vi2c_board *board, enum pico_event kind,
                      unsigned data)
{
    struct pico_replay *replay = &pico->replay;

    board->bus.by_bridge = board->faults.paused = true;
    board->faults.relayed = replay->fired;
    board->faults.relayed_count = replay->fired_count;
    if (kind == PICO_ADDRESSED)
        play_address(pico, board, data);
    else
        play_data(pico, board, kind, data);
    board->bus.by_bridge = board->faults.paused = false;
    board->faults.relayed = NULL;
    board->faults.relayed_count = replay->fired_count = 0;
    replay->active_us = pico->now_us;

    /* The Pico will have turned down whatever was sent for this chip without this byte in mind. */
    for (unsigned i = 0; i < board->chip_count; i++)
        pico->chips[i].current &= board->chips[i].address != board->bus.address;
}

/* It may have been cleared since. */
static bool note_fault(struct pico *pico, struct vi2c_board *board, unsigned slot)
{
    if (slot >= PICO_MAX_FAULTS || pico->replay.fired_count == PICO_MAX_FAULTS)
        return false;

    struct fault *fired = &pico->replay.fired[pico->replay.fired_count++];
    *fired = pico->slots[slot].fault;
    fired->plan.rate = 0;
    fired->plan.times = 0;
    for (unsigned i = 0; i < board->faults.count; i++)
        board->faults.list[i].fired += board->faults.list[i].id == fired->id;
    return true;
}

static void judge_period(struct vi2c_board *board, unsigned period)
{
    uint64_t period_ns = (uint64_t)period * PICO_PERIOD_NS;
    struct stopwatch watch;

    if (period == PICO_MAX_DATA)
        return;
    stopwatch_reset(&watch);
    watch.shortest_ns[T_PERIOD] = period_ns;
    wires_judge_timing(board, &watch, PERIOD_DOUBT_NS);
    if (period_ns + PERIOD_DOUBT_NS < SHORTEST_PERIOD_NS)
        relay_report(board, RELAY_TOO_FAST, 0, "SCL ran at %.0f kHz",
                     1e6 / (double)(period_ns + !period));
}

static bool play_pin(struct pico *pico, struct vi2c_board *board, unsigned gpio, bool high)
{
    struct pico_replay *replay = &pico->replay;

    if (gpio >= PICO_GPIOS || !(pico->pins->inputs >> gpio & 1))
        return false;

    /* A pulse that was too short to time gets the benefit of the doubt. */
    if (replay->edge_ns[gpio] == board->time_ns)
        vi2c_board_step(board, 1000);
    replay->edge_ns[gpio] = board->time_ns;
    replay->levels = (replay->levels & ~(1U << gpio)) | (uint32_t)high << gpio;
    line_drive(board, pico->pins->lines[gpio], &replay->drivers[gpio],
               high ? DRIVE_HIGH : DRIVE_LOW);
    pico_doubt_chips(pico);
    return true;
}

static bool report_loss(struct vi2c_board *board, unsigned loss)
{
    static const char *const losses[] = {
        [PICO_LOST_MESSAGES] = "the PC fell behind, so the Pico refused messages",
        [PICO_LOST_EDGES] =
            "the PC fell behind, so the Pico timed its inputs late, and may have missed pulses",
        [PICO_LOST_BITS] = "bits came faster than the Pico could take them",
        [PICO_LOST_OUTPUT] = "the PC fell behind, so the Pico's outputs stood still for a time",
    };

    if (loss < PICO_LOSSES)
        relay_report(board, RELAY_OVERFLOW, 0x100 + loss, "%s", losses[loss]);
    return loss < PICO_LOSSES;
}

static void report_cut_read(struct vi2c_board *board)
{
    const struct chip *chip = board_chip_at(board, board->bus.address);

    if (chip)
        board_report(board, chip, &wire_rules[RULE_ACK_LAST_BYTE], VI2C_SDA,
                     "the master ACKed a byte and then ended its read of the %s",
                     chip->model->part);
}

bool pico_replay(struct pico *pico, struct vi2c_board *board, enum pico_event kind, unsigned data)
{
    switch (kind) {
    case PICO_ADDRESSED:
    case PICO_WRITTEN:
    case PICO_READ:
        play_byte(pico, board, kind, data);
        return true;
    case PICO_GARBLED:
        relay_report(board, RELAY_INTERFERENCE, board->bus.address,
                     "the wires showed %02Xh where the Pico sent %02Xh from 0x%02x", data,
                     pico->replay.given, board->bus.address);
        return true;
    case PICO_READ_CUT:
        report_cut_read(board);
        return true;
    case PICO_STOPPED:
        judge_period(board, data);
        close_transfer(pico, board);
        return true;
    case PICO_UNFRAMED:
        judge_period(board, data);
        relay_report(board, RELAY_NO_START, 0, "a byte came with no START before it");
        return true;
    case PICO_FIRED:
        return note_fault(pico, board, data);
    case PICO_PIN:
        return play_pin(pico, board, data & ~(unsigned)PICO_HIGH, data & PICO_HIGH);
    case PICO_LOST:
        return report_loss(board, data);
    default:
        return false;
    }
}
