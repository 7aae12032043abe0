#include "devices/video/digitise/analogue.h"

#include <math.h>
#include <string.h>

#include "devices/core/pins.h"
#include "devices/video/sources/picture_samples.h"

#define SYNC_SHARE (-3.0 / 7)

double nearest_millivolt(double volts)
{
    return (double)lround(volts * 1000) / 1000;
}

/* From R, G and B, each 0 to 1, to the wires, in shares of white. */
static struct matrix weights(enum word signals)
{
    /* ITU-R BT.709 and BT.601. */
    float red = signals == YPBPR_HD ? 0.2126F : 0.299F;
    float blue = signals == YPBPR_HD ? 0.0722F : 0.114F;
    float green = 1 - red - blue;
    float pb = signals == Y_RY_BY ? 1 : 0.5F / (1 - blue);
    float pr = signals == Y_RY_BY ? 1 : 0.5F / (1 - red);

    if (signals == RGB)
        return (struct matrix){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
    return (struct matrix){{{red, green, blue, 0},
                            {-red * pb, -green * pb, (1 - blue) * pb, 0},
                            {(1 - red) * pr, -green * pr, -blue * pr, 0}}};
}

static enum space space_of(const struct analogue *analogue)
{
    return analogue->signals == RGB ? SPACE_RGB : SPACE_YCBCR;
}

static void scale_matrix(struct matrix *matrix, float gain)
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 4; j++)
            matrix->rows[i][j] *= gain;
    }
}

struct analogue analogue_source(struct source source, struct scan scan, enum word signals,
                                double white_v)
{
    struct analogue analogue = {.scan = scan, .source = source, .signals = signals};
    struct matrix to_rgb = colour_matrix(space_of(&analogue), SPACE_RGB);
    struct matrix to_wires = weights(signals);

    scale_matrix(&to_wires, (float)white_v / 255);
    analogue.matrix = matrix_then(&to_rgb, &to_wires);
    analogue.sync[0] = signals == RGB ? 0 : (float)(SYNC_SHARE * white_v);
    return analogue;
}

struct analogue analogue_input(const struct chip *chip, struct scan scan, double white_v)
{
    const struct chip *input = chip_input(chip);

    if (!input)
        return analogue_source(chip_source(chip), scan, video_sent_format(chip).words[SIGNALS],
                               white_v);

    const struct processor *processor = input->model->video->processor;
    struct analogue analogue = processor->plan(input);
    float gain = (float)(white_v / processor->white_v);

    analogue.scan = scan;
    scale_matrix(&analogue.stage.matrix, gain);
    analogue.stage.floor *= gain;
    analogue.stage.ceiling *= gain;
    for (int wire = 0; wire < 3; wire++) {
        analogue.sync[wire] *= gain;
        analogue.porch[wire] *= gain;
        analogue.pulses[wire].level *= gain;
    }
    return analogue;
}

void analogue_take_pin(struct analogue *analogue, int wire, const struct chip *chip, unsigned pin)
{
    if (pin_is_auto(chip, pin) || analogue->processed)
        return;
    memset(analogue->matrix.rows[wire], 0, sizeof analogue->matrix.rows[wire]);
    analogue->matrix.rows[wire][3] = (float)chip->pins[pin];
}

bool outage_of_syncs(struct outage *why, const struct chip *chip, unsigned h_pin, unsigned v_pin)
{
    const struct pin *pins = chip->model->pins.rows;
    double line_hz = pin_pulse_hz(chip, h_pin);
    double field_hz = pin_pulse_hz(chip, v_pin);

    if (line_hz == 0 || field_hz == 0)
        return outage_of_pin(why, chip, line_hz == 0 ? h_pin : v_pin);
    return NO_SIGNAL(why,
                     "%.5g Hz on %s and %.5g Hz on %s make %.5g lines in a field, where a raster "
                     "has %d to %d",
                     line_hz, pins[h_pin].name, field_hz, pins[v_pin].name, line_hz / field_hz,
                     MIN_SCAN_LINES, MAX_SCAN_LINES);
}

void analogue_judge_level(const struct chip *chip, struct analogue_range range)
{
    bool follows_source = pin_is_auto(chip, range.pin) || chip_input(chip);
    double white_v = pin_value(chip, range.level_pin);
    double picture_v = follows_source ? white_v : chip->pins[range.pin];
    double sync_v = range.counts_sync ? SYNC_SHARE * white_v : 0;
    double swing_v = nearest_millivolt(
        range.bipolar > 0 ? 2 * fabs(picture_v) * (follows_source ? range.bipolar : 1)
                          : fmax(picture_v, 0) - fmin(picture_v, sync_v));

    if (swing_v > nearest_millivolt(range.most_v))
        chip_report(chip, &video_rules[RULE_INPUT_LEVEL], range.pin,
                    "%s has %g V from peak to peak%s, and takes %.3g V",
                    chip->model->pins.rows[range.pin].name, swing_v,
                    range.counts_sync ? " with its sync" : "", range.most_v);
}

void analogue_cut(struct analogue *analogue, int wire)
{
    struct matrix *last = analogue->processed ? &analogue->stage.matrix : &analogue->matrix;
    float rest = analogue->processed ? analogue->stage.floor : 0;

    memset(last->rows[wire], 0, sizeof last->rows[wire]);
    analogue->sync[wire] = analogue->porch[wire] = analogue->pulses[wire].level = rest;
}

static void render(const struct kernels *kernels, const struct analogue *analogue,
                   const struct matrix *matrix, const uint8_t *const pixels[3], int count,
                   float *const inputs[3], float *const wires[3])
{
    kernels->to_levels(analogue->processed ? inputs : wires, pixels, count, &no_limits, matrix);
    if (analogue->processed)
        kernels->process_rgb(wires, (const float *const *)inputs, count, &analogue->stage);
}

