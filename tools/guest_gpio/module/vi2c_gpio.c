// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The guest's gpiochip. Debian's kernel has no simulated one, so this passes each operation to
 * ../relay.c. It also does a device tree's job, and tells each chip's driver which lines are its.
 */
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/kfifo.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <uapi/linux/gpio.h>

#include "messages.h"

#define LABEL "vi2c"
#define FLAG(name) ((u32)GPIO_V2_LINE_FLAG_##name)
#define DIRECTIONS (FLAG(INPUT) | FLAG(OUTPUT))
#define EDGES (FLAG(EDGE_RISING) | FLAG(EDGE_FALLING))
#define BIASES (FLAG(BIAS_PULL_UP) | FLAG(BIAS_PULL_DOWN) | FLAG(BIAS_DISABLED))

enum { ANSWER_WITHIN_S = 60, QUEUED_EDGES = 1024 };

static struct guest_wiring wiring;
static const char *names[GUEST_LINES];
static struct gpio_chip chip;

static struct line {
    u32 flags;
    bool high;
    u32 edges; /* that its interrupt is set for */
    bool unmasked;
} lines[GUEST_LINES];

/* One question at a time goes to the relay. */
static DEFINE_MUTEX(asking);
static DECLARE_WAIT_QUEUE_HEAD(relay_queue);
static DECLARE_COMPLETION(answered);
static struct guest_message question;
static bool unread;

static DEFINE_KFIFO(edges, u32, QUEUED_EDGES);

static int ask(u32 kind, unsigned offset)
{
    int result = -ETIMEDOUT;

    mutex_lock(&asking);
    reinit_completion(&answered);
    question = (struct guest_message){kind, offset, lines[offset].flags, lines[offset].high};
    smp_store_release(&unread, true);
    wake_up(&relay_queue);
    if (wait_for_completion_timeout(&answered, (unsigned long)ANSWER_WITHIN_S * HZ))
        result = question.value;
    mutex_unlock(&asking);
    return result;
}

static int change(unsigned offset, u32 from, u32 to)
{
    lines[offset].flags = (lines[offset].flags & ~from) | to;
    return ask(GUEST_CONFIGURE, offset);
}

