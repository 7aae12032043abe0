#include "devices/described/probe.h"

#include "devices/core/pins.h"
#include "devices/core/registers.h"

/* The pointer after a write of a subaddress, and of as many data bytes; -1 for a NACK. */
static int try_pointer(const struct chip *fresh, unsigned subaddress, unsigned data_bytes)
{
    struct chip copy = *fresh;

    chip_bus_start(&copy, copy.address, false);
    if (chip_bus_write(&copy, (uint8_t)subaddress))
        return -1;
    while (data_bytes-- > 0)
        chip_bus_write(&copy, 0);
    return copy.pointer;
}

static bool moves_on(const struct chip *fresh, unsigned subaddress)
{
    return try_pointer(fresh, subaddress, 1) != try_pointer(fresh, subaddress, 0);
}

static void probe_pointer(const struct chip *fresh, struct behaviour *behaviour)
{
    unsigned first = fresh->model->registers.rows[0].address;
    bool moves = moves_on(fresh, first);

    for (unsigned subaddress = 0; subaddress < REGISTER_SPACE; subaddress++)
        behaviour->nacks_unknown |= try_pointer(fresh, subaddress, 0) < 0;
    for (unsigned bit = 1; bit < REGISTER_SPACE; bit <<= 1) {
        if (!(first & bit) && try_pointer(fresh, first | bit, 0) == (int)first)
            behaviour->ignored_bits |= (uint8_t)bit;
        else if (fresh->model->pointer_flags & bit && moves_on(fresh, first | bit) != moves)
            behaviour->increment =
                (struct increment){false, (uint8_t)bit, moves ? 0 : (uint8_t)bit};
    }
    behaviour->increment.never = !moves && !behaviour->increment.mask;
}

/* The pulse pin that runs at the rate of the chip's vertical sync. */
static void probe_sync(const struct chip *fresh, struct latch *latch)
{
    const struct model *model = fresh->model;

    for (unsigned pin = 0; pin < model->pins.count; pin++) {
        if (model->pins.rows[pin].kind == PIN_PULSE &&
            timing_close(pin_pulse_hz(fresh, pin), model->vsync_hz(fresh))) {
            latch->pin = pin;
            latch->rate_hz = model->vsync_hz(fresh);
        }
    }
}

/* The one-bit field that turns the latch on and off, if there is one. */
static void probe_switch(const struct chip *fresh, struct latch *latch)
{
    const struct model *model = fresh->model;

    for (unsigned field = 0; field < model->fields.count; field++) {
        struct chip copy = *fresh;

        field_set(&copy, field, !field_get(fresh, field));
        if (field_width(&model->fields.rows[field]) == 1 &&
            model->latching(&copy) != model->latching(fresh)) {
            latch->switched = true;
            latch->field = field;
            latch->value = field_get(model->latching(fresh) ? fresh : &copy, field);
        }
    }
}

struct behaviour probe_behaviour(const struct model *model)
{
    struct behaviour behaviour = {.write_only = !model->read};
    struct chip fresh;

    chip_init(&fresh, model, model->name);
    probe_pointer(&fresh, &behaviour);
    if (model->vsync_hz)
        probe_sync(&fresh, &behaviour.latch);
    if (model->latching)
        probe_switch(&fresh, &behaviour.latch);
    return behaviour;
}
