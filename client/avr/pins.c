#include "client/avr/pins.h"

#include <stdlib.h>

#include "common/text/log.h"

#define EACH_PIN(pin, pins)                                                                        \
    (pin) = (pins)->all;                                                                           \
    (pin) < (pins)->all + (pins)->count;                                                           \
    (pin)++

static bool bit_of(const struct pins *pins, const struct pin *pin, avr_io_addr_t address)
{
    return pins->part->avr->data[address] >> pin->join.bit & 1;
}

static void set_bit(uint8_t *byte, unsigned bit, bool level)
{
    *byte = (uint8_t)((*byte & ~(1U << bit)) | (unsigned)level << bit);
}

static void set_input(struct pins *pins, struct pin *pin, bool level)
{
    avr_ioport_t *port = pin->port;
    avr_irq_t *irq = port->io.irq + pin->join.bit;

    set_bit(&port->external.pull_value, pin->join.bit, level);
    if (pin->drive != VI2C_RELEASED)
        return;
    set_bit(&pins->part->avr->data[port->r_pin], pin->join.bit, level);
    if (irq->value != level) {
        avr_raise_irq(irq, level);
        pin_interrupts_update(&pin->interrupts);
    }
}

static void read_wires(struct pins *pins, uint64_t now_ns)
{
    unsigned levels = bus_levels(pins->bus, now_ns);
    struct pin *pin = NULL;

    for (EACH_PIN(pin, pins)) {
        if (pin->join.wire)
            set_input(pins, pin, levels & pin->join.wire);
    }
}

static bool listens_to_chip(const struct pin *pin)
{
    return !pin->join.wire && pin->drive == VI2C_RELEASED;
}

/* An output that is off leaves the pin to its pull-up, or else at 0. */
static void show_look(struct pins *pins, struct pin *pin)
{
    set_input(pins, pin, pin->look.driven ? pin->look.level : bit_of(pins, pin, pin->port->r_port));
}

static void read_chips(struct pins *pins, uint64_t now_ns)
{
    struct bus *bus = pins->bus;
    struct pin *pin = NULL;

    pins->edge_ns = UINT64_MAX;
    for (EACH_PIN(pin, pins)) {
        if (!listens_to_chip(pin))
            continue;
        if (bus->queued)
            bus_move_to(bus, now_ns);
        if (bus->failed || !bus_check(bus, wires_look_at_pin(bus->client, pin->join.chip,
                                                             pin->join.pin, now_ns, &pin->look)))
            return;
        show_look(pins, pin);
        if (pin->look.edge_ns < pins->edge_ns)
            pins->edge_ns = pin->look.edge_ns;
    }
    bus->news_due = false;
}

static avr_cycle_count_t on_time(avr_t *avr, avr_cycle_count_t when, void *context);

static bool wires_interrupt(const struct pins *pins)
{
    const struct pin *pin = NULL;

    for (EACH_PIN(pin, pins)) {
        if (pin->join.wire && pin_interrupts_enabled(&pin->interrupts))
            return true;
    }
    return false;
}

/* Reads only the inputs that may have changed, and that cannot wait for a read of PINx. */
static void follow_board(struct pins *pins, uint64_t now_ns)
{
    uint64_t next_ns = UINT64_MAX;
    bool news = pins->bus->news_due;

    if (news)
        read_chips(pins, now_ns);
    if (wires_interrupt(pins)) {
        read_wires(pins, now_ns);
        next_ns = pins->bus->release_ns;
    } else if (!news) {
        return;
    }
    if (pins->edge_ns < next_ns)
        next_ns = pins->edge_ns;
    if (next_ns != UINT64_MAX)
        part_call_at(pins->part, next_ns, on_time, pins);
}

static uint64_t catch_up(struct pins *pins)
{
    uint64_t now_ns = part_now_ns(pins->part);

    twi_catch_up(pins->twi, now_ns);
    return now_ns;
}

