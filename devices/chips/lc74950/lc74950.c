/* SANYO LC74950BG: a three-channel video ADC with a PLL. */
#include "devices/chips/lc74950/lc74950.h"

static const struct field fields[] = {
#define FIELD FIELD_ROW
#include "fields.def"
#undef FIELD
};

// clang-format off
static const struct reg registers[] = {
    REGISTER(0x00, 0x08), REGISTER(0x01, 0x88), REGISTER(0x02, 0x08), REGISTER(0x03, 0x08),
    REGISTER(0x04, 0x03), REGISTER(0x05, 0x7a), REGISTER(0x06, 0x4a), REGISTER(0x07, 0x01),
    REGISTER(0x08, 0x11), REGISTER(0x09, 0x02), REGISTER(0x0a, 0xa7), REGISTER(0x0b, 0xc4),
    REGISTER(0x0c, 0x01), REGISTER(0x0d, 0x11), REGISTER(0x0e, 0x02), REGISTER(0x0f, 0xa7),
    REGISTER(0x10, 0x84), REGISTER(0x11, 0x01), REGISTER(0x12, 0x11), REGISTER(0x13, 0x02),
    REGISTER(0x14, 0xa0), REGISTER(0x15, 0x20), REGISTER(0x16, 0x20), REGISTER(0x17, 0x40),
    REGISTER(0x18, 0x20), REGISTER(0x19, 0x20), REGISTER(0x1a, 0x20), REGISTER(0x1b, 0x20),
    REGISTER(0x1c, 0x08), REGISTER(0x1d, 0x40), REGISTER(0x1e, 0x40), REGISTER(0x1f, 0x00),
    REGISTER(0x20, 0x00), REGISTER(0x21, 0xbf), REGISTER(0x22, 0x12), REGISTER(0x23, 0x3f),
    REGISTER(0x24, 0x12), REGISTER(0x25, 0x3f), REGISTER(0x26, 0x12), REGISTER(0x27, 0xc0),
    REGISTER(0x28, 0x73), REGISTER(0x29, 0x58), REGISTER(0x2a, 0xaa), REGISTER(0x2b, 0x02),
    REGISTER(0x2c, 0x35), REGISTER(0x2d, 0x1c), REGISTER(0x2e, 0x01), REGISTER(0x2f, 0x06),
    REGISTER(0x30, 0x00), REGISTER(0x31, 0x80), REGISTER(0x32, 0x08), REGISTER(0x33, 0x20),
    REGISTER(0x34, 0x00, .last = 0x36, .read_only = true),            REGISTER(0x37, 0x01),
    REGISTER(0x38, 0x00), REGISTER(0x39, 0x0c), REGISTER(0x3a, 0x0c), REGISTER(0x3b, 0x0c),
    REGISTER(0x3c, 0x00), REGISTER(0x3d, 0x00), REGISTER(0x3e, 0x00), REGISTER(0x3f, 0x92),
    REGISTER(0x40, 0x1f), REGISTER(0xfe, 0x80),
};

