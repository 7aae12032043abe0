/*
 * A multi-standard television. It is given samples and their rate, and nothing else: it finds sync,
 * takes its gain from the sync's depth, and locks to the burst of each line.
 */
#ifndef DEVICES_VIDEO_MONITOR_H
#define DEVICES_VIDEO_MONITOR_H

#include "devices/video/capture.h"

enum { SCREEN_WIDTH = 720 };

struct screen {
    const struct standard *standard; /* NULL for no signal, which the picture then says */
    bool colour;
    int height;
    uint8_t planes[3][MAX_ROWS][SCREEN_WIDTH]; /* BT.601 Y, Cb and Cr */
};

struct monitor;

/* NULL if memory ran out. Free it with free(). */
struct monitor *monitor_new(const struct kernels *kernels);

/* Decodes one frame, which may start anywhere. The monitor owns the screen, until the next. */
const struct screen *monitor_decode(struct monitor *monitor, const struct waveform *waveform);

#endif
