/* Recording a chip's output. It runs on a copy of the chip, so it changes nothing and may be slow.
 */
#ifndef DEVICES_VIDEO_CAPTURE_H
#define DEVICES_VIDEO_CAPTURE_H

#include "devices/core/chip.h"
#include "devices/video/composite.h"

struct waveform {
    const uint16_t *samples;
    size_t count;
    double sample_hz;
};

struct capture;

/* NULL if memory ran out. */
struct capture *capture_new(const struct kernels *kernels);

/* Takes NULL. */
void capture_free(struct capture *capture);

/* The size and rate of an encoder's frames as it stands, with no samples. */
struct waveform capture_measure(const struct chip *chip);

/* Copies the chip. The first frame is the next to start, or the one that starts at this moment. */
void capture_start(struct capture *capture, const struct chip *chip, enum signal signal);

/* The next frame, which the capture owns until the one after. */
struct waveform capture_frame(struct capture *capture);

#endif
