/* The TC90A58F's counters, and the HD, VD and clamp pulses that they time (functions 5 to 11). */
#include "devices/chips/tc90a58/tc90a58.h"

/* In clocks. The data's delay is taken from HDSTA's reset value. */
enum { THROUGH_DELAY = 15, DATA_DELAY = 16, NOISE_LIMIT = 8 };

static bool counts_from_hdin(const struct chip *chip)
{
    return field_get(chip, DIVHDSSEL) || tc90a58_clock_is_external(chip);
}

unsigned tc90a58_hd_polarity_field(const struct chip *chip)
{
    return counts_from_hdin(chip) ? HDPO : HDPOL;
}

static bool arrives_positive(const struct chip *chip, unsigned polarity, unsigned inverter)
{
    return pin_high(chip, polarity) != field_get(chip, inverter);
}

/* A guess: the counter starts on the falling edge, after the inverter. */
bool tc90a58_misreads_hdin(const struct chip *chip)
{
    return arrives_positive(chip, HDIN_POLARITY, tc90a58_hd_polarity_field(chip));
}

/* The width of a spike that is wide enough to be taken for a sync, or 0. */
static int spike_clocks(const struct chip *chip, unsigned pin, unsigned direct)
{
    int clocks = (int)pin_value(chip, pin);

    return clocks >= (field_get(chip, direct) ? 1 : NOISE_LIMIT) ? clocks : 0;
}

/* The clock of the source's line at which the H counter is 0. */
static int counter_start(const struct chip *chip, const struct port_timing *timing)
{
    if (counts_from_hdin(chip) && spike_clocks(chip, HDIN_SPIKE, HDDIRECT))
        return timing->input_clocks / 2;
    return tc90a58_misreads_hdin(chip) ? scan_sync(&timing->scan, timing->input_clocks).length : 0;
}

/* The gate shuts as VD ends, or with the wrong VGSTA as it starts, for VGTEDA or VGTEDB lines. */
static bool spike_passes_gate(const struct chip *chip, const struct scan *scan, int field)
{
    bool shuts_late = field_get(chip, VGSTA) != pin_high(chip, VDIN_POLARITY);
    int opens = (shuts_late ? scan->kind->vsync_halves / 2 : 0) +
                (int)field_get(chip, field ? VGTEDB : VGTEDA);

    return spike_clocks(chip, VDIN_SPIKE, VDDIRECT) &&
           (!field_get(chip, VGATEON) || pin_value(chip, VDIN_SPIKE_LINE) >= opens);
}

/* The first field is the one whose VD comes in the half line up to ODEV. */
bool tc90a58_swaps_fields(const struct chip *chip, const struct port_timing *timing)
{
    return !tc90a58_vd_is_internal(chip) && scan_fields(&timing->scan) == 2 &&
           (int)field_get(chip, ODEV) < timing->clocks &&
           ((int)field_get(chip, ODEV) >= timing->clocks / 2) != field_get(chip, ODDETPO);
}

/* By how many lines the V counter is late. */
static int counter_lag(const struct chip *chip, const struct port_timing *timing)
{
    const struct scan *scan = &timing->scan;
    int lag = tc90a58_swaps_fields(chip, timing) ? (scan->halves + 1) / 2 : 0;

    if (tc90a58_vd_is_internal(chip))
        return 0;
    if (spike_passes_gate(chip, scan, 0) || spike_passes_gate(chip, scan, scan_fields(scan) - 1))
        return lag + (int)pin_value(chip, VDIN_SPIKE_LINE);
    return lag;
}

static struct pulses hdout(const struct chip *chip, const struct port_timing *timing)
{
    bool starts = (int)field_get(chip, HDSTA) < timing->clocks;
    struct pulses sync =
        timing_line_sync(timing, (struct span){0, starts ? (int)field_get(chip, HDPW) : 0});

    sync.active_high = field_get(chip, HDPOQ);
    if (field_get(chip, HDSELB)) {
        sync.in_line[0] = scan_sync(&timing->scan, timing->input_clocks);
        sync.in_line[1] =
            (struct span){timing->input_clocks / 2, spike_clocks(chip, HDIN_SPIKE, HDDIRECT)};
        sync.active_high ^= arrives_positive(chip, HDIN_POLARITY, HDPO);
    }
    return sync;
}

static struct pulses counted_vd(const struct chip *chip, const struct port_timing *timing)
{
    const struct pulses *hd = &timing->syncs[OUT_H];
    struct port_timing counted = *timing;

    if (tc90a58_vd_is_internal(chip))
        counted.scan.halves = 2 * timing->lines / tc90a58_counted_fields(chip);

    struct pulses sync = timing_field_sync(
        &counted, field_get(chip, VCNTCR) && hd->active_high ? hd->in_line[0].length : 0);

    /* An even count of lines has its two pulses too. */
    if (tc90a58_vd_is_internal(chip) && tc90a58_counted_fields(chip) == 2) {
        sync.in_frame[1] = sync.in_frame[0];
        sync.in_frame[1].start += timing->lines * timing->clocks / 2;
    }
    return sync;
}

static struct pulses passed_vd(const struct chip *chip, const struct port_timing *timing)
{
    struct pulses sync = timing_field_sync(timing, THROUGH_DELAY - DATA_DELAY - timing->origin -
                                                       timing->origin_line * timing->clocks);
    int fields = scan_fields(&timing->scan);

    sync.active_high = arrives_positive(chip, VDIN_POLARITY, VDPO);
    for (int field = 0; field < fields; field++) {
        if (!field_get(chip, VDOSELGT) || spike_passes_gate(chip, &timing->scan, field))
            sync.in_frame[fields + field] = (struct span){
                sync.in_frame[field].start + (int)pin_value(chip, VDIN_SPIKE_LINE) * timing->clocks,
                spike_clocks(chip, VDIN_SPIKE, VDDIRECT)};
    }
    return sync;
}

