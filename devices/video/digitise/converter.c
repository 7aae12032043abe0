#include "devices/video/digitise/converter.h"

#include <math.h>
#include <string.h>

#include "devices/core/pins.h"

struct port_timing converter_timing(const struct chip *chip)
{
    struct port_timing timing = chip->model->video->converter->timing(chip);

    if (timing.fault)
        memset(timing.driven, 0, sizeof timing.driven);
    for (int sync = 0; sync < SYNC_OUTPUTS; sync++)
        timing.syncs[sync].driven &= !timing.stopped[sync];
    return timing;
}

void converter_plan(const struct chip *chip, const struct port_timing *timing,
                    struct conversion *conversion)
{
    memset(conversion, 0, sizeof *conversion);
    chip->model->video->converter->plan(chip, timing, conversion);
    for (int i = 0; i < 3 && pins_dead_supply(chip); i++)
        conversion->channels[i].gain = conversion->channels[i].offset = 0;
}

/* With one sync lost, the other's output is placed in a raster that suits it. */
static void do_without_raster(struct port_timing *timing, struct time_base base)
{
    timing->fault = LACKS_RASTER;
    timing->stopped[base.line_hz > 0 ? OUT_V : OUT_H] = timing->stopped[OUT_ENABLE] = true;
    timing->scan = base.line_hz > 0 ? scan_sampled(base.line_hz, 0, base.clock_hz)
                                    : scan_for(base.field_hz * ntsc.halves / 2, base.field_hz);
}

bool timing_begin(struct port_timing *timing, struct time_base base)
{
    *timing =
        (struct port_timing){.clock_hz = base.clock_hz,
                             .clocks_per_word = 1,
                             .scan = scan_sampled(base.line_hz, base.field_hz, base.clock_hz)};
    if (base.clock_hz == 0)
        timing->fault = LACKS_CLOCK;
    else if (timing->scan.line_hz == 0 || (base.field_hz == 0 && !base.counted_lines))
        do_without_raster(timing, base);

    double clocks = timing->scan.line_hz > 0 ? round(base.clock_hz / timing->scan.line_hz) : 0;
    int lines = base.counted_lines ? base.counted_lines : scan_lines(&timing->scan);
    if (clocks < MIN_CLOCKS || clocks > MAX_CLOCKS || clocks * lines > MAX_FRAME_CLOCKS) {
        timing->fault = timing->fault ? timing->fault : CLOCK_MISFITS;
        return false;
    }
    timing->input_clocks = timing->clocks = (int)clocks;
    timing->lines = lines;
    timing->line_hz = timing->scan.line_hz;
    return true;
}

bool converter_lacks_frames(const struct chip *chip, const struct port_timing *timing,
                            unsigned h_pin, unsigned v_pin, struct outage *why)
{
    if (timing->fault == LACKS_RASTER)
        return outage_of_syncs(why, chip, h_pin, v_pin);
    return timing->fault &&
           NO_SIGNAL(why,
                     "a clock of %.4g MHz makes %.0f clocks in a line of %s, where vi2c takes %d "
                     "to %d, and %d in a frame",
                     timing->clock_hz / 1e6, timing->clock_hz / timing->scan.line_hz,
                     chip->model->pins.rows[h_pin].name, MIN_CLOCKS, MAX_CLOCKS, MAX_FRAME_CLOCKS);
}

int timing_unlocked_slip(const struct port_timing *timing)
{
    return timing->input_clocks / 50;
}

struct pulses timing_line_sync(const struct port_timing *timing, struct span span)
{
    return (struct pulses){
        .driven = true, .in_line = {span}, .in_frame = {{0, timing->lines * timing->clocks}}};
}

struct pulses timing_field_sync(const struct port_timing *timing, int delay)
{
    const struct scan *scan = &timing->scan;
    struct pulses sync = {.driven = true, .in_line = {{0, timing->clocks}}};

    for (int field = 0; field < scan_fields(scan); field++)
        sync.in_frame[field] = (struct span){
            (scan->kind->vsync_half + field * scan->halves) * timing->clocks / 2 + delay,
            scan->kind->vsync_halves * timing->clocks / 2};
    return sync;
}

void conversion_pass_channel(struct conversion *conversion, int channel)
{
    for (int slot = 0; slot < SLOTS; slot++)
        conversion->slots[channel][slot].parts[0] = (struct byte_part){0xff, channel, slot, 0};
}

/* Pixel clocks in a line tell an encoder's modes apart. */
static enum word standard_word(const struct port_timing *timing)
{
    enum { NTSC_SQUARE_DOTS = 780, NTSC_4FSC_DOTS = 910, PAL_SQUARE_DOTS = 944 };

