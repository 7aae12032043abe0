#include "devices/video/display/capture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "devices/video/display/component_monitor.h"
#include "devices/video/display/composite_monitor.h"
#include "devices/video/encode/chain_wiring.h"
#include "devices/video/encode/composite.h"

/* Where a snapshot has got to. */
struct playhead {
    struct snapshot snapshot;
    enum signal signal;
    uint64_t after_ns; /* the next frame starts after this; TIME_NEVER for time zero */
    uint64_t frame;    /* counted from time zero */
};

/* It is large, but only what one kind of chip needs is ever touched. */
struct capture {
    const struct kernels *kernels;
    struct playhead playhead;
    struct composite *composite;
    struct composite_monitor *monitor;
    struct digitiser digitiser;
    struct analogue analogue; /* a processor's, for the digitiser's sampler */
    struct picture picture;
    union {
        uint16_t samples[MAX_FRAME_SAMPLES];
        uint8_t bytes[3 * MAX_FRAME_CLOCKS];
        int16_t millivolts[3 * MAX_FRAME_CLOCKS / 2];
    } frame;
};

/* What differs between the three kinds of chip. */
struct kind {
    double (*frame_hz)(const struct chip *chip);
    struct recording (*measure)(const struct chip *chip, enum signal signal);
    void (*record)(struct capture *capture, const struct chip *chip);
    void (*view)(struct capture *capture, const struct chip *chip);
};

static const char *const faults[] = {
    [HAS_FRAMES] = "leaves those pins at high impedance",
    [LACKS_CLOCK] = "has no clock",
    [LACKS_RASTER] = "has no syncs that make a raster",
    [CLOCK_MISFITS] = "has a clock too slow or too fast for its syncs",
};

static double encoder_frame_hz(const struct chip *chip)
{
    return chip->model->vsync_hz(chip) / (encoder_plan(chip).input.raster.non_interlaced ? 1 : 2);
}

static struct recording measure_encoder(const struct chip *chip, enum signal signal)
{
    struct plan plan = encoder_plan(chip);
    const struct raster *raster = &plan.input.raster;

    (void)signal;
    return (struct recording){.size = 2 * sizeof(uint16_t) * (size_t)raster->dots *
                                      (size_t)raster_frame_lines(raster),
                              .sample_hz = round(2 * raster_pixel_hz(raster) * plan.clock_ratio),
                              .lines = raster_frame_lines(raster)};
}

static void record_encoder(struct capture *capture, const struct chip *chip)
{
    struct plan plan = encoder_plan(chip);
    struct frame_order order = {.plan = &plan,
                                .source = chip_source(chip),
                                .signal = capture->playhead.signal,
                                .number = capture->playhead.frame};
    struct video_interface sender;
    struct chain_wiring wiring;

    if (chip_input(chip)) {
        chain_wiring_open(&wiring, &capture->digitiser, capture->kernels, chip, &plan);
        order.wiring = &wiring;
    } else {
        struct format sent = video_sent_format(chip);

        sender = chip->model->video->encoder->interface(chip, &sent);
        order.sender = &sender;
    }
    composite_render(capture->composite, &order, capture->frame.samples);
}

static void view_encoder(struct capture *capture, const struct chip *chip)
{
    struct recording shape = measure_encoder(chip, capture->playhead.signal);

    record_encoder(capture, chip);
    composite_monitor_decode(
        capture->monitor,
        &(struct waveform){capture->frame.samples, shape.size / sizeof(uint16_t), shape.sample_hz},
        &capture->picture);
}

static bool includes(enum signal signal, int channel)
{
    return signal == SIGNAL_ALL || signal == (enum signal)(SIGNAL_CHANNEL + channel);
}

static double converter_frame_hz(const struct chip *chip)
{
    struct port_timing timing = converter_timing(chip);

    return timing.fault ? 0 : timing.scan.line_hz / timing.lines;
}

static struct recording measure_converter(const struct chip *chip, enum signal signal)
{
    struct port_timing timing = converter_timing(chip);
    size_t outputs = signal >= SIGNAL_SYNC && timing.syncs[signal - SIGNAL_SYNC].driven;
    unsigned ports = 0;

