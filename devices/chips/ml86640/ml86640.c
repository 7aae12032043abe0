/* LAPIS ML86640: an NTSC/PAL encoder with captions, CGMS and WSS. */
#include "devices/chips/ml86640/ml86640.h"

#include "devices/video/standards/scan.h"

static const struct field fields[] = {
#define FIELD FIELD_ROW
#include "fields.def"
#undef FIELD
};

// clang-format off
static const struct reg registers[] = {
    REGISTER(0x00, 0x00),
    REGISTER(0x01, 0x07),
    REGISTER(0x02, 0x00),
    REGISTER(0x03, 0x03),
    REGISTER(0x04, 0x00, .last = 0x05),
    REGISTER(0x06, 0x08),
    REGISTER(0x07, 0x00, .last = 0x08),
    REGISTER(0x09, 0x80, .last = 0x0a),
    REGISTER(0x0b, 0x00, .last = 0x0f),
    REGISTER(0x10, 0x11),
    REGISTER(0x11, 0x00, .last = 0x14),
    REGISTER(0x15, 0x03, .read_only = true),
    REGISTER(0x16, 0x00, .last = 0x1f),
    REGISTER(0x20, 0xff, .last = 0x39, .read_only = true),
    REGISTER(0x3a, 0x86, .read_only = true),
    REGISTER(0x3b, 0x64, .read_only = true),
    REGISTER(0x3c, 0x00, .last = 0x3d),
    REGISTER(0x3e, 0x80),
    REGISTER(0x3f, 0x00),
};

static const struct pin pins[] = {
    [DVDD] = {"DVDD", PIN_VOLTS, ROLE_SUPPLY, 3.3, .min = 3, .max = 3.6, .doc = "Digital supply"},
    [RESET] = {"RESET", PIN_LOGIC, ROLE_RESET, 1, .doc = "Low resets the chip"},
    [CLK] = {"CLK", PIN_CLOCK, ROLE_NONE, VI2C_PIN_AUTO, .min = 1e6, .max = 100e6, .wire = WIRE_CLOCK,
             .doc = "Pixel clock, on which the bus interface runs too"},
    [VSYNC_L] = {"VSYNC_L", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 1000, .wire = WIRE_VSYNC,
                 .doc = "Vertical sync; unused with BT.656 or NOSIG"},
    [FIELD_PIN] = {"FIELD", PIN_LOGIC, ROLE_NONE, VI2C_PIN_AUTO,
                   .doc = "High in even fields: an output with FLDEN, and with PIFLD an input that picks the lines of progressive video"},
    [TEST] = {"TEST", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [HSYNC_L] = {"HSYNC_L", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 200e3, .wire = WIRE_HSYNC,
                 .optional = true, .doc = "Horizontal sync; unused with BT.656 or NOSIG"},
    [AVDD] = ANALOGUE_SUPPLY_PIN("AVDD", 3, 3.6, .doc = "The DAC's supply; auto follows DVDD"),
};

/* Table 22. Progressive input has the same seven formats, at twice the clock. */
static const struct input_format {
    uint8_t ddrmod, mltdat, imodsel2, i444sel, irgbsel;
    const char *name;
} formats[] = {
    {0, 0, 1, 0, 0, "BT.656"},
    {0, 1, 1, 0, 0, "8-bit YCbCr 4:2:2"},
    {1, 0, 1, 0, 0, "BT.656 DDR"},
    {1, 1, 1, 0, 0, "8-bit YCbCr 4:2:2 DDR"},
    {0, 0, 0, 0, 0, "16-bit YCbCr 4:2:2"},
    {0, 0, 0, 1, 0, "24-bit YCbCr 4:4:4"},
    {0, 0, 0, 1, 1, "24-bit RGB"},
};
// clang-format on

const char *ml86640_input_format(const struct chip *chip)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const struct input_format *row = &formats[i];

        if (row->ddrmod == field_get(chip, DDRMOD) && row->mltdat == field_get(chip, MLTDAT) &&
            row->imodsel2 == field_get(chip, IMODSEL2) &&
            row->i444sel == field_get(chip, I444SEL) && row->irgbsel == field_get(chip, IRGBSEL))
            return row->name;
    }
    return NULL;
}

