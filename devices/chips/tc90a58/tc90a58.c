/* Toshiba TC90A58F: a three-channel video ADC whose every register can wait for VD. */
#include "devices/chips/tc90a58/tc90a58.h"

static const struct field fields[] = {
#define FIELD FIELD_ROW
#include "fields.def"
#undef FIELD
};

// clang-format off
static const struct reg registers[] = {
    REGISTER(0x00, 0x00, .last = 0x01),
    REGISTER(0x02, 0x40),
    REGISTER(0x03, 0x01),
    REGISTER(0x04, 0xac),
    REGISTER(0x05, 0xc0),
    REGISTER(0x06, 0x80, .last = 0x07),
    REGISTER(0x08, 0x41),
    REGISTER(0x09, 0x80),
    REGISTER(0x0c, 0x09),
    REGISTER(0x0d, 0x00),
    REGISTER(0x0e, 0xc0),
    REGISTER(0x0f, 0x00, .last = 0x14),
    REGISTER(0x17, 0x00, .last = 0x1c),
    REGISTER(0x2a, 0x00),
};

static const struct pin pins[] = {
    [DVDD] = {"DVDD", PIN_VOLTS, ROLE_SUPPLY, 3.3, .min = 3, .max = 3.6, .aliases = "VDD DVDDA DVDDP",
              .doc = "Digital supply"},
    [RESN] = {"RESN", PIN_LOGIC, ROLE_RESET, 1, .aliases = "RESET", .doc = "Low resets the chip"},
    [TES0] = {"TES0", PIN_LOGIC, ROLE_STRAP, 1, .address_bit = 0x01, .doc = "Address bit 0, from 0x4c"},
    [TES1] = {"TES1", PIN_LOGIC, ROLE_STRAP, 0, .address_bit = 0x02, .doc = "Address bit 1, from 0x4c"},
    [TES2] = {"TES2", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [CKSEL] = {"CKSEL", PIN_LOGIC, ROLE_NONE, 0, .max = 15,
               .doc = "HPLL mode as in DIVIIC, while DIVIIC is 0; singly CKSEL3 to CKSEL0"},
    [EXTCLK] = {"EXTCLK", PIN_CLOCK, ROLE_NONE, VI2C_PIN_AUTO, .min = 1e6, .max = 100e6,
                .doc = "External clock; auto is 27 MHz while it is selected"},
    [HDIN] = {"HDIN", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 200e3, .wire = WIRE_HSYNC,
              .doc = "Horizontal sync, which the HPLL multiplies"},
    [VDIN] = {"VDIN", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 1000, .wire = WIRE_VSYNC,
              .doc = "Vertical sync, which applies the V-latch"},
    [VDIN_POLARITY] = {"VDIN_POLARITY", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO, .no_line = true,
                       .doc = "Not a pin: the level of VDIN during its pulse, so 0 is negative sync"},
    [HDIN_POLARITY] = {"HDIN_POLARITY", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO, .no_line = true,
                       .doc = "Not a pin: the same for HDIN"},
    [HDIN_SPIKE] = {"HDIN_SPIKE", PIN_LOGIC, .max = 63, .no_line = true,
                    .doc = "Not a pin: the width in clocks of noise on HDIN in the middle of each line"},
    [VDIN_SPIKE] = {"VDIN_SPIKE", PIN_LOGIC, .max = 63, .no_line = true,
                    .doc = "Not a pin: the width in clocks of noise on VDIN in each field"},
    [VDIN_SPIKE_LINE] = {"VDIN_SPIKE_LINE", PIN_LOGIC, ROLE_NONE, 100, .max = 255, .no_line = true,
                         .doc = "Not a pin: how many lines after the start of VD that noise comes"},
    [HREF] = {"HREF", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO, .max = 4095, .no_line = true,
              .doc = "The ratio of the divider that feeds it, for DIVSEL; 0 for none"},
    [CLAMP] = {"CLAMP", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 200e3,
               .doc = "Clamp pulse; at any rate, it falls in the back porch"},
    [CLAMP_POLARITY] = {"CLAMP_POLARITY", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO, .no_line = true,
                        .doc = "Not a pin: the level of CLAMP during its pulse"},
    [INPUT_LEVEL] = INPUT_LEVEL_PIN(1.129),
    [AIN_Y] = SIGNAL_PIN("AIN_Y", .doc = "Y or R"),
    [AIN_I] = SIGNAL_PIN("AIN_I", .doc = "Cb or G"),
    [AIN_Q] = SIGNAL_PIN("AIN_Q", .doc = "Cr or B"),
    [AVDD] = ANALOGUE_SUPPLY_PIN("AVDD", 3, 3.6, .aliases = "PVDD", .doc = "Analogue supply; auto follows DVDD"),
    [HDOUT] = OUTPUT_PIN("HDOUT", .feeds = WIRE_HSYNC, .doc = "Horizontal sync"),
    [VDOUT] = OUTPUT_PIN("VDOUT", .feeds = WIRE_VSYNC, .doc = "Vertical sync"),
};
// clang-format on

static double ckout_phase_deg(const struct chip *chip)
{
    return 180.0 * field_get(chip, CKPOL);
}

static double clock_mode(const struct chip *chip)
{
    return tc90a58_clock_mode(chip);
}

static double apclk_vpp(const struct chip *chip)
{
    if (tc90a58_main_clock_hz(chip) == 0)
        return 0;
    return field_get(chip, OUTSEL) ? 1 : pin_value(chip, DVDD);
}

// clang-format off
static const struct measurement measurements[] = {
    {"clock_mode", clock_mode, "The HPLL mode in effect, from DIVIIC or the CKSEL pins"},
    {"ckout_hz", tc90a58_ckout_hz, "CKOUT; 0 while it is stopped"},
    {"ckout_phase_deg", ckout_phase_deg, "CKOUT and APCLK against the main clock"},
    {"apclk_vpp", apclk_vpp, "APCLK's swing"},
    SYNC_MEASUREMENTS("hdout", "HDOUT", "vdout", "VDOUT"),
    {"hdout_delay_clocks", tc90a58_hdout_delay_clocks, "From the leading edge of HDIN to HDOUT's"},
    EACH_CHANNEL("blanking_code", converter_blanking_code, "the ADC's 10-bit code for the back porch"),
    EACH_CHANNEL("peak_code", converter_peak_code, "its code for the picture's highest level"),
};
// clang-format on

static void write_byte(struct chip *chip, uint8_t value)
{
    uint8_t address = chip->pointer++;

    /* IHVD does not wait for its own latch, and clearing it lets through all that does. */
    if (address == field_register(chip, IHVD))
        chip->active[address] &= (uint8_t)(value | ~(1U << fields[IHVD].parts[0].low));
    registers_write(chip, address, value);

    unsigned latch = field_extract(&fields[IHVD], chip->written);
    field_set(chip, IHVD, latch);
    if (!latch)
        registers_latch(chip);
    if (address == field_register(chip, PCSEL0))
        tc90a58_check_pcsel(chip);
}

static uint8_t read_byte(struct chip *chip)
{
    if (chip->message_bytes == 0)
        chip_report(chip, &tc90a58_rules[UNDOCUMENTED_READ], 0, "subaddress %02Xh was read",
                    chip->pointer);
    return registers_read_next(chip);
}

static bool latching(const struct chip *chip)
{
    return field_get(chip, IHVD);
}

static void pin_changed(struct chip *chip, unsigned pin, double old, uint64_t held_ns)
{
    (void)held_ns;
    if (pin == VDIN && pin_fell(chip, pin, old) && !tc90a58_vd_is_internal(chip) &&
        !tc90a58_lacks_clock(chip, NULL))
        registers_latch(chip);
}

static const char *resting(const struct chip *chip)
{
    return field_get(chip, ADPWDN) || tc90a58_shows_bars(chip) ? NULL : "powered down";
}

static void describe(const struct chip *chip, struct summary *summary)
{
    double clock_hz = tc90a58_main_clock_hz(chip);

    text_append(summary->mode, sizeof summary->mode, "%s %s to %s%s, %s, writes apply %s",
                field_words(chip, NTPAL), field_words(chip, RGBC),
                field_get(chip, M10B) ? "10-bit " : "", field_words(chip, MODE),
                field_get(chip, CLKSEL) ? "external clock"
                                        : field_meaning(&fields[DIVIIC], tc90a58_clock_mode(chip)),
                field_words(chip, IHVD));
    if (tc90a58_shows_bars(chip))
        text_append(summary->output, sizeof summary->output, "colour bars");
    else
        text_append(summary->output, sizeof summary->output, "sampling at %.4g MHz",
                    clock_hz / 1e6);
    if (tc90a58_misreads_hdin(chip))
        text_append(summary->output, sizeof summary->output, ", timed from HDIN's trailing edge");
    if (tc90a58_withholds_outputs(chip))
        text_append(summary->output, sizeof summary->output, ", some outputs at high impedance");
}

const struct model tc90a58_model = {
    .name = "tc90a58",
    .part = "TC90A58F",
    .base_address = 0x4c,
    .max_speed_hz = 100000,
    .latches_all = true,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .other_pins =
        {.outputs = "CKOUT APCLK " EIGHT_PINS("ROUT") EIGHT_PINS("GOUT") EIGHT_PINS("BOUT"),
         .fixed = "AVSS PVSS DVSS DVSSA DVSSP BIAS RREF LFIL BFIL DACOUT VB1 VRT_Y VRM_Y VRB_Y "
                  "VRT_I VRM_I VRB_I VRT_Q VRM_Q VRB_Q"},
    .measurements = ROWS(measurements),
    .rules = ROWS(tc90a58_rules),
    .video = &tc90a58_video,
    .write = write_byte,
    .read = read_byte,
    .vsync_hz = tc90a58_vsync_hz,
    .latching = latching,
    .supplied = tc90a58_supplied,
    .wave = tc90a58_wave,
    .sends = converter_sends,
    .pin_changed = pin_changed,
    .resting = resting,
    .outage = tc90a58_outage,
    .judge = tc90a58_judge,
    .describe = describe,
};
