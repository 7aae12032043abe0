/*
 * An interrupt comes with each rise of SCL. At 400 kHz, SDA must follow within 1.5 µs, which is too
 * soon to decide anything. So each answer is made ready a clock earlier, for both levels that the
 * next bit may have. A byte counts only at its ninth clock: a STOP after seven bits makes an
 * eighth.
 */
#include "firmware/pico/bus.h"

#include <stddef.h>

#include "firmware/pico/events.h"
#include "firmware/pico/faults.h"
#include "firmware/pico/rp2040/interrupts.h"
#include "firmware/pico/wires.h"

#define APART __attribute__((noinline)) /* to keep it from slowing the answer */

/* The first byte of a read follows the ACK with no release between. */
#define ACK_AND_RELEASE WIRES_LEVELS(0x1U, 2)
#define ACK_AND_HOLD WIRES_LEVELS(0x0U, 1)

static struct bus {
    uint32_t answers[2]; /* for wires_send(), by the next bit; 0 for none */
    uint32_t bits;
    unsigned clocks;
    enum { IGNORING, IDLE, IN_ADDRESS, IN_WRITE, IN_READ } phase;
    bool has_room; /* to tell of the byte in hand */
    bool acked;
    bool told; /* of this transfer */
    bool unframed;
    uint8_t given;
    uint8_t value; /* of the register that is to be read next */
    uint8_t flips;
    uint16_t refusals; /* as chip_refusals() gives them */
    struct chip *chip;
    unsigned bytes;    /* of this message, after its address */
    uint32_t faults;   /* that NACK the byte with that number */
    uint32_t met[2];   /* the faults that the byte in hand meets, by its last bit */
    uint32_t due;      /* the faults that were due when it was judged */
    uint32_t flipping; /* the faults that make `flips` */
    uint32_t shortest; /* period of SCL in this transfer */
} bus;

static inline void decide(unsigned last_bit, uint32_t met, bool takes, uint32_t ack)
{
    bus.met[last_bit] = met;
    bus.answers[last_bit] = takes && !(met & bus.due) && bus.has_room ? ack : 0;
}

/* Of chips that clash, one that can be read gets the writes too. */
static inline void judge_address(unsigned byte)
{
    uint32_t readers = directory.at[byte | 1] & directory.joined;
    struct chip *chip = first_chip_of(readers ? readers : directory.at[byte] & directory.joined);
    uint32_t met = chip && chip->faults ? chip->faults & faults_at(chip, chip->pointer) : 0;

    bus.chip = chip;
    decide(0, met & fault_masks.of_address[0], chip != NULL, ACK_AND_RELEASE);
    decide(1, readers ? met & fault_masks.of_address[1] : 0, readers != 0, ACK_AND_HOLD);
}

static inline void judge_subaddress(unsigned byte)
{
    const struct chip *chip = bus.chip;
    const struct pico_row *row = &chip->tables.rows[byte];
    unsigned refused = bus.bytes ? (unsigned)bus.refusals >> byte % 16
                                 : row[0].refused | (unsigned)row[1].refused << 1;
    uint32_t met = bus.faults ? bus.faults & fault_masks.at_high[chip->pointer >> 8] : 0;

    decide(0, met ? met & fault_masks.at_low[byte & chip->select] : 0, !(refused & 1),
           ACK_AND_RELEASE);
    decide(1, met ? met & fault_masks.at_low[(byte | 1) & chip->select] : 0, !(refused & 2),
           ACK_AND_RELEASE);
}

/* A search for a subaddress of two bytes would not fit in the seventh clock. */
APART static void after_fourth(void)
{
    if (bus.phase == IN_WRITE && bus.bytes == 1 && bus.chip->subaddress_size == 2)
        bus.refusals =
            chip_refusals(bus.chip, (bus.chip->pointer & 0xff00U) | (bus.bits << 4 & 0xf0));
}

APART static void after_seventh(void)
{
    unsigned byte = bus.bits << 1 & 0xfe;

    bus.due = fault_masks.due;
    if (bus.phase == IN_ADDRESS) {
        judge_address(byte);
    } else if (bus.phase == IN_WRITE && bus.bytes + 1 == bus.chip->subaddress_size) {
        judge_subaddress(byte);
    } else if (bus.phase == IN_WRITE) {
        uint32_t met = bus.faults ? bus.faults & faults_at(bus.chip, bus.chip->pointer) : 0;

        decide(0, met, true, ACK_AND_RELEASE);
        decide(1, met, true, ACK_AND_RELEASE);
    }
}

static inline uint32_t faults_of_read(const struct chip *chip)
{
    return chip->faults & fault_masks.of_read & faults_at(chip, chip->pointer);
}

static uint32_t prepare_read(const struct chip *chip)
{
    uint32_t firing = faults_of_read(chip) & fault_masks.due;

    bus.flipping = firing;
    bus.value = chip->values[chip->slot];
    bus.flips = firing ? faults_flips(firing) : 0;
    return WIRES_LEVELS((uint32_t)(bus.value ^ bus.flips) << 1 | 1, 9);
}

