/* What the parts of the LC74950BG's model share. */
#ifndef DEVICES_CHIPS_LC74950_LC74950_H
#define DEVICES_CHIPS_LC74950_LC74950_H

#include "devices/core/pins.h"
#include "devices/core/registers.h"
#include "devices/video/digitise/converter.h"

enum {
#define FIELD FIELD_ENUM
#include "fields.def"
#undef FIELD
};

enum {
    DVDD33,
    DVDD15,
    PDWN,
    RESET,
    I2CSEL,
    CLKIN,
    HSIN,
    HSIN_POLARITY,
    VSIN,
    COAST,
    TEST,
    SCANEN,
    SCANMOD,
    VSIN_POLARITY,
    INPUT_LEVEL,
    YGIN0,
    CBIN0,
    CRIN0,
    YGIN1,
    CBIN1,
    CRIN1,
    AVDD33,
    AVDD15,
    HSOUT, /* these three in the order of enum sync_output_name */
    VSOUT,
    DEOUT
};

enum {
    SUPPLY_ORDER,
    PDWN_TOO_SHORT,
    RESET_TOO_SHORT,
    EARLY_COMMAND,
    VCO_RANGE,
    ADC_CLOCK_RANGE,
    CPIS_MISMATCH,
    HSINV_POLARITY,
    VSINV_POLARITY,
    CORREN_OFF,
    CORRHSE_RANGE,
    WINDOW_ORDER,
    WINDOW_OVERLAP,
    CLAMP_PULSE_POSITION,
    CLAMP_MASK,
    OSEL_TEST,
    SYNCON_WITH_RGB,
    STANDBY_MISMATCH,
    HPF_CLAMP,
    CLAMP_FILTER,
    PLLGAIN_RANGE,
    RULE_COUNT
};

/* CLKSEL. */
enum { EXTERNAL_CLOCK, EXTERNAL_PLL, H_LOCK_PLL, PANEL_PLL_1, PANEL_PLL_2 };

/* In chip->state. */
enum {
    PLL_LOCKS_AT_NS,
    WOKE_AT_NS,                     /* and on, for each channel; 0 if it has settled */
    CLAMP_STARTED = WOKE_AT_NS + 3, /* until then the digital clamp counts as settled */
    CLAMP_OFFSET,                   /* and on, for each channel */
};

/* MAINCLPLVCNT and OSEL. */
enum { CENTRE_CLAMP = 2, CLAMP_PULSES_OUT = 5 };

/* The fields of the Y/G, Cb/B and Cr/R channels. */
struct channel {
    unsigned front_end, converter, self_clamp, level, high_pass, filter, hold_gain;
    unsigned clamp_code, gain, delay;
};

/* The fields of the Y and C digital clamp pulses. */
struct clamp_pulse {
    unsigned on, position, width, masked, first_line, last_line;
};

#define VCO_MIN_HZ 20e6
#define VCO_MAX_HZ 340e6

/* lc74950.c */
extern const struct channel lc74950_channels[3];
extern const struct clamp_pulse lc74950_clamp_pulses[2];
bool lc74950_converting(const struct chip *chip); /* some converter is out of standby */

/* clocks.c */
unsigned lc74950_multiplier(const struct chip *chip);
bool lc74950_pll_powered(const struct chip *chip);
double lc74950_wanted_vco_hz(const struct chip *chip); /* whether or not the VCO can reach it */
double lc74950_vco_hz(const struct chip *chip);
bool lc74950_lacks_clock(const struct chip *chip, struct outage *why); /* for sampling */
double lc74950_clkout1_hz(const struct chip *chip);
double lc74950_clkout2_hz(const struct chip *chip);
double lc74950_pll_locked(const struct chip *chip);
uint64_t lc74950_pll_settings(const struct chip *chip); /* the loop relocks when these change */
void lc74950_unlock_pll(struct chip *chip);
double lc74950_unlocked_s(const struct chip *chip); /* for how long more the sampling clock is */
double lc74950_clock_phase_deg(const struct chip *chip, int output);

/* timing.c */
bool lc74950_hsout_is_feedback(const struct chip *chip);
bool lc74950_misreads_hsin(const struct chip *chip); /* it takes the trailing edge to lead */
bool lc74950_misreads_vsin(const struct chip *chip);
struct port_timing lc74950_timing(const struct chip *chip);
struct pulses lc74950_clamp_pulse(const struct chip *chip, const struct port_timing *timing,
                                  const struct clamp_pulse *pulse);

/* front_end.c */
unsigned lc74950_awake_channels(const struct chip *chip); /* a bit for each */
void lc74950_plan_front_end(const struct chip *chip, const struct port_timing *timing,
                            struct conversion *conversion, struct swing swings[3]);

/* digital_clamp.c */
int lc74950_clamp_code(const struct chip *chip, int channel);
struct span lc74950_clamped_span(const struct chip *chip, const struct port_timing *timing,
                                 const struct pulses *pulse); /* in the source's line */
void lc74950_run_clamp(struct chip *chip, uint64_t until_ns);
double lc74950_clamp_offset(const struct chip *chip, int channel); /* in whole codes */

/* video.c */
extern const struct video lc74950_video;

/* rules.c */
extern const struct rule lc74950_rules[RULE_COUNT];
void lc74950_check_power_up(const struct chip *chip, unsigned pin, uint64_t held_ns);
void lc74950_check_power_down(const struct chip *chip); /* as time starts to pass */
bool lc74950_outage(const struct chip *chip, struct outage *why);
const char *lc74950_check_quiet_time(struct chip *chip);
void lc74950_judge(const struct chip *chip);

#endif
