/* The bus: addressing, time on the wire, and the findings that belong to no one chip. */
#include <errno.h>
#include <stdio.h>

#include "devices/core/board.h"
#include "devices/core/rules.h"

enum { CLOCKS_PER_BYTE = 9, ADDRESS_MASK = 0x7f, PROBES_THAT_MAKE_A_SCAN = 2 };

#define TELL(board, ...) OBSERVE(observer_of(board), (board)->time_ns, __VA_ARGS__)

static const struct observer *observer_of(const struct vi2c_board *board)
{
    return &board->observer;
}

void board_report(struct vi2c_board *board, const struct chip *chip, const struct rule *rule,
                  unsigned detail, const char *format, ...)
{
    struct sighting sighting = {rule,   chip ? chip->model->name : "bus",
                                NULL,   chip ? chip->name : "",
                                detail, board->time_ns};
    va_list arguments;

    va_start(arguments, format);
    findings_record(&board->findings, &sighting, format, arguments);
    va_end(arguments);
}

void board_report_address(struct vi2c_board *board, unsigned address)
{
    if (address > ADDRESS_MASK && address <= 0xff)
        board_report(board, NULL, &bus_rules[RULE_EIGHT_BIT_ADDRESS], address,
                     "0x%02X is an 8-bit address, and the 7-bit address is 0x%02x", address,
                     address / 2);
}

/* A byte acts at its end, when the acknowledge bit has gone by. */
static void clock_byte(struct vi2c_board *board)
{
    struct bus *bus = &board->bus;

    if (bus->pays_for_eeproms)
        bus->uncounted_ns += CLOCKS_PER_BYTE * NS_PER_S / bus->speed_hz;
    if (bus->instant || bus->by_wires || bus->by_bridge)
        return;

    uint64_t scaled = CLOCKS_PER_BYTE * NS_PER_S + bus->wire_remainder;
    board->time_ns += scaled / bus->speed_hz;
    bus->wire_remainder = (uint32_t)(scaled % bus->speed_hz);
}

/*
 * A scan sends each address in turn an empty write or a one-byte read. On the wire that is what a
 * driver sends when it wrongly reads a write-only chip, so only the run of addresses tells them
 * apart. Events are muted for as long as a transfer continues such a run.
 */
static void begin_transfer(struct vi2c_board *board, unsigned address, uint64_t start_ns)
{
    struct bus *bus = &board->bus;

    bus->probe_run = bus->probe && address == bus->address + 1 ? bus->probe_run + 1 : 0;
    bus->probe = true;
    bus->busy = true;
    bus->failure = 0;
    bus->uncounted_ns = 0;
    bus->met_write_cycle = false;
    board->faults.stretched_ns = 0;
    board->findings.transfer++;
    if (board->observer.see) {
        board_catch_up_timed(board);
        OBSERVE(observer_of(board), start_ns, NULL, TRANSFER_BEGUN, .flag = bus->by_viewer,
                .from = bus->by_wires, .value = (double)board->findings.transfer);
    }
}

static bool is_scan(const struct bus *bus)
{
    return bus->probe && bus->probe_run >= PROBES_THAT_MAKE_A_SCAN;
}

static void end_probe(struct vi2c_board *board)
{
    board->bus.probe = false;
    board->findings.muted = false;
}

static void note_refusal(struct bus *bus, const struct chip *chip, const char *refusal)
{
    bus->refuser = chip;
    bus->refusal = refusal;
}

static const char *intercept(struct vi2c_board *board, struct chip *chip, enum fault_moment moment,
                             uint8_t *byte)
{
    return board->faults.count || board->faults.relayed_count
               ? faults_intercept(board, chip, moment, byte)
               : NULL;
}

