#include "devices/relay/relay.h"

#include <string.h>

const struct rule relay_rules[] = {
    [RELAY_MISSED_NACK] = {"missed-nack", EVENT, "silicon would have NACKed, and a bridge cannot"},
    [RELAY_TIME_OUT] = {"time-out", EVENT,
                        "the master must let the clock be stretched for a few USB round trips"},
    [RELAY_INTERFERENCE] = {"interference", EVENT,
                            "nothing else may answer at a bridge's address, or disturb the lines"},
    [RELAY_OVERFLOW] = {"overflow", EVENT,
                        "a bridge holds only so much between polls, so slow the master down"},
    [RELAY_WRONG_READ] = {"wrong-read", EVENT,
                          "a bridge can send only the bytes that were prepared for it"},
    [RELAY_LOST] = {"lost", EVENT, "messages around that time may not have reached the chips"},
    [RELAY_WRONG_ANSWER] = {"wrong-answer", EVENT,
                            "a change made on the PC takes a few milliseconds to reach the wires"},
    [RELAY_TOO_FAST] = {"too-fast", EVENT, "the Pico answers in time only up to 400 kHz"},
    [RELAY_NO_START] = {"no-start", EVENT, "before an address, hold a START for at least 0.6 µs"},
    [RELAY_UNPLAYED] = {"unplayed", EVENT,
                        "the master cannot be tested against what it never meets"},
};

void relay_report(struct vi2c_board *board, enum relay_rule rule, unsigned address,
                  const char *format, ...)
{
    const struct chip *chip = board_chip_at(board, address);
    struct sighting sighting = {&relay_rules[rule],     "bridge", NULL,
                                chip ? chip->name : "", address,  board->time_ns};
    va_list arguments;

    va_start(arguments, format);
    findings_record(&board->findings, &sighting, format, arguments);
    va_end(arguments);
}

/* What was on the wire is past, so no fault can change it. */
static bool start(struct vi2c_board *board, unsigned address, bool read)
{
    board->faults.paused = true;
    return vi2c_board_start(board, address, read);
}

static void stop(struct vi2c_board *board)
{
    vi2c_board_stop(board);
    board->faults.paused = false;
}

static void report_nack(struct vi2c_board *board, const char *outcome)
{
    const struct bus *bus = &board->bus;

    relay_report(board, RELAY_MISSED_NACK, bus->address, "%s 0x%02x, since %s %s", outcome,
                 bus->address, bus->refuser ? bus->refuser->name : "no chip",
                 bus->refuser ? bus->refusal : "is there");
}

void relay_write(struct vi2c_board *board, struct read_ahead *ahead, unsigned address,
                 const uint8_t *bytes, size_t length)
{
    bool acked = start(board, address, false);

    for (size_t i = 0; acked && i < length; i++)
        acked = vi2c_board_write(board, bytes[i]);
    if (!acked)
        report_nack(board, "a write was dropped at");
    stop(board);
    ahead->valid = false;
}

static bool copy_answers(const struct vi2c_board *board, struct snapshot *copy,
                         const struct chip *chip, unsigned address)
{
    if (!chip || !set_any(set_both(board->segments.at[address], board->segments.joined)))
        return false;
    snapshot_take(copy, chip);
    return chip_bus_start(copy->chips, address, true) == NULL;
}

void relay_prepare(struct vi2c_board *board, struct read_ahead *ahead, unsigned address,
                   uint8_t *bytes, size_t length)
{
    struct chip *chip = board_chip_at(board, address);
    struct snapshot copy;

    if (chip)
        board_touch(board, chip);
    if (!copy_answers(board, &copy, chip, address)) {
        *ahead = (struct read_ahead){.valid = true, .refused = true};
        memset(bytes, 0xff, length);
        start(board, address, true);
        report_nack(board, "a read got FFh from");
        stop(board);
        return;
    }
    *ahead = (struct read_ahead){true, false, length, chip_pointer(chip), chip->visits};
    memset(chip->raised, 0, sizeof chip->raised);
    for (size_t i = 0; i < length; i++)
        bytes[i] = chip_bus_read(copy.chips);
}

static void read_and_discard(struct vi2c_board *board, unsigned address, size_t length)
{
    bool acked = start(board, address, true);

    for (size_t i = 0; acked && i < length; i++)
        vi2c_board_read(board);
    stop(board);
}

static void replay(struct vi2c_board *board, struct chip *chip, const struct read_ahead *ahead,
                   size_t taken)
{
    bool overtaken = chip->visits != ahead->visits;
    unsigned later_pointer = chip_pointer(chip);

    chip_set_pointer(chip, ahead->pointer);
    chip->replaying = true;
    read_and_discard(board, chip->address, taken);
    chip->replaying = false;
    if (overtaken)
        chip_set_pointer(chip, later_pointer);
}

void relay_read(struct vi2c_board *board, struct read_ahead *ahead, unsigned address, size_t taken)
{
    struct chip *chip = board_chip_at(board, address);
    struct snapshot copy;

    if (!ahead->valid) {
        read_and_discard(board, address, taken);
        relay_report(board, RELAY_WRONG_READ, address,
                     "a read of 0x%02x got bytes that were meant for an earlier one", address);
    } else if (!ahead->refused && copy_answers(board, &copy, chip, address)) {
        replay(board, chip, ahead, taken);
        if (taken > ahead->length)
            relay_report(board, RELAY_WRONG_READ, address,
                         "a read of %zu bytes from 0x%02x got FFh after the first %zu", taken,
                         address, ahead->length);
    }
    ahead->valid = false;
}
