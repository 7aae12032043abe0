/* What Linux's gpiolib does with lines, whichever version of its calls asked. Errors are its
 * errnos. */
#ifndef DAEMON_LINES_GPIO_LINES_H
#define DAEMON_LINES_GPIO_LINES_H

#include "daemon/lines/gpio.h"

#define FLAG(name) ((uint64_t)GPIO_V2_LINE_FLAG_##name)
#define DIRECTION_FLAGS (FLAG(INPUT) | FLAG(OUTPUT))

void gpio_describe(const struct gpio *gpio, unsigned offset, struct gpio_v2_line_info *info);
bool gpio_read(const struct gpio *gpio, unsigned offset);

/* For a pin that was driven by name: shows its wired lines in the traces. */
void gpio_trace_pin(struct gpio *gpio, const struct chip *chip, unsigned pin);

int gpio_check_config(const struct gpio_v2_line_config *config, unsigned count);

/* `request` has been checked. */
int gpio_request(struct gpio *gpio, enum gpio_file_kind kind,
                 const struct gpio_v2_line_request *request, int *reader);
void gpio_reconfigure(struct gpio_file *file, const struct gpio_v2_line_config *config);

int gpio_get_values(const struct gpio_file *file, struct gpio_v2_line_values *values);
int gpio_set_values(struct gpio_file *file, const struct gpio_v2_line_values *values);

/* gpio_old.c: version 1's structures, and version 2's. */
void gpio_old_info(const struct gpio_v2_line_info *info, struct gpioline_info *old);
int gpio_old_config(uint32_t flags, const uint8_t *values, struct gpio_v2_line_config *config);

bool is_zero(const void *bytes, size_t size);

#endif