/* A master finds the bus busy, and cannot so much as start. */
static bool is_stuck(struct vi2c_board *board)
{
    const struct fault *fault = faults_holding_bus(board);

    if (fault) {
        board->bus.failure = EBUSY;
        note_refusal(&board->bus, &board->chips[fault->chip],
                     "is holding SDA low, by a fault; reset the chip or clear the fault");
        TELL(board, board->bus.refuser, FAULT_FIRED, VI2C_FAULT_STUCK, .from = EBUSY);
    }
    return fault != NULL;
}

/* No chip that the master can reach is at the address, but `hidden` ones are. */
static void refuse_for_mux(struct vi2c_board *board, struct chip_set hidden)
{
    struct bus *bus = &board->bus;
    const struct chip *chip = &board->chips[set_first(hidden)];

    /* One that a STOP would bring into reach is the likeliest to be meant. */
    EACH_OF (rest, hidden) {
        const struct chip *cut = segments_cut_off(&board->chips[set_first(rest)]);

        if (chip_mux(cut)->written[0] >> cut->segment & 1)
            chip = &board->chips[set_first(rest)];
    }

    const struct chip *cut = segments_cut_off(chip);
    snprintf(bus->refusal_text, sizeof bus->refusal_text, "is behind %s, which is closed%s%s",
             segment_name(cut, (char[SEGMENT_NAME_SIZE]){0}),
             chip_mux(cut)->written[0] >> cut->segment & 1 ? " until the STOP" : "",
             set_any(set_rest(hidden)) ? ", and no other chip at that address is in reach" : "");
    note_refusal(bus, chip, bus->refusal_text);
    if (!is_scan(bus))
        board_report(board, NULL, &bus_rules[RULE_SEGMENT_CLOSED], bus->address, "%s at 0x%02x %s",
                     chip->name, bus->address, bus->refusal);
    TELL(board, chip, ADDRESSED, (uint8_t)(bus->address << 1 | bus->reading), .from = 1,
         .value = (double)(cut - chip));
}

static void address_chips(struct vi2c_board *board, struct chip_set joined)
{
    struct bus *bus = &board->bus;
    const struct chip *first = NULL;

    EACH_OF (rest, joined) {
        struct chip *chip = &board->chips[set_first(rest)];

        board_touch(board, chip);
        board->findings.muted = is_scan(bus);
        chip->by_viewer = bus->by_viewer;
        chip->uncounted_ns = bus->uncounted_ns;

        const char *refusal = intercept(board, chip, AT_ADDRESS, &(uint8_t){0});
        if (refusal || (refusal = chip_bus_start(chip, bus->address, bus->reading))) {
            note_refusal(bus, chip, refusal);
            bus->met_write_cycle |= chip->storage != NULL;
            continue;
        }
        if (first)
            board_report(board, NULL, &bus_rules[RULE_ADDRESS_CLASH], bus->address & ADDRESS_MASK,
                         "%s and %s both answered at 0x%02x", first->name, chip->name,
                         bus->address & ADDRESS_MASK);
        first = chip;
        set_add(&bus->selected, set_of(set_first(rest)));
        set_add(&bus->answered, set_of(set_first(rest)));
    }
    if (bus->failure)
        bus->selected = bus->answered = (struct chip_set){0};
    else
        TELL(board, first ? first : bus->refuser, ADDRESSED,
             (uint8_t)(bus->address << 1 | bus->reading), set_any(bus->selected));
}

static void restart_transfer(struct vi2c_board *board)
{
    end_probe(board);
    EACH_OF (rest, board->bus.answered) {
        struct chip *chip = &board->chips[set_first(rest)];

        if (chip->model->restart && !chip->halted) {
            board_touch(board, chip);
            chip->model->restart(chip);
        }
    }
}

