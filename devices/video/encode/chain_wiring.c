#include "devices/video/encode/chain_wiring.h"

#include <math.h>
#include <string.h>

#include "devices/core/chip.h"

enum { Y, CB, CR, STEP_BITS = 16 };

static int falling_edge(const struct pulses *sync, struct span pulse)
{
    return pulse.start + (sync->active_high ? pulse.length : 0);
}

static int first_byte(const struct video_interface *end)
{
    return end->data_start * ports_bytes_per_pixel(&end->format);
}

static struct chain_wiring lay(const struct chip *encoder, const struct plan *plan,
                               const struct port_timing *timing)
{
    const struct chip *converter = chip_input(encoder);
    const struct video_interface *end = &plan->input;
    const struct pulses *syncs = timing->syncs;
    struct chain_wiring wiring = {.sent = video_sent_format(encoder), .receiver = *end};
    double byte_hz = raster_pixel_hz(&end->raster) * plan->clock_ratio *
                     ports_bytes_per_pixel(&end->format) *
                     (end->format.words[SCAN] == PROGRESSIVE ? 2 : 1);

    wiring.multiplexes =
        wiring.sent.words[LAYOUT] != converter->model->video->offer(converter).format.words[LAYOUT];
    wiring.step = timing->clock_hz / byte_hz;
    if (end->format.words[SYNC_ROLE] == AS_MASTER) {
        /* It takes no notice of the syncs, so its raster lies anywhere against theirs. */
        wiring.line_start = timing->clocks / 3;
        wiring.field_start = timing->lines / 3;
    } else if (ports_embed_sync(&end->format) && timing->codes.standard) {
        wiring.line_start = timing->codes.eav + bt656_front_porch(timing->codes.standard);
        wiring.field_start = end->raster.vsync_half;
    } else {
        wiring.line_start = falling_edge(&syncs[OUT_H], syncs[OUT_H].in_line[0]);
        wiring.field_start = (int)lround(
            2.0 * falling_edge(&syncs[OUT_V], syncs[OUT_V].in_frame[0]) / timing->clocks);
    }
    return wiring;
}

void chain_wiring_open(struct chain_wiring *wiring, struct digitiser *digitiser,
                       const struct kernels *kernels, const struct chip *encoder,
                       const struct plan *plan)
{
    digitiser_open(digitiser, kernels, chip_input(encoder));
    *wiring =
        digitiser->timing.fault ? (struct chain_wiring){0} : lay(encoder, plan, &digitiser->timing);
    wiring->digitiser = digitiser;
}

static uint64_t sender_line(const struct chain_wiring *wiring, uint64_t field, int half)
{
    const struct port_timing *timing = &wiring->digitiser->timing;
    int field_halves = 2 * timing->lines / scan_fields(&timing->scan);
    int64_t start = (int64_t)field * field_halves + wiring->field_start;
    int64_t line = wiring->receiver.format.words[SCAN] == PROGRESSIVE ? (start + 1) / 2 + half
                                                                      : (start + half) / 2;

    return line < 0 ? 0 : (uint64_t)line;
}

static void take_bytes(const struct chain_wiring *wiring, int port, int line_start, uint8_t *to,
                       int count)
{
    const uint8_t *from = wiring->digitiser->ports[port];
    int64_t period = (int64_t)wiring->digitiser->timing.clocks << STEP_BITS;
    int64_t step = llround(ldexp(wiring->step, STEP_BITS)) % period;
    int64_t at = (int64_t)wrap(line_start, wiring->digitiser->timing.clocks) << STEP_BITS;

    for (int i = 0; i < count; i++) {
        to[i] = from[at >> STEP_BITS];
        at += at + step < period ? step : step - period;
    }
}

void chain_wiring_sample(struct chain_wiring *wiring, uint64_t field, int half,
                         uint8_t sampled[3][2 * MAX_DOTS])
{
    const struct port_timing *timing = &wiring->digitiser->timing;
    const struct video_interface *end = &wiring->receiver;
    int count = end->raster.dots * ports_bytes_per_pixel(&end->format);
    int line_start = wiring->line_start;

    memset(sampled, 0, 3 * sizeof *sampled);
    if (timing->fault)
        return;
    digitiser_take_line(wiring->digitiser, sender_line(wiring, field, half));
    if (ports_embed_sync(&end->format))
        line_start = bt656_find_video(wiring->digitiser->ports[0], timing->clocks) -
                     (int)lround(first_byte(end) * wiring->step);

    for (int channel = Y; channel <= CR; channel++) {
        int port = wrap(plane_of_channel(&wiring->sent, channel) - timing->first_plane, 3);
        uint8_t *bytes = sampled[port_of_channel(&wiring->sent, channel)];

        if (timing->driven[port])
            take_bytes(wiring, port, line_start, bytes, count);
        if (wiring->sent.words[BIT_ORDER] == REVERSED_BITS)
            ports_reverse_bits(bytes, (size_t)count);
    }

    /* Cb, and a clock later the Cr of the same pixel. */
    for (int i = end->data_start; wiring->multiplexes && i + 1 < count; i += 2)
        sampled[CB][i + 1] = sampled[CR][i];
}

void chain_wiring_judge_polarity(const struct chip *encoder, const struct plan *plan)
{
    const struct chip *sender = chip_input(encoder);
    const struct converter *converter = sender->model->video->converter;
    struct port_timing timing = converter_timing(sender);
    char settings[SETTINGS_TEXT_SIZE];

    if (timing.fault || ports_embed_sync(&plan->input.format))
        return;
    for (unsigned name = OUT_H; name <= OUT_V; name++) {
        if (timing.syncs[name].active_high)
            chip_report(
                encoder, &video_rules[RULE_SYNC_POLARITY], name,
                "%s sends positive %s sync%s, and %s takes negative", sender->name,
                name == OUT_H ? "horizontal" : "vertical",
                video_describe_settings(sender, &converter->polarity_settings[name], settings),
                encoder->name);
    }
}

void chain_wiring_judge_phase(const struct chip *encoder, const struct plan *plan)
{
    const struct chip *sender = chip_input(encoder);
    struct port_timing timing = converter_timing(sender);
    char settings[SETTINGS_TEXT_SIZE];

    if (timing.fault || !timing.cb_period)
        return;

    struct chain_wiring wiring = lay(encoder, plan, &timing);
    int clock = wiring.line_start + (int)lround(first_byte(&plan->input) * wiring.step);
    if (wrap(clock - timing.cb_clock, timing.cb_period) >= ceil(wiring.step))
        chip_report(encoder, &video_rules[RULE_CHROMA_PHASE], 0,
                    "%s starts on clock %d of a line, where %s%s does not send Cb", encoder->name,
                    clock, sender->name,
                    video_describe_settings(
                        sender, &sender->model->video->converter->phase_settings, settings));
}
