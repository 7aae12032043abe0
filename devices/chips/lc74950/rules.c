/* What the LC74950BG's datasheet demands of a driver. */
#include <math.h>

#include "devices/chips/lc74950/lc74950.h"

// clang-format off
const struct rule lc74950_rules[] = {
    [SUPPLY_ORDER] = {"supply-order", EVENT, 
        "the 1.5 V supplies must come on after the 3.3 V supplies, and not go off after them"},
    [PDWN_TOO_SHORT] = {"pdwn-too-short", EVENT, "PDWN must be low for 10 ms with power on"},
    [RESET_TOO_SHORT] = {"reset-too-short", EVENT, "RESET must be low for 10 ms after PDWN is released"},
    [EARLY_COMMAND] = {"early-command", EVENT, "the first command must wait 10 ms"},
    [VCO_RANGE] = {"vco-range", CONDITION, "the VCO locks only from 20 to 340 MHz"},
    [ADC_CLOCK_RANGE] = {"adc-clock-range", CONDITION,
        "the converters run from 5 to 40 MHz, or to 30 MHz with DVDD33 below 3 V"},
    [CPIS_MISMATCH] = {"cpis-mismatch", CONDITION, "the two charge pump currents must be equal"},
    [HSINV_POLARITY] = {"hsinv-polarity", CONDITION,
        "HSINV must be 1 for negative sync and 0 for positive"},
    [VSINV_POLARITY] = {"vsinv-polarity", CONDITION,
        "VSINV must be 1 for negative sync and 0 for positive"},
    [CORREN_OFF] = {"corren-off", CONDITION,
        "HSOUT from the PLL's feedback needs its width shaped, so CORREN must be 1"},
    [CORRHSE_RANGE] = {"corrhse-range", CONDITION, "CORRHSE must be about three quarters of a line"},
    [WINDOW_ORDER] = {"window-order", CONDITION, "DEOUT must start before it ends"},
    [WINDOW_OVERLAP] = {"window-overlap", CONDITION, "DEOUT must end before the next sync"},
    [CLAMP_PULSE_POSITION] = {"clamp-pulse-position", CONDITION,
        "a digital clamp pulse must lie within horizontal blanking, and clear of sync on Y"},
    [CLAMP_MASK] = {"clamp-mask", CONDITION,
        "a clamp pulse's vertical mask must equal VBLKS and VBLKE"},
    [OSEL_TEST] = {"osel-test", CONDITION, "OSEL must be 0 in normal operation"},
    [SYNCON_WITH_RGB] = {"syncon-with-rgb", CONDITION, "SYNCON must be 0 for RGB input"},
    [STANDBY_MISMATCH] = {"standby-mismatch", CONDITION,
        "the band-gap reference and each front end must be in standby exactly when their converters are"},
    [HPF_CLAMP] = {"hpf-clamp", CONDITION,
        "the high-pass clamp must be off unless the clamp level is 2 (centre)"},
    [CLAMP_FILTER] = {"clamp-filter", CONDITION,
        "the self-clamp's filter must be on for SD input and off for HD"},
    [PLLGAIN_RANGE] = {"pllgain-range", CONDITION, "choose HPLDIV's output divider and PLLGAIN to suit each other"},
};
// clang-format on

#define REPORT(rule, detail, ...) chip_report(chip, &lc74950_rules[rule], detail, __VA_ARGS__)
#define NAMED(field) field_name(chip, field), field_get(chip, field)

#define POWER_UP_STEP_NS (10 * NS_PER_MS)
#define MAX_INPUT_V 1.0
#define WVGA_VCO_HZ 262e6
#define HD_LINE_HZ 32500.0 /* between 480p's 31.5 kHz and 1080i's 33.7 kHz */