static void place_syncs(const struct chip *chip, struct port_timing *timing)
{
    struct pulses *syncs = timing->syncs;
    bool counted = tc90a58_vd_is_internal(chip) || field_get(chip, VDOSEL);

    syncs[OUT_H] = hdout(chip, timing);
    syncs[OUT_V] = counted ? counted_vd(chip, timing) : passed_vd(chip, timing);
    syncs[OUT_V].active_high ^= field_get(chip, VDPOQ);
    syncs[OUT_H].driven = syncs[OUT_V].driven = !field_get(chip, REGSWHV);
    timing->stopped[OUT_V] |= counted && timing->stopped[OUT_H];
}

/* With HDSTA as it resets, EAV is where the standard puts it. HDOUT goes with it, or with sync. */
static void place_line(const struct chip *chip, struct port_timing *timing)
{
    const struct standard *standard = field_get(chip, NTPAL) ? &pal : &ntsc;
    bool coded = tc90a58_format(chip) == MODE_R656;
    int porch = coded ? bt656_front_porch(standard) : 0;
    int eav = field_get(chip, HVSEL656) ? -porch : 0;

    timing->window = scan_window(&timing->scan, timing->input_clocks);
    if (coded) {
        timing->codes =
            (struct bt656){standard, eav, !field_get(chip, REGF2), field_get(chip, REG5)};
        timing->window.across = (struct span){eav + bt656_blanking(standard), 2 * BT601_WIDTH};
    }

    /* The bar generator runs on the counters, so it cannot be out of place. */
    timing->origin = -porch - eav;
    if (tc90a58_shows_bars(chip))
        return;
    if (field_get(chip, HDSELB)) {
        timing->origin = THROUGH_DELAY - DATA_DELAY;
    } else {
        timing->origin += counter_start(chip, timing) + (int)field_get(chip, HDSTA) - DATA_DELAY;
        timing->first_slot = coded ? 0 : (int)field_get(chip, HDSTA) % SLOTS;
        timing->line_hz = timing->scan.line_hz * timing->input_clocks / timing->clocks;
    }
    timing->origin_line = counter_lag(chip, timing);
    timing->slip = tc90a58_hpll_in_range(chip) ? timing->clocks - timing->input_clocks
                                               : timing_unlocked_slip(timing);
    timing->slipping_lines = timing->lines;
}

struct port_timing tc90a58_timing(const struct chip *chip)
{
    struct time_base base = {tc90a58_main_clock_hz(chip), pin_pulse_hz(chip, HDIN),
                             pin_pulse_hz(chip, VDIN),
                             tc90a58_vd_is_internal(chip) ? tc90a58_counted_lines(chip) : 0};
    int counted_clocks = (int)field_get(chip, HRTMG) + 1;
    struct port_timing timing;

    if (timing_begin(&timing, base)) {
        if (field_get(chip, HRESVAR))
            timing.clocks = counted_clocks < MIN_CLOCKS ? MIN_CLOCKS : counted_clocks;
        place_line(chip, &timing);
        place_syncs(chip, &timing);
        tc90a58_describe_ports(chip, &timing);
    }
    timing.clocks_per_word = field_get(chip, CKOUTSTP) ? 0 : tc90a58_word_clocks(chip);
    return timing;
}

struct span tc90a58_clamp_pulse(const struct chip *chip, const struct port_timing *timing)
{
    int clocks = timing->input_clocks;
    int porch_start = scan_sync(&timing->scan, clocks).length;
    bool active_level = !field_get(chip, ADCLAPO);

    if (field_get(chip, CLPSEL) && (int)field_get(chip, CLPSTA) >= timing->clocks)
        return (struct span){0, 0};
    if (field_get(chip, CLPSEL))
        return (struct span){counter_start(chip, timing) + (int)field_get(chip, CLPSTA),
                             (int)field_get(chip, CLPWID)};
    if (pin_pulse_hz(chip, CLAMP) == 0)
        return (struct span){0, pin_high(chip, CLAMP) == active_level ? clocks : 0};
    if (pin_high(chip, CLAMP_POLARITY) != active_level)
        return (struct span){0, clocks};
    return (struct span){porch_start,
                         scan_window(&timing->scan, clocks).across.start - porch_start};
}

struct wave tc90a58_wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    if (pin >= HDOUT)
        return converter_wave(chip, pin == HDOUT ? OUT_H : OUT_V, why);

    struct scan scan = scan_sampled(pin_pulse_hz(chip, HDIN), pin_pulse_hz(chip, VDIN),
                                    tc90a58_main_clock_hz(chip));
    struct span porch = {scan.kind->sync_width, scan.kind->start - scan.kind->sync_width};
    double hz = pin_pulse_hz(chip, pin);
    if (pin == HDIN)
        return scan_hsync_wave(&scan, hz, pin_high(chip, HDIN_POLARITY));
    if (pin == VDIN)
        return scan_vsync_wave(&scan, hz, pin_high(chip, VDIN_POLARITY));
    outage_breaks(why, NULL, 0, "it follows HDIN, which has no sync");
    return wave_of_pulse(hz, scan.kind->dots, porch, pin_high(chip, CLAMP_POLARITY));
}

double tc90a58_hdout_delay_clocks(const struct chip *chip)
{
    struct port_timing timing = converter_timing(chip);

    return timing.syncs[OUT_H].driven ? timing.origin + DATA_DELAY : 0;
}
