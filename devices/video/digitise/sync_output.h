/* A converter's one-bit outputs: syncs, data enable and clamp pulses. */
#ifndef DEVICES_VIDEO_DIGITISE_SYNC_OUTPUT_H
#define DEVICES_VIDEO_DIGITISE_SYNC_OUTPUT_H

#include "devices/video/standards/scan.h"

/* The pin's level, 0 or 1, at each clock of a line. */
void sync_output_draw(const struct pulses *sync, int line, int lines, uint8_t *levels, int clocks);

#endif
