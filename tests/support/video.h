/* Rendering in process, from the test's board. */
#ifndef TESTS_SUPPORT_VIDEO_H
#define TESTS_SUPPORT_VIDEO_H

#include "devices/core/board.h"
#include "devices/video/capture.h"
#include "tests/support/board.h"

/* Noise that reaches every code in every plane, and changes with every field. */
extern struct clip noise_clip;

/* The caller frees `samples`. */
struct frame {
    uint16_t *samples;
    struct waveform waveform;
};

struct frame render_frame(const struct chip *chip, enum signal signal,
                          const struct kernels *kernels);

/* Frees both. */
bool frames_match(struct frame a, struct frame b);

#endif