void analogue_swings(const struct analogue *analogue, uint64_t time_ns, struct swing swings[3])
{
    const struct scan *scan = &analogue->scan;
    uint64_t frame = (uint64_t)(((double)time_ns + 1) / 1e9 * scan->line_hz / scan_lines(scan));
    float inputs[3][SAMPLED_PIXELS];
    float wires[3][SAMPLED_PIXELS];
    struct picture_samples samples;

    picture_samples_take(&samples, &analogue->source, space_of(analogue),
                         frame * (uint64_t)scan_fields(scan), scan->kind->picture->field_hz);

    struct matrix to_bytes = colour_matrix(samples.space, space_of(analogue));
    struct matrix matrix = matrix_then(&to_bytes, &analogue->matrix);
    render(&portable_kernels, analogue, &matrix,
           (const uint8_t *[]){samples.planes[0], samples.planes[1], samples.planes[2]},
           samples.count, (float *[]){inputs[0], inputs[1], inputs[2]},
           (float *[]){wires[0], wires[1], wires[2]});
    for (int wire = 0; wire < 3; wire++) {
        struct swing *swing = &swings[wire];

        *swing =
            (struct swing){analogue->sync[wire], analogue->porch[wire], INFINITY, 0, -INFINITY};
        for (int i = 0; i < samples.count; i++) {
            swing->low = fmin(swing->low, wires[wire][i]);
            swing->mean += (double)wires[wire][i] / samples.count;
            swing->high = fmax(swing->high, wires[wire][i]);
        }
    }
}

double analogue_average(const struct analogue *analogue, const struct swing *swing,
                        struct span pulse, int clocks)
{
    pulse.length = pulse.length < clocks ? pulse.length : clocks;

    int sync = span_overlap(pulse, scan_sync(&analogue->scan, clocks), clocks);
    int picture = span_overlap(pulse, scan_window(&analogue->scan, clocks).across, clocks);
    return swing->porch +
           (sync * (swing->sync - swing->porch) + picture * (swing->mean - swing->porch)) /
               pulse.length;
}

double analogue_line_average(const struct analogue *analogue, const struct swing *swing)
{
    int dots = analogue->scan.kind->dots;

    return analogue_average(analogue, swing, (struct span){0, dots}, dots);
}

void sampler_open(struct sampler *sampler, const struct kernels *kernels,
                  const struct analogue *analogue, int clocks)
{
    sampler->kernels = kernels;
    sampler->analogue = analogue;
    sampler->clocks = clocks;
    sampler->picture = scan_window(&analogue->scan, clocks).across;
    source_rows_open(&sampler->rows, kernels, &analogue->source, analogue->scan.kind->picture,
                     sampler->picture.length, space_of(analogue));
}

static void fill(struct sampler *sampler, int wire, int start, int end, float level)
{
    sampler->kernels->fill(sampler->wires[wire] + start, end - start, level);
}

static void draw_picture(struct sampler *sampler, uint64_t field, int row)
{
    const struct analogue *analogue = sampler->analogue;
    struct planes pixels = source_rows_get(&sampler->rows, field, row);
    struct span at = sampler->picture;
    float *wires[] = {sampler->wires[0] + at.start, sampler->wires[1] + at.start,
                      sampler->wires[2] + at.start};
    float *inputs[] = {sampler->inputs[0], sampler->inputs[1], sampler->inputs[2]};

    render(sampler->kernels, analogue, &analogue->matrix, pixels.of, at.length, inputs, wires);
}

/* Vertical sync is broad pulses, with no equalising pulses around them. */
static void draw_blank_line(struct sampler *sampler, int wire, int half)
{
    const struct analogue *analogue = sampler->analogue;
    const struct reference_pulse *pulse = &analogue->pulses[wire];
    int serration = scan_sync(&analogue->scan, sampler->clocks).length;
    bool pulsed = half >= pulse->halves.start && half < pulse->halves.start + pulse->halves.length;

    fill(sampler, wire, sampler->picture.start, sampler->picture.start + sampler->picture.length,
         pulsed ? pulse->level : analogue->porch[wire]);
    for (int i = 0; i < 2; i++) {
        if ((half + i) % analogue->scan.halves < analogue->scan.kind->vsync_halves)
            fill(sampler, wire, i * sampler->clocks / 2, (i + 1) * sampler->clocks / 2 - serration,
                 analogue->sync[wire]);
    }
}

void sampler_take_line(struct sampler *sampler, uint64_t line)
{
    const struct analogue *analogue = sampler->analogue;
    const struct scan *scan = &analogue->scan;
    const struct scan_kind *kind = scan->kind;
    uint64_t lines = (uint64_t)scan_lines(scan);
    int half = wrap(2 * (int)(line % lines) - kind->vsync_half, scan->halves);
    int row = (half - kind->top) / (kind->halves % 2 ? 1 : 2);
    bool shows = half >= kind->top && row < kind->rows;
    int sync_end = scan_sync(scan, sampler->clocks).length;

    for (int wire = 0; wire < 3; wire++) {
        fill(sampler, wire, 0, sync_end, analogue->sync[wire]);
        fill(sampler, wire, sync_end, sampler->picture.start, analogue->porch[wire]);
        fill(sampler, wire, sampler->picture.start + sampler->picture.length, sampler->clocks,
             analogue->porch[wire]);
        if (!shows)
            draw_blank_line(sampler, wire, half);
    }

    /* The two fields of an interlaced frame show one moment. */
    if (shows)
        draw_picture(sampler, line / lines * (uint64_t)scan_fields(scan),
                     row * kind->picture->rows / kind->rows);
}