double ml86640_wanted_clock_hz(const struct chip *chip)
{
    bool two_clocks_a_pixel = field_get(chip, IMODSEL2) && !field_get(chip, DDRMOD);

    return 13.5e6 * (two_clocks_a_pixel ? 2 : 1) * (field_get(chip, IPRGSEL) ? 2 : 1);
}

double ml86640_field_hz(const struct chip *chip)
{
    return field_get(chip, NPSEL) ? PAL_FIELD_HZ : NTSC_FIELD_HZ;
}

double ml86640_line_hz(const struct chip *chip)
{
    return (field_get(chip, NPSEL) ? PAL_LINE_HZ : NTSC_LINE_HZ) * (1 + field_get(chip, IPRGSEL));
}

bool ml86640_takes_bt656(const struct chip *chip)
{
    return field_get(chip, IMODSEL2) && !field_get(chip, MLTDAT);
}

static const char *start(struct chip *chip)
{
    /* An automatic clock runs unless another chip makes it, which saves working out its rate. */
    if (chip_input(chip) ? pin_high(chip, CLK) : chip->pins[CLK] != 0)
        return NULL;
    chip_report(chip, &ml86640_rules[NO_CLOCK], 0, "the ML86640 was addressed with CLK stopped");
    return "has no clock on CLK";
}

static void write_byte(struct chip *chip, uint8_t value)
{
    uint8_t address = chip->pointer++;

    if (address >= field_register(chip, CCOD0) && address <= field_register(chip, CCED1))
        ml86640_write_caption_byte(chip, address, value);
    else
        registers_write(chip, address, value);
}

static double supplied(const struct chip *chip, unsigned pin)
{
    if (pin == CLK)
        return ml86640_wanted_clock_hz(chip);
    if (pin == VSYNC_L)
        return ml86640_field_hz(chip);
    if (pin == HSYNC_L)
        return ml86640_line_hz(chip);
    if (pin == AVDD)
        return pin_value(chip, DVDD);
    return pin_level(chip, FIELD_PIN);
}

/* With PIFLD the source drives it, and otherwise nothing does but FLDEN. */
static struct wave field_wave(const struct chip *chip, struct outage *why)
{
    double frame_hz = chip->model->vsync_hz(chip) / 2;

    if (chip->halted || frame_hz == 0 || (field_get(chip, FLDEN) && ml86640_lacks_sync(chip, NULL)))
        return outage_of_output(why, chip);
    if (field_get(chip, FLDEN) || field_get(chip, PIFLD))
        return wave_of_pulse(frame_hz, 2, (struct span){1, 1}, true);
    outage_breaks(why, NULL, 0, "FLDEN is clear, so %s does not drive it", chip->name);
    return (struct wave){0};
}

static struct wave wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    if (pin == FIELD_PIN)
        return field_wave(chip, why);
    if (pin_is_auto(chip, pin) && ml86640_takes_bt656(chip)) {
        outage_breaks(why, NULL, 0, "BT.656 has its syncs in the data, so the pin is tied low");
        return wave_steady(false);
    }

    struct scan scan = scan_for(pin_pulse_hz(chip, HSYNC_L), pin_pulse_hz(chip, VSYNC_L));
    return (pin == HSYNC_L ? scan_hsync_wave : scan_vsync_wave)(&scan, pin_pulse_hz(chip, pin),
                                                                false);
}

static double vsync_hz(const struct chip *chip)
{
    if (!pin_high(chip, CLK) || (!ml86640_makes_own_sync(chip) && encoder_loses_sync(chip, NULL)))
        return 0;
    if (ml86640_takes_bt656(chip) || field_get(chip, NOSIG))
        return ml86640_field_hz(chip) * pin_value(chip, CLK) / ml86640_wanted_clock_hz(chip);
    return pin_pulse_hz(chip, VSYNC_L);
}

