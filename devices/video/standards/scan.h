/*
 * The timing of an analogue source, which follows from the rates of its two syncs. Vertical
 * positions are in half lines, as in raster.h.
 */
#ifndef DEVICES_VIDEO_STANDARDS_SCAN_H
#define DEVICES_VIDEO_STANDARDS_SCAN_H

#include "devices/core/time/wave.h"
#include "devices/video/standards/raster.h"

enum { MIN_SCAN_LINES = 100, MAX_SCAN_LINES = 1125 }; /* in a field */

struct scan_kind {
    const char *name;
    const struct standard *picture; /* whose rows and rate its pictures are kept at */
    double line_hz;
    int halves; /* from one vertical sync to the next: odd if interlaced */

    int dots; /* in a line, and from the leading edge of sync: */
    int sync_width;
    int start;
    int width;

    int vsync_half; /* after the start of line 1 */
    int vsync_halves;
    int top; /* after the start of vertical sync */
    int rows;
};

/* The nearest standard, stretched to the line rate and cut or padded to the count of lines. */
struct scan {
    const struct scan_kind *kind;
    double line_hz; /* 0 if the syncs make no raster; the rest is then 480i's */
    int halves;
};

/* The part of a frame that a monitor shows. */
struct window {
    struct span across;
    int first_line[2]; /* in each field */
    int lines;         /* in a field */
};

/* With no field rate, it is that of the standard with the nearest line rate. */
struct scan scan_for(double line_hz, double field_hz);

/* The same, for a converter. VGA has the syncs of 480p, so only its clock can tell them apart. */
struct scan scan_sampled(double line_hz, double field_hz, double clock_hz);

int scan_fields(const struct scan *scan); /* in a frame */
int scan_lines(const struct scan *scan);

/* A distance in the kind's dots, in a line of `clocks`. */
int scan_clocks(const struct scan *scan, int dots, int clocks);

/* The first whole line that starts at least `halves` after a field's vertical sync does. */
int scan_line_after(const struct scan *scan, int field, int halves);

/* Where the horizontal sync pulse is, and the picture. */
struct span scan_sync(const struct scan *scan, int clocks);
struct window scan_window(const struct scan *scan, int clocks);

/* The clocks that a pulse, which may wrap round a line, shares with a part of the line. */
int span_overlap(struct span pulse, struct span part, int clocks);

/* A source's two syncs, each at its own rate. */
struct wave scan_hsync_wave(const struct scan *scan, double hz, bool active_high);
struct wave scan_vsync_wave(const struct scan *scan, double hz, bool active_high);

#endif
