/*
 * Each line is built at the pixel clock as Y, U and V in DAC codes: sync in Y, burst in U and V.
 * One pass then filters the chroma and turns it to the line's subcarrier phase, and another doubles
 * the rate and modulates. Interpolation gives sync its edges, and the filter gives burst its
 * envelope. Where there is no colour, only Y is doubled.
 */
#include "devices/video/encode/composite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MARGIN = 16, PADDED_DOTS = MARGIN + MAX_DOTS + MARGIN };

/*
 * A subcarrier on its own is taken to come from a 24-bit accumulator, which is up to 1.8 Hz slow.
 */
#define OSCILLATOR_STEPS (UINT64_C(1) << 24)

struct composite {
    const struct kernels *kernels;
    const struct frame_order *order;
    const struct plan *plan;
    const struct raster *raster;
    struct encoder_input input;

    struct matrix matrix; /* from the picture's bytes to codes */
    float black;
    struct span picture; /* of this line: what fill() leaves, since the picture will cover it */
    uint8_t stripes[3][MAX_DOTS];

    double subcarrier_step; /* that `sine` and `cosine` were made for */
    int subcarrier_dots;

    /* Kept together, they are all aligned alike, which the kernels are fastest with. */
    float sine[2][MAX_DOTS];
    float cosine[2][MAX_DOTS];
    float y[PADDED_DOTS];
    float u[PADDED_DOTS];
    float v[PADDED_DOTS];
    float spare[2][PADDED_DOTS];
};

struct composite *composite_new(const struct kernels *kernels)
{
    struct composite *composite = calloc(1, sizeof *composite);

    if (composite)
        composite->kernels = kernels;
    return composite;
}

static void fill(const struct composite *composite, float *line, int start, int end, float level)
{
    struct span picture = composite->picture;
    int before = end < picture.start ? end : picture.start;
    int after = start > picture.start + picture.length ? start : picture.start + picture.length;

    if (start < before)
        composite->kernels->fill(line + MARGIN + start, before - start, level);
    if (after < end)
        composite->kernels->fill(line + MARGIN + after, end - after, level);
}

static void prepare_picture(struct composite *composite)
{
    const struct plan *plan = composite->plan;
    const struct levels *levels = &plan->levels;

    composite->black =
        levels->blanking + (plan->setup ? SETUP_SHARE * (levels->white - levels->blanking) : 0);
    composite->matrix = colour_matrix(
        plan->stripe_count ? SPACE_YCBCR : ports_space(&plan->input.format), SPACE_YUV);
    for (int channel = 0; channel < 3; channel++) {
        for (int i = 0; i < 4; i++)
            composite->matrix.rows[channel][i] *=
                (levels->white - composite->black) * plan->gains[channel];
    }
    composite->matrix.rows[0][3] += composite->black;

    for (int i = 0, start = 0; i < plan->stripe_count; start = plan->stripes[i++].end) {
        for (int channel = 0; channel < 3; channel++)
            memset(composite->stripes[channel] + start,
                   colour_byte(plan->stripes[i].colour, plan->stripe_level, SPACE_YCBCR, channel),
                   (size_t)(MAX_DOTS - start));
    }
    if (composite->order->wiring)
        encoder_input_open_chain(&composite->input, composite->order->wiring, &plan->input);
    else if (plan->stripe_count == 0)
        encoder_input_open(&composite->input, composite->kernels, &composite->order->source,
                           composite->order->sender, &plan->input);
}

/* Phase zero is at the half-amplitude point of line 1's sync, half a sample before sample 0. */
static void prepare_subcarrier(struct composite *composite)
{
    const struct standard *standard = composite->raster->standard;
    int samples = 2 * composite->raster->dots;
    double step = 2 * M_PI * standard->subcarrier_cycles / standard->subcarrier_lines / samples;

    if (step == composite->subcarrier_step && samples == 2 * composite->subcarrier_dots)
        return;
    composite->subcarrier_step = step;
    composite->subcarrier_dots = samples / 2;
    for (int i = 0; i < samples; i++) {
        composite->sine[i % 2][i / 2] = (float)sin((i + 0.5) * step);
        composite->cosine[i % 2][i / 2] = (float)cos((i + 0.5) * step);
    }
}

/* In turns, at the start of a line counted from time zero. */
static double subcarrier_phase(const struct composite *composite, uint64_t line)
{
    const struct standard *standard = composite->raster->standard;
    uint64_t samples = 2 * (uint64_t)composite->raster->dots;
    uint64_t cycles = standard->subcarrier_cycles;
    uint64_t lines = standard->subcarrier_lines;

    if (composite->plan->free_running) {
        cycles = OSCILLATOR_STEPS * cycles / (lines * samples) * samples;
        lines = OSCILLATOR_STEPS;
    }
    return (double)(line % lines * cycles % lines) / (double)lines;
}