    for (int port = 0; port < 3; port++)
        ports |= (unsigned)(includes(signal, port) && timing.driven[port]) << port;
    outputs += (size_t)__builtin_popcount(ports);
    if (outputs == 0)
        return (struct recording){.fault = faults[timing.fault]};
    return (struct recording){.size = outputs * (size_t)timing.clocks * (size_t)timing.lines,
                              .sample_hz = round(timing.clock_hz),
                              .lines = timing.lines,
                              .channels = ports};
}

static void record_converter(struct capture *capture, const struct chip *chip)
{
    struct digitiser *digitiser = &capture->digitiser;
    const struct port_timing *timing = &digitiser->timing;
    enum signal signal = capture->playhead.signal;
    uint8_t *bytes = capture->frame.bytes;
    const uint8_t *ports[3] = {0};
    int ways = 0;

    digitiser_open(digitiser, capture->kernels, chip);
    for (int port = 0; port < 3; port++) {
        if (includes(signal, port) && timing->driven[port])
            ports[ways++] = digitiser->ports[port];
    }
    for (int line = 0; line < timing->lines; line++) {
        if (signal >= SIGNAL_SYNC) {
            sync_output_draw(&timing->syncs[signal - SIGNAL_SYNC], line, timing->lines, bytes,
                             timing->clocks);
            bytes += timing->clocks;
        } else {
            digitiser_take_line(digitiser,
                                capture->playhead.frame * (uint64_t)timing->lines + (uint64_t)line);
            capture->kernels->interleave(bytes, ports, ways, timing->clocks);
            bytes += (size_t)ways * (size_t)timing->clocks;
        }
    }
}

static void view_converter(struct capture *capture, const struct chip *chip)
{
    digitiser_open(&capture->digitiser, capture->kernels, chip);
    component_monitor_show_ports(&capture->digitiser, capture->playhead.frame, &capture->picture);
}

static double processor_frame_hz(const struct chip *chip)
{
    struct scan scan = chip->model->video->processor->plan(chip).scan;

    return scan.line_hz / scan_lines(&scan);
}

static struct recording measure_processor(const struct chip *chip, enum signal signal)
{
    struct scan scan = chip->model->video->processor->plan(chip).scan;
    size_t samples = (size_t)scan.kind->dots * (size_t)scan_lines(&scan);

    if (scan.line_hz == 0)
        return (struct recording){.fault = faults[LACKS_RASTER]};
    return (struct recording){.size = (signal == SIGNAL_ALL ? 3 : 1) * samples * sizeof(int16_t),
                              .sample_hz = round(scan.line_hz * scan.kind->dots),
                              .lines = scan_lines(&scan),
                              .channels =
                                  signal == SIGNAL_ALL ? 7 : 1U << (signal - SIGNAL_CHANNEL)};
}

static struct sampler *open_processor(struct capture *capture, const struct chip *chip)
{
    struct sampler *sampler = &capture->digitiser.sampler;

    capture->analogue = chip->model->video->processor->plan(chip);
    sampler_open(sampler, capture->kernels, &capture->analogue, capture->analogue.scan.kind->dots);
    return sampler;
}

static void record_processor(struct capture *capture, const struct chip *chip)
{
    struct sampler *sampler = open_processor(capture, chip);
    enum signal signal = capture->playhead.signal;
    uint64_t lines = (uint64_t)scan_lines(&capture->analogue.scan);
    long ways = signal == SIGNAL_ALL ? 3 : 1;
    int16_t *out = capture->frame.millivolts;
    int16_t codes[3][MAX_CLOCKS];

    for (uint64_t line = 0; line < lines; line++, out += ways * sampler->clocks) {
        sampler_take_line(sampler, capture->playhead.frame * lines + line);
        for (int wire = 0; wire < 3; wire++) {
            if (includes(signal, wire))
                capture->kernels->quantise(ways == 3 ? codes[wire] : out, sampler->wires[wire],
                                           sampler->clocks, 1000, 0, INT16_MAX);
        }
        if (ways == 3)
            capture->kernels->interleave_codes(
                out, (const int16_t *[]){codes[0], codes[1], codes[2]}, sampler->clocks);
    }
}

