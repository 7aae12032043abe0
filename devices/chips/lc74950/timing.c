/* The LC74950BG's sync and enable outputs (section 5), and its clamp pulses (section 7). */
#include <math.h>

#include "devices/chips/lc74950/lc74950.h"

bool lc74950_hsout_is_feedback(const struct chip *chip)
{
    return field_get(chip, CLKSEL) == H_LOCK_PLL && field_get(chip, HSPLLSEL);
}

bool lc74950_misreads_hsin(const struct chip *chip)
{
    return field_get(chip, HSINV) == pin_high(chip, HSIN_POLARITY);
}

bool lc74950_misreads_vsin(const struct chip *chip)
{
    return field_get(chip, VSINV) == pin_high(chip, VSIN_POLARITY);
}

static int fewer(int a, int b)
{
    return a < b ? a : b;
}

/* The PLL's feedback is active for half a line, of which CORREN cuts out CORRHSS + 3 to CORRHSE. */
static struct pulses hsout(const struct chip *chip, const struct port_timing *timing)
{
    int width = scan_sync(&timing->scan, timing->clocks).length;
    int half = timing->clocks / 2;
    int cut_from = (int)field_get(chip, CORRHSS) + 3;
    int cut_to = (int)field_get(chip, CORRHSE);
    struct pulses sync = timing_line_sync(timing, (struct span){0, half});

    sync.active_high = field_get(chip, HSOUTINV);
    if (!lc74950_hsout_is_feedback(chip)) {
        sync.in_line[0].length = lc74950_misreads_hsin(chip) ? timing->clocks - width : width;
    } else if (field_get(chip, CORREN) && cut_from < fewer(cut_to, half)) {
        sync.in_line[0].length = cut_from;
        sync.in_line[1] = (struct span){cut_to, half - fewer(cut_to, half)};
    }
    return sync;
}

static struct pulses vsout(const struct chip *chip, const struct port_timing *timing)
{
    struct pulses sync = timing_field_sync(timing, (int)field_get(chip, ASVS) - timing->origin);

    sync.active_high = field_get(chip, VSOUTINV);
    for (int field = 0; lc74950_misreads_vsin(chip) && field < scan_fields(&timing->scan);
         field++) {
        struct span *pulse = &sync.in_frame[field];

        pulse->start += pulse->length;
        pulse->length = timing->scan.halves * timing->clocks / 2 - pulse->length;
    }
    return sync;
}

/* Lines are counted from VSOUT's leading edge, and the next one ends the count. */
static struct span field_lines(const struct chip *chip, const struct scan *scan, int field,
                               unsigned from, unsigned to)
{
    int late = lc74950_misreads_vsin(chip) ? scan->kind->vsync_halves : 0;
    int zero = scan_line_after(scan, field, late);
    int end = fewer((int)field_get(chip, to), scan_line_after(scan, field + 1, late) - zero);
    int start = fewer((int)field_get(chip, from), end);

    return (struct span){zero + start, end - start};
}

static void limit_to_lines(const struct chip *chip, const struct port_timing *timing, unsigned from,
                           unsigned to, struct pulses *sync)
{
    for (int field = 0; field < scan_fields(&timing->scan); field++) {
        struct span lines = field_lines(chip, &timing->scan, field, from, to);

        sync->in_frame[field] =
            (struct span){lines.start * timing->clocks, lines.length * timing->clocks};
    }
}

static void place_window(const struct chip *chip, struct port_timing *timing)
{
    int end = fewer((int)field_get(chip, HBLKE), timing->clocks);
    int start = fewer((int)field_get(chip, HBLKS), end);
    struct span first = field_lines(chip, &timing->scan, 0, VBLKS, VBLKE);
    struct span second = field_lines(chip, &timing->scan, 1, VBLKS, VBLKE);
    struct pulses *enable = &timing->syncs[OUT_ENABLE];

    timing->window = (struct window){
        {start, end - start}, {first.start, second.start}, fewer(first.length, second.length)};
    *enable = timing_line_sync(timing, timing->window.across);
    enable->active_high = true;
    limit_to_lines(chip, timing, VBLKS, VBLKE, enable);
}

struct port_timing lc74950_timing(const struct chip *chip)
{
    struct time_base base = {lc74950_clkout1_hz(chip), pin_pulse_hz(chip, HSIN),
                             pin_pulse_hz(chip, VSIN)};
    struct port_timing timing;

    if (!timing_begin(&timing, base))
        return timing;
    timing.origin =
        (int)field_get(chip, ASHS) +
        (lc74950_misreads_hsin(chip) ? scan_sync(&timing.scan, timing.clocks).length : 0);
    timing.slip = timing_unlocked_slip(&timing);
    timing.slipping_lines =
        (int)fmin(ceil(lc74950_unlocked_s(chip) * timing.scan.line_hz), timing.lines);
    if (lc74950_hsout_is_feedback(chip) && isinf(lc74950_unlocked_s(chip))) {
        timing.line_hz = timing.clock_hz / lc74950_multiplier(chip);
        timing.stopped[OUT_H] = false;
    }
    timing.syncs[OUT_H] = hsout(chip, &timing);
    timing.syncs[OUT_V] = vsout(chip, &timing);
    place_window(chip, &timing);
    timing.driven[0] = timing.driven[1] = timing.driven[2] = 0xff;
    timing.space = field_get(chip, SELYCRGB) ? SPACE_RGB : SPACE_YCBCR;
    timing.first_plane = (int)field_get(chip, SELYCRGB);
    return timing;
}

/* At 20h it starts one clock after HSOUT's trailing edge. */
struct pulses lc74950_clamp_pulse(const struct chip *chip, const struct port_timing *timing,
                                  const struct clamp_pulse *pulse)
{
    int start = timing->syncs[OUT_H].in_line[0].length + 1 +
                4 * ((int)field_get(chip, pulse->position) - 0x20);
    int width =
        field_get(chip, pulse->on) && !timing->fault ? (int)field_get(chip, pulse->width) : 0;
    struct pulses sync = timing_line_sync(timing, (struct span){start, width});

    sync.active_high = true;
    if (field_get(chip, pulse->masked))
        limit_to_lines(chip, timing, pulse->first_line, pulse->last_line, &sync);
    return sync;
}