APART static void after_eighth(void)
{
    uint8_t byte = (uint8_t)bus.bits;

    bus.acked = bus.answers[byte & 1] != 0;
    bus.answers[0] = bus.answers[1] = 0;
    if (bus.phase == IN_ADDRESS && (byte & 1) && bus.acked) {
        bus.answers[0] = bus.answers[1] = prepare_read(bus.chip);
    } else if (bus.phase == IN_READ) {
        if (bus.has_room)
            bus.answers[0] = prepare_read(bus.chip);
        if (byte != bus.given)
            events_put(PICO_GARBLED, byte);
    }
}

static void leave_message(void)
{
    bus.answers[0] = bus.answers[1] = 0;
    bus.phase = IGNORING;
    bus.chip = NULL;
}

static void tell_read(void)
{
    uint32_t met = faults_of_read(bus.chip);

    if (met)
        faults_spend(met, bus.flipping);
    bus.given = bus.value ^ bus.flips;
    chip_was_read(bus.chip, bus.value, events_put(PICO_READ, bus.given));
    bus.phase = IN_READ;
    bus.bytes++;
}

static void tell_taken(uint8_t byte, bool wire_low)
{
    uint32_t met = bus.met[byte & 1];
    bool is_address = bus.phase == IN_ADDRESS;

    if (met)
        faults_spend(met, met & bus.due);

    uint32_t event =
        events_put(is_address ? PICO_ADDRESSED : PICO_WRITTEN,
                   byte | (bus.acked ? PICO_ACKED : 0) | (wire_low ? PICO_WIRE_LOW : 0));
    bus.told = true;
    if (!bus.acked) {
        leave_message();
    } else if (is_address && (byte & 1)) {
        tell_read();
    } else {
        if (!is_address)
            chip_write(bus.chip, byte, bus.bytes++, event);
        bus.phase = IN_WRITE;
        bus.faults = bus.chip->faults ? faults_of_byte(bus.chip, bus.bytes + 1) : 0;
    }
}

/* Clocks that free a stuck bus move SDA once. An address moves it more often. */
static bool looks_like_address(uint32_t bits)
{
    uint32_t moves = (bits ^ bits >> 1) & 0xff;

    return moves & (moves - 1);
}

APART static void after_ninth(void)
{
    bool wire_low = !(bus.bits & 1);

    bus.answers[0] = bus.answers[1] = 0;
    if (bus.phase == IDLE) {
        bus.unframed = looks_like_address(bus.bits);
        leave_message();
    } else if (bus.phase == IN_READ && !wire_low) {
        leave_message();
    } else if (bus.phase != IGNORING && !bus.has_room) {
        if (bus.chip)
            events_note_loss(PICO_LOST_MESSAGES);
        leave_message();
    } else if (bus.phase == IN_READ) {
        tell_read();
    } else if (bus.phase != IGNORING) {
        tell_taken((uint8_t)(bus.bits >> 1), wire_low);
    }
    bus.clocks = 0;
    bus.has_room = events_have_room(ROOM_FOR_BUS);
}

APART static void on_condition(bool is_start)
{
    wires_let_go();
    if (bus.phase == IN_READ && bus.bytes > 1 && bus.clocks <= 1)
        events_put(PICO_READ_CUT, 0);
    bus.has_room = events_have_room(ROOM_FOR_BUS);
    if (bus.unframed && bus.has_room)
        events_put(PICO_UNFRAMED, bus.shortest);
    if (!is_start && bus.told)
        events_put(PICO_STOPPED, bus.shortest);
    if (is_start) {
        chips_hear_start();
    } else {
        chips_hear_stop();
        bus.told = false;
        bus.shortest = PICO_MAX_DATA;
    }
    if (wires_overran())
        events_note_loss(PICO_LOST_BITS);
    leave_message();
    bus.phase = is_start ? IN_ADDRESS : IDLE;
    bus.clocks = bus.bytes = 0;
    bus.unframed = false;
}

/* SCL is timed in the middle of each byte, where there is little else to do. */
APART static void after_sixth(void)
{
    uint32_t period = wires_shortest_period(4);

    if (period < bus.shortest)
        bus.shortest = period;
}

static inline void on_clock(uint32_t heard)
{
    if (bus.answers[heard])
        wires_send(bus.answers[heard]);
    bus.bits = bus.bits << 1 | heard;

    unsigned clocks = ++bus.clocks;
    if (clocks == 2)
        wires_forget_periods();
    else if (clocks == 4)
        after_fourth();
    else if (clocks == 6)
        after_sixth();
    else if (clocks == 7)
        after_seventh();
    else if (clocks == 8)
        after_eighth();
    else if (clocks == 9)
        after_ninth();
}

void on_pio0(void)
{
    while (wires_have_heard()) {
        uint32_t heard = wires_heard();

        if (heard > 1)
            on_condition(heard == HEARD_START);
        else
            on_clock(heard);
    }
}

void bus_drop(const struct chip *chip)
{
    interrupts_off();
    if (bus.chip == chip) {
        wires_let_go();
        leave_message();
    }
    interrupts_on();
}

void bus_start(unsigned sda, unsigned scl)
{
    bus = (struct bus){.phase = IGNORING, .shortest = PICO_MAX_DATA};
    irq_enable(IRQ_PIO0);
    wires_start(sda, scl);
}

void bus_stop(void)
{
    irq_disable(IRQ_PIO0);
    wires_stop();
    if (bus.told)
        events_put_safely(PICO_STOPPED, bus.shortest);
    bus.told = false;
}
