/* What a converter tells the digitiser. As with an encoder, the chip never sees a pixel. */
#ifndef DEVICES_VIDEO_DIGITISE_CONVERTER_H
#define DEVICES_VIDEO_DIGITISE_CONVERTER_H

#include "devices/video/digitise/analogue.h"
#include "devices/video/digitise/sync_output.h"
#include "devices/video/standards/bt656.h"

enum { MIN_CLOCKS = 64, MAX_FRAME_CLOCKS = MAX_CLOCKS * MAX_LINES, MAX_CODES = 1024 };

/* Why a converter has no frames. */
enum timing_fault { HAS_FRAMES, LACKS_CLOCK, LACKS_RASTER, CLOCK_MISFITS };

/* An output line starts at the leading edge of the horizontal sync output. */
struct port_timing {
    double clock_hz;
    int clocks_per_word; /* the next chip gets the clock divided by this; 0 for not at all */
    enum timing_fault fault;
    bool stopped[SYNC_OUTPUTS]; /* with LACKS_RASTER, a sync output that still has its input runs on
                                 */

    struct scan scan;
    int input_clocks; /* in a line of the source */
    int clocks;
    int lines;
    double line_hz; /* the source's, unless a counter that has lost it makes the sync */

    /* Where in the source the output's frame starts, and how much later each line does. */
    int origin;
    int origin_line;
    int slip;
    int slipping_lines; /* from the start of the frame */

    struct pulses syncs[SYNC_OUTPUTS];
    uint8_t driven[3];  /* each port's bits */
    struct bt656 codes; /* on port 0 */
    int first_slot;     /* at a line's first clock */
    int cb_clock;       /* Cb is on its port then, and every `cb_period` clocks after */
    int cb_period;

    struct window window;
    enum space space;
    int first_plane; /* the plane of that space which channel 0 carries */
};

struct converter_channel {
    int wire;
    float gain; /* from volts to codes */
    float offset;
    int delay;
    const int16_t *taps; /* for filter_codes(), or NULL */
    uint16_t words[MAX_CODES];
    uint16_t sign_bit; /* set if the words are two's complement */
};

/* Some bits of a port's byte: a channel's word, shifted right, or left if that is negative. */
struct byte_part {
    uint8_t mask; /* 0 for none */
    int channel;
    int sample; /* from the first clock of the four */
    int shift;
};

struct slot {
    struct byte_part parts[2];
    uint8_t constant;
};

struct conversion {
    struct analogue input;
    int max_code;
    int word_bits;
    struct converter_channel channels[3];
    struct slot slots[3][SLOTS];
    struct pulses top_bits[3]; /* where driven, each replaces bit 7 of its port */
};

struct converter {
    struct port_timing (*timing)(const struct chip *chip);

    /* It starts zeroed. With a fault in the timing it is still made, for its levels. */
    void (*plan)(const struct chip *chip, const struct port_timing *timing,
                 struct conversion *conversion);

    struct field_list polarity_settings[SYNC_OUTPUTS];
    struct field_list shape_settings[SYNC_OUTPUTS]; /* those that can leave it with no pulse */
    struct field_list phase_settings;
};

struct port_timing converter_timing(const struct chip *chip);
void converter_plan(const struct chip *chip, const struct port_timing *timing,
                    struct conversion *conversion);

/* What a converter is timed by. */
struct time_base {
    double clock_hz;
    double line_hz;
    double field_hz;
    int counted_lines; /* in a frame, if the chip counts them and needs no vertical sync; else 0 */
};

/* For timing(): lines of as many clocks as the source's. False if there is no sync to place. */
bool timing_begin(struct port_timing *timing, struct time_base base);

/* For a model's outage(), once it has explained LACKS_CLOCK: whether there are no frames. */
bool converter_lacks_frames(const struct chip *chip, const struct port_timing *timing,
                            unsigned h_pin, unsigned v_pin, struct outage *why);

/* For a PLL that is not locked. How fast silicon would slip is not known. */
int timing_unlocked_slip(const struct port_timing *timing);

/* A sync output that is active in `span` of every line. */
struct pulses timing_line_sync(const struct port_timing *timing, struct span span);

/* One that is active for the source's vertical sync in each field, `delay` clocks into its line. */
struct pulses timing_field_sync(const struct port_timing *timing, int delay);

/* For plan(): a channel on a port of its own, byte for byte. */
void conversion_pass_channel(struct conversion *conversion, int channel);

/* For offer(): the scan and standard. A scan that no encoder has is an oddity. */
struct offer timing_offer(const struct port_timing *timing);

/* For a model's wave(). */
struct wave converter_wave(const struct chip *chip, enum sync_output_name name, struct outage *why);

/* Fits struct model's sends(). */
double converter_sends(const struct chip *chip, enum wire wire);

/* Measurements, of a sync_output_name. */
double converter_sync_hz(const struct chip *chip, int sync);
double converter_sync_clocks(const struct chip *chip, int sync);
double converter_sync_lines(const struct chip *chip, int sync);
double converter_sync_level(const struct chip *chip, int sync);

// clang-format off
#define SYNC_MEASUREMENTS(h, H, v, V) \
    MEASURE_ONE(h "_hz", converter_sync_hz, OUT_H, H "'s pulses a second"), \
    MEASURE_ONE(h "_clocks", converter_sync_clocks, OUT_H, "Their width"), \
    MEASURE_ONE(h "_polarity", converter_sync_level, OUT_H, "Their level, so 0 is negative sync"), \
    MEASURE_ONE(v "_hz", converter_sync_hz, OUT_V, V "'s pulses a second"), \
    MEASURE_ONE(v "_lines", converter_sync_lines, OUT_V, "Their width"), \
    MEASURE_ONE(v "_polarity", converter_sync_level, OUT_V, "Their level")
#define EACH_CHANNEL(suffix, function, doc) \
    MEASURE_ONE("y_" suffix, function, 0, "On the Y input, " doc), \
    MEASURE_ONE("cb_" suffix, function, 1, "The same on Cb"), \
    MEASURE_ONE("cr_" suffix, function, 2, "The same on Cr")
// clang-format on

/* Measurements of a channel's ADC codes, and what an automatic PIN_SIGNAL pin reads. */
double converter_lowest_code(const struct chip *chip, int channel);
double converter_blanking_code(const struct chip *chip, int channel);
double converter_peak_code(const struct chip *chip, int channel);
double converter_peak_v(const struct chip *chip, int channel);

#endif
