#include "devices/video/capture.h"

#include <math.h>
#include <stdlib.h>

struct capture {
    struct composite *composite;
    struct chip chip;
    enum signal signal;
    uint64_t after_ns; /* the next frame starts after this; TIME_NEVER for time zero */
    uint16_t samples[MAX_FRAME_SAMPLES];
};

struct capture *capture_new(const struct kernels *kernels)
{
    struct capture *capture = calloc(1, sizeof *capture);

    if (capture)
        capture->composite = composite_new(kernels);
    if (capture && !capture->composite) {
        free(capture);
        return NULL;
    }
    return capture;
}

void capture_free(struct capture *capture)
{
    if (capture)
        free(capture->composite);
    free(capture);
}

static struct waveform measure(const struct plan *plan)
{
    const struct raster *raster = &plan->input.raster;

    return (struct waveform){.count = 2 * (size_t)raster->dots * (size_t)raster_frame_lines(raster),
                             .sample_hz = round(2 * raster_pixel_hz(raster) * plan->clock_ratio)};
}

struct waveform capture_measure(const struct chip *chip)
{
    struct plan plan = encoder_plan(chip);

    return measure(&plan);
}

void capture_start(struct capture *capture, const struct chip *chip, enum signal signal)
{
    capture->chip = *chip;
    capture->chip.findings = NULL;
    capture->signal = signal;
    capture->after_ns = chip->time_ns > 0 ? chip->time_ns - 1 : TIME_NEVER;
}

/* Moves the copy on to the start of its next frame, and returns that frame's number. */
static uint64_t reach_frame(struct capture *capture)
{
    struct chip *chip = &capture->chip;
    double frame_hz =
        chip->model->vsync_hz(chip) / (encoder_plan(chip).input.raster.non_interlaced ? 1 : 2);

    if (frame_hz == 0)
        return 0;
    capture->after_ns =
        capture->after_ns == TIME_NEVER ? 0 : timing_next_ns(frame_hz, 0, 1, capture->after_ns);
    chip_catch_up(chip, capture->after_ns);
    return (uint64_t)llround((double)chip->time_ns / 1e9 * frame_hz);
}

struct waveform capture_frame(struct capture *capture)
{
    const struct chip *chip = &capture->chip;
    uint64_t number = reach_frame(capture);
    struct plan plan = encoder_plan(chip);
    struct format sent = encoder_sent_format(chip);
    struct link_end sender = chip->model->encoder->link_end(chip, &sent);
    struct waveform waveform = measure(&plan);

    composite_render(capture->composite,
                     &(struct frame_order){&plan, &chip->source, &sender, capture->signal, number},
                     capture->samples);
    waveform.samples = capture->samples;
    return waveform;
}