void pins_refresh(struct pins *pins)
{
    uint64_t now_ns = catch_up(pins);

    bus_move_to(pins->bus, now_ns);
    read_wires(pins, now_ns);
    pins->bus->news_due = true;
    follow_board(pins, now_ns);
}

static avr_cycle_count_t on_time(avr_t *avr, avr_cycle_count_t when, void *context)
{
    struct pins *pins = context;

    (void)avr;
    (void)when;
    pins->bus->news_due = true;
    follow_board(pins, catch_up(pins));
    return 0;
}

static void drive_wires(struct pins *pins, uint64_t now_ns)
{
    enum vi2c_drive drives[] = {[VI2C_SCL] = VI2C_RELEASED, [VI2C_SDA] = VI2C_RELEASED};
    const struct vi2c_wire_step *latest = &pins->bus->latest;
    const struct pin *pin = NULL;

    if (twi_has_wires(pins->twi))
        return;
    for (EACH_PIN(pin, pins))
        drives[pin->join.wire] = pin->drive;
    if (drives[VI2C_SCL] != latest->scl || drives[VI2C_SDA] != latest->sda)
        bus_queue(pins->bus, now_ns, drives[VI2C_SCL], drives[VI2C_SDA]);
}

static void drive_chip(struct pins *pins, const struct pin *pin, uint64_t now_ns)
{
    struct bus *bus = pins->bus;

    bus_move_to(bus, now_ns);
    if (!bus->failed)
        bus_check(bus, wires_drive_pin(bus->client, pin->join.chip, pin->join.pin, pin->drive));
    bus->answer_due = bus->news_due = true;
}

/* `directions` is DDRx, which simavr announces before it stores it. */
static void follow_port(struct pins *pins, const avr_ioport_t *port, unsigned directions)
{
    bool changed = false;
    uint64_t now_ns = 0;
    struct pin *pin = NULL;

    for (EACH_PIN(pin, pins)) {
        if (pin->port != port)
            continue;

        enum vi2c_drive drive = !(directions >> pin->join.bit & 1) ? VI2C_RELEASED
                                : bit_of(pins, pin, port->r_port)  ? VI2C_HIGH
                                                                   : VI2C_LOW;
        if (drive == pin->drive) {
            if (listens_to_chip(pin))
                show_look(pins, pin);
            continue;
        }
        if (!changed)
            now_ns = catch_up(pins);
        changed = true;
        pin->drive = drive;
        if (!pin->join.wire)
            drive_chip(pins, pin, now_ns);
    }
    if (changed) {
        drive_wires(pins, now_ns);
        follow_board(pins, now_ns);
    }
}

static void on_port(avr_irq_t *irq, uint32_t value, void *context)
{
    struct pins *pins = context;
    const struct pin *pin = pins->all;

    while (pin->port->io.irq + irq->irq != irq)
        pin++;
    follow_port(pins, pin->port,
                irq->irq == IOPORT_IRQ_DIRECTION_ALL ? value
                                                     : pins->part->avr->data[pin->port->r_ddr]);
}

static void on_twi(void *context)
{
    struct pins *pins = context;
    uint64_t now_ns = part_now_ns(pins->part);

    drive_wires(pins, now_ns);
    follow_board(pins, now_ns);
}

/* PINx, for a port that has SCL or SDA. */
static uint8_t read_port(avr_t *avr, avr_io_addr_t address, void *context)
{
    struct pins *pins = context;
    const struct pin *pin = pins->all;

    while (pin->port->r_pin != address)
        pin++;
    read_wires(pins, catch_up(pins));

    uint8_t outputs = avr->data[pin->port->r_ddr];
    return (uint8_t)((avr->data[address] & ~outputs) | (avr->data[pin->port->r_port] & outputs));
}

/* The wires are read lazily, so they must be up to date before an interrupt starts to watch. */
static void write_mask(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    uint64_t now_ns = catch_up(context);

    read_wires(context, now_ns);
    avr->data[address] = value;
    follow_board(context, now_ns);
}

