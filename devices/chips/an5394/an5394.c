/* Panasonic AN5394FB: a write-only RGB processor whose picture controls latch on VP. */
#include "devices/chips/an5394/an5394.h"

#include <math.h>

static const struct field fields[] = {
#define FIELD FIELD_ROW
#include "fields.def"
#undef FIELD
};

/* The control tables mark the spare bits of 15h with X, and give 0Ah's as 0 against the map's 1. */
static const struct reg registers[] = {
    REGISTER(0x00, 0x41, .last = 0x01),
    REGISTER(0x02, 0x81),
    REGISTER(0x03, 0x41),
    REGISTER(0x04, 0x81, .last = 0x06),
    REGISTER(0x07, 0x01, .last = 0x09),
    REGISTER(0x0a, 0x01, .dont_care = 0x03),
    REGISTER(0x0b, 0x81, .last = 0x0d),
    REGISTER(0x0e, 0x89, .last = 0x12),
    REGISTER(0x13, 0x21),
    REGISTER(0x14, 0x09),
    REGISTER(0x15, 0x09, .dont_care = 0xf0),
    REGISTER(0x16, 0x41, .last = 0x17),
    REGISTER(0x18, 0x01, .last = 0x19),
};

// clang-format off
#define SWITCH_PIN(name, initial, ...) {name, PIN_SWITCH, ROLE_NONE, initial, .max = 5, __VA_ARGS__}
#define VOLTS_PIN(name, initial, top, ...) {name, PIN_VOLTS, ROLE_NONE, initial, .max = top, __VA_ARGS__}

static const struct pin pins[] = {
    [VCC1] = {"VCC1", PIN_VOLTS, ROLE_ANALOGUE_SUPPLY, 9, .min = 8.1, .max = 9.9,
              .aliases = "VCC_9V ANALOG_VCC1 ANALOG_VCC2 RGB_OUT_VCC1 RGB_OUT_VCC2", .doc = "Signal supply"},
    [VCC2] = {"VCC2", PIN_VOLTS, ROLE_SUPPLY, 5, .min = 4.5, .max = 5.5, .aliases = "VCC_5V", .doc = "Bus and pulse supply"},
    [VP] = {"VP", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 1000, .aliases = "VP_IN",
            .doc = "Vertical pulse, whose falling edge applies the V-latch; auto is 59.94 Hz"},
    [HP] = {"HP", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 200e3, .aliases = "HP_IN",
            .doc = "Horizontal pulse, which sets the source's line rate; auto suits VP and 1H/2H"},
    [VP_HEIGHT] = SWITCH_PIN("VP_HEIGHT", 5, .no_line = true, .doc = "Not a pin: how high VP's pulses are"),
    [HP_HEIGHT] = SWITCH_PIN("HP_HEIGHT", 5, .no_line = true, .doc = "Not a pin: how high HP's pulses are"),
    [CLP] = SWITCH_PIN("CLP", 5, .no_line = true, .aliases = "CLP_IN", .doc = "The clamp pulse's height; with none, each input's average is its black"),
    [BLK] = SWITCH_PIN("BLK", VI2C_PIN_AUTO, .aliases = "BLK_IN", .doc = "High blanks, and stops the corrections; auto is high outside the picture"),
    [DI] = SWITCH_PIN("DI", 0, .aliases = "DI_IN", .doc = "High hides the picture from the three detectors"),
    [NECK] = SWITCH_PIN("NECK", 0, .aliases = "NECK_IN", .doc = "High blanks everything"),
    [YS] = SWITCH_PIN("YS", 0, .aliases = "YS_IN YS_INPUT", .doc = "High shows the OSD inputs"),
    [YM] = SWITCH_PIN("YM", 0, .aliases = "YM_IN YM_INPUT", .doc = "High halves the main or RGB inputs"),
    [RGB_SW] = SWITCH_PIN("RGB_SW", 0, .aliases = "RGB RGB_IN", .doc = "High shows the RGB inputs"),
    [INPUT_LEVEL] = INPUT_LEVEL_PIN(STANDARD_WHITE_V),
    [Y_IN] = SIGNAL_PIN("Y_IN", .aliases = "Y", .doc = "Main input, Y"),
    [B_Y_IN] = SIGNAL_PIN("B_Y_IN", .aliases = "B_Y", .doc = "Main input, B-Y"),
    [R_Y_IN] = SIGNAL_PIN("R_Y_IN", .aliases = "R_Y", .doc = "Main input, R-Y"),
    [R_IN] = SIGNAL_PIN("R_IN", .doc = "RGB input, R"),
    [G_IN] = SIGNAL_PIN("G_IN", .doc = "RGB input, G"),
    [B_IN] = SIGNAL_PIN("B_IN", .doc = "RGB input, B"),
    [OSD_R] = {"OSD_R", PIN_SIGNAL, .aliases = "OSD_R_IN", .doc = "OSD input, R"},
    [OSD_G] = {"OSD_G", PIN_SIGNAL, .aliases = "OSD_G_IN", .doc = "OSD input, G"},
    [OSD_B] = {"OSD_B", PIN_SIGNAL, .aliases = "OSD_B_IN", .doc = "OSD input, B"},
    [ABL_ACL] = VOLTS_PIN("ABL_ACL", 7.5, 9, .aliases = "ABL_ACL_IN ABL ACL", .doc = "Falls as beam current rises; it acts down to 2 V"),
    [BLOOMING] = VOLTS_PIN("BLOOMING", 1.5, 5, .aliases = "BLOOMING_DC BLOOMING_DC_IN BLOOMING_LEVEL_IN", .doc = "Sets where the outputs clip; more is lower"),
    [CHROMA_GAMMA] = VOLTS_PIN("CHROMA_GAMMA", 4.5, 9, .aliases = "CHROMA_CONT CHROMA_GAMMA_CONT", .doc = "How far colour follows white gradation: twice at 3 V, not at all at 6 V"),
    [APL_DET] = VOLTS_PIN("APL_DET", VI2C_PIN_AUTO, 3, .aliases = "APL", .doc = "The picture's average level"),
    [BLACK_PEAK] = VOLTS_PIN("BLACK_PEAK", VI2C_PIN_AUTO, 9, .aliases = "BLACK_PEAK_DET", .doc = "Falls as the picture's darkest level rises"),
    [WHITE_PEAK] = VOLTS_PIN("WHITE_PEAK", VI2C_PIN_AUTO, 9, .aliases = "WHITE_PEAK_DET", .doc = "Rises with the picture's brightest level"),
    [IK] = VOLTS_PIN("IK", VI2C_PIN_AUTO, 5, .doc = "The pulse that beam current sends back; auto closes the auto cut-off's loop"),
    [GUN_R] = VOLTS_PIN("GUN_R", VI2C_PIN_AUTO, 9, .doc = "Not a pin: the output at which the tube's red gun starts to glow; auto is 3 V"),
    [GUN_G] = VOLTS_PIN("GUN_G", VI2C_PIN_AUTO, 9, .doc = "Not a pin: the same for green"),
    [GUN_B] = VOLTS_PIN("GUN_B", VI2C_PIN_AUTO, 9, .doc = "Not a pin: the same for blue"),
};

