/* Finds what a model's callbacks do, by trying things on a chip of its kind. */
#ifndef DEVICES_DESCRIBED_PROBE_H
#define DEVICES_DESCRIBED_PROBE_H

#include "devices/described/behaviour.h"

/* For a model with registers and subaddresses of one byte. It finds no timers. */
struct behaviour probe_behaviour(const struct model *model);

#endif
