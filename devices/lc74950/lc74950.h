/* What the parts of the LC74950BG's model share. */
#ifndef DEVICES_LC74950_H
#define DEVICES_LC74950_H

#include "devices/core/pins.h"
#include "devices/core/registers.h"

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
    SCANMOD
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
    RULE_COUNT
};

/* CLKSEL. */
enum { EXTERNAL_CLOCK, EXTERNAL_PLL, H_LOCK_PLL, PANEL_PLL_1, PANEL_PLL_2 };

/* In chip->state. */
enum { PLL_LOCKS_AT_NS };

#define VCO_MIN_HZ 20e6
#define VCO_MAX_HZ 340e6

/* lc74950.c */
bool lc74950_converting(const struct chip *chip); /* some converter is out of standby */

/* clocks.c */
bool lc74950_pll_powered(const struct chip *chip);
double lc74950_wanted_vco_hz(const struct chip *chip); /* whether or not the VCO can reach it */
double lc74950_vco_hz(const struct chip *chip);
double lc74950_clkout1_hz(const struct chip *chip);
double lc74950_clkout2_hz(const struct chip *chip);
double lc74950_pll_locked(const struct chip *chip);
uint64_t lc74950_pll_settings(const struct chip *chip); /* the loop relocks when these change */
void lc74950_unlock_pll(struct chip *chip);

/* rules.c */
extern const struct rule lc74950_rules[RULE_COUNT];
void lc74950_check_power_up(const struct chip *chip, unsigned pin, uint64_t held_ns);
const char *lc74950_check_quiet_time(struct chip *chip);
void lc74950_judge(const struct chip *chip);

#endif
