/*
 * An interrupt comes with each rise of SCL. At 400 kHz, SDA must follow the eighth or ninth within
 * 1.5 µs, which leaves about 100 cycles. So each answer goes out first, and the books are kept
 * afterwards. A byte counts only at its ninth clock, since a STOP after seven bits makes an eighth.
 */
#include "firmware/pico/bus.h"

#include <stddef.h>

#include "firmware/pico/events.h"
#include "firmware/pico/faults.h"
#include "firmware/pico/rp2040/interrupts.h"
#include "firmware/pico/wires.h"

#define APART __attribute__((noinline)) /* to keep it from slowing the answer */

/* `bits` starts with a 1, whose place then tells how many clocks have come. */
enum { NO_CLOCKS = 1, EIGHT_CLOCKS = 0x100, NINE_CLOCKS = 0x200 };

static struct bus {
    uint32_t bits;
    enum { IGNORING, IDLE, IN_ADDRESS, IN_WRITE, IN_READ } phase;
    struct chip *chip;
    unsigned bytes;  /* of this message, after its address */
    uint32_t met;    /* the faults that the byte in hand meets */
    uint32_t firing; /* those of them that fire */
    uint32_t flips;
    bool acked;
    bool has_room; /* to tell of the byte in hand */
    bool told;     /* of this transfer */
    bool unframed;
    uint8_t given;
    uint32_t shortest; /* period of SCL in this transfer */
} bus;

/* The first byte of a read follows the ACK with no release between. */
static inline void acknowledge(bool for_read)
{
    if (for_read)
        wires_send(0x0, 1);
    else
        wires_send(0x1, 2);
}

static inline void answer_address(uint8_t byte)
{
    struct chip *chip = chip_at[byte];
    uint32_t met = 0;

    if (chip && chip->faults)
        met = chip->faults & fault_masks.of_address[byte & 1] &
              fault_masks.at_register[chip_register(chip)];

    uint32_t firing = met & fault_masks.due;
    bool acked = chip && !firing && bus.has_room;
    if (acked)
        acknowledge(byte & 1);
    bus.chip = chip;
    bus.met = met;
    bus.firing = firing;
    bus.acked = acked;
}

/* It finds in `met` the faults of this byte's number. */
static inline void answer_write(uint8_t byte)
{
    const struct chip *chip = bus.chip;
    bool is_subaddress = bus.bytes == 0;
    uint32_t met = bus.met;

    if (met)
        met &= fault_masks.at_register[(is_subaddress ? byte : chip->pointer) & chip->select];

    uint32_t firing = met & fault_masks.due;
    bool acked = !firing && bus.has_room && !(is_subaddress && chip->rows[byte].refused);
    if (acked)
        acknowledge(false);
    bus.met = met;
    bus.firing = firing;
    bus.acked = acked;
}

static inline uint32_t faults_of_read(const struct chip *chip)
{
    return chip->faults & fault_masks.of_read & fault_masks.at_register[chip_register(chip)];
}

APART static void after_eighth(uint8_t byte)
{
    if (bus.phase == IN_READ) {
        if (byte != bus.given)
            events_put(PICO_GARBLED, byte);
        bus.acked = bus.has_room;
    } else if (bus.phase != IN_ADDRESS || !(byte & 1) || !bus.acked) {
        return;
    }
    bus.flips = bus.chip->faults ? faults_flips(faults_of_read(bus.chip) & fault_masks.due) : 0;
}

static void leave_message(void)
{
    bus.phase = IGNORING;
    bus.chip = NULL;
}

static void tell_read(struct chip *chip)
{
    uint32_t met = faults_of_read(chip);

    if (met)
        faults_spend(met, met & fault_masks.due);
    chip_was_read(chip, events_put(PICO_READ, bus.given));
    bus.phase = IN_READ;
    bus.bytes++;
}