static uint64_t shorter(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static void check_low_time(const struct chip *chip, unsigned rule, unsigned pin, uint64_t low_ns)
{
    if (pin_age_ns(chip, pin) > 0)
        REPORT(rule, 0, "%s was high when power came on", chip->model->pins.rows[pin].name);
    else if (low_ns < POWER_UP_STEP_NS)
        REPORT(rule, 0, "%s rose after only %g ms", chip->model->pins.rows[pin].name,
               (double)low_ns / 1e6);
}

static void check_supply_order(const struct chip *chip)
{
    unsigned on = pin_has_power(chip, DVDD15) ? DVDD15 : AVDD15;
    unsigned off = pin_has_power(chip, DVDD33) ? AVDD33 : DVDD33;

    if (pin_has_power(chip, on) && !pin_has_power(chip, off))
        REPORT(SUPPLY_ORDER, 0, "%s was on while %s was off", chip->model->pins.rows[on].name,
               chip->model->pins.rows[off].name);
}

/* They may go off at the same moment, so the order counts only once time passes. */
void lc74950_check_power_down(const struct chip *chip)
{
    if (pin_age_ns(chip, DVDD33) == 0 || pin_age_ns(chip, AVDD33) == 0)
        check_supply_order(chip);
}

/* "Precaution when turning on the power": supplies, then PDWN, then RESET. */
void lc74950_check_power_up(const struct chip *chip, unsigned pin, uint64_t held_ns)
{
    bool supply = pin == DVDD33 || pin == DVDD15 || pin == AVDD33 || pin == AVDD15;
    uint64_t low_ns = shorter(held_ns, pins_power_age_ns(chip));

    if ((pin == DVDD15 || pin == AVDD15) && pin_has_power(chip, pin))
        check_supply_order(chip);
    else if (pin == DVDD33 && held_ns == UINT64_MAX && pins_powered(chip))
        REPORT(SUPPLY_ORDER, 0, "DVDD15 was on while DVDD33 was off"); /* from the start */
    if (!pins_powered(chip) || pins_dead_supply(chip))
        return;
    if ((supply || pin == PDWN) && pin_high(chip, PDWN))
        check_low_time(chip, PDWN_TOO_SHORT, PDWN, low_ns);
    if (pin == RESET && pin_high(chip, RESET))
        check_low_time(chip, RESET_TOO_SHORT, RESET,
                       pin_high(chip, PDWN) ? shorter(low_ns, pin_age_ns(chip, PDWN)) : 0);
}

const char *lc74950_check_quiet_time(struct chip *chip)
{
    uint64_t quiet_ns = shorter(pin_age_ns(chip, RESET), pin_age_ns(chip, PDWN));

    if (pin_age_ns(chip, RESET) > pins_power_age_ns(chip))
        REPORT(RESET_TOO_SHORT, 0, "RESET has not been low since power came on");
    if (quiet_ns < POWER_UP_STEP_NS)
        REPORT(EARLY_COMMAND, 0, "a command came %g ms after the chip left reset",
               (double)quiet_ns / 1e6);
    return NULL;
}

static bool hsout_is_shaped(const struct chip *chip)
{
    return lc74950_hsout_is_feedback(chip) && field_get(chip, CORREN);
}

/* The table of examples runs the standard setting at 262 MHz, though its limit is given as 240. */
static void judge_pll_gain(const struct chip *chip, double vco_hz)
{
    static const struct {
        double low_mhz, high_mhz;
    } ranges[] = {{60, 240}, {60, 192}, {48, 240}, {48, 192},
                  {72, 264}, {72, 216}, {60, 264}, {60, 216}};
    double low_hz = ranges[field_get(chip, PLLGAIN)].low_mhz * 1e6;
    double high_hz = ranges[field_get(chip, PLLGAIN)].high_mhz * 1e6;
    double allowed_hz = field_get(chip, PLLGAIN) ? high_hz : WVGA_VCO_HZ;

    if (!timing_close(vco_hz, fmin(fmax(vco_hz, low_hz), allowed_hz)))
        REPORT(PLLGAIN_RANGE, 0, "the VCO runs at %.4g MHz, and %s %u covers %g to %g MHz",
               vco_hz / 1e6, NAMED(PLLGAIN), low_hz / 1e6, high_hz / 1e6);
}

static bool vco_is_out_of_range(const struct chip *chip, struct outage *why)
{
    const struct rule *rule = &lc74950_rules[VCO_RANGE];
    double vco_hz = lc74950_wanted_vco_hz(chip);

    if (!lc74950_pll_powered(chip) || (vco_hz >= VCO_MIN_HZ && vco_hz <= VCO_MAX_HZ))
        return false;
    if (vco_hz == 0)
        return outage_breaks(why, rule, 0, "the PLL's reference, %s, has no signal",
                             field_get(chip, CLKSEL) == H_LOCK_PLL ? "HSIN" : "CLKIN");
    return outage_breaks(why, rule, 0, "HPLDIV (%04Xh) and the reference call for %g MHz",
                         field_get(chip, HPLDIV), vco_hz / 1e6);
}

/* Returns the clocks in a line, or 0 where the clock or the sync gives nothing to judge by. */
static double judge_clocks(const struct chip *chip)
{
    double clock_hz = lc74950_clkout1_hz(chip);
    double line_hz = pin_pulse_hz(chip, HSIN);
    struct outage why;

    if (field_get(chip, CPIS_COAST) != field_get(chip, CPIS_ORG))
        REPORT(CPIS_MISMATCH, 0, "%s is %u and %s is %u", NAMED(CPIS_COAST), NAMED(CPIS_ORG));
    if (lc74950_misreads_hsin(chip))
        REPORT(HSINV_POLARITY, 0, "HSINV expects %s sync, and HSIN has the other",
               field_words(chip, HSINV));
    if (lc74950_misreads_vsin(chip))
        REPORT(VSINV_POLARITY, 0, "VSINV expects %s sync, and VSIN has the other",
               field_words(chip, VSINV));
    if (lc74950_hsout_is_feedback(chip) && !field_get(chip, CORREN))
        REPORT(CORREN_OFF, 0, "HSPLLSEL is 1 and CORREN is 0 in H-lock mode");

    if (vco_is_out_of_range(chip, &why)) {
        outage_report(chip, &why);
        return 0;
    }
    if (lc74950_pll_powered(chip))
        judge_pll_gain(chip, lc74950_wanted_vco_hz(chip));
    if (!lc74950_converting(chip))
        return 0;
    if (clock_hz != 0 &&
        (clock_hz < 5e6 || clock_hz > (pin_value(chip, DVDD33) < 3 ? 30e6 : 40e6))) {
        REPORT(ADC_CLOCK_RANGE, 0, "the sampling clock is %.4g MHz", clock_hz / 1e6);
        return 0;
    }
    return line_hz == 0 ? 0 : round(clock_hz / line_hz);
}

static bool window_is_backwards(const struct chip *chip, unsigned start, unsigned end,
                                struct outage *why)
{
    return field_get(chip, start) >= field_get(chip, end) &&
           outage_breaks(why, &lc74950_rules[WINDOW_ORDER], start, "%s is %u and %s is %u",
                         NAMED(start), NAMED(end));
}

bool lc74950_outage(const struct chip *chip, struct outage *why)
{
    struct port_timing timing = converter_timing(chip);
    bool h_lock_lost = field_get(chip, CLKSEL) == H_LOCK_PLL && pin_pulse_hz(chip, HSIN) == 0;

    if (lc74950_lacks_clock(chip, why) || (h_lock_lost && vco_is_out_of_range(chip, why)) ||
        converter_lacks_frames(chip, &timing, HSIN, VSIN, why) ||
        window_is_backwards(chip, HBLKS, HBLKE, why) ||
        window_is_backwards(chip, VBLKS, VBLKE, why))
        return true;
    if (timing.window.across.length <= 0)
        return outage_breaks(why, &lc74950_rules[WINDOW_OVERLAP], HBLKE,
                             "%s is %u, and the next sync comes after %d clocks", NAMED(HBLKS),
                             timing.clocks);
    return timing.window.lines <= 0 &&
           outage_breaks(why, &lc74950_rules[WINDOW_OVERLAP], VBLKE,
                         "%s is %u, and the next sync comes after %d lines", NAMED(VBLKS),
                         timing.scan.halves / 2);
}

static void judge_window(const struct chip *chip, unsigned start, unsigned end, double length,
                         const char *unit)
{
    struct outage why;

    if (window_is_backwards(chip, start, end, &why))
        outage_report(chip, &why);
    if (length != 0 && field_get(chip, end) > length)
        REPORT(WINDOW_OVERLAP, end, "%s is %u, and the next sync comes after %.0f %s", NAMED(end),
               length, unit);
}

/* DEOUT may be set wrongly too, so the pulse is also held against the source itself. */
static void judge_clamp_position(const struct chip *chip, const struct port_timing *timing,
                                 const struct clamp_pulse *pulse)
{
    struct pulses output = lc74950_clamp_pulse(chip, timing, pulse);
    struct span span = output.in_line[0];
    struct span clamped = lc74950_clamped_span(chip, timing, &output);
    struct span sync = scan_sync(&timing->scan, timing->clocks);
    struct span picture = scan_window(&timing->scan, timing->clocks).across;
    int last = span.start + span.length;
    bool meets_sync = pulse->on == DCLPYON && !field_get(chip, SELYCRGB);

    if (span.length == 0)
        return;
    if (last > (int)field_get(chip, HBLKS) ||
        span.start < fmin((int)field_get(chip, HBLKE) - timing->clocks, 0))
        REPORT(CLAMP_PULSE_POSITION, pulse->on,
               "%s (%u) puts the pulse at clocks %d to %d, and DEOUT is high from %u to %u",
               NAMED(pulse->position), span.start, last, field_get(chip, HBLKS),
               field_get(chip, HBLKE));
    else if (field_get(chip, DIGCLPON) && !lc74950_misreads_hsin(chip) &&
             (span_overlap(clamped, picture, timing->clocks) ||
              (meets_sync && span_overlap(clamped, sync, timing->clocks))))
        REPORT(CLAMP_PULSE_POSITION, pulse->on,
               "%s (%u) puts the pulse at clocks %d to %d, and %s's back porch is from %d to %d",
               NAMED(pulse->position), span.start, last, timing->scan.kind->name, sync.length,
               picture.start);
}

static void judge_clamp_pulse(const struct chip *chip, const struct port_timing *timing,
                              const struct clamp_pulse *pulse, double line_clocks)
{
    if (!field_get(chip, pulse->on))
        return;

    /* The pulse follows HSOUT, and where that is half a line wide another rule has said why. */
    if (line_clocks != 0 && timing->syncs[OUT_H].in_line[0].length < timing->clocks / 2)
        judge_clamp_position(chip, timing, pulse);
    if (field_get(chip, pulse->masked) &&
        (field_get(chip, pulse->first_line) != field_get(chip, VBLKS) ||
         field_get(chip, pulse->last_line) != field_get(chip, VBLKE)))
        REPORT(CLAMP_MASK, pulse->on, "%s is %u and %s is %u, against %u and %u",
               NAMED(pulse->first_line), NAMED(pulse->last_line), field_get(chip, VBLKS),
               field_get(chip, VBLKE));
}

static void judge_channel(const struct chip *chip, const struct channel *channel)
{
    bool running = field_get(chip, channel->converter) != 0;
    double line_hz = pin_pulse_hz(chip, HSIN);

    if (field_get(chip, channel->front_end) != running)
        REPORT(STANDBY_MISMATCH, channel->front_end, "%s is %u and %s is %u",
               NAMED(channel->front_end), NAMED(channel->converter));
    if (field_get(chip, channel->high_pass) && field_get(chip, channel->level) != CENTRE_CLAMP)
        REPORT(HPF_CLAMP, channel->high_pass, "%s is %u and %s is %u", NAMED(channel->high_pass),
               NAMED(channel->level));
    if (field_get(chip, channel->front_end) && field_get(chip, channel->self_clamp) &&
        line_hz != 0 && field_get(chip, channel->filter) == (line_hz > HD_LINE_HZ))
        REPORT(CLAMP_FILTER, channel->filter, "%s is %u with %.4g kHz on HSIN",
               NAMED(channel->filter), line_hz / 1e3);
}

static void judge_shaping(const struct chip *chip, double line_clocks)
{
    /* The reset value is 63 % of a 480i line, so anything in the line's second half must do. */
    if (field_get(chip, CORRHSE) <= line_clocks / 2 || field_get(chip, CORRHSE) >= line_clocks)
        REPORT(CORRHSE_RANGE, 0, "%s is %u in a line of %.0f clocks", NAMED(CORRHSE), line_clocks);
    video_judge_position(chip, CORRHSS, (int)line_clocks / 2 - 3,
                         "clocks that it can add to HSOUT, in half a line");
}

static void judge_inputs(const struct chip *chip)
{
    unsigned first = YGIN0 + 3 * field_get(chip, AINSEL);
    bool has_sync = video_sent_format(chip).words[SIGNALS] != RGB;

    video_judge_source(chip);
    for (unsigned pin = first; pin < first + 3; pin++)
        analogue_judge_level(
            chip, (struct analogue_range){pin, INPUT_LEVEL, has_sync && pin == first, MAX_INPUT_V});
}

void lc74950_judge(const struct chip *chip)
{
    struct port_timing timing = converter_timing(chip);
    double line_clocks = judge_clocks(chip);
    double field_hz = pin_pulse_hz(chip, VSIN);
    bool any_running = lc74950_converting(chip);

    judge_window(chip, HBLKS, HBLKE, line_clocks, "clocks");
    judge_window(chip, VBLKS, VBLKE, field_hz == 0 ? 0 : round(pin_pulse_hz(chip, HSIN) / field_hz),
                 "lines");
    if (hsout_is_shaped(chip) && line_clocks != 0)
        judge_shaping(chip, line_clocks);

    for (size_t i = 0; i < COUNT_OF(lc74950_clamp_pulses); i++)
        judge_clamp_pulse(chip, &timing, &lc74950_clamp_pulses[i], line_clocks);
    for (size_t i = 0; i < COUNT_OF(lc74950_channels); i++)
        judge_channel(chip, &lc74950_channels[i]);
    if (field_get(chip, STBB) != any_running)
        REPORT(STANDBY_MISMATCH, STBB, "%s is %u while %s converter runs", NAMED(STBB),
               any_running ? "a" : "no");
    if (field_get(chip, OSEL) == CLAMP_PULSES_OUT)
        REPORT(OSEL_TEST, 0, "OSEL is 5, so clamp pulses replace the top bits of Y and Cb");
    if (field_get(chip, SYNCON) && field_get(chip, SELYCRGB))
        REPORT(SYNCON_WITH_RGB, 0, "SYNCON and SELYCRGB are both 1");
    if (!chip_rests(chip))
        judge_inputs(chip);
}
