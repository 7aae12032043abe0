/* OKI MSM7650: a write-only NTSC/PAL encoder with two registers and no auto-increment. */
#include "devices/chips/msm7650/msm7650.h"

#include "devices/video/standards/scan.h"

static const struct field fields[] = {
#define FIELD FIELD_ROW
#include "fields.def"
#undef FIELD
};

static const struct reg registers[] = {
    REGISTER(0x00, 0x10, .name = "MR"),
    REGISTER(0x01, 0x1b, .name = "CR"),
};

// clang-format off
static const struct pin pins[] = {
    [VDD5] = {"VDD5", PIN_VOLTS, ROLE_SUPPLY, 5, .min = 4.5, .max = 5.5, .doc = "I/O supply"},
    [VDD3] = {"VDD3", PIN_VOLTS, ROLE_SUPPLY, 3.3, .min = 3, .max = 3.6, .doc = "Core supply"},
    [RESET_L] = {"RESET_L", PIN_LOGIC, ROLE_RESET, 1, .aliases = "RESET", .doc = "Low resets the chip"},
    [ADRS] = {"ADRS", PIN_LOGIC, ROLE_STRAP, 1, .address_bit = 0x02, .doc = "Address: 0x44 low, 0x46 high"},
    [MS] = {"MS", PIN_LOGIC, ROLE_NONE, 1, .doc = "High is master, while MR[7] is 0"},
    [INTERLACE] = {"INTERLACE", PIN_LOGIC, ROLE_NONE, 1, .doc = "High interlaces, while MR[7] is 0"},
    [MODE] = {"MODE", PIN_LOGIC, ROLE_NONE, 0, .max = 7,
              .doc = "Video mode as in MR[2:0], while MR[7] is 0; singly MODE2 to MODE0"},
    [CLKX1] = {"CLKX1", PIN_CLOCK, ROLE_NONE, VI2C_PIN_AUTO, .min = 1e6, .max = 30e6, .wire = WIRE_CLOCK,
               .doc = "Pixel clock, from which a master counts its fields"},
    [HSYNC_L] = {"HSYNC_L", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 200e3, .wire = WIRE_HSYNC,
                 .doc = "Horizontal sync for a slave; a master drives it"},
    [VSYNC_L] = {"VSYNC_L", PIN_PULSE, ROLE_NONE, VI2C_PIN_AUTO, .max = 1000, .wire = WIRE_VSYNC,
                 .doc = "Vertical sync for a slave; a master drives it"},
    [BLANK_L] = {"BLANK_L", PIN_LOGIC, ROLE_NONE, 1, .doc = "Low blanks the input and the overlay"},
    [OLC] = {"OLC", PIN_LOGIC, .doc = "High shows the overlay colour in place of the input"},
    [OLR] = {"OLR", PIN_LOGIC, .doc = "The overlay's red"},
    [OLG] = {"OLG", PIN_LOGIC, .doc = "The overlay's green"},
    [OLB] = {"OLB", PIN_LOGIC, .doc = "The overlay's blue"},
    [TEST1] = {"TEST1", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [TEST2] = {"TEST2", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [TEST3] = {"TEST3", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [TEST4] = {"TEST4", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [X] = {"X", PIN_LOGIC, ROLE_TIE_LOW, .doc = "Factory test"},
    [AVDD] = ANALOGUE_SUPPLY_PIN("AVDD", 3, 3.6, .doc = "The DACs' supply; auto follows VDD3"),
};

enum { BURST, NO_OVERRIDE, MODE_PINS, CLOCK_MISMATCH };

static const struct rule rules[] = {
    [BURST] = {"no-auto-increment", EVENT,
        "the MSM7650 has no auto-increment, so each register needs a message of its own"},
    [NO_OVERRIDE] = {"override-off", CONDITION,
        "video mode, master or slave, and interlace come from the registers only when MR[7] is 1"},
    [MODE_PINS] = {"mode-pins-prohibited", CONDITION, "the video mode must be 0, 1, 2, 4 or 5"},
    [CLOCK_MISMATCH] = {"clock-mismatch", CONDITION,
        "CLKX1 must be the pixel clock of the selected video mode"},
};
// clang-format on

static const struct {
    unsigned field;
    unsigned pin;
    const char *bits;
    const char *pin_says;
} choices[] = {{video_mode_select, MODE, "MR[2:0]", "the MODE pins rule and say"},
               {synchronization_mode, MS, "MR[4]", "the MS pin rules and says"},
               {non_interlace, INTERLACE, "CR[3]", "the INTERLACE pin rules and says"}};

unsigned msm7650_chosen(const struct chip *chip, enum choice choice)
{
    return field_get(chip, override) ? field_get(chip, choices[choice].field)
                                     : (unsigned)pin_value(chip, choices[choice].pin);
}

static const char *chosen_words(const struct chip *chip, enum choice choice)
{
    return field_meaning(&fields[choices[choice].field], msm7650_chosen(chip, choice));
}

bool msm7650_interlaces(const struct chip *chip)
{
    if (msm7650_chosen(chip, CHOICE_MASTER))
        return msm7650_chosen(chip, CHOICE_INTERLACED);
    return scan_for(pin_pulse_hz(chip, HSYNC_L), pin_pulse_hz(chip, VSYNC_L)).halves % 2;
}

static double in_effect(const struct chip *chip, int choice)
{
    return choice == CHOICE_INTERLACED ? msm7650_interlaces(chip)
                                       : msm7650_chosen(chip, (enum choice)choice);
}

// clang-format off
static const struct measurement measurements[] = {
    MEASURE_ONE("video_mode", in_effect, CHOICE_MODE, "The mode in effect, from MR[2:0] or the pins"),
    MEASURE_ONE("sync_mode", in_effect, CHOICE_MASTER, "1 for a master, by MR[4] or the pin"),
    MEASURE_ONE("interlace", in_effect, CHOICE_INTERLACED, "1 if it interlaces, by CR[3], the pin, or a slave's syncs"),
};
// clang-format on

static const char *point(struct chip *chip, uint8_t subaddress)
{
    if (!chip->map[subaddress].present) {
        registers_report_unknown(chip, subaddress);
        return "has only subaddresses 00h and 01h";
    }
    chip->pointer = subaddress;
    return NULL;
}

static void write_byte(struct chip *chip, uint8_t value)
{
    if (chip->message_bytes == 2)
        chip_report(chip, &rules[BURST], 0, "a second data byte, %02Xh, overwrote %s", value,
                    registers[chip->pointer].name);
    registers_write(chip, chip->pointer, value);
}

static bool clocked(const struct chip *chip)
{
    return msm7650_raster(chip) && pin_high(chip, CLKX1);
}

static int field_halves(const struct chip *chip, const struct raster *raster)
{
    bool lacks_one =
        msm7650_chosen(chip, CHOICE_MASTER) && !msm7650_chosen(chip, CHOICE_INTERLACED);

    return raster->standard->halves - lacks_one;
}

/* What a master counts from its clock. */
static double counted_hz(const struct chip *chip, const struct raster *raster, unsigned pin)
{
    double line_hz = pin_value(chip, CLKX1) / raster->dots;

    return pin == HSYNC_L ? line_hz : 2 * line_hz / field_halves(chip, raster);
}

static double supplied(const struct chip *chip, unsigned pin)
{
    const struct raster *raster = msm7650_raster(chip);

    if (pin == AVDD)
        return pin_value(chip, VDD3);
    if (!raster)
        return 0;
    if (pin == CLKX1)
        return raster_pixel_hz(raster);
    if (msm7650_chosen(chip, CHOICE_MASTER))
        return chip->halted ? 0 : counted_hz(chip, raster, pin);
    return pin == HSYNC_L ? raster->standard->line_hz : raster->standard->field_hz;
}

/* "Internal Synchronization Output Timing": VSYNC_L is low for the broad pulses, from line 1. */
static struct wave wave(const struct chip *chip, unsigned pin, struct outage *why)
{
    const struct raster *raster = msm7650_raster(chip);
    double hz = pin_pulse_hz(chip, pin);

    if (hz == 0)
        return outage_of_output(why, chip);
    if (!raster)
        return wave_of_pulse(hz, 100, (struct span){0, pin == HSYNC_L ? 7 : 1}, false);
    if (pin == HSYNC_L)
        return wave_of_pulse(hz, raster->dots, (struct span){0, raster->sync_width}, false);
    return wave_of_pulse(hz, field_halves(chip, raster), (struct span){0, raster->standard->pulses},
                         false);
}

static double vsync_hz(const struct chip *chip)
{
    const struct raster *raster = msm7650_raster(chip);

    if (!raster || !clocked(chip))
        return 0;
    return msm7650_chosen(chip, CHOICE_MASTER) ? counted_hz(chip, raster, VSYNC_L)
                                               : pin_pulse_hz(chip, VSYNC_L);
}

static bool latching(const struct chip *chip)
{
    (void)chip;
    return true;
}

static void pin_changed(struct chip *chip, unsigned pin, double old, uint64_t held_ns)
{
    (void)held_ns;
    if (pin == VSYNC_L && pin_fell(chip, pin, old) && !msm7650_chosen(chip, CHOICE_MASTER) &&
        clocked(chip))
        registers_latch(chip);
}

static bool misses_clock(const struct chip *chip, struct outage *why)
{
    if (pin_is_wired(chip, CLKX1) && chip_input(chip)->halted)
        return outage_of_halted_input(why, chip);
    return !timing_close(pin_value(chip, CLKX1), supplied(chip, CLKX1)) &&
           outage_breaks(why, &rules[CLOCK_MISMATCH], 0, "CLKX1 is %.4g MHz and %s needs %.4g MHz",
                         pin_value(chip, CLKX1) / 1e6, chosen_words(chip, CHOICE_MODE),
                         supplied(chip, CLKX1) / 1e6);
}

static bool lacks_mode(const struct chip *chip, struct outage *why)
{
    unsigned mode = msm7650_chosen(chip, CHOICE_MODE);

    if (msm7650_raster(chip))
        return false;
    return field_get(chip, override)
               ? NO_SIGNAL(why, "MR[2:0] is %u, which is no video mode", mode)
               : outage_breaks(why, &rules[MODE_PINS], 0, "the MODE pins are %u", mode);
}

bool msm7650_lacks_sync(const struct chip *chip, struct outage *why)
{
    if (lacks_mode(chip, why) || (!pin_high(chip, CLKX1) && misses_clock(chip, why)))
        return true;
    return !msm7650_chosen(chip, CHOICE_MASTER) &&
           (encoder_misses_sync(chip, VSYNC_L, supplied(chip, VSYNC_L), why) ||
            encoder_misses_sync(chip, HSYNC_L, supplied(chip, HSYNC_L), why));
}

static bool outage(const struct chip *chip, struct outage *why)
{
    return msm7650_lacks_sync(chip, why) ||
           (encoder_outruns_monitor(chip) && misses_clock(chip, why));
}

/* A driver that leaves a choice to its pin leaves the field at its reset value. */
static void judge_choice(const struct chip *chip, enum choice choice)
{
    unsigned field = choices[choice].field;
    unsigned asked = field_get(chip, field);
    const uint8_t reset[] = {registers[0].reset, registers[1].reset};

    if (asked != field_extract(&fields[field], reset) && asked != msm7650_chosen(chip, choice))
        chip_report(chip, &rules[NO_OVERRIDE], choice, "%s says %s, but %s %s",
                    choices[choice].bits, field_words(chip, field), choices[choice].pin_says,
                    chosen_words(chip, choice));
}

static void judge(const struct chip *chip)
{
    struct plan plan = encoder_plan(chip);
    bool master = msm7650_chosen(chip, CHOICE_MASTER);
    struct outage why;

    judge_choice(chip, CHOICE_MODE);
    judge_choice(chip, CHOICE_MASTER);
    if (master)
        judge_choice(chip, CHOICE_INTERLACED);

    /* In a chain whose picture shows, source-format says so with the settings of both ends. */
    for (unsigned pin = HSYNC_L; master && pin <= VSYNC_L; pin++) {
        if (!pin_is_auto(chip, pin) || (chip_input(chip) && plan.stripe_count > 0))
            pin_report_conflict(chip, pin, "master mode");
    }
    if (!msm7650_raster(chip))
        return;
    if (misses_clock(chip, &why))
        outage_report(chip, &why);
    encoder_judge_source(chip, &plan);
}

static void describe(const struct chip *chip, struct summary *summary)
{
    text_append(summary->mode, sizeof summary->mode, "%s, %s, %s, %s, set by %s",
                chosen_words(chip, CHOICE_MODE), chosen_words(chip, CHOICE_MASTER),
                field_meaning(&fields[non_interlace], msm7650_interlaces(chip)),
                field_words(chip, pixel_sampling_ratio), field_words(chip, override));
    if (field_get(chip, color_bar))
        text_append(summary->output, sizeof summary->output, "%s colour bars",
                    field_words(chip, overlay_level));
    else
        text_append(summary->output, sizeof summary->output, "%s",
                    !pin_high(chip, BLANK_L) ? "blanked"
                    : pin_high(chip, OLC)    ? "overlay"
                                             : "input picture");
}

/* The datasheet gives only this and the period, both far below any mode of UM10204. */
static const struct bus_timing bus_timing = {{[T_LOW] = 100}};

const struct model msm7650_model = {
    .name = "msm7650",
    .part = "MSM7650",
    .base_address = 0x44,
    .max_speed_hz = 5000000,
    .bus_timing = &bus_timing,
    .registers = ROWS(registers),
    .fields = ROWS(fields),
    .pins = ROWS(pins),
    .other_pins = {"CLKX2 " EIGHT_PINS("YD") EIGHT_PINS("CD"), "CVBSO YA CA CLKX2O",
                   "GND AGND VREF FS COMP NC X_L TOUT1 TOUT2 CT8 " EIGHT_PINS("CT")},
    .measurements = ROWS(measurements),
    .rules = ROWS(rules),
    .video = &msm7650_video,
    .point = point,
    .write = write_byte,
    .vsync_hz = vsync_hz,
    .latching = latching,
    .supplied = supplied,
    .wave = wave,
    .pin_changed = pin_changed,
    .outage = outage,
    .judge = judge,
    .describe = describe,
};
