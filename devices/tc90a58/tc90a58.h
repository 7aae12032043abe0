/* What the parts of the TC90A58F's model share. */
#ifndef DEVICES_TC90A58_H
#define DEVICES_TC90A58_H

#include "devices/core/pins.h"
#include "devices/core/registers.h"

enum {
#define FIELD FIELD_ENUM
#include "fields.def"
#undef FIELD
};

enum { DVDD, RESN, TES0, TES1, TES2, CKSEL, EXTCLK, HDIN, VDIN, VDIN_POLARITY };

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
    RULE_COUNT
};

/* clocks.c */
unsigned tc90a58_clock_mode(const struct chip *chip); /* as DIVIIC's values */
double tc90a58_main_clock_hz(const struct chip *chip);
bool tc90a58_hpll_in_range(const struct chip *chip); /* also true while it is not in use */
double tc90a58_ckout_hz(const struct chip *chip);
bool tc90a58_vd_is_internal(const struct chip *chip);
double tc90a58_vsync_hz(const struct chip *chip);
double tc90a58_supplied(const struct chip *chip, unsigned pin);

/* rules.c */
extern const struct rule tc90a58_rules[RULE_COUNT];
bool tc90a58_can_make_bars(const struct chip *chip);
void tc90a58_check_pcsel(const struct chip *chip);
void tc90a58_judge(const struct chip *chip);

#endif