#define EACH_OUTPUT(suffix, function, doc) \
    MEASURE_ONE("r_" suffix, function, 0, "The R output " doc), \
    MEASURE_ONE("g_" suffix, function, 1, "The same for G"), \
    MEASURE_ONE("b_" suffix, function, 2, "The same for B")

static const struct measurement measurements[] = {
    EACH_OUTPUT("out_v", an5394_out_v, "at its highest in the picture"),
    EACH_OUTPUT("black_v", an5394_black_v, "for black within that picture"),
    EACH_OUTPUT("blanking_v", an5394_blanking_v, "on the back porch"),
    EACH_OUTPUT("ik_pulse_v", an5394_ik_pulse_v, "during its auto cut-off pulse; 0 if it has none"),
};
// clang-format on

enum { SELECT_MASK = 0x1f, NO_INCREMENT = 0x80, VP_LINES = 9 };

static const char *point(struct chip *chip, uint8_t subaddress)
{
    chip->pointer = subaddress & (SELECT_MASK | NO_INCREMENT);
    if (chip->pointer != subaddress)
        chip_report(chip, &an5394_rules[SUBADDRESS_ALIAS], 0,
                    "subaddress %02Xh selects register %02Xh, since only five bits count",
                    subaddress, subaddress & SELECT_MASK);
    return NULL;
}

static void write_byte(struct chip *chip, uint8_t value)
{
    uint8_t address = chip->pointer & SELECT_MASK;

    registers_write(chip, address, value);
    if (address >= REGISTER_COUNT)
        return; /* the pointer does not come round */
    chip->state[WRITTEN_MASK] |= (unsigned)!chip->by_viewer << address;
    if (!(chip->pointer & NO_INCREMENT))
        chip->pointer++;
    if (field_get(chip, v_latch_through))
        registers_latch(chip);
}

bool an5394_above_threshold(const struct chip *chip, unsigned pin)
{
    return pin_value(chip, pin) > PIN_THRESHOLD_V;
}

bool an5394_has_signal_supply(const struct chip *chip)
{
    return !chip->halted && pin_has_power(chip, VCC1);
}

double an5394_vp_hz(const struct chip *chip)
{
    return an5394_above_threshold(chip, VP_HEIGHT) ? pin_pulse_hz(chip, VP) : 0;
}

static bool latching(const struct chip *chip)
{
    return !field_get(chip, v_latch_through);
}