static void draw_sync_and_burst(struct composite *composite, const struct line_layout *layout)
{
    const struct raster *raster = composite->raster;
    const struct levels *levels = &composite->plan->levels;
    int burst_end = raster->burst_start + raster->burst_width;

    fill(composite, composite->y, -1, raster->dots, levels->blanking);
    fill(composite, composite->y, 0, layout->pulse_width[0], levels->sync);
    fill(composite, composite->y, raster->dots / 2, raster->dots / 2 + layout->pulse_width[1],
         levels->sync);
    fill(composite, composite->y, raster->dots, raster->dots + 1,
         levels->sync); /* the next line's */

    fill(composite, composite->u, -MARGIN, raster->dots + MARGIN, 0);
    fill(composite, composite->v, -MARGIN, raster->dots + MARGIN, 0);
    if (layout->burst && raster->standard == &pal) {
        fill(composite, composite->u, raster->burst_start, burst_end,
             -levels->burst * (float)M_SQRT1_2);
        fill(composite, composite->v, raster->burst_start, burst_end,
             levels->burst * (float)M_SQRT1_2);
    } else if (layout->burst) {
        fill(composite, composite->u, raster->burst_start, burst_end, -levels->burst);
    }
}

/* The line's bytes, from raster.active_start on. False where the line is black. */
static bool fetch_pixels(struct composite *composite, const struct line_layout *layout,
                         struct planes *pixels)
{
    const struct plan *plan = composite->plan;
    const struct standard *standard = composite->raster->standard;
    uint64_t field = composite->order->number * (composite->raster->non_interlaced ? 1 : 2) +
                     (uint64_t)layout->field;
    int half = layout->half;

    if (plan->stripe_count > 0) {
        for (int channel = 0; channel < 3; channel++)
            pixels->of[channel] = composite->stripes[channel] + composite->raster->active_start;
        return plan->stripes_on_every_line ||
               (half >= standard->top && half < standard->top + standard->rows);
    }
    if (plan->picks_lines)
        half += plan->picked_lines[layout->field] - layout->field;
    *pixels = encoder_input_receive(&composite->input, field + plan->frames_ahead, half);
    return true;
}

static void draw_stripe_lumas(struct composite *composite, int start, int end)
{
    const struct plan *plan = composite->plan;
    float span = (plan->levels.white - composite->black) * plan->stripe_level * plan->gains[0];

    for (const struct stripe *stripe = plan->stripes; start < end; stripe++) {
        for (; start < end && start < stripe->end; start++)
            composite->y[MARGIN + start] =
                composite->black + span * plan->stripe_lumas[stripe->colour];
    }
}

static void sharpen(struct composite *composite, int start, int count)
{
    float strength = composite->plan->aperture;
    const float taps[] = {-strength, 0, 1 + 2 * strength, 0, -strength};
    float *y = composite->y + MARGIN + start;

    composite->kernels->filter(composite->spare[0], y, count, taps, (int)COUNT_OF(taps));
    memcpy(y, composite->spare[0], (size_t)count * sizeof *y);
}

/* Blanking may be shifted against the picture, which it then cuts on one side. */
static struct span shown_span(const struct line_layout *layout, int shift)
{
    return (struct span){layout->active_start + (shift > 0 ? shift : 0),
                         layout->active_end - layout->active_start - abs(shift)};
}

static void draw_picture(struct composite *composite, struct planes pixels)
{
    const struct plan *plan = composite->plan;
    int start = composite->picture.start;
    int count = composite->picture.length;

    for (int channel = 0; channel < 3; channel++)
        pixels.of[channel] += start - composite->raster->active_start;
    composite->kernels->to_levels(
        (float *[]){composite->y + MARGIN + start, composite->u + MARGIN + start,
                    composite->v + MARGIN + start},
        pixels.of, count, plan->stripe_count ? &no_limits : &plan->limits, &composite->matrix);
    if (plan->stripe_count && plan->stripe_lumas)
        draw_stripe_lumas(composite, start, start + count);
    if (plan->aperture != 0)
        sharpen(composite, start, count);
}

static const struct data_line *find_data(const struct plan *plan, int line)
{
    for (int i = 0; i < plan->data_line_count; i++) {
        if (plan->data_lines[i].number == line + 1)
            return &plan->data_lines[i];
    }
    return NULL;
}

