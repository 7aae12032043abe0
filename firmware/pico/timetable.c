#include "firmware/pico/timetable.h"

#include "firmware/pico/chips.h"
#include "firmware/pico/events.h"
#include "firmware/pico/rp2040/gpio.h"
#include "firmware/pico/rp2040/interrupts.h"

/* With nothing to do, the alarm is set this far ahead. */
enum { IDLE_US = 1000000 };

struct output {
    uint32_t passed; /* of its edges */
    struct pico_edges edges;
};

/* A new list is filled in the spare while the old one runs, and then the two change places. */
static struct output stock[PICO_MAX_OUTPUTS + 1];
static struct output *outputs[PICO_MAX_OUTPUTS];
static struct output *spare = &stock[PICO_MAX_OUTPUTS];

static int32_t until(uint32_t time_us, uint32_t now_us)
{
    return (int32_t)(time_us - now_us);
}

static void pass_edges(struct output *output, uint32_t now_us)
{
    const struct pico_edges *edges = &output->edges;

    while (output->passed < edges->count && until(edges->times_us[output->passed], now_us) <= 0) {
        if (++output->passed == PICO_MAX_EDGES)
            events_note_loss(PICO_LOST_OUTPUT);
    }
}

static void drive(const struct output *output)
{
    const struct pico_edges *edges = &output->edges;

    REG((edges->level ^ output->passed) & 1 ? GPIO_OUT_SET : GPIO_OUT_CLEAR) = 1U << edges->gpio;
    REG(edges->driven ? GPIO_ENABLE_SET : GPIO_ENABLE_CLEAR) = 1U << edges->gpio;
}

static int32_t sooner(int32_t one_us, int32_t other_us)
{
    return one_us < other_us ? one_us : other_us;
}

void on_alarm0(void)
{
    uint32_t now_us = system_time_us();
    int32_t wait_us = IDLE_US;

    REG(TIMER_INTR) = 1;
    for (unsigned i = 0; i < PICO_MAX_OUTPUTS && outputs[i]; i++) {
        struct output *output = outputs[i];

        pass_edges(output, now_us);
        drive(output);
        if (output->passed < output->edges.count)
            wait_us = sooner(wait_us, until(output->edges.times_us[output->passed], now_us));
    }
    for (struct chip *chip = chips; chip < chips + chip_count; chip++) {
        const struct pico_change *next = chip->change_count ? chip_make_changes(chip, now_us) : 0;

        if (next)
            wait_us = sooner(wait_us, until(next->time_us, now_us));
    }

    /* The alarm fires only on equality, so a time that has gone by must be caught here. */
    REG(TIMER_ALARM0) = now_us + (uint32_t)wait_us;
    if (until(system_time_us(), now_us) >= wait_us)
        irq_raise(IRQ_ALARM0);
}

void timetable_set_edges(unsigned output, const struct pico_edges *edges)
{
    struct output *fresh = spare;

    spare = outputs[output] ? outputs[output] : &stock[output];
    fresh->passed = 0;
    fresh->edges = *edges;
    pass_edges(fresh, system_time_us());
    REG(GPIO_PAD(edges->gpio)) = PAD_4_MA;
    REG(GPIO_CTRL(edges->gpio)) = FUNCTION_SIO;

    interrupts_off();
    outputs[output] = fresh;
    interrupts_on();
    irq_enable(IRQ_ALARM0);
    irq_raise(IRQ_ALARM0);
}

void timetable_clear(void)
{
    irq_disable(IRQ_ALARM0);
    REG(TIMER_INTE) = 1;
    for (unsigned i = 0; i < PICO_MAX_OUTPUTS; i++) {
        if (outputs[i])
            REG(GPIO_ENABLE_CLEAR) = 1U << outputs[i]->edges.gpio;
        outputs[i] = 0;
    }
    spare = &stock[PICO_MAX_OUTPUTS];
}
