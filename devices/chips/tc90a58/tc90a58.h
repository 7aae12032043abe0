/* What the parts of the TC90A58F's model share. */
#ifndef DEVICES_CHIPS_TC90A58_TC90A58_H
#define DEVICES_CHIPS_TC90A58_TC90A58_H

#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/video/digitise/converter.h"

enum {
#define FIELD FIELD_ENUM
#include "fields.def"
#undef FIELD
};

enum {
    DVDD,
    RESN,
    TES0,
    TES1,
    TES2,
    CKSEL,
    EXTCLK,
    HDIN,
    VDIN,
    VDIN_POLARITY,
    HDIN_POLARITY,
    HDIN_SPIKE,
    VDIN_SPIKE,
    VDIN_SPIKE_LINE,
    HREF,
    CLAMP,
    CLAMP_POLARITY,
    INPUT_LEVEL,
    AIN_Y,
    AIN_I,
    AIN_Q,
    AVDD,
    HDOUT,
    VDOUT
};

/* MODE. */
enum {
    MODE_422,
    MODE_SPECIAL_422,
    MODE_411,
    MODE_SPECIAL_411,
    MODE_444,
    MODE_R601_16,
    MODE_R601_8,
    MODE_R656
};

enum {
    UNDOCUMENTED_READ,
    PCSEL_PROHIBITED,
    CKSEL_CONFLICT,
    CKSEL_PROHIBITED,
    CLOCK_TOO_FAST,
    HPLL_RANGE,
    R601_CLOCK,
    R656_SYNC,
    TEN_BIT_FORMAT,
    BARS_FORMAT,
    VGSTA_POLARITY,
    VRTMG_RANGE,
    R601_STANDARD,
    HRTMG_MISMATCH,
    FIELDS_SWAPPED,
    CLAMP_PULSE,
    EXTCLK_RUNNING,
    LINE_COUNT,
    RULE_COUNT
};

/* clocks.c */
unsigned tc90a58_clock_mode(const struct chip *chip); /* as DIVIIC's values */
bool tc90a58_clock_is_external(const struct chip *chip);
double tc90a58_hpll_wanted_hz(const struct chip *chip); /* the main clock, if it can reach it */
double tc90a58_main_clock_hz(const struct chip *chip);
bool tc90a58_hpll_in_range(const struct chip *chip); /* also true while it is not in use */
bool tc90a58_lacks_clock(const struct chip *chip, struct outage *why);
double tc90a58_ckout_hz(const struct chip *chip);
bool tc90a58_vd_is_internal(const struct chip *chip);
double tc90a58_vsync_hz(const struct chip *chip);
int tc90a58_counted_lines(const struct chip *chip); /* in a frame of internal VD, and its pulses */
int tc90a58_counted_fields(const struct chip *chip);
double tc90a58_supplied(const struct chip *chip, unsigned pin);

/* timing.c */
unsigned tc90a58_hd_polarity_field(const struct chip *chip); /* HDPO or HDPOL, whichever counts */
bool tc90a58_misreads_hdin(const struct chip *chip); /* it takes the trailing edge to lead */
bool tc90a58_swaps_fields(const struct chip *chip, const struct port_timing *timing);
struct port_timing tc90a58_timing(const struct chip *chip);
struct span tc90a58_clamp_pulse(const struct chip *chip,
                                const struct port_timing *timing); /* against the source's sync */
struct wave tc90a58_wave(const struct chip *chip, unsigned pin, struct outage *why);
double tc90a58_hdout_delay_clocks(const struct chip *chip);

/* formats.c */
unsigned tc90a58_format(const struct chip *chip); /* MODE, but 10-bit output is always 4:4:4 */
int tc90a58_word_clocks(const struct chip *chip); /* for which the ports hold each word */
void tc90a58_describe_ports(const struct chip *chip, struct port_timing *timing);
void tc90a58_plan_slots(const struct chip *chip, struct conversion *conversion);
bool tc90a58_withholds_outputs(const struct chip *chip); /* that its format uses */
struct offer tc90a58_offer(const struct chip *chip);

/* video.c */
extern const struct video tc90a58_video;
double tc90a58_range_v(const struct chip *chip); /* of the ADCs */
bool tc90a58_can_make_bars(const struct chip *chip);
bool tc90a58_shows_bars(const struct chip *chip);

/* rules.c */
extern const struct rule tc90a58_rules[RULE_COUNT];
void tc90a58_check_pcsel(const struct chip *chip);
bool tc90a58_outage(const struct chip *chip, struct outage *why);
void tc90a58_judge(const struct chip *chip);

#endif
