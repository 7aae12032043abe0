#include "client/avr/twi.h"

#include "common/text/log.h"

enum { TWINT = 0x80, TWEA = 0x40, TWSTA = 0x20, TWSTO = 0x10, TWWC = 0x08, TWEN = 0x04, TWIE = 1 };
enum { TWPS = 0x03 };

/* In TWSR. Each NACK's code is its ACK's plus NACKED. */
enum status {
    START_SENT = 0x08,
    REPEATED_START_SENT = 0x10,
    WRITE_ADDRESS_ACKED = 0x18,
    DATA_SENT_ACKED = 0x28,
    LOST_ARBITRATION = 0x38,
    READ_ADDRESS_ACKED = 0x40,
    DATA_RECEIVED_ACKED = 0x50,
    NO_STATE = 0xf8,
    NACKED = 0x08
};

#define REGISTER(twi, name) ((twi)->part->avr->data[(twi)->unit->r_##name])

static void set_status(struct twi *twi, unsigned status)
{
    REGISTER(twi, twsr) = (uint8_t)(status | (REGISTER(twi, twsr) & TWPS));
}

/* The request stands for as long as TWINT and TWIE are both set. */
static void request_interrupt(struct twi *twi)
{
    if (REGISTER(twi, twcr) & TWINT && REGISTER(twi, twcr) & TWIE)
        avr_raise_interrupt(twi->part->avr, &twi->unit->twi);
    else if (twi->unit->twi.pending)
        avr_clear_interrupt(twi->part->avr, &twi->unit->twi);
}

static void report(struct twi *twi, unsigned status)
{
    set_status(twi, status);
    REGISTER(twi, twcr) |= TWINT;
    request_interrupt(twi);
}

static uint64_t period_ns(const struct twi *twi)
{
    uint64_t cycles = 16 + ((uint64_t)2 * REGISTER(twi, twbr) << 2 * (REGISTER(twi, twsr) & TWPS));
    uint32_t hz = twi->part->avr->frequency;

    return (cycles * 1000000000 + hz - 1) / hz;
}

static avr_cycle_count_t on_time(avr_t *avr, avr_cycle_count_t when, void *context)
{
    struct twi *twi = context;

    (void)avr;
    (void)when;
    twi_catch_up(twi, part_now_ns(twi->part));
    twi->changed(twi->context);
    if (twi->busy)
        part_call_at(twi->part, waveform_end_ns(&twi->waveform), on_time, twi);
    return 0;
}

static void begin(struct twi *twi, enum symbol symbol, unsigned bits, uint64_t now_ns)
{
    if (!twi->on_the_bus) {
        log_line("the firmware uses the TWI unit, but --pin has taken the unit's pins off the bus");
        twi->bus->failed = true;
        return;
    }
    twi->busy = true;
    twi->symbol = symbol;
    waveform_begin(&twi->waveform, symbol, bits, period_ns(twi), now_ns);
    part_call_at(twi->part, waveform_end_ns(&twi->waveform), on_time, twi);
}

static void do_as_told(struct twi *twi, uint64_t now_ns)
{
    uint8_t *control = &REGISTER(twi, twcr);

    if (twi->busy || *control & TWINT)
        return;
    if (twi->phase == NOT_MASTER) {
        *control &= (uint8_t)~TWSTO;
        if (*control & TWSTA)
            begin(twi, START, 0, now_ns);
    } else if (*control & (TWSTO | TWSTA)) {
        begin(twi, *control & TWSTO ? STOP : REPEATED_START, 0, now_ns);
    } else if (twi->phase == RECEIVING) {
        begin(twi, BYTE_IN, 0xff << 1 | !(*control & TWEA), now_ns);
    } else {
        begin(twi, BYTE_OUT, (unsigned)REGISTER(twi, twdr) << 1 | 1, now_ns);
    }
}

static void end_byte(struct twi *twi)
{
    unsigned heard = twi->waveform.heard;
    unsigned status = twi->phase == RECEIVING ? DATA_RECEIVED_ACKED : DATA_SENT_ACKED;

    REGISTER(twi, twdr) = (uint8_t)(heard >> 1);
    if (twi->phase == ADDRESSING) {
        twi->phase = heard & 2 ? RECEIVING : TRANSMITTING;
        status = heard & 2 ? READ_ADDRESS_ACKED : WRITE_ADDRESS_ACKED;
    }
    report(twi, status + (heard & 1 ? NACKED : 0));
}