bool bus_start(struct vi2c_board *board, unsigned address, bool read, uint64_t start_ns)
{
    struct bus *bus = &board->bus;

    if (bus->busy)
        restart_transfer(board);
    else
        begin_transfer(board, address, start_ns);
    bus->address = address;
    bus->reading = read;
    if (bus->failure || (board->faults.count && is_stuck(board)))
        return false;
    clock_byte(board);
    board_report_address(board, address);
    bus->selected = bus->answered = (struct chip_set){0};
    note_refusal(bus, NULL, NULL);

    /* An adapter shifts the address up for the R/W bit, so an eighth bit falls off. */
    struct chip_set there = board->segments.at[address & ADDRESS_MASK];
    struct chip_set joined = set_both(there, board->segments.joined);
    if (set_any(there) && !set_any(joined))
        refuse_for_mux(board, there);
    else
        address_chips(board, joined);
    set_add(&bus->addressed, bus->selected);
    return set_any(bus->selected);
}

/* Every chip that is running and in reach hears a message, and a slow one may take it for its own.
 */
static void judge_speed(struct vi2c_board *board)
{
    EACH_OF (rest, set_both(board->segments.slow, board->segments.joined)) {
        struct chip *chip = &board->chips[set_first(rest)];

        if (chip->halted)
            continue;
        board_touch(board, chip);
        chip_report(chip, &common_rules[RULE_BUS_TOO_FAST], 0,
                    "the bus runs at %g kHz and the %s takes %g kHz", board->bus.speed_hz / 1e3,
                    chip->model->part, chip->model->max_speed_hz / 1e3);
    }
}

static struct chip *clock_chip(struct vi2c_board *board, unsigned place)
{
    struct chip *chip = &board->chips[place];

    board_touch(board, chip);
    if (chip->message_bytes == 0 && set_any(board->segments.slow) && !board->bus.by_wires &&
        !board->bus.by_bridge)
        judge_speed(board);
    return chip;
}

bool bus_write(struct vi2c_board *board, uint8_t byte)
{
    struct bus *bus = &board->bus;

    clock_byte(board);
    end_probe(board);
    if (bus->reading || bus->failure)
        return false;
    EACH_OF (rest, bus->selected) {
        unsigned place = set_first(rest);
        struct chip *chip = clock_chip(board, place);
        const char *refusal = intercept(board, chip, AT_WRITE, &byte);

        if (refusal || (refusal = chip_bus_write(chip, byte))) {
            note_refusal(bus, chip, refusal);
            chip->refused_a_byte = true;
            set_remove(&bus->selected, set_of(place));
        } else if (chip->message_bytes > model_subaddress_size(chip->model)) {
            set_add(&bus->written, set_of(place));
        }
    }
    if (bus->failure)
        return false;
    TELL(board, NULL, BYTE_WRITTEN, byte, set_any(bus->selected));
    return set_any(bus->selected);
}

uint8_t bus_read(struct vi2c_board *board)
{
    struct bus *bus = &board->bus;
    uint8_t byte = 0xff;

    if (bus->failure)
        return byte;
    clock_byte(board);
    EACH_OF (rest, bus->reading ? bus->selected : (struct chip_set){0}) {
        struct chip *chip = clock_chip(board, set_first(rest));
        uint8_t flipped = 0;
        const char *refusal = intercept(board, chip, AT_READ, &flipped);

        if (chip->message_bytes > 0)
            end_probe(board);
        if (refusal) {
            note_refusal(bus, chip, refusal);
            set_remove(&bus->selected, set_of(set_first(rest)));
        } else {
            byte &= (uint8_t)(chip_bus_read(chip) ^ flipped); /* SDA is a wired AND */
        }
    }
    if (!bus->failure)
        TELL(board, NULL, BYTE_READ, byte);
    return byte;
}

