/*
 * The LC74950BG's digital clamp (section 7). Each update closes a share of the gap between the
 * level under the pulse and the level that is wanted, so any number of updates is one power.
 */
#include <math.h>
#include <string.h>

#include "devices/chips/lc74950/lc74950.h"

enum { Y_BASE = 118, C_BASE = 225 };

int lc74950_clamp_code(const struct chip *chip, int channel)
{
    int base = field_get(chip, SELYCRGB) ? 0 : channel == 0 ? Y_BASE : C_BASE;

    return base + (int)field_get(chip, lc74950_channels[channel].clamp_code);
}

static double stored_offset(const struct chip *chip, int channel)
{
    double offset = 0;

    memcpy(&offset, &chip->state[CLAMP_OFFSET + channel], sizeof offset);
    return offset;
}

double lc74950_clamp_offset(const struct chip *chip, int channel)
{
    return field_get(chip, DIGCLPON) ? (double)lround(stored_offset(chip, channel)) : 0;
}

/* Of the lines that have a pulse, the share that is in vertical sync. NAN if none has. */
static double share_in_vsync(const struct port_timing *timing, const struct pulses *pulse)
{
    struct pulses vsync = timing_field_sync(timing, 0);
    int in_vsync = 0;
    int all = 0;

    for (int i = 0; i < FRAME_SPANS; i++) {
        all += pulse->in_frame[i].length;
        for (int j = 0; j < FRAME_SPANS; j++)
            in_vsync +=
                span_overlap(pulse->in_frame[i], vsync.in_frame[j], timing->lines * timing->clocks);
    }
    return all > 0 ? (double)in_vsync / all : NAN;
}

struct span lc74950_clamped_span(const struct chip *chip, const struct port_timing *timing,
                                 const struct pulses *pulse)
{
    struct span span = pulse->in_line[0];

    span.start += timing->origin - (int)field_get(chip, ASHS);
    return span;
}

/* The average code under a channel's pulse, or NAN with no pulse. */
static double code_under_pulse(const struct chip *chip, const struct port_timing *timing,
                               const struct conversion *conversion, int index,
                               const struct swing swings[3])
{
    const struct converter_channel *channel = &conversion->channels[index];
    const struct swing *swing = &swings[channel->wire];
    struct pulses pulse = lc74950_clamp_pulse(chip, timing, &lc74950_clamp_pulses[index > 0]);
    struct span span = lc74950_clamped_span(chip, timing, &pulse);
    double share = span.length > 0 ? share_in_vsync(timing, &pulse) : NAN;

    if (isnan(share))
        return NAN;

    double volts = share * swing->sync +
                   (1 - share) * analogue_average(&conversion->input, swing, span, timing->clocks);
    return fmin(fmax(channel->gain * volts + channel->offset, 0), conversion->max_code);
}

static void update(struct chip *chip, double gap_left)
{
    struct port_timing timing = converter_timing(chip);
    struct conversion conversion = {0};
    struct swing swings[3];

    lc74950_plan_front_end(chip, &timing, &conversion, swings);
    for (int channel = 0; channel < 3; channel++) {
        double wanted = lc74950_clamp_code(chip, channel) -
                        code_under_pulse(chip, &timing, &conversion, channel, swings);
        double offset = wanted + gap_left * (stored_offset(chip, channel) - wanted);

        if (!isnan(offset))
            memcpy(&chip->state[CLAMP_OFFSET + channel], &offset, sizeof offset);
    }
}

/* Half a nanosecond keeps a sync that falls on a whole one from being rounded away. */
static double cycles_by(uint64_t time_ns, double hz)
{
    return floor(((double)time_ns + 0.5) * hz / 1e9);
}

void lc74950_run_clamp(struct chip *chip, uint64_t until_ns)
{
    if (!chip->state[CLAMP_STARTED] && !chip->halted)
        update(chip, 0);
    chip->state[CLAMP_STARTED] = true;
    if (chip->halted || !field_get(chip, DIGCLPON))
        return;

    double hz = field_get(chip, DCLINE) ? pin_pulse_hz(chip, HSIN)
                                        : pin_pulse_hz(chip, VSIN) / (field_get(chip, FRAMEDC) + 1);
    double updates = cycles_by(until_ns, hz) - cycles_by(chip->time_ns, hz);
    if (updates > 0)
        update(chip, pow(1 - ldexp(1, -(int)field_get(chip, TCDIGCLP)), updates));
}
