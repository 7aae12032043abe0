/* Version 1 of Linux's GPIO calls, in the terms of version 2. */
#include <errno.h>
#include <string.h>

#include "daemon/lines/gpio_lines.h"

static const struct {
    uint64_t flag;
    uint32_t in_request;
    uint32_t in_info;
} flag_names[] = {
    {FLAG(USED), 0, GPIOLINE_FLAG_KERNEL},
    {FLAG(INPUT), GPIOHANDLE_REQUEST_INPUT, 0},
    {FLAG(OUTPUT), GPIOHANDLE_REQUEST_OUTPUT, GPIOLINE_FLAG_IS_OUT},
    {FLAG(ACTIVE_LOW), GPIOHANDLE_REQUEST_ACTIVE_LOW, GPIOLINE_FLAG_ACTIVE_LOW},
    {FLAG(OPEN_DRAIN), GPIOHANDLE_REQUEST_OPEN_DRAIN, GPIOLINE_FLAG_OPEN_DRAIN},
    {FLAG(OPEN_SOURCE), GPIOHANDLE_REQUEST_OPEN_SOURCE, GPIOLINE_FLAG_OPEN_SOURCE},
    {FLAG(BIAS_PULL_UP), GPIOHANDLE_REQUEST_BIAS_PULL_UP, GPIOLINE_FLAG_BIAS_PULL_UP},
    {FLAG(BIAS_PULL_DOWN), GPIOHANDLE_REQUEST_BIAS_PULL_DOWN, GPIOLINE_FLAG_BIAS_PULL_DOWN},
    {FLAG(BIAS_DISABLED), GPIOHANDLE_REQUEST_BIAS_DISABLE, GPIOLINE_FLAG_BIAS_DISABLE},
};

void gpio_old_info(const struct gpio_v2_line_info *info, struct gpioline_info *old)
{
    *old = (struct gpioline_info){info->offset};
    memcpy(old->name, info->name, sizeof old->name);
    memcpy(old->consumer, info->consumer, sizeof old->consumer);
    for (size_t i = 0; i < COUNT_OF(flag_names); i++)
        old->flags |= info->flags & flag_names[i].flag ? flag_names[i].in_info : 0;
}

/* `values` may be NULL. */
int gpio_old_config(uint32_t flags, const uint8_t *values, struct gpio_v2_line_config *config)
{
    memset(config, 0, sizeof *config);
    for (size_t i = 0; i < COUNT_OF(flag_names); i++) {
        config->flags |= flags & flag_names[i].in_request ? flag_names[i].flag : 0;
        flags &= ~flag_names[i].in_request;
    }
    config->num_attrs = 1;
    config->attrs->mask = UINT64_MAX;
    config->attrs->attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES;
    for (unsigned i = 0; values && i < GPIOHANDLES_MAX; i++)
        config->attrs->attr.values |= (uint64_t)(values[i] != 0) << i;
    return flags ? -EINVAL : gpio_check_config(config, 1);
}