void bus_stop(struct vi2c_board *board)
{
    struct bus *bus = &board->bus;

    board->findings.muted = false;
    EACH_OF (rest, bus->addressed) {
        struct chip *chip = &board->chips[set_first(rest)];

        if (!chip->model->stop || chip->halted)
            continue;
        board_touch(board, chip);
        chip->uncounted_ns = bus->uncounted_ns;
        bus->met_write_cycle |=
            chip->storage && set_any(set_both(bus->written, set_of(set_first(rest))));
        chip->model->stop(chip, set_any(set_both(bus->answered, set_of(set_first(rest)))));
    }
    EACH_OF (rest, bus->written)
        board_judge(board, &board->chips[set_first(rest)]);
    if (bus->busy)
        TELL(board, NULL, TRANSFER_ENDED);
    bus->selected = bus->answered = bus->addressed = bus->written = (struct chip_set){0};
    bus->busy = false;
}

bool vi2c_board_start(struct vi2c_board *board, unsigned address, bool read)
{
    board->bus.shut_out = !wires_give_way(board);
    return !board->bus.shut_out && bus_start(board, address, read, board->time_ns);
}

static bool is_shut_out(const struct vi2c_board *board)
{
    return board->bus.shut_out || board->bus.by_wires;
}

bool vi2c_board_write(struct vi2c_board *board, uint8_t byte)
{
    return !is_shut_out(board) && bus_write(board, byte);
}

uint8_t vi2c_board_read(struct vi2c_board *board)
{
    return is_shut_out(board) ? 0xff : bus_read(board);
}

void vi2c_board_stop(struct vi2c_board *board)
{
    if (!board->bus.by_wires)
        bus_stop(board);
}

int vi2c_board_bus_error(const struct vi2c_board *board)
{
    return is_shut_out(board) ? -EBUSY : -board->bus.failure;
}

static const char *explain_wires(const struct vi2c_board *board)
{
    if (board->wires.pulled)
        return "a master on the wires is holding one low";
    if (wires_release_ns(board, board->time_ns) != TIME_NEVER)
        return "a fault is holding a wire low for a time";
    return wires_held(board, board->time_ns)
               ? "a master on the wires left a chip holding SDA low; up to nine clocks and a STOP "
                 "free it"
               : "a master on the wires has broken into this transfer";
}

int board_explain_nack(struct vi2c_board *board, bool of_address)
{
    const struct bus *bus = &board->bus;

    if (is_shut_out(board))
        return board_fail(board, EBUSY, "the bus is not free: %s", explain_wires(board));
    if (bus->failure)
        return board_fail(board, bus->failure, "the transfer to 0x%02x failed: %s %s", bus->address,
                          bus->refuser->name, bus->refusal);

    int result = board_fail(board, of_address ? ENXIO : EIO,
                            "no ACK for %s 0x%02x: ", of_address ? "address" : "a byte written to",
                            bus->address);

    if (bus->refuser)
        BOARD_EXPLAIN(board, "%s %s", bus->refuser->name, bus->refusal);
    else if (bus->address > ADDRESS_MASK)
        BOARD_EXPLAIN(board, "that is not a 7-bit address; try 0x%02x",
                      bus->address / 2 & ADDRESS_MASK);
    else
        BOARD_EXPLAIN(board, "no chip is there");
    return result;
}

static int write_then_read(struct vi2c_board *board, unsigned address, const uint8_t *out,
                           size_t out_length, uint8_t *in, size_t in_length)
{
    if ((out_length > 0 || in_length == 0) && !vi2c_board_start(board, address, false))
        return board_explain_nack(board, true);
    for (size_t i = 0; i < out_length; i++) {
        if (!vi2c_board_write(board, out[i]))
            return board_explain_nack(board, false);
    }
    if (in_length > 0 && !vi2c_board_start(board, address, true))
        return board_explain_nack(board, true);
    for (size_t i = 0; i < in_length; i++)
        in[i] = vi2c_board_read(board);
    return board->bus.failure ? board_explain_nack(board, false) : 0;
}

int vi2c_board_transfer(struct vi2c_board *board, unsigned address, const uint8_t *out,
                        size_t out_length, uint8_t *in, size_t in_length)
{
    int result = write_then_read(board, address, out, out_length, in, in_length);

    vi2c_board_stop(board);
    return result;
}
