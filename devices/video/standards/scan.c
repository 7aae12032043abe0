#include "devices/video/standards/scan.h"

#include <math.h>

#include "devices/core/model.h"

/* ITU-R BT.601 and BT.1358, and SMPTE 274M and 296M at half their pixel clock. */
// clang-format off
static const struct scan_kind kinds[] = {
    /*                                 halves  dots sync start width  vertical sync  top  rows */
    {"480i",  &ntsc, NTSC_LINE_HZ,      525,   858,  63,  122,  720,   6,  6,        38,  480},
    {"576i",  &pal,  PAL_LINE_HZ,       625,   864,  63,  132,  720,   0,  5,        44,  576},
    {"480p",  &ntsc, 2 * NTSC_LINE_HZ, 1050,   858,  63,  122,  720,  12, 12,        72,  480},
    {"576p",  &pal,  2 * PAL_LINE_HZ,  1250,   864,  64,  132,  720,   0, 10,        88,  576},
    {"1080i", &ntsc, 33750,            1125,  1100,  22,   96,  960,   0, 10,        40, 1080},
    {"720p",  &ntsc, 45000,            1500,   825,  20,  130,  640,   0, 10,        50,  720},
};

/* VESA's 640 by 480, and the usual timings of panels with 320 and 800 pixels in a row. */
static const struct scan_kind computer_kinds[] = {
    {"QVGA",  &ntsc, 15700,             524,   424,  31,   78,  320,   0,  6,        38,  240},
    {"VGA",   &ntsc, 31500,            1050,   800,  96,  144,  640,   0,  4,        70,  480},
    {"WVGA",  &ntsc, 31000,            1050,  1056, 128,  216,  800,   0,  4,        70,  480},
};
// clang-format on

/* Datasheets round their rates, so 15734 Hz and 60 Hz must pass for 480i. */
#define ROUNDING 0.002

static int whole_lines(double halves)
{
    return 2 * (int)lround(halves / 2);
}

struct scan scan_for(double line_hz, double field_hz)
{
    const struct scan_kind *nearest = kinds;
    double halves = field_hz > 0 ? 2 * line_hz / field_hz : 0;

    for (const struct scan_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        /* By their line rate alone, computer modes must not be taken for 50 Hz. */
        if (field_hz == 0 && kind->picture == &pal && fabs(line_hz / kind->line_hz - 1) > ROUNDING)
            continue;
        if (field_hz > 0 ? fabs(kind->halves - halves) < fabs(nearest->halves - halves)
                         : fabs(kind->line_hz - line_hz) < fabs(nearest->line_hz - line_hz))
            nearest = kind;
    }

    /* A line less in each frame is too near for ROUNDING, and is how games avoid interlace. */
    bool low_definition = nearest->halves <= MAX_LINES && fabs(halves - whole_lines(halves)) < 0.25;
    if (field_hz == 0 || (fabs(halves / nearest->halves - 1) < ROUNDING && !low_definition))
        halves = nearest->halves;
    if (line_hz == 0 || halves < 2 * MIN_SCAN_LINES || halves > 2 * MAX_SCAN_LINES)
        return (struct scan){kinds, 0, kinds->halves};

    bool may_interlace = nearest->halves % 2 && halves <= MAX_SCAN_LINES;
    return (struct scan){nearest, line_hz,
                         may_interlace ? (int)lround(halves) : whole_lines(halves)};
}

struct scan scan_sampled(double line_hz, double field_hz, double clock_hz)
{
    struct scan scan = scan_for(line_hz, field_hz);

    if (scan.line_hz == 0 || (field_hz > 0 && scan.halves == ntsc.halves))
        return scan;
    for (const struct scan_kind *kind = computer_kinds;
         kind < computer_kinds + COUNT_OF(computer_kinds); kind++) {
        if (fabs(clock_hz / line_hz / kind->dots - 1) < 0.005 &&
            fabs((double)scan.halves / kind->halves - 1) < 0.03)
            return (struct scan){kind, line_hz,
                                 field_hz > 0 ? whole_lines(2 * line_hz / field_hz) : kind->halves};
    }
    return scan;
}

int scan_fields(const struct scan *scan)
{
    return 1 + scan->halves % 2;
}

int scan_lines(const struct scan *scan)
{
    return scan->halves * scan_fields(scan) / 2;
}

int scan_clocks(const struct scan *scan, int dots, int clocks)
{
    return (dots * clocks + scan->kind->dots / 2) / scan->kind->dots;
}

int scan_line_after(const struct scan *scan, int field, int halves)
{
    return (scan->kind->vsync_half + field * scan->halves + halves + 1) / 2;
}

struct span scan_sync(const struct scan *scan, int clocks)
{
    return (struct span){0, scan_clocks(scan, scan->kind->sync_width, clocks)};
}

struct window scan_window(const struct scan *scan, int clocks)
{
    const struct scan_kind *kind = scan->kind;

    return (struct window){
        {scan_clocks(scan, kind->start, clocks), scan_clocks(scan, kind->width, clocks)},
        {scan_line_after(scan, 0, kind->top), scan_line_after(scan, 1, kind->top)},
        kind->rows / (1 + kind->halves % 2),
    };
}

int span_overlap(struct span pulse, struct span part, int clocks)
{
    int start = wrap(pulse.start, clocks);
    int total = 0;

    for (int line = 0; line < 2; line++, part.start += clocks)
        total += (int)fmax(
            fmin(start + pulse.length, part.start + part.length) - fmax(start, part.start), 0);
    return total;
}

struct wave scan_hsync_wave(const struct scan *scan, double hz, bool active_high)
{
    return wave_of_pulse(hz, scan->kind->dots, scan_sync(scan, scan->kind->dots), active_high);
}

struct wave scan_vsync_wave(const struct scan *scan, double hz, bool active_high)
{
    struct span pulse = {scan->kind->vsync_half, scan->kind->vsync_halves};

    return wave_of_pulse(hz, scan->halves, pulse, active_high);
}