static void run(struct chip *chip, uint64_t until_ns)
{
    /* This runs for every byte on the bus, and usually has nothing to do. */
    if (chip->pins[FIELD_PIN] == VI2C_PIN_AUTO && !field_extract(&fields[CCEN], chip->active))
        return;

    uint64_t sticks_ns = ml86640_field_pin_sticks_ns(chip);
    if (sticks_ns <= until_ns) {
        ml86640_send_captions(chip, sticks_ns);
        chip->time_ns = sticks_ns;
        chip_judge(chip);
    }
    ml86640_send_captions(chip, until_ns);
}

static double pairs_sent(const struct chip *chip)
{
    return (double)chip->state[CAPTION_PAIRS_SENT];
}

static const struct measurement measurements[] = {
    {"caption_pairs_sent", pairs_sent, "The driver's caption pairs that have gone out since reset"},
};

static const char *resting(const struct chip *chip)
{
    if (field_get(chip, STANDBY))
        return "standby";
    return field_get(chip, MUTE) ? "muted" : NULL;
}

static const char *output_words(const struct chip *chip)
{
    if (field_get(chip, CBON))
        return "colour bars";
    if (field_get(chip, BBON))
        return "blue back";
    if (ml86640_makes_own_sync(chip) && !field_get(chip, BLON))
        return "black, since NOSIG ignores the input";
    return encoder_plan(chip).stripe_count ? "black" : "input picture";
}

static void describe(const struct chip *chip, struct summary *summary)
{
    const char *format = ml86640_input_format(chip);

    text_append(summary->mode, sizeof summary->mode, "%s from %s %s%s%s%s",
                field_words(chip, NPSEL), field_words(chip, IPRGSEL),
                format ? format : "input of no valid format",
                field_get(chip, CCEN) ? ", captions" : "", field_get(chip, CGMSEN) ? ", CGMS" : "",
                field_get(chip, WSSEN) ? ", WSS" : "");
    text_append(summary->output, sizeof summary->output, "%s%s", output_words(chip),
                field_get(chip, CVBSGAINY) ? "" : ", with CVBSGAINY at 0");
    ml86640_describe_captions(chip, summary);
}

static const struct memory memories[] = {
    {"caption_bytes_written", CAPTION_BYTES_WRITTEN, 1, 0xf},
    {"caption_pairs_pending", CAPTION_PAIRS_PENDING, 1, 3},
    {"caption_pairs_sent", CAPTION_PAIRS_SENT, 1, INT64_MAX},
    {"caption_bytes_spare", CAPTION_BYTES_SPARE, 1, 0xf, .optional = true},
    {"odd_captions", CAPTION_HISTORY, HISTORY_WORDS, .holds = HOLDS_TEXT},
    {"even_captions", CAPTION_HISTORY + HISTORY_WORDS, HISTORY_WORDS, .holds = HOLDS_TEXT},
};

/* The odd field's caption bytes, and the even field's. */
static const struct register_pair pairs[] = {{0x11, CCSTAT, 0x1}, {0x13, CCSTAT, 0x2}};

const struct model ml86640_model = {
    .name = "ml86640",
    .part = "ML86640",
    .base_address = 0x44,
    .max_speed_hz = 400000,
    .unknown_reads_as = 0xff,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .other_pins = {EIGHT_PINS("R") EIGHT_PINS("G") EIGHT_PINS("B"), "CVBS",
                   "AGND DGND XVREF FS REGOUT NC"},
    .measurements = ROWS(measurements),
    .rules = ROWS(ml86640_rules),
    .memories = ROWS(memories),
    .pairs = ROWS(pairs),
    .pair_halves = CAPTION_BYTES_WRITTEN,
    .video = &ml86640_video,
    .start = start,
    .write = write_byte,
    .read = registers_read_next,
    .vsync_hz = vsync_hz,
    .run = run,
    .supplied = supplied,
    .wave = wave,
    .pin_changed = ml86640_check_reset,
    .resting = resting,
    .outage = ml86640_outage,
    .judge = ml86640_judge,
    .describe = describe,
};