static void end_taken_byte(uint8_t byte, bool wire_low)
{
    bool is_address = bus.phase == IN_ADDRESS;
    struct chip *chip = bus.chip;

    if (bus.met)
        faults_spend(bus.met, bus.firing);

    uint32_t event =
        events_put(is_address ? PICO_ADDRESSED : PICO_WRITTEN,
                   byte | (bus.acked ? PICO_ACKED : 0) | (wire_low ? PICO_WIRE_LOW : 0));
    bus.told = true;
    if (!bus.acked) {
        leave_message();
    } else if (is_address && (byte & 1)) {
        tell_read(chip);
    } else {
        if (!is_address)
            chip_write(chip, byte, bus.bytes++, event);
        bus.phase = IN_WRITE;
        bus.met = chip->faults ? faults_of_byte(chip, bus.bytes + 1) : 0;
    }
}

/* Clocks that free a stuck bus move SDA once. An address moves it more often. */
static bool looks_like_address(uint32_t bits)
{
    uint32_t moves = (bits ^ bits >> 1) & 0xff;

    return moves & (moves - 1);
}

APART static void after_ninth(uint32_t bits)
{
    bool wire_low = !(bits & 1);

    if (bus.phase == IDLE) {
        bus.unframed = looks_like_address(bits);
        leave_message();
    } else if (bus.phase == IN_READ && !wire_low) {
        leave_message();
    } else if (bus.phase != IGNORING && !bus.has_room) {
        if (bus.chip)
            events_note_loss(PICO_LOST_MESSAGES);
        leave_message();
    } else if (bus.phase == IN_READ) {
        tell_read(bus.chip);
    } else if (bus.phase != IGNORING) {
        end_taken_byte((uint8_t)(bits >> 1), wire_low);
    }
    bus.bits = NO_CLOCKS;
    bus.has_room = events_have_room(ROOM_FOR_BUS);
}

APART static void on_condition(bool is_start)
{
    wires_let_go();
    if (bus.phase == IN_READ && bus.bytes > 1 && bus.bits >> 1 <= NO_CLOCKS)
        events_put(PICO_READ_CUT, 0);
    bus.has_room = events_have_room(ROOM_FOR_BUS);
    if (bus.unframed && bus.has_room)
        events_put(PICO_UNFRAMED, bus.shortest);
    if (!is_start && bus.told)
        events_put(PICO_STOPPED, bus.shortest);
    if (!is_start) {
        bus.told = false;
        bus.shortest = PICO_MAX_DATA;
    }
    if (wires_overran())
        events_note_loss(PICO_LOST_BITS);
    bus.phase = is_start ? IN_ADDRESS : IDLE;
    bus.bits = NO_CLOCKS;
    bus.chip = NULL;
    bus.bytes = 0;
    bus.unframed = false;
}

/* A message's first clock ends no period. */
APART static void time_clock(uint32_t bits)
{
    uint32_t period = wires_period();

    if (period < bus.shortest && (bits >> 1 > NO_CLOCKS || bus.phase >= IN_WRITE))
        bus.shortest = period;
}

static inline bool sends_next(uint32_t bits)
{
    return bus.acked &&
           (bus.phase == IN_READ ? !(bits & 1) : bus.phase == IN_ADDRESS && (bits & 2));
}

static inline void on_clock(uint32_t bits)
{
    if (bits >= NINE_CLOCKS) {
        if (sends_next(bits)) {
            uint32_t byte = bus.chip->values[chip_register(bus.chip)] ^ bus.flips;

            wires_send(byte << 1 | 1, 9);
            bus.given = (uint8_t)byte;
        }
        time_clock(bits);
        after_ninth(bits);
        return;
    }
    if (bits >= EIGHT_CLOCKS) {
        if (bus.phase == IN_ADDRESS)
            answer_address((uint8_t)bits);
        else if (bus.phase == IN_WRITE)
            answer_write((uint8_t)bits);
        after_eighth((uint8_t)bits);
    }
    bus.bits = bits;
    time_clock(bits);
}

/* It takes one, and comes again while there are more. */
void on_pio0(void)
{
    if (!wires_have_heard())
        return;

    uint32_t heard = wires_heard();
    if (heard <= 1)
        on_clock(bus.bits << 1 | heard);
    else
        on_condition(heard == HEARD_START);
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
    bus = (struct bus){NO_CLOCKS, IGNORING, .shortest = PICO_MAX_DATA};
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