static void view_processor(struct capture *capture, const struct chip *chip)
{
    const struct processor *processor = chip->model->video->processor;
    double black_v[3];

    for (int channel = 0; channel < 3; channel++)
        black_v[channel] = processor->gun_cutoff_v(chip, channel);
    component_monitor_show_rgb(open_processor(capture, chip), capture->playhead.frame, black_v,
                               processor->white_v, &capture->picture);
}

static const struct kind *kind_of(const struct chip *chip)
{
    static const struct kind encoder = {encoder_frame_hz, measure_encoder, record_encoder,
                                        view_encoder};
    static const struct kind converter = {converter_frame_hz, measure_converter, record_converter,
                                          view_converter};
    static const struct kind processor = {processor_frame_hz, measure_processor, record_processor,
                                          view_processor};
    const struct video *video = chip->model->video;

    return video->encoder ? &encoder : video->converter ? &converter : &processor;
}

static void playhead_start(struct playhead *playhead, const struct chip *chip, enum signal signal)
{
    snapshot_take(&playhead->snapshot, chip);
    playhead->signal = signal;
    playhead->frame = 0;

    /* A frame that starts now would lack what waits for a latch, and may differ in size. */
    if (chip->waiting && chip->model->latches_all)
        playhead->after_ns = chip->time_ns;
    else
        playhead->after_ns = chip->time_ns > 0 ? chip->time_ns - 1 : TIME_NEVER;
}

/* Moves the copies on to the start of the next frame, and returns the one that is looked at. */
static const struct chip *playhead_advance(struct playhead *playhead)
{
    const struct chip *chip = playhead->snapshot.chips;
    double frame_hz = kind_of(chip)->frame_hz(chip);

    if (frame_hz == 0)
        return chip;
    playhead->after_ns =
        playhead->after_ns == TIME_NEVER ? 0 : timing_next_ns(frame_hz, 0, 1, playhead->after_ns);
    snapshot_catch_up(&playhead->snapshot, playhead->after_ns);
    playhead->frame = (uint64_t)llround((double)chip->time_ns / 1e9 * frame_hz);
    return chip;
}

struct capture *capture_new(const struct kernels *kernels)
{
    struct capture *capture = calloc(1, sizeof *capture);

    if (!capture)
        return NULL;
    capture->kernels = kernels;
    capture->composite = composite_new(kernels);
    capture->monitor = composite_monitor_new(kernels);
    if (capture->composite && capture->monitor)
        return capture;
    capture_free(capture);
    return NULL;
}

void capture_free(struct capture *capture)
{
    if (capture) {
        free(capture->composite);
        free(capture->monitor);
    }
    free(capture);
}

struct recording capture_measure(const struct chip *chip, enum signal signal)
{
    struct playhead playhead;

    playhead_start(&playhead, chip, signal);
    return kind_of(chip)->measure(playhead_advance(&playhead), signal);
}

void capture_start(struct capture *capture, const struct chip *chip, enum signal signal)
{
    playhead_start(&capture->playhead, chip, signal);
}

struct recording capture_frame(struct capture *capture)
{
    const struct chip *chip = playhead_advance(&capture->playhead);
    struct recording recording = kind_of(chip)->measure(chip, capture->playhead.signal);

    if (!recording.fault)
        kind_of(chip)->record(capture, chip);
    recording.bytes = &capture->frame;
    return recording;
}

const struct picture *capture_view(struct capture *capture)
{
    const struct chip *chip = playhead_advance(&capture->playhead);
    struct picture *picture = &capture->picture;
    struct outage why = {0};

    /* A converter in standby still has frames, which show as its codes make them. */
    chip_outage(chip, &why);
    if (why.rule || kind_of(chip)->measure(chip, capture->playhead.signal).fault)
        picture_show_no_signal(picture);
    else
        kind_of(chip)->view(capture, chip);
    if (!picture->standard && !*why.reason)
        outage_breaks(&why, NULL, 0, "this output carries no sync that a television can lock to");
    memcpy(picture->reason, why.reason, sizeof picture->reason);
    return picture;
}

const struct chip *capture_chip(const struct capture *capture)
{
    return capture->playhead.snapshot.chips;
}
