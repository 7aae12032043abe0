#include "firmware/pico/inputs.h"

#include "firmware/pico/bus.h"
#include "firmware/pico/events.h"
#include "firmware/pico/rp2040/gpio.h"
#include "firmware/pico/rp2040/interrupts.h"

/* For the pad's resistor to charge a long wire. */
enum { SETTLE_US = 200 };

static struct input {
    unsigned gpio;
    struct chip *chip; /* that it resets or straps, if any */
} inputs[PICO_GPIOS];

static unsigned input_count;
static uint32_t levels; /* as they have been told */
static volatile bool paused;

static void tell(const struct input *input, bool high)
{
    uint32_t bit = 1U << input->gpio;
    struct chip *chip = input->chip;
    bool resets = chip && !high && (chip->tables.reset_lines & bit);

    /* A chip leaves the bus before its reset is told, so that no byte of it comes after that. */
    levels = high ? levels | bit : levels & ~bit;
    if (resets) {
        chip_place(chip, levels);
        bus_drop(chip);
    }

    uint32_t event = events_put_safely(PICO_PIN, input->gpio | (high ? PICO_HIGH : 0));
    if (resets)
        chip_reset(chip, event);
    else if (chip)
        chip_place(chip, levels);
}

static void follow(const struct input *input)
{
    unsigned gpio = input->gpio;
    bool was_high = levels >> gpio & 1;
    uint32_t edges = REG(GPIO_INTR(gpio)) & BOTH_EDGES(gpio);

    if (!edges)
        return;
    REG(GPIO_INTR(gpio)) = edges;

    /* The latch shows a pulse that is already over. */
    bool is_high = REG(GPIO_IN) >> gpio & 1;
    if (is_high == was_high && (edges & EDGE_TO(gpio, !was_high)))
        tell(input, !was_high);
    if (is_high != (levels >> gpio & 1))
        tell(input, is_high);
}

void on_gpio(void)
{
    /* The bus is refusing everything by now, so the edges can wait in their latches. */
    if (!events_have_room(ROOM_FOR_PINS)) {
        irq_disable(IRQ_GPIO);
        paused = true;
        events_note_loss(PICO_LOST_EDGES);
        return;
    }
    for (unsigned i = 0; i < input_count; i++)
        follow(&inputs[i]);
    for (struct chip *chip = chips; chip < chips + chip_count; chip++) {
        if (chip->unplaced)
            chip_place(chip, levels);
    }
}

void inputs_poll(void)
{
    if (paused && events_have_room(ROOM_FOR_PINS)) {
        paused = false;
        irq_enable(IRQ_GPIO);
        irq_raise(IRQ_GPIO);
    }
}

static struct chip *chip_on(uint32_t bit)
{
    for (struct chip *chip = chips; chip < chips + chip_count; chip++) {
        if ((chip->tables.reset_lines | chip->strap_lines) & bit)
            return chip;
    }
    return 0;
}

void inputs_start(uint32_t gpios, uint32_t pulled_up)
{
    for (unsigned gpio = 0; gpio < PICO_GPIOS; gpio++) {
        if (!(gpios >> gpio & 1))
            continue;
        REG(GPIO_PAD(gpio)) = PAD_NO_OUTPUT | PAD_INPUT | PAD_SCHMITT |
                              (pulled_up >> gpio & 1 ? PAD_PULL_UP : PAD_PULL_DOWN);
        inputs[input_count++] = (struct input){gpio, chip_on(1U << gpio)};
    }
    for (uint32_t from_us = system_time_us(); system_time_us() - from_us < SETTLE_US;)
        continue;
    for (const struct input *input = inputs; input < inputs + input_count; input++) {
        REG(GPIO_INTR(input->gpio)) = BOTH_EDGES(input->gpio);
        REG_SET(GPIO_INTE(input->gpio)) = BOTH_EDGES(input->gpio);
        tell(input, REG(GPIO_IN) >> input->gpio & 1);
    }
    irq_enable(IRQ_GPIO);
    irq_raise(IRQ_GPIO);
}

void inputs_stop(void)
{
    irq_disable(IRQ_GPIO);
    for (; input_count; input_count--)
        REG(GPIO_INTE(inputs[input_count - 1].gpio)) = 0;
    paused = false;
    levels = 0;
}