    if (timing->scan.kind->picture == &pal)
        return timing->clocks == PAL_SQUARE_DOTS ? PAL_SQUARE : PAL_601;
    if (timing->clocks == NTSC_SQUARE_DOTS)
        return NTSC_SQUARE;
    return timing->clocks == NTSC_4FSC_DOTS ? NTSC_4FSC : NTSC_601;
}

struct offer timing_offer(const struct port_timing *timing)
{
    const struct scan_kind *kind = timing->scan.kind;
    struct offer offer = {.format.words[SYNC_ROLE] = AS_SLAVE};

    if (timing->fault)
        return offer;
    offer.format.words[SCAN] = kind->halves % 2 ? INTERLACED : PROGRESSIVE;
    offer.format.words[STANDARD] = (uint8_t)standard_word(timing);
    if (kind->rows != kind->picture->rows)
        offer.oddity = kind->name;
    return offer;
}

static int count_pulses(const struct span *spans, int count)
{
    int found = 0;

    for (int i = 0; i < count; i++)
        found += spans[i].length > 0;
    return found;
}

static double sync_hz(const struct port_timing *timing, int name)
{
    const struct pulses *sync = &timing->syncs[name];

    if (!sync->driven)
        return 0;
    if (name == OUT_V)
        return timing->scan.line_hz * count_pulses(sync->in_frame, FRAME_SPANS) / timing->lines;
    return sync->in_line[0].length < timing->clocks
               ? timing->line_hz * count_pulses(sync->in_line, LINE_SPANS)
               : 0;
}

struct wave converter_wave(const struct chip *chip, enum sync_output_name name, struct outage *why)
{
    struct port_timing timing = converter_timing(chip);
    char settings[SETTINGS_TEXT_SIZE];

    if (timing.fault && !timing.syncs[name].driven)
        return outage_of_output(why, chip);
    if (why)
        outage_breaks(why, NULL, 0, "the registers of %s give it no pulses%s", chip->name,
                      video_describe_settings(
                          chip, &chip->model->video->converter->shape_settings[name], settings));
    return wave_of_frames((name == OUT_H ? timing.line_hz : timing.scan.line_hz) / timing.lines,
                          timing.lines, timing.clocks, timing.syncs[name]);
}

double converter_sends(const struct chip *chip, enum wire wire)
{
    struct port_timing timing = converter_timing(chip);

    if (wire == WIRE_CLOCK)
        return timing.clocks_per_word ? timing.clock_hz / timing.clocks_per_word : 0;
    return sync_hz(&timing, wire == WIRE_HSYNC ? OUT_H : OUT_V);
}

double converter_sync_hz(const struct chip *chip, int sync)
{
    struct port_timing timing = converter_timing(chip);

    return sync_hz(&timing, sync);
}

double converter_sync_clocks(const struct chip *chip, int sync)
{
    struct pulses found = converter_timing(chip).syncs[sync];

    return found.driven ? found.in_line[0].length : 0;
}

double converter_sync_lines(const struct chip *chip, int sync)
{
    struct port_timing timing = converter_timing(chip);
    const struct pulses *found = &timing.syncs[sync];

    return found->driven ? round(2.0 * found->in_frame[0].length / timing.clocks) / 2 : 0;
}

double converter_sync_level(const struct chip *chip, int sync)
{
    return converter_timing(chip).syncs[sync].active_high;
}

struct channel_levels {
    struct swing volts;
    float gain;
    float offset;
    int max_code;
};

static struct channel_levels levels_of(const struct chip *chip, int channel)
{
    struct port_timing timing = converter_timing(chip);
    struct conversion conversion;
    struct swing swings[3];

    converter_plan(chip, &timing, &conversion);
    analogue_swings(&conversion.input, chip->time_ns, swings);

    const struct converter_channel *found = &conversion.channels[channel];
    return (struct channel_levels){swings[found->wire], found->gain, found->offset,
                                   conversion.max_code};
}

static double code_for(const struct channel_levels *levels, double volts)
{
    return fmin(fmax(round(levels->gain * volts + levels->offset), 0), levels->max_code);
}

double converter_lowest_code(const struct chip *chip, int channel)
{
    struct channel_levels levels = levels_of(chip, channel);

    return code_for(&levels, fmin(levels.volts.sync, levels.volts.low));
}

double converter_blanking_code(const struct chip *chip, int channel)
{
    struct channel_levels levels = levels_of(chip, channel);

    return code_for(&levels, levels.volts.porch);
}

double converter_peak_code(const struct chip *chip, int channel)
{
    struct channel_levels levels = levels_of(chip, channel);

    return code_for(&levels, levels.volts.high);
}

double converter_peak_v(const struct chip *chip, int channel)
{
    struct swing volts = levels_of(chip, channel).volts;

    return nearest_millivolt(volts.high - volts.porch);
}
