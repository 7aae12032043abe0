/* What each built-in chip does on the bus that a description cannot say. */
#ifndef DEVICES_CHIPS_QUIRKS_H
#define DEVICES_CHIPS_QUIRKS_H

#include "devices/core/model.h"

/* A line for each, or "" if the chip has none. */
const char *quirks_of(const struct model *model);

#endif
