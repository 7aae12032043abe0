#include "client/avr/pin_interrupts.h"

static void clear_flags(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    (void)context;
    for (unsigned i = 0; i < avr->interrupts.vector_count; i++) {
        avr_int_vector_t *vector = avr->interrupts.vector[i];

        if (vector->raised.reg == address && value >> vector->raised.bit & 1)
            avr_clear_interrupt(avr, vector);
    }
}

static void fire_if_flagged(avr_t *avr, avr_int_vector_t *vector)
{
    if (avr_regbit_get(avr, vector->raised))
        avr_raise_interrupt(avr, vector);
}

void pin_interrupts_update(struct pin_interrupts *interrupts)
{
    avr_t *avr = interrupts->avr;

    fire_if_flagged(avr, &interrupts->port->pcint);
    if (!interrupts->external)
        return;

    avr_int_vector_t *vector = &interrupts->external->eint[interrupts->number].vector;
    avr_regbit_t *sense = interrupts->external->eint[interrupts->number].isc;
    if (!sense[1].reg || avr_regbit_get_array(avr, sense, 2) != 0) {
        fire_if_flagged(avr, vector);
        return;
    }
    if (avr->data[interrupts->port->r_pin] & interrupts->mask)
        avr_clear_interrupt(avr, vector);
    else
        avr_raise_interrupt(avr, vector);
    avr_regbit_clear(avr, vector->raised); /* a level has no flag */
}

static void on_setting(avr_irq_t *irq, uint32_t value, void *context)
{
    (void)irq;
    (void)value;
    pin_interrupts_update(context);
}

static void on_handler(avr_irq_t *irq, uint32_t running, void *context)
{
    (void)irq;
    if (!running)
        pin_interrupts_update(context);
}

static void watch(struct pin_interrupts *interrupts, avr_int_vector_t *vector)
{
    avr_t *avr = interrupts->avr;

    if (!vector->vector || !vector->raised.reg)
        return;
    if (!avr->io[AVR_DATA_TO_IO(vector->raised.reg)].w.c)
        avr_register_io_write(avr, vector->raised.reg, clear_flags, NULL);
    avr_irq_register_notify(avr_iomem_getirq(avr, vector->enable.reg, NULL, AVR_IOMEM_IRQ_ALL),
                            on_setting, interrupts);
    avr_irq_register_notify(vector->irq + AVR_INT_IRQ_RUNNING, on_handler, interrupts);
}

void pin_interrupts_attach(struct pin_interrupts *interrupts, const struct part *part,
                           avr_ioport_t *port, unsigned bit)
{
    avr_extint_t *external = part_next_unit(part, "extint", NULL);

    *interrupts = (struct pin_interrupts){part->avr, port, (uint8_t)(1 << bit)};
    watch(interrupts, &port->pcint);
    for (unsigned i = 0; external && i < EXTINT_COUNT; i++) {
        if (external->eint[i].port_ioctl == (uint32_t)AVR_IOCTL_IOPORT_GETIRQ(port->name) &&
            external->eint[i].port_pin == bit) {
            interrupts->external = external;
            interrupts->number = i;
            watch(interrupts, &external->eint[i].vector);
        }
    }
}

/* simavr polls a low pin on every cycle, and goes on firing after the sense is set to an edge. */
void pin_interrupts_after_reset(const struct part *part)
{
    for (unsigned i = 0; i < EXTINT_COUNT; i++)
        avr_extint_set_strict_lvl_trig(part->avr, (uint8_t)i, 0);
}

bool pin_interrupts_enabled(const struct pin_interrupts *interrupts)
{
    avr_t *avr = interrupts->avr;
    const avr_ioport_t *port = interrupts->port;

    return (port->r_pcint && avr->data[port->r_pcint] & interrupts->mask) ||
           (interrupts->external &&
            avr_regbit_get(avr, interrupts->external->eint[interrupts->number].vector.enable));
}