static void follow_mask(struct pins *pins, avr_io_addr_t address)
{
    avr_t *avr = pins->part->avr;

    if (address && !avr->io[AVR_DATA_TO_IO(address)].w.c)
        avr_register_io_write(avr, address, write_mask, pins);
}

static void follow_wire(struct pins *pins, const struct pin *pin)
{
    const struct pin_interrupts *interrupts = &pin->interrupts;
    avr_t *avr = pins->part->avr;

    avr->io[AVR_DATA_TO_IO(pin->port->r_pin)].r.c = read_port;
    avr->io[AVR_DATA_TO_IO(pin->port->r_pin)].r.param = pins;
    follow_mask(pins, pin->port->r_pcint);
    if (interrupts->external)
        follow_mask(pins, interrupts->external->eint[interrupts->number].vector.enable.reg);
}

static void listen(struct pins *pins, avr_irq_t *irq)
{
    irq->flags &= (uint8_t)~IRQ_FLAG_FILTERED; /* its last value outlives a reset */
    avr_irq_register_notify(irq, on_port, pins);
}

static int add_pin(struct pins *pins, const struct join *join)
{
    struct pin *pin = &pins->all[pins->count];
    avr_ioport_t *port = part_next_unit(pins->part, "port", NULL);

    while (port && port->name != join->port)
        port = part_next_unit(pins->part, "port", port);
    if (!port)
        return FAIL_WITH(EXIT_USAGE, "--pin P%c%u: the %s has no port %c", join->port, join->bit,
                         pins->part->name, join->port);
    *pin = (struct pin){*join, port, VI2C_RELEASED};
    if (!join->wire &&
        wires_look_at_pin(pins->bus->client, join->chip, join->pin, 0, &pin->look) < 0)
        return FAIL_WITH(EXIT_FAILURE, "--pin P%c%u: %s", join->port, join->bit,
                         vi2c_client_error(pins->bus->client));
    pins->count++;
    set_bit(&port->external.pull_mask, join->bit, true);
    port->io.irq[join->bit].flags &= (uint8_t)~IRQ_FLAG_INIT;
    pin_interrupts_attach(&pin->interrupts, pins->part, port, join->bit);
    listen(pins, port->io.irq + IOPORT_IRQ_REG_PORT);
    listen(pins, port->io.irq + IOPORT_IRQ_DIRECTION_ALL);
    if (join->wire)
        follow_wire(pins, pin);
    return CONTINUE;
}

/* Returns whether the TWI unit's pin for the wire is joined to that wire. */
static bool add_twi_pin(struct pins *pins, unsigned wire)
{
    const struct pin *pin = NULL;
    struct join own;

    if (!part_twi_pin(pins->part, wire, &own))
        return false;
    for (EACH_PIN(pin, pins)) {
        bool is_own = pin->join.port == own.port && pin->join.bit == own.bit;

        if (is_own || pin->join.wire == wire)
            return is_own && pin->join.wire == wire;
    }
    return add_pin(pins, &own) == CONTINUE;
}

int pins_attach(struct pins *pins, struct twi *twi, const struct options *options)
{
    *pins = (struct pins){twi->part, twi->bus, twi};
    for (unsigned i = 0; i < options->join_count; i++) {
        int status = add_pin(pins, &options->joins[i]);

        if (status != CONTINUE)
            return status;
    }

    bool has_scl = add_twi_pin(pins, VI2C_SCL);
    twi->on_the_bus = add_twi_pin(pins, VI2C_SDA) && has_scl;
    twi->changed = on_twi;
    twi->context = pins;
    return CONTINUE;
}

void pins_after_reset(struct pins *pins)
{
    const struct pin *pin = NULL;

    pin_interrupts_after_reset(pins->part);
    for (EACH_PIN(pin, pins))
        follow_port(pins, pin->port, 0);
    drive_wires(pins, part_now_ns(pins->part));
    pins_refresh(pins);
}