static void let_go(struct twi *twi, uint64_t now_ns)
{
    twi->busy = false;
    twi->phase = NOT_MASTER;
    twi->bus->in_transfer = false;
    bus_queue(twi->bus, now_ns, VI2C_RELEASED, VI2C_RELEASED);
}

static void end_symbol(struct twi *twi, enum outcome outcome)
{
    twi->busy = false;
    if (outcome == ARBITRATION_LOST) {
        let_go(twi, twi->bus->latest.time_ns);
        report(twi, LOST_ARBITRATION);
    } else if (twi->symbol == STOP) {
        twi->phase = NOT_MASTER;
        do_as_told(twi, twi->bus->latest.time_ns);
    } else if (twi->symbol == START || twi->symbol == REPEATED_START) {
        twi->phase = ADDRESSING;
        report(twi, twi->symbol == START ? START_SENT : REPEATED_START_SENT);
    } else {
        end_byte(twi);
    }
}

void twi_catch_up(struct twi *twi, uint64_t until_ns)
{
    while (twi->busy) {
        enum outcome outcome = waveform_play(&twi->waveform, twi->bus, until_ns);

        if (outcome == UNDER_WAY)
            return;
        end_symbol(twi, outcome);
    }
}

bool twi_has_wires(const struct twi *twi)
{
    return twi->on_the_bus && REGISTER(twi, twcr) & TWEN;
}

static void write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    struct twi *twi = context;
    uint64_t now_ns = part_now_ns(twi->part);

    if (avr_regbit_get(avr, twi->unit->disabled))
        return;
    twi_catch_up(twi, now_ns);

    uint8_t old = avr->data[address];
    avr->data[address] = (uint8_t)((value & (TWEA | TWSTA | TWSTO | TWEN | TWIE)) | (old & TWWC) |
                                   (old & ~value & TWINT));
    if (value & TWINT)
        set_status(twi, NO_STATE);
    request_interrupt(twi);
    if ((old ^ value) & TWEN && twi->on_the_bus) {
        let_go(twi, now_ns);
        twi->changed(twi->context);
    }
    if (value & TWEN)
        do_as_told(twi, now_ns);
}

static void write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    struct twi *twi = context;

    if (REGISTER(twi, twcr) & TWINT) {
        avr->data[address] = value;
        REGISTER(twi, twcr) &= (uint8_t)~TWWC;
    } else {
        REGISTER(twi, twcr) |= TWWC;
    }
}

static void on_handler(avr_irq_t *irq, uint32_t running, void *context)
{
    (void)irq;
    if (!running)
        request_interrupt(context);
}

static void take_over(struct twi *twi, avr_io_addr_t address, avr_io_write_t write)
{
    avr_t *avr = twi->part->avr;

    avr->io[AVR_DATA_TO_IO(address)].r.c = NULL;
    avr->io[AVR_DATA_TO_IO(address)].w.c = write;
    avr->io[AVR_DATA_TO_IO(address)].w.param = twi;
}

void twi_attach(struct twi *twi, struct part *part, struct bus *bus)
{
    *twi = (struct twi){part, bus, part_next_unit(part, "twi", NULL)};
    if (!twi->unit)
        return;
    twi->unit->twi.raise_sticky = 1;
    take_over(twi, twi->unit->r_twcr, write_control);
    take_over(twi, twi->unit->r_twdr, write_data);
    avr_irq_register_notify(twi->unit->twi.irq + AVR_INT_IRQ_RUNNING, on_handler, twi);
}

void twi_after_reset(struct twi *twi)
{
    if (!twi->unit)
        return;
    if (twi->busy)
        waveform_play(&twi->waveform, twi->bus, part_now_ns(twi->part));
    twi->busy = false;
    twi->phase = NOT_MASTER;
    REGISTER(twi, twcr) = 0;
    REGISTER(twi, twdr) = 0xff;
    REGISTER(twi, twsr) = NO_STATE;
}