static int get_direction(struct gpio_chip *unused, unsigned offset)
{
    return lines[offset].flags & FLAG(OUTPUT) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int make_input(struct gpio_chip *unused, unsigned offset)
{
    return change(offset, DIRECTIONS, FLAG(INPUT));
}

static int make_output(struct gpio_chip *unused, unsigned offset, int value)
{
    lines[offset].high = value;
    return change(offset, DIRECTIONS | EDGES, FLAG(OUTPUT));
}

static int get_level(struct gpio_chip *unused, unsigned offset)
{
    return ask(GUEST_GET, offset);
}

static void set_level(struct gpio_chip *unused, unsigned offset, int value)
{
    lines[offset].high = value;
    ask(GUEST_CONFIGURE, offset);
}

/* gpiolib makes open drains and debouncing for itself. */
static int set_bias(struct gpio_chip *unused, unsigned offset, unsigned long config)
{
    switch (pinconf_to_config_param(config)) {
    case PIN_CONFIG_BIAS_PULL_UP:
        return change(offset, BIASES, FLAG(BIAS_PULL_UP));
    case PIN_CONFIG_BIAS_PULL_DOWN:
        return change(offset, BIASES, FLAG(BIAS_PULL_DOWN));
    case PIN_CONFIG_BIAS_DISABLE:
        return change(offset, BIASES, FLAG(BIAS_DISABLED));
    default:
        return -ENOTSUPP;
    }
}

static void free_line(struct gpio_chip *unused, unsigned offset)
{
    lines[offset].flags &= DIRECTIONS;
    ask(GUEST_FREE, offset);
}

static void mask(struct irq_data *irq)
{
    lines[irqd_to_hwirq(irq)].unmasked = false;
    gpiochip_disable_irq(&chip, irqd_to_hwirq(irq));
}

static void unmask(struct irq_data *irq)
{
    gpiochip_enable_irq(&chip, irqd_to_hwirq(irq));
    lines[irqd_to_hwirq(irq)].unmasked = true;
}

static int set_type(struct irq_data *irq, unsigned type)
{
    lines[irqd_to_hwirq(irq)].edges = (type & IRQ_TYPE_EDGE_RISING ? FLAG(EDGE_RISING) : 0) |
                                      (type & IRQ_TYPE_EDGE_FALLING ? FLAG(EDGE_FALLING) : 0);
    return type & IRQ_TYPE_LEVEL_MASK ? -EINVAL : 0;
}

/* Those three may not sleep, so the relay hears of them afterwards. */
static void sync_irq(struct irq_data *irq)
{
    unsigned offset = irqd_to_hwirq(irq);
    u32 wanted = lines[offset].unmasked ? lines[offset].edges : 0;

    if (wanted != (lines[offset].flags & EDGES))
        change(offset, DIRECTIONS | EDGES, FLAG(INPUT) | wanted);
}

static const struct irq_chip interrupts = {
    .name = LABEL,
    .irq_mask = mask,
    .irq_unmask = unmask,
    .irq_set_type = set_type,
    .irq_bus_sync_unlock = sync_irq,
    .flags = IRQCHIP_IMMUTABLE,
    GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

/* A handler's thread may need the relay, so this is not done in the relay's write(). */
static void raise_interrupts(struct work_struct *unused)
{
    for (u32 offset = 0; kfifo_get(&edges, &offset);) {
        unsigned irq = irq_find_mapping(chip.irq.domain, offset);

        if (irq && generic_handle_irq_safe(irq) == 0)
            synchronize_irq(irq);
    }
}

static DECLARE_WORK(raising, raise_interrupts);

/* Linux looks only at a device's first table. A reset line is active when it is low. */
static void add_lookups(const char *device)
{
    struct gpiod_lookup_table *table =
        kzalloc(struct_size(table, table, 2 * wiring.count + 1), GFP_KERNEL);
    unsigned count = 0;

    if (!table)
        return;
    table->dev_id = device;
    for (unsigned offset = 0; offset < wiring.count; offset++) {
        const struct guest_line *line = &wiring.lines[offset];

        if (strcmp(line->device, device) != 0)
            continue;
        if (line->is_reset)
            table->table[count++] = GPIO_LOOKUP(LABEL, offset, "reset", GPIO_ACTIVE_LOW);
        table->table[count++] = GPIO_LOOKUP(LABEL, offset, line->function, GPIO_ACTIVE_HIGH);
    }
    gpiod_add_lookup_table(table);
}

static struct miscdevice relay_device;

static int add_chip(void)
{
    chip = (struct gpio_chip){.label = LABEL,
                              .parent = relay_device.this_device,
                              .owner = THIS_MODULE,
                              .free = free_line,
                              .get_direction = get_direction,
                              .direction_input = make_input,
                              .direction_output = make_output,
                              .get = get_level,
                              .set = set_level,
                              .set_config = set_bias,
                              .base = -1,
                              .ngpio = wiring.count,
                              .names = names,
                              .can_sleep = true,
                              .irq.handler = handle_simple_irq};
    gpio_irq_chip_set_chip(&chip.irq, &interrupts);
    for (unsigned offset = 0; offset < wiring.count; offset++) {
        const struct guest_line *line = &wiring.lines[offset];

        names[offset] = *line->name ? line->name : NULL;
        if (*line->device && (offset == 0 || strcmp(line->device, line[-1].device) != 0))
            add_lookups(line->device);
    }
    __module_get(THIS_MODULE);
    return gpiochip_add_data(&chip, NULL);
}

static ssize_t relay_write(struct file *file, const char __user *bytes, size_t size, loff_t *unused)
{
    struct guest_message message;

    if (!chip.ngpio) {
        if (size != sizeof wiring || copy_from_user(&wiring, bytes, size) ||
            wiring.count > GUEST_LINES)
            return -EINVAL;
        return add_chip() ?: size;
    }
    if (size != sizeof message || copy_from_user(&message, bytes, size))
        return -EINVAL;
    if (message.kind == GUEST_EDGE) {
        kfifo_put(&edges, message.line);
        schedule_work(&raising);
    } else {
        question.value = message.value;
        complete(&answered);
    }
    return size;
}

static ssize_t relay_read(struct file *file, char __user *bytes, size_t size, loff_t *unused)
{
    if (size != sizeof question || !smp_load_acquire(&unread))
        return -EAGAIN;
    unread = false;
    return copy_to_user(bytes, &question, size) ? -EFAULT : size;
}

static __poll_t relay_poll(struct file *file, poll_table *table)
{
    poll_wait(file, &relay_queue, table);
    return smp_load_acquire(&unread) ? EPOLLIN : 0;
}

static const struct file_operations relay_operations = {
    .owner = THIS_MODULE, .read = relay_read, .write = relay_write, .poll = relay_poll};

static struct miscdevice relay_device = {
    .minor = MISC_DYNAMIC_MINOR, .name = "vi2c-gpio", .fops = &relay_operations};
module_misc_device(relay_device);

MODULE_DESCRIPTION("GPIO lines of a vi2c board");
MODULE_LICENSE("Dual MIT/GPL");