static const struct pin pins[] = {
    [DVDD33] = {"DVDD33", PIN_VOLTS, ROLE_SUPPLY, 3.3, .min = 2.4, .max = 3.6, .doc = "I/O supply"},
    [DVDD15] = {"DVDD15", PIN_VOLTS, ROLE_SUPPLY, 1.5, .min = 1.35, .max = 1.65, .doc = "Core supply"},
    [PDWN] = {"PDWN", PIN_LOGIC, ROLE_RESET, 1, .aliases = "PDOWN",
              .doc = "Low powers the chip down and resets its registers"},
    [RESET] = {"RESET", PIN_LOGIC, ROLE_RESET, 1, .doc = "Low resets the chip"},
    [I2CSEL] = {"I2CSEL", PIN_LOGIC, ROLE_STRAP, 0, .address_bit = 0x01,
                .doc = "Address: 0x4c low, 0x4d high"},
    [CLKIN] = {"CLKIN", PIN_CLOCK, ROLE_NONE, 27e6, .min = 1e3, .max = 40e6, .doc = "System clock"},
    [HSIN] = {"HSIN", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 200e3, .wire = WIRE_HSYNC,
              .doc = "Horizontal sync, which sets the source's line rate; auto is 480i's"},
    [HSIN_POLARITY] = {"HSIN_POLARITY", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO, .no_line = true,
                       .doc = "Not a pin: the level of HSIN during its pulse, so 0 is negative sync"},
    [VSIN] = {"VSIN", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 1000, .wire = WIRE_VSYNC,
              .doc = "Vertical sync; auto suits HSIN"},
    [COAST] = {"COAST", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Unused"},
    [TEST] = {"TEST", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [SCANEN] = {"SCANEN", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [SCANMOD] = {"SCANMOD", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [VSIN_POLARITY] = {"VSIN_POLARITY", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO, .no_line = true,
                       .doc = "Not a pin: the same for VSIN"},
    [INPUT_LEVEL] = INPUT_LEVEL_PIN(STANDARD_WHITE_V),
    [YGIN0] = SIGNAL_PIN("YGIN0", .doc = "Y or G, input 0"),
    [CBIN0] = SIGNAL_PIN("CBIN0", .doc = "Cb or B, input 0"),
    [CRIN0] = SIGNAL_PIN("CRIN0", .doc = "Cr or R, input 0"),
    [YGIN1] = SIGNAL_PIN("YGIN1", .doc = "Y or G, input 1"),
    [CBIN1] = SIGNAL_PIN("CBIN1", .doc = "Cb or B, input 1"),
    [CRIN1] = SIGNAL_PIN("CRIN1", .doc = "Cr or R, input 1"),
    [AVDD33] = ANALOGUE_SUPPLY_PIN("AVDD33", 3, 3.6, .aliases = "AVDD33_PLL ADC0AVDD33 ADC0AVDD33A ADC1AVDD33A ADC2AVDD33A",
                                   .doc = "Analogue supply; auto is 3.3 V while DVDD33 is on"),
    [AVDD15] = ANALOGUE_SUPPLY_PIN("AVDD15", 1.35, 1.65, .aliases = "AVDD15_OSC",
                                   .doc = "The oscillator's supply; auto follows DVDD15"),
    [HSOUT] = OUTPUT_PIN("HSOUT", .feeds = WIRE_HSYNC, .doc = "Horizontal sync"),
    [VSOUT] = OUTPUT_PIN("VSOUT", .feeds = WIRE_VSYNC, .doc = "Vertical sync"),
    [DEOUT] = OUTPUT_PIN("DEOUT", .doc = "Data enable"),
};

const struct channel lc74950_channels[] = {
    {STBB_Y, STBL_Y, SELFCLPSTBB_Y, MAINCLPLVCNT_Y, HPFCLPON_Y, CLPLPFON_Y, GAIN_Y, STDLEVY,  GAINY,  ASYG},
    {STBB_B, STBL_B, SELFCLPSTBB_B, MAINCLPLVCNT_B, HPFCLPON_B, CLPLPFON_B, GAIN_B, STDLEVCB, GAINCB, ASCBB},
    {STBB_R, STBL_R, SELFCLPSTBB_R, MAINCLPLVCNT_R, HPFCLPON_R, CLPLPFON_R, GAIN_R, STDLEVCR, GAINCR, ASCRR},
};

const struct clamp_pulse lc74950_clamp_pulses[] = {
    {DCLPYON, DCPYSET, DCLPYW, DCLPYV, DCPYVMS, DCPYVME},
    {DCLPCON, DCPCSET, DCLPCW, DCLPCV, DCPCVMS, DCPCVME},
};

static const struct measurement measurements[] = {
    {"clkout1_hz", lc74950_clkout1_hz, "CLKOUT1, which is also the sampling clock"},
    {"clkout2_hz", lc74950_clkout2_hz, "CLKOUT2"},
    {"vco_hz", lc74950_vco_hz, "The VCO, which stops at the ends of its range; 0 while it is off"},
    {"pll_locked", lc74950_pll_locked, "1 from 3 ms after the last change, if the VCO is in range"},
    MEASURE_ONE("clkout1_phase_deg", lc74950_clock_phase_deg, 1, "CLKOUT1 against its source"),
    MEASURE_ONE("clkout2_phase_deg", lc74950_clock_phase_deg, 2, "CLKOUT2 against its source"),
    SYNC_MEASUREMENTS("hsout", "HSOUT", "vsout", "VSOUT"),
    MEASURE_ONE("deout_clocks", converter_sync_clocks, OUT_ENABLE, "DEOUT's width in a line"),
    MEASURE_ONE("deout_lines", converter_sync_lines, OUT_ENABLE, "Its lines in the first field"),
    EACH_CHANNEL("lowest_code", converter_lowest_code, "the ADC's 9-bit code for the sync tip, or the picture's lowest level"),
    EACH_CHANNEL("blanking_code", converter_blanking_code, "its code for the back porch"),
    EACH_CHANNEL("peak_code", converter_peak_code, "its code for the picture's highest level"),
    EACH_CHANNEL("clamp_offset", lc74950_clamp_offset, "what the digital clamp now adds to those codes"),
};
// clang-format on

static void wake(struct chip *chip, unsigned channels)
{
    for (; channels; channels &= channels - 1)
        chip->state[WOKE_AT_NS + __builtin_ctz(channels)] = chip->time_ns;
}

static void write_byte(struct chip *chip, uint8_t value)
{
    uint64_t before = lc74950_pll_settings(chip);
    unsigned asleep = ~lc74950_awake_channels(chip);

    registers_write(chip, chip->pointer++, value);
    if (lc74950_pll_settings(chip) != before)
        lc74950_unlock_pll(chip);
    wake(chip, asleep & lc74950_awake_channels(chip));
}

static void run(struct chip *chip, uint64_t until_ns)
{
    if (until_ns > chip->time_ns)
        lc74950_check_power_down(chip);
    lc74950_run_clamp(chip, until_ns);
}

static double vsync_hz(const struct chip *chip)
{
    return pin_pulse_hz(chip, VSIN);
}

static double supplied(const struct chip *chip, unsigned pin)
{
    if (pin == HSIN)
        return NTSC_LINE_HZ;
    if (pin == VSIN) {
        struct scan scan = scan_sampled(pin_pulse_hz(chip, HSIN), 0, lc74950_clkout1_hz(chip));

        return scan.line_hz > 0 ? 2 * scan.line_hz / scan.halves : NTSC_FIELD_HZ;
    }
    if (pin == AVDD33)
        return pin_has_power(chip, DVDD33) ? 3.3 : 0;
    if (pin == AVDD15)
        return pin_value(chip, DVDD15);
    if (pin < YGIN0)
        return !field_get(chip, pin == HSIN_POLARITY ? HSINV : VSINV);
    return (pin - YGIN0) / 3 == field_get(chip, AINSEL)
               ? converter_peak_v(chip, (int)(pin - YGIN0) % 3)
               : 0;
}

static struct wave wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    if (pin >= HSOUT)
        return converter_wave(chip, pin - HSOUT, why);

    struct scan scan =
        scan_sampled(pin_pulse_hz(chip, HSIN), pin_pulse_hz(chip, VSIN), lc74950_clkout1_hz(chip));
    return pin == HSIN
               ? scan_hsync_wave(&scan, pin_pulse_hz(chip, pin), pin_high(chip, HSIN_POLARITY))
               : scan_vsync_wave(&scan, pin_pulse_hz(chip, pin), pin_high(chip, VSIN_POLARITY));
}

static void pin_changed(struct chip *chip, unsigned pin, double old, uint64_t held_ns)
{
    (void)old;
    if (pin == (field_get(chip, CLKSEL) == H_LOCK_PLL ? HSIN : CLKIN))
        lc74950_unlock_pll(chip);
    if (pin == PDWN && pin_high(chip, PDWN))
        wake(chip, lc74950_awake_channels(chip));
    lc74950_check_power_up(chip, pin, held_ns);
}

bool lc74950_converting(const struct chip *chip)
{
    return field_get(chip, STBL_Y) || field_get(chip, STBL_B) || field_get(chip, STBL_R);
}

static const char *resting(const struct chip *chip)
{
    return lc74950_converting(chip) && field_get(chip, STBB) ? NULL : "standby";
}

static void describe(const struct chip *chip, struct summary *summary)
{
    double clock_hz = lc74950_clkout1_hz(chip);
    bool unlocked = lc74950_pll_powered(chip) && lc74950_pll_locked(chip) == 0;

    text_append(summary->mode, sizeof summary->mode, "%s from input %s, %s mode",
                field_words(chip, SELYCRGB), field_words(chip, AINSEL), field_words(chip, CLKSEL));
    text_append(summary->output, sizeof summary->output, "sampling at %.4g MHz%s", clock_hz / 1e6,
                unlocked ? ", PLL not locked" : "");
    for (size_t i = 0; i < COUNT_OF(lc74950_channels); i++) {
        if (!field_get(chip, lc74950_channels[i].converter))
            text_append(summary->output, sizeof summary->output, ", %s in standby",
                        fields[lc74950_channels[i].converter].doc);
    }
}

static const struct memory memories[] = {
    {"pll_locks_at_ns", PLL_LOCKS_AT_NS, 1, INT64_MAX},
    {"woke_at_ns", WOKE_AT_NS, 3, INT64_MAX},
    {"clamp_started", CLAMP_STARTED, 1, 1},
    {"clamp_offsets", CLAMP_OFFSET, 3, 1 << 16, HOLDS_REALS},
};

/* Table 9-2. It gives no tSU;STA or tBUF, so those are standard mode's. */
static const struct bus_timing bus_timing = {{[T_LOW] = 4700,
                                              [T_HIGH] = 4000,
                                              [T_HD_STA] = 4000,
                                              [T_SU_STA] = 4700,
                                              [T_SU_DAT] = 250,
                                              [T_SU_STO] = 4700,
                                              [T_BUF] = 4700}};

const struct model lc74950_model = {
    .name = "lc74950",
    .part = "LC74950BG",
    .base_address = 0x4c,
    .max_speed_hz = 100000,
    .bus_timing = &bus_timing,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .other_pins = {.outputs = "CLKOUT1 CLKOUT2 CKOUT1 CKOUT2 " EIGHT_PINS("YGOUT")
                       EIGHT_PINS("CBOUT") EIGHT_PINS("CROUT"),
                   .fixed =
                       "DVSS AVSS_OSC AVSS33_PLL ADC0AVSS33 ADC1AVSS33 ADC2AVSS33 CHRGPMP ATB SVO "
                       "VRT0 VRT1 VRT2 VRB0 VRB1 VRB2"},
    .measurements = ROWS(measurements),
    .rules = ROWS(lc74950_rules),
    .memories = ROWS(memories),
    .video = &lc74950_video,
    .start = lc74950_check_quiet_time,
    .write = write_byte,
    .read = registers_read_next,
    .vsync_hz = vsync_hz,
    .run = run,
    .supplied = supplied,
    .wave = wave,
    .sends = converter_sends,
    .pin_changed = pin_changed,
    .resting = resting,
    .outage = lc74950_outage,
    .judge = lc74950_judge,
    .describe = describe,
};