static double supplied(const struct chip *chip, unsigned pin)
{
    double field_hz =
        pin == HP && pin_pulse_hz(chip, VP) > 0 ? pin_pulse_hz(chip, VP) : NTSC_FIELD_HZ;
    bool is_pal = fabs(field_hz - PAL_FIELD_HZ) < fabs(field_hz - NTSC_FIELD_HZ);

    switch (pin) {
    case VP:
        return NTSC_FIELD_HZ;
    case HP:
        return field_hz * (is_pal ? pal : ntsc).halves / (field_get(chip, sw_1h_2h) ? 1 : 2);
    case BLK:
        return pins[BLK].max;
    case IK:
        return an5394_ik_reference_v(chip);
    case GUN_R:
    case GUN_G:
    case GUN_B:
        return STANDARD_PEDESTAL_V;
    default:
        return nearest_millivolt(an5394_pin_from_source_v(chip, pin));
    }
}

/* BLK is low in the picture. */
static struct wave blanking_wave(const struct scan *scan)
{
    int dots = scan->kind->dots;
    struct window window = scan_window(scan, dots);
    struct pulses picture = {.driven = true, .in_line = {window.across}};

    for (int field = 0; field < scan_fields(scan); field++)
        picture.in_frame[field] =
            (struct span){window.first_line[field] * dots, window.lines * dots};
    return wave_of_frames(scan->line_hz / scan_lines(scan), scan_lines(scan), dots, picture);
}

/* VP falls where the V-latch applies. It is high for nine lines, where over six are needed. */
static struct wave wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    struct scan scan = scan_for(pin_pulse_hz(chip, HP), pin_pulse_hz(chip, VP));

    if (pin == BLK)
        return scan.line_hz > 0 ? blanking_wave(&scan) : outage_of_output(why, chip);
    if (!an5394_above_threshold(chip, pin == VP ? VP_HEIGHT : HP_HEIGHT)) {
        outage_breaks(why, NULL, 0, "its pulses are too low to be seen");
        return wave_steady(false);
    }
    if (pin == HP)
        return scan_hsync_wave(&scan, pin_pulse_hz(chip, HP), true);
    return wave_of_pulse(pin_pulse_hz(chip, VP), scan.halves,
                         (struct span){-2 * VP_LINES, 2 * VP_LINES}, true);
}

static void pin_changed(struct chip *chip, unsigned pin, double old, uint64_t held_ns)
{
    if (pin != VP || !pin_fell(chip, pin, old) || !an5394_above_threshold(chip, VP_HEIGHT))
        return;
    an5394_check_vp_width(chip, held_ns);
    registers_latch(chip);
}

static bool lights_the_tube(const struct chip *chip)
{
    for (int channel = 0; channel < 3; channel++) {
        if (an5394_out_v(chip, channel) > pin_value(chip, GUN_R + (unsigned)channel))
            return true;
    }
    return false;
}

static void describe(const struct chip *chip, struct summary *summary)
{
    text_append(summary->mode, sizeof summary->mode,
                "%s input, %s cut-off, picture controls apply %s", field_words(chip, input_sw),
                field_words(chip, cutoff_manual), field_words(chip, v_latch_through));
    if (an5394_above_threshold(chip, NECK))
        text_append(summary->output, sizeof summary->output, "blanked by NECK");
    else if (an5394_blk_held_high(chip) && !field_get(chip, blanking_off))
        text_append(summary->output, sizeof summary->output, "blanked by BLK");
    else if (!lights_the_tube(chip))
        text_append(summary->output, sizeof summary->output,
                    "%s, black: no output rises above the tube's cut-off", an5394_path_words(chip));
    else
        text_append(summary->output, sizeof summary->output, "%s, R %s, G %s, B %s",
                    an5394_path_words(chip), field_words(chip, single_color_r),
                    field_words(chip, single_color_g), field_words(chip, single_color_b));
}

static const struct memory memories[] = {
    {"registers_written", WRITTEN_MASK, 1, UINT32_MAX},
};

const struct model an5394_model = {
    .name = "an5394",
    .part = "AN5394FB",
    .base_address = 0x42,
    .max_speed_hz = 100000,
    .pointer_flags = NO_INCREMENT,
    .undefined_at_power_on = true,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .other_pins =
        {.outputs = "R_OUT G_OUT B_OUT R_OUTPUT G_OUTPUT B_OUTPUT VP_6H",
         .fixed = "GND GND_5V ANALOG_GND1 ANALOG_GND2 RGB_OUT_GND1 RGB_OUT_GND2 R_SH G_SH B_SH "
                  "R_CLP G_CLP B_CLP SPOT_KILLER SPOT_KILLER_IN"},
    .measurements = ROWS(measurements),
    .rules = ROWS(an5394_rules),
    .memories = ROWS(memories),
    .video = &an5394_video,
    .point = point,
    .write = write_byte,
    .vsync_hz = an5394_vp_hz,
    .latching = latching,
    .supplied = supplied,
    .wave = wave,
    .sends = an5394_sends,
    .pin_changed = pin_changed,
    .outage = an5394_outage,
    .judge = an5394_judge,
    .describe = describe,
};