static void draw_line(struct composite *composite, int line)
{
    const struct plan *plan = composite->plan;
    const struct raster *raster = composite->raster;
    const struct data_line *data = find_data(plan, line);
    struct line_layout layout = raster_line(raster, composite->order->number, line);
    bool lost = layout.half + 1 < raster->standard->first_active + plan->lost_halves[layout.field];

    /* WSS ends before the picture starts in its half line. The others need the whole line. */
    bool active =
        layout.active_end > layout.active_start && !lost && (!data || data->service == SERVICE_WSS);
    struct planes pixels;
    bool shows = active && fetch_pixels(composite, &layout, &pixels);

    composite->picture = shows ? shown_span(&layout, plan->blanking_shift) : (struct span){0};
    draw_sync_and_burst(composite, &layout);
    if (active)
        fill(composite, composite->y, layout.active_start + plan->blanking_shift,
             layout.active_end + plan->blanking_shift, composite->black);
    if (shows)
        draw_picture(composite, pixels);
    if (data)
        vbi_draw(&(struct canvas){composite->y + MARGIN, raster->dots, raster_pixel_hz(raster),
                                  plan->levels.white - plan->levels.blanking},
                 data);
}

static bool is_zero(const float *levels, int count)
{
    static const uint8_t zeros[MAX_DOTS * sizeof *levels];

    return memcmp((const void *)levels, zeros, (size_t)count * sizeof *levels) == 0;
}

/* Where the line has burst or colour, with the reach of the filter and the interpolation. */
static struct span coloured_span(const struct composite *composite)
{
    enum { REACH = 3 };
    const struct raster *raster = composite->raster;
    struct span picture = composite->picture;
    int start = raster->burst_start - REACH;

    if (!is_zero(composite->u + MARGIN + picture.start, picture.length) ||
        !is_zero(composite->v + MARGIN + picture.start, picture.length))
        return (struct span){start, raster->dots - start};
    return (struct span){start, raster->burst_width + 2 * REACH};
}

static void modulate_colour(struct composite *composite, uint64_t line, struct span span,
                            uint16_t *samples)
{
    double phase = 2 * M_PI * subcarrier_phase(composite, line);
    float gain = composite->order->signal == SIGNAL_LUMA ? 0 : 1;
    float sine = gain * (float)sin(phase);
    float cosine = gain * (float)cos(phase);
    float v_switch = composite->raster->standard == &pal && line % 2 ? -1 : 1;
    const float turn[] = {cosine, -v_switch * sine, sine, v_switch * cosine};
    int at = MARGIN + span.start;
    struct modulation modulation = {
        composite->y + at,
        composite->spare[0] + at,
        composite->spare[1] + at,
        {composite->sine[0] + span.start, composite->sine[1] + span.start},
        {composite->cosine[0] + span.start, composite->cosine[1] + span.start},
        composite->plan->levels.max_code};

    composite->kernels->shape_chroma(composite->spare[0] + at - 1, composite->spare[1] + at - 1,
                                     composite->u + at - 1, composite->v + at - 1, span.length + 2,
                                     turn);
    composite->kernels->modulate(samples + 2L * span.start, &modulation, span.length);
}

static void modulate_grey(struct composite *composite, int start, int end, uint16_t *samples)
{
    struct modulation modulation = {composite->y + MARGIN + start,
                                    .max_code = composite->plan->levels.max_code};

    composite->kernels->modulate(samples + 2L * start, &modulation, end - start);
}

static void modulate_line(struct composite *composite, uint64_t line, uint16_t *samples)
{
    int dots = composite->raster->dots;
    struct span coloured = coloured_span(composite);

    if (composite->order->signal == SIGNAL_CHROMA)
        composite->kernels->fill(composite->y + MARGIN - 1, dots + 2,
                                 composite->plan->levels.chroma_centre);
    modulate_grey(composite, 0, coloured.start, samples);
    modulate_colour(composite, line, coloured, samples);
    modulate_grey(composite, coloured.start + coloured.length, dots, samples);
}

/* The level that an output holds for a half line, or -1 if it carries video. */
static int steady_level(const struct frame_order *order, int frame_half)
{
    const struct plan *plan = order->plan;

    if (order->signal == SIGNAL_FIELD)
        return plan->shows_field && frame_half >= raster_field_halves(&plan->input.raster);
    if (plan->activity == NO_SYNC)
        return (int)(order->signal == SIGNAL_CHROMA ? plan->levels.chroma_centre
                                                    : plan->levels.blanking);
    return plan->activity == DAC_OFF ? 0 : -1;
}

void composite_render(struct composite *composite, const struct frame_order *order,
                      uint16_t *samples)
{
    const struct raster *raster = &order->plan->input.raster;
    int lines = raster_frame_lines(raster);

    if (steady_level(order, 0) >= 0) {
        for (int half = 0; half < 2 * lines; half++) {
            uint16_t level = (uint16_t)steady_level(order, half);

            for (int i = 0; i < raster->dots; i++)
                *samples++ = level;
        }
        return;
    }

    composite->order = order;
    composite->plan = order->plan;
    composite->raster = raster;
    prepare_picture(composite);
    prepare_subcarrier(composite);
    for (int line = 0; line < lines; line++, samples += 2 * (size_t)raster->dots) {
        draw_line(composite, line);
        modulate_line(composite, order->number * (uint64_t)lines + (uint64_t)line, samples);
    }
}
